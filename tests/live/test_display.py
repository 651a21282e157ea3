"""Whether there is a display. Every address here is one that the test itself has bound."""

import os
import socket
import sys

import pytest

from cabunit.live.display import has_display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="others always have a display")


@pytest.fixture(autouse=True)
def bare_environment(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(params=["local X", "forwarded X", "Wayland"])
def server(request, monkeypatch, tmp_path):
    """Named by the environment, but not yet listening."""
    family = socket.AF_INET if request.param == "forwarded X" else socket.AF_UNIX
    with socket.socket(family) as bound:
        if request.param == "local X":
            number = 100_000 + os.getpid()
            bound.bind(f"\0/tmp/.X11-unix/X{number}")
            monkeypatch.setenv("DISPLAY", f":{number}")
        elif request.param == "forwarded X":
            bound.bind(("127.0.0.1", 0))
            monkeypatch.setenv("DISPLAY", f"127.0.0.1:{bound.getsockname()[1] - 6000}.0")
        else:
            bound.bind(str(tmp_path / "w"))
            monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
            monkeypatch.setenv("WAYLAND_DISPLAY", "w")
        yield bound


def test_a_display_counts_only_while_its_server_answers(server):
    assert not has_display()
    server.listen()
    assert has_display()


def test_a_display_of_the_kind_that_qt_is_told_not_to_use_does_not_count(server, monkeypatch):
    server.listen()
    monkeypatch.setenv("QT_QPA_PLATFORM", "wayland" if "DISPLAY" in os.environ else "xcb")
    assert not has_display()


@pytest.mark.parametrize(
    ("platform", "expected"),
    [("", False), ("xcb", False), ("offscreen", True), ("xcb;offscreen", True)],
)
def test_with_no_display_named_only_a_platform_that_needs_none_will_do(
    monkeypatch, platform, expected
):
    monkeypatch.setenv("QT_QPA_PLATFORM", platform)
    assert has_display() is expected


@pytest.mark.parametrize("name", ["nonsense", ":", ":x"])
def test_a_malformed_name_is_no_display(monkeypatch, name):
    monkeypatch.setenv("DISPLAY", name)
    assert not has_display()
