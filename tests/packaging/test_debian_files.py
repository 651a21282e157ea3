"""What the Debian package ships. packaging/check-deb tries the package itself."""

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
    unit.write_text(UNIT.replace("/usr/bin/cage", "/bin/true").replace("Requires=", "Wants="))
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
