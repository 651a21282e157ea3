"""Commands started in a folder that their user may not enter, as under `sudo -u`."""

import errno
import io
import os

import pytest

from cabunit.cli.main import main


@pytest.fixture
def _closed_folder(tmp_path, monkeypatch):
    """Staged, since permissions do not stop root: every relative path is refused."""

    def guarded(real):
        def call(path, *args, **options):
            if isinstance(path, str | os.PathLike) and not os.path.isabs(path):  # noqa: PTH117
                raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), path)
            return real(path, *args, **options)

        return call

    monkeypatch.chdir(tmp_path)
    for module, name in ((os, "stat"), (os, "lstat"), (io, "open")):
        monkeypatch.setattr(module, name, guarded(getattr(module, name)))


@pytest.mark.usefixtures("_closed_folder")
@pytest.mark.parametrize(
    "line", ["route check prairie --train passenger", "scenario check roll-away"]
)
def test_shipped_names_work_in_a_closed_folder(line, capsys):
    assert main(line.split()) == 0
    assert "usable" in capsys.readouterr().out.lower()


@pytest.mark.usefixtures("_closed_folder")
@pytest.mark.parametrize(
    "line",
    [
        "route check mine",
        "route export prairie -o mine",
        "curve --speed 80 --train mine",
        "scenario check mine",
        "record list mine",
        "record verify mine",
        "fixes mine",
        "keys list --keys mine",
    ],
)
def test_a_file_in_a_closed_folder_is_refused_with_the_true_reason(line, capsys):
    assert main(line.split()) == 2
    message = capsys.readouterr().err
    assert "mine: " in message
    assert "permission denied" in message


@pytest.mark.parametrize(
    "line", ["route check", "route export prairie -o", "curve --speed 80 --train", "record list"]
)
def test_a_name_too_long_for_the_disk_is_bad_input(line, capsys):
    assert main([*line.split(), "x" * 300]) == 2
    assert "x" * 300 in capsys.readouterr().err
