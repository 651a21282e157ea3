import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import closing

import pytest
from support.live import CABUNIT, Cable, termios, until

from cabunit.cli.main import main
from cabunit.live.doctor import devices
from cabunit.live.inbox import Inbox
from cabunit.live.ports.listeners import listener_for
from cabunit.live.ports.naming import parse_port
from cabunit.live.ports.port import LivePort

# Exclusion does not bind an administrator, so a test that runs as one gives that right up.
AS_USER = ("setpriv", "--bounding-set=-sys_admin") if os.geteuid() == 0 else ()
as_user = pytest.mark.skipif(
    sys.platform != "linux" or bool(AS_USER and not shutil.which("setpriv")),
    reason="needs Linux, and setpriv if run as root",
)


def _port(role, text):
    name = parse_port(text)
    return LivePort(name, listener_for(role, name, Inbox(), 9600))


def _opens(path):
    command = [*AS_USER, "sh", "-c", ': <"$0"', path]
    return subprocess.run(command, capture_output=True).returncode == 0


@pytest.fixture
def cable(tmp_path):
    cable = Cable(tmp_path / "cable")
    yield cable
    cable.unplug()


@pytest.mark.parametrize(
    ("role", "scheme"),
    [("gps", "socket"), ("gps", "gpsd"), ("loco", "socket"), ("radio", "socket")],
)
def test_a_peer_that_falls_silent_without_closing_is_connected_again(role, scheme):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)
        with closing(_port(role, f"{scheme}://127.0.0.1:{server.getsockname()[1]}")) as port:
            port.listener.silence_s = 0.6
            port.start()
            with server.accept()[0], server.accept()[0] as second:
                port.listener.inbox.put = lambda _, item, **__: heard.append(item.data)
                heard = []
                until(lambda: second.sendall(b"again\n") or heard)
                assert heard[0].endswith(b"again\n")


@as_user
def test_no_other_program_can_open_a_held_port_until_it_is_closed(cable):
    with closing(_port("loco", cable.path)) as port:
        port.open()
        assert not _opens(cable.path)
    assert _opens(cable.path)


@as_user
def test_a_killed_unit_leaves_its_port_free_and_a_second_unit_is_refused_until_then(bench):
    unit = bench.supervising(command=(*AS_USER, *CABUNIT))
    (config := bench.folder / "second.toml").write_text(
        f'route = "bench"\ngps = "{bench.gps.path}"'
    )
    second = bench.start("run", "--config", config, "--headless", command=(*AS_USER, *CABUNIT))
    assert second.wait() == 2
    second.expect_message(f"cabunit (process {unit.process.pid})")
    unit.kill()
    until(lambda: _opens(bench.gps.path))


def test_a_rate_changed_by_a_program_that_was_there_first_is_put_back_and_said(cable):
    with closing(_port("loco", cable.path)) as port:
        port.open()
        port.start()
        settings = termios.tcgetattr(cable.slave)
        settings[4:6] = termios.B1200, termios.B1200
        termios.tcsetattr(cable.slave, termios.TCSANOW, settings)
        assert "another program changed" in until(lambda: port.trouble)
        assert cable.is_at(38400)


@as_user
def test_doctor_tells_a_busy_port_from_a_missing_one(cable, tmp_path):
    import fcntl

    fcntl.ioctl(cable.slave, termios.TIOCEXCL)
    script = (
        "import sys; from cabunit.live.doctor import examination as e; e.examine_machine = tuple\n"
        "from cabunit.cli.main import main; main(sys.argv[1:])"
    )
    words = ["doctor", "--json", "--gps", cable.path, "--loco", tmp_path / "absent"]
    done = subprocess.run([*AS_USER, sys.executable, "-c", script, *words], capture_output=True)
    found = {each["check"]: each for each in map(json.loads, done.stdout.splitlines())}
    assert "in use by another program" in found["gps port"]["detail"]
    assert found["gps port"]["remedy"].startswith("stop the ")
    assert "no such device" in found["loco port"]["detail"]
    assert found["loco port"]["remedy"].startswith("plug it in")


@as_user
def test_doctor_names_a_program_that_had_the_port_open_first(cable, monkeypatch):
    monkeypatch.setattr(devices, "is_pseudo_terminal", lambda _: False)
    with (
        subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=cable.slave) as other,
        closing(_port("loco", cable.path)) as port,
    ):
        finding = devices.check_port("loco", port)
    assert finding.verdict == "warn"
    assert f"cat (process {other.pid})" in finding.detail


def test_a_locomotive_rate_below_the_manuals_least_is_refused(bench):
    unit = bench.run(extra=["--loco", f"{bench.loco.path}@4800"])
    assert unit.wait() == 2
    unit.expect_message("must be at least 9600")
    assert _port("loco", "loop://@9600").listener.baud == 9600


def test_doctor_fails_that_rate(capsys, monkeypatch):
    monkeypatch.setattr("cabunit.live.doctor.examination.examine_machine", tuple)
    assert main(["doctor", "--gps", "", "--loco", "loop://@4800"]) == 1
    assert "must be at least 9600" in capsys.readouterr().out


def test_a_full_disk_under_the_events_is_one_line_and_supervision_goes_on(bench):
    if not os.path.exists("/dev/full"):  # noqa: PTH110
        pytest.skip("needs /dev/full")
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        unit = bench.run("loco", stdout=full)
    unit.expect_message("standard output: cannot write: no space left")
    bench.beats(5)
    assert (unit.terminate(), len(unit.messages)) == (2, 1)
