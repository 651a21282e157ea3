import shutil

import pytest
from support.route import route_command

from cabunit.formats.routes.load import load_route


@pytest.fixture
def new(tmp_path, capsys):
    """Runs `route new` on some content or file, giving the route (or None) and the messages."""

    def run(source, *flags):
        if isinstance(source, str | bytes):
            (tmp_path / "in").write_bytes(source.encode() if isinstance(source, str) else source)
            source = tmp_path / "in"
        shutil.rmtree(tmp_path / "out", ignore_errors=True)
        status, _, err = route_command(capsys, "new", source, tmp_path / "out", *flags)
        assert (tmp_path / "out").exists() == (status == 0)
        return load_route(str(tmp_path / "out")) if status == 0 else None, err

    return run
