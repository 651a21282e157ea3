import json
import socket
import subprocess
import sys
from pathlib import Path

import pytest
from support.live import CABUNIT, until

from cabunit.core.inputs import Button
from cabunit.core.loco.protocol import BUTTON_BITS, EMERGENCY, SERVICE, TRACTION_CUT
from cabunit.live.settings.config import user_path


def test_self_test_proves_each_brake_and_then_overspeed_applies_one(bench):
    bench.speed_mps = 22  # the limit is 22.2
    unit = bench.supervising("loco")
    bench.released()
    sent = list(dict.fromkeys(outputs for _, outputs in bench.demands))
    assert sent == [TRACTION_CUT | SERVICE, TRACTION_CUT | EMERGENCY, 0]
    bench.wanted_mps = 30
    unit.expect("brake", demand="service")
    until(lambda: bench.locomotive.outputs == TRACTION_CUT | SERVICE)


def test_sigterm_ends_a_headless_run_cleanly_and_it_can_be_replayed(bench):
    recording = bench.folder / "journey"
    unit = bench.supervising("loco", extra=["--record", recording])
    assert unit.terminate() == 0
    assert unit.messages == []
    bench.silence()
    replay = bench.start("replay", recording, "--headless")
    assert replay.wait() == 0
    assert replay.lines == unit.lines


@pytest.mark.parametrize(("extra", "recordings"), [([], 1), (["--no-record"], 0)])
def test_a_run_is_recorded_unless_told_not_to(bench, extra, recordings):
    assert bench.supervising(extra=extra).terminate() == 0
    listing = bench.start("record", "list")
    assert listing.wait() == 0
    assert sum(",live," in line for line in listing.lines) == recordings


def test_the_screens_process_loads_no_geometry_library():
    code = "import sys, cabunit.cli.run, cabunit.qt.live_cab; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pyproj", "shapely"} & set(loaded)


def test_the_locomotives_own_button_sets_the_points(bench):
    wayside, unit = bench.wayside(), bench.supervising("radio", "loco", extra=["--address", 77])
    unit.expect("icaps", text="COOK WEST END\nPOINT OPERATION AVAILABLE")
    bench.press(BUTTON_BITS[Button.SET_FOR_LOOP])
    unit.expect("icaps", text="CONFIRM POINT OPERATION")
    bench.beats(11)
    bench.press(BUTTON_BITS[Button.SET_FOR_LOOP])
    unit.expect("radio_tx", message="set_loop", to="COOK")
    assert "train 77" in wayside.expect("answer")["words"]


def test_plain_run_starts_from_the_configuration_and_waits_for_late_adapters(bench):
    bench.gps.unplug()
    bench.loco.unplug()
    user_path().parent.mkdir(parents=True)
    user_path().write_text(
        f'route = "{bench.route}"\ntrain = "passenger"\n'
        f'gps = "{bench.gps.path}@4800"\nloco = "{bench.loco.path}"\n'
    )
    unit = bench.start("run", "--headless")
    unit.expect_message(f"GPS port: no such device, still trying {bench.gps.path}")
    unit.expect_message("Locomotive port: no such device")
    bench.gps.plug()
    unit.expect("gps", state="ok")
    assert [event["mode"] for event in unit.events("mode")] == ["self_test"]
    bench.loco.plug()
    unit.expect("mode", mode="full_supervision")
    assert bench.gps.is_at(4800)
    assert bench.loco.is_at(38400)
    assert len(list(Path(user_path().parents[2], "data").rglob("*-live-*"))) >= 1


def test_a_locomotive_that_does_not_answer_fails_the_self_test(bench):
    bench.locomotive.unplugged = True
    unit = bench.run("loco")
    unit.expect("mode", mode="non_recoverable_fault")
    unit.expect("alert", key="F01")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--gps", "{folder}/absent"], "absent: cannot open the gps port: no such device"),
        (["--gps", "{keys}"], "cannot open the gps port: not a serial port"),
        (["--gps", "bogus://x"], "not a usable address"),
        (["--gps", "{gps}@fast"], "the baud rate after @ must be 300 to 4000000"),
        (["--gps", "{gps}", "--loco", "{gps}"], "both the gps and loco port"),
        (["--gps", "loop://", "--radio", "loop://"], "no radio keys"),
        (["--gps", "loop://", "--record", "{keys}"], "already exists"),
        ([], "give --gps, or set the same in"),
    ],
)
def test_a_run_that_cannot_start_says_why(bench, words, message):
    names = {"folder": bench.folder, "keys": bench.keys, "gps": bench.gps.path}
    unit = bench.start(
        "run", "--route", bench.route, "--headless", *(w.format(**names) for w in words)
    )
    assert unit.wait() == 2
    (said,) = unit.messages
    assert message in said


def test_a_window_gives_the_same_refusal(bench):
    bench.gps.unplug()
    unit = bench.run(window=True)
    assert unit.wait() == 2
    unit.expect_message("cannot open the gps port: no such device")


def test_a_headless_run_and_the_core_process_load_no_qt():
    modules = "cabunit.cli.run, cabunit.cli.doctor, cabunit.live.headless, cabunit.live.core"
    code = f"import sys, {modules}; sys.exit('PySide6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_nothing_needs_posix_when_the_ports_are_urls(bench):
    """pyserial picks its own back end, so it is loaded before the POSIX names are taken away."""
    code = (
        "import os, select, signal, socket, sys, serial, subprocess\n"
        "sys.modules.update(dict.fromkeys(('fcntl', 'termios', 'tty', 'pty', 'resource')))\n"
        "del os.fork, os.openpty, os.O_NONBLOCK, select.poll, socket.AF_UNIX\n"
        "del signal.SIGHUP, signal.SIGALRM, signal.SIGPIPE, signal.pthread_sigmask\n"
        "from cabunit.cli.main import main; sys.exit(main())"
    )
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(30)
        gps = f"socket://127.0.0.1:{server.getsockname()[1]}"
        unit = bench.run(
            extra=["--gps", gps, "--radio", "loop://"], command=(sys.executable, "-c", code)
        )
        with server.accept()[0] as receiver:
            bench.receiver = receiver.send
            unit.expect("mode", mode="full_supervision")
            unit.expect("radio_tx", message="poll")
            bench.receiver = len
    unit.expect_message("GPS port: connection ")
    assert unit.terminate() == 0


def test_ports_prints_a_list():
    listed = subprocess.run([*CABUNIT, "ports", "--json"], capture_output=True, check=True)
    assert all(port["device"] for port in json.loads(listed.stdout))
