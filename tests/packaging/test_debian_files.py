"""What the Debian package ships. packaging/check-deb tries the package itself."""

import os
import re
import shlex
import shutil
import subprocess
import tomllib
from pathlib import Path

import pytest

from cabunit.cli.main import main
from cabunit.live.settings.config import Config, read_config

ROOT = Path(__file__).resolve().parents[2]
DEB = ROOT / "packaging/deb"
UNIT = (DEB / "cabunit.service").read_text()
SERVICE = dict(re.findall(r"^(\w+)=(.*)$", UNIT, re.MULTILINE))


def test_the_shipped_configuration_chooses_nothing():
    assert read_config(DEB / "cabunit.toml") == Config()


def test_the_shipped_configuration_has_a_working_example_of_every_key(tmp_path):
    text = re.sub(r"(?m)^#(?=\w+ = )", "", (DEB / "cabunit.toml").read_text())
    (tmp_path / "cabunit.toml").write_text(text)
    assert set(tomllib.loads(text)) == set(Config.__struct_fields__)
    assert set(read_config(tmp_path / "cabunit.toml").ports()) == {"gps", "radio", "loco"}


def test_the_service_is_watched_and_always_restarted():
    assert (SERVICE["Type"], SERVICE["NotifyAccess"]) == ("notify", "all")
    assert 0 < int(SERVICE["WatchdogSec"]) <= 10
    assert (SERVICE["Restart"], SERVICE["StartLimitIntervalSec"]) == ("always", "0")
    assert "PAMName" not in SERVICE  # a login session leaves the group that the watchdog hears


def test_the_service_is_unprivileged_and_can_write_in_its_home():
    user = re.search(r'^u (\w+) - ".*" (\S+)$', (DEB / "sysusers.conf").read_text(), re.MULTILINE)
    assert user.groups() == (SERVICE["User"], f"/var/lib/{SERVICE['StateDirectory']}")
    assert (SERVICE["CapabilityBoundingSet"], SERVICE["NoNewPrivileges"]) == ("", "yes")


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd is not installed")
def test_systemd_understands_every_line_of_the_service(tmp_path):
    unit = tmp_path / "cabunit.service"
    unit.write_text(
        UNIT.replace("/usr/libexec/cabunit/kiosk", "/bin/true").replace("Requires=", "Wants=")
    )
    done = subprocess.run(
        ["systemd-analyze", "verify", "--man=no", unit], capture_output=True, text=True
    )
    assert [line for line in done.stderr.splitlines() if "cabunit" in line] == []


@pytest.mark.parametrize(
    "line",
    re.findall(r"(?m)^Exec.*\bcabunit (.+)$", UNIT + (DEB / "cabunit.desktop").read_text()),
)
def test_each_launcher_gives_a_real_command_and_flags(line, capsys):
    command, *flags = shlex.split(line)
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert set(flags) <= set(capsys.readouterr().out.split())


def _stand_in(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)


@pytest.mark.parametrize(
    ("has_r", "settings", "expected"),
    [
        (True, {"SCREEN_ROTATION": "180"}, ["cage -d -s -r -r"]),
        (True, {"CAGE_OPTIONS": "-sr -m last"}, ["cage -d -s -m last -r"]),
        (False, {}, ["cage -d -s"]),
        (False, {"SCREEN_ROTATION": "left"}, ["cage -d -s"]),
        (False, {"SCREEN_ROTATION": "90"}, ["cage -d -s", "--output DSI-1 --transform 90"]),
        (False, {"CAGE_OPTIONS": "-r -srr"}, ["cage -d -s", "--output DSI-1 --transform 270"]),
    ],
)
def test_the_screen_is_turned_in_the_way_that_this_cage_knows(tmp_path, has_r, settings, expected):
    usage = " -r\t Rotate the output" if has_r else " -s\t Allow VT switching"
    cage = f"""[ "$1" = -h ] && exec echo '{usage}'
        printf cage; while [ "$1" != -- ]; do printf ' %s' "$1"; shift; done; echo; shift; "$@" """
    _stand_in(tmp_path, "cage", cage)
    randr = """[ $# = 0 ] && printf 'DSI-1 "A panel"\\n  Enabled: yes\\n' || echo "$@" """
    _stand_in(tmp_path, "wlr-randr", randr)
    env = {"PATH": f"{tmp_path}:{os.defpath}", "CAGE_OPTIONS": "-s"} | settings
    done = subprocess.run([DEB / "kiosk", "echo", "unit"], env=env, capture_output=True, text=True)
    assert done.stdout.splitlines() == [*expected, "unit"]


def test_no_qt_module_that_is_used_is_left_out():
    lines = (DEB / "unused.txt").read_text().splitlines()[1:]
    code = "".join(path.read_text() for path in (ROOT / "cabunit").rglob("*.py"))
    qml = "".join(path.read_text() for path in (ROOT / "ui").rglob("*.qml"))
    used = [Path(f"PySide6/{name}.abi3.so") for name in re.findall(r"PySide6\.(Qt\w+)", code)]
    for name in re.findall(r"(?m)^import (Qt[\w.]*)", qml):
        folder = Path("PySide6/Qt/qml", *name.split("."))
        used += [folder, *folder.parents]
    assert Path("PySide6/Qt/qml/QtQuick") in used
    assert {path for path in used for word in " ".join(lines).split() if path.match(word)} == set()
