"""The wheel, built without the network and unpacked outside the checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import zipfile
from importlib.metadata import PathDistribution, requires
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[2]
COMMAND = """
import sys
from importlib.metadata import entry_points
(command,) = entry_points(group="console_scripts", name="cabunit")
sys.exit(command.load()())
"""


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "site")
    return folder / "site"


def python(unpacked, *words):
    """-S leaves the editable installation's .pth file unread, so the checkout cannot be found."""
    path = os.pathsep.join([str(unpacked), sysconfig.get_path("platlib")])
    done = subprocess.run(
        [sys.executable, "-S", "-B", *words],
        cwd=unpacked.parent,
        env={**os.environ, "PYTHONPATH": path},
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr
    return done


def files(folder):
    found = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in found if "__pycache__" not in path.parts}


def test_the_wheel_holds_one_top_level_package(unpacked):
    assert [path.name for path in unpacked.iterdir() if path.suffix != ".dist-info"] == ["cabunit"]


def test_the_wheel_holds_all_the_code_screens_and_data_and_nothing_else(unpacked):
    beside = {Path(name, path) for name in ("ui", "geodata") for path in files(ROOT / name)}
    assert files(unpacked / "cabunit") == files(ROOT / "cabunit") | beside


def test_the_headless_demo_takes_the_loop_from_the_wheel(unpacked):
    lines = python(unpacked, "-c", COMMAND, "demo", "--headless").stdout.splitlines()
    assert any("CONFIRM POINT OPERATION" in json.loads(line).get("text", "") for line in lines)


def test_the_cab_window_loads_from_the_wheel(unpacked):
    done = python(unpacked, "-m", "cabunit.qt.probe")
    assert json.loads(done.stdout)["passed"]
    assert ".qml" not in done.stderr


def test_every_library_that_the_debian_package_will_hold_is_pinned(unpacked):
    lines = (ROOT / "packaging/constraints.txt").read_text().splitlines()
    pinned = {canonicalize_name(line.partition("==")[0]) for line in lines if "==" in line}
    waiting = list(PathDistribution(next(unpacked.glob("*.dist-info"))).requires)
    needed = set()
    while waiting:
        wanted = Requirement(waiting.pop())
        name = canonicalize_name(wanted.name)
        if name not in needed and (not wanted.marker or wanted.marker.evaluate({"extra": ""})):
            needed.add(name)
            waiting += requires(name) or []
    assert "shiboken6" in needed
    assert needed <= pinned
