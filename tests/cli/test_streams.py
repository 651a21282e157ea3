import json
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support.position import GOOD

from cabunit.cli.main import main
from cabunit.resources import GEODATA_DIR

FULL = Path("/dev/full")
NO_SPACE = "cabunit: standard output: cannot write: no space left on device\n"
CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202e]")
needs_full = pytest.mark.skipif(not FULL.exists(), reason="needs /dev/full")
CURVE = ["curve", "--speed", "100", "--target", "0", "--train"]


@needs_full
@pytest.mark.parametrize(
    "words",
    [
        "--help",
        "ports --json",
        "scenario list",
        "fixes LOG",
        "replay LOG --route prairie --train freight --headless",
        "route export prairie -o -",
        "curve --train freight --speed 80 --target 0",
    ],
)
def test_a_full_disk_is_status_two_and_says_so(words, tmp_path, capsys, monkeypatch):
    (log := tmp_path / "log").write_bytes(GOOD)
    with FULL.open("w") as full, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", full)
        assert main([str(log) if word == "LOG" else word for word in words.split()]) == 2
    assert capsys.readouterr().err == NO_SPACE


@needs_full
def test_python_adds_nothing_at_its_exit_even_if_standard_error_is_full_too():
    command = [sys.executable, "-m", "cabunit", "--version"]
    with FULL.open("w") as full:
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
        assert (done.returncode, done.stderr) == (2, NO_SPACE)
        assert subprocess.run(command, stdout=full, stderr=full).returncode == 2


def _renamed(source, key, name, path, encoding="utf-8"):
    text = (GEODATA_DIR / source).read_text("utf-8")
    text = re.sub(rf"(?m)^{key} = .*", lambda _: f"{key} = {name}", text, count=1)
    path.write_bytes(text.encode(encoding, "replace"))
    return str(path)


def test_a_names_control_characters_reach_neither_stream_nor_a_plot(tmp_path, capsys):
    name = json.dumps("Ore\x1b[2J\x9b\r\u202e")
    train = _renamed("trains/freight.toml", "name", name, tmp_path / "train.toml")
    assert main([*CURVE, train, "--plot", str(tmp_path / "plot.svg")]) == 0
    assert main(["fixes", str(tmp_path / "a\x1b]0;b\x07")]) == 2
    source = min((GEODATA_DIR / "scenarios").glob("*.toml"))
    assert (
        main(["scenario", "check", _renamed(source, "title", name, tmp_path / "Ore\x1b[2J.toml")])
        == 0
    )
    out, err = capsys.readouterr()
    assert "Ore\\u001b[2J" in out
    assert "a\\u001b]0;b\\u0007: no such file" in err
    assert not CONTROL.search(out + err + (tmp_path / "plot.svg").read_bytes().decode())


def test_a_guessed_code_page_is_said_for_a_train_and_a_scenario(tmp_path, caplog):
    train = _renamed("trains/freight.toml", "name", '"Güterzug"', tmp_path / "t.toml", "cp1252")
    source = min((GEODATA_DIR / "scenarios").glob("*.toml"))
    scenario = _renamed(source, "title", '"Arrêt"', tmp_path / "s.toml", "cp1252")
    assert main([*CURVE, "freight"]) == 0
    assert caplog.text == ""
    assert main([*CURVE, train]) == main(["scenario", "check", scenario]) == 0
    assert re.search("t.toml: not UTF-8.*cp1252.*'Güterzug'", caplog.text)
    assert re.search("s.toml: not UTF-8.*cp1252.*'Arrêt'", caplog.text)
