import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("QT_QUICK_BACKEND", "software")
os.environ["_CABUNIT_SYSTEM_FOLDER"] = str(Path(__file__).parent / "no-such-folder")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared_data():
    """Outside reference data, which is not part of the project."""
    data = SHARED / "data"
    if data.is_dir():
        return data
    if os.environ.get("CI") and SHARED.exists():
        pytest.fail("../shared exists but has no data folder")
    pytest.skip("the reference data in ../shared/data is absent")


@pytest.fixture(autouse=True)
def _private_home(tmp_path_factory, monkeypatch):
    """Keep settings, keys and recordings out of the real home folder."""
    home = tmp_path_factory.mktemp("home")
    for name in ("CONFIG", "DATA", "STATE"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(home / name.lower()))
