"""packaging/setup without root, on a Debian that lacks one library."""

import shutil
import subprocess
from pathlib import Path

import pytest

PACKAGING = Path(__file__).resolve().parents[2] / "packaging"
LINE = "sudo apt-get update && sudo apt-get install -y libxcb-cursor0"


@pytest.fixture
def set_up(tmp_path):
    shutil.copytree(PACKAGING, tmp_path / "packaging")
    (tmp_path / "pyproject.toml").touch()
    tools = tmp_path / ".venv/bin"
    tools.mkdir(parents=True)
    for name, body in {
        "id": "echo 1000",
        "dpkg-query": "sed '/^libxcb-cursor0$/d; s/^/installed /' packaging/system-packages.txt",
        "python3": "",
        "python": "",
        "pip": "",
    }.items():
        (tools / name).write_text(f"#!/bin/sh\n{body}\n")
        (tools / name).chmod(0o755)

    def run(purpose, display):
        done = subprocess.run(
            [tmp_path / "packaging/setup", purpose],
            env={"PATH": f"{tools}:/usr/bin:/bin", **display},
            capture_output=True,
            text=True,
        )
        return done.returncode, [line.strip() for line in done.stderr.splitlines()]

    return run


@pytest.mark.parametrize(
    ("purpose", "display"),
    [("demo", {"DISPLAY": ":0"}), ("demo", {"WAYLAND_DISPLAY": "wayland-0"}), ("dev", {})],
)
def test_it_stops_with_the_one_line_to_run(set_up, purpose, display):
    status, lines = set_up(purpose, display)
    assert (status, lines.count(LINE)) == (1, 1)


def test_the_headless_demo_goes_on_without_the_library(set_up):
    status, lines = set_up("demo", {})
    assert (status, lines.count(LINE)) == (0, 1)
