import shutil

import pytest
from support.record import record, world


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("recording") / "run.sqlite"
    return path, record(world(), path, 90)


@pytest.fixture
def steps(original):
    """Ninety seconds in which a loop is requested."""
    return original[1]


@pytest.fixture
def recording(original, tmp_path):
    """A copy of their recording, to spoil."""
    return shutil.copy(original[0], tmp_path / "run.sqlite")
