"""Each fault is done to real processes on pseudo-terminals."""

import os
import random
import shutil
import signal
import socket
import sys
import time
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from platformdirs import user_state_path
from support.live import sentences, until

from cabunit.core.inputs import Button
from cabunit.core.link.codec import Deframer
from cabunit.core.loco.protocol import BUTTON_BITS, EMERGENCY, SERVICE
from cabunit.live.settings.preferences import preferences_path


@contextmanager
def frozen(pid):
    os.kill(pid, signal.SIGSTOP)
    try:
        yield
    finally:
        os.kill(pid, signal.SIGCONT)


def with_prelude(code):
    return (
        sys.executable,
        "-c",
        f"{code}\nfrom cabunit.cli.main import main\nraise SystemExit(main())",
    )


def shrink_pipes(pid):
    """So that a reader's short freeze fills them, as a long one would."""
    fcntl = pytest.importorskip("fcntl")
    for link in Path(f"/proc/{pid}/fd").iterdir():
        if link.is_fifo():
            with link.open("r+b", buffering=0) as pipe:
                fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, 4096)


def test_a_frozen_screen_does_not_delay_a_brake_demand(bench):
    bench.speed_mps = 21
    unit = bench.run("loco", window=True)
    bench.released()
    shrink_pipes(unit.core_pid())
    with frozen(unit.process.pid):
        bench.wanted_mps = 30
        until(lambda: bench.demands[-1][1] & SERVICE)
        # SUBSET-026 intervenes 5.5 km/h above a limit of 80, at 23.75 m/s.
        assert 22.3 < bench.speed_mps < 26
        bench.beats(10)
    assert unit.terminate() == 0


def test_a_screen_that_dies_takes_the_core_with_it_and_frees_the_ports(bench):
    unit = bench.run("loco", window=True)
    bench.released()
    unit.kill()  # which returns once the core, too, has let go of standard error
    bench.silence()
    bench.run("loco").expect_message("the last run did not end cleanly")


@pytest.mark.skipif(not shutil.which("Xvfb"), reason="Xvfb is not installed")
def test_a_display_that_dies_counts_as_a_crash(bench):
    server = bench.start("-displayfd", 1, "-nolisten", "tcp", command=["Xvfb"])
    display = f":{until(lambda: server.lines)[0].strip()}"
    unit = bench.run("loco", window=True, env={"DISPLAY": display, "QT_QPA_PLATFORM": "xcb"})
    bench.released()
    server.terminate()
    assert unit.wait() == 1
    again = bench.run("loco")
    again.expect("brake", demand="emergency")  # it is moving with no train data
    assert [event["mode"] for event in again.events("mode")] == ["self_test", "data_entry"]


def test_sigterm_ends_both_processes_cleanly_with_no_sound_device(bench):
    (bench.folder / "miniaudio.py").write_text("raise ImportError")
    recording = bench.folder / "journey"
    unit = bench.run(
        "loco", window=True, env={"PYTHONPATH": str(bench.folder)}, extra=["--record", recording]
    )
    bench.released()
    core = unit.core_pid()
    assert unit.terminate() == 0
    with pytest.raises(ProcessLookupError):
        os.kill(core, 0)
    replay = bench.start("replay", recording, "--headless")
    assert "Sound" in replay.expect("alert", key="check_failed")["text"]
    assert bench.supervising("loco").messages == []


def test_an_exception_in_the_core_ends_the_heartbeat(bench):
    trigger = bench.folder / "break"
    prelude = (
        "import os; from cabunit.core.unit import CabUnit; step = CabUnit.step\n"
        f"CabUnit.step = lambda *a: 1 / 0 if os.path.exists({str(trigger)!r}) else step(*a)"
    )
    unit = bench.run("loco", command=with_prelude(prelude))
    bench.released()
    trigger.touch()
    assert unit.wait() == 1
    until(lambda: bench.locomotive.outputs & EMERGENCY)
    bench.run("loco").expect_message("the last run did not end cleanly")


def test_each_port_can_be_unplugged_and_plugged_in_again(bench):
    unit = bench.supervising("radio", "loco")
    for cable, name in ((bench.radio, "Radio"), (bench.gps, "GPS"), (bench.loco, "Locomotive")):
        cable.unplug()
        unit.expect_message(f"{name} port: ")
        if cable is bench.gps:
            unit.expect("gps", state="lost")
        if cable is bench.loco:
            unit.expect("alert", key="E04")
        else:
            bench.beats(2)
        cable.plug()
        unit.expect_message(f"{name} port: working again")
    unit.expect("gps", times=2, state="ok")
    bench.transmitted = b""
    bench.beats(2)
    until(lambda: bench.transmitted)


def test_a_blocked_radio_stops_nothing_and_its_frames_are_never_sent_late(bench):
    bench.radio.block(True)
    unit = bench.supervising("radio", "loco")
    unit.expect_message("Radio port: cannot send")
    bench.beats(3)
    dropped = len(unit.events("radio_tx"))
    bench.radio.block(False)
    unit.expect_message("Radio port: working again")
    unit.terminate()
    bench.silence()
    on_air = list(Deframer().packets(bench.transmitted, Counter()))
    assert 1 <= len(on_air) <= len(unit.events("radio_tx")) - dropped


def test_a_blocked_brake_port_is_a_fault_and_supervision_goes_on(bench):
    unit = bench.supervising("loco")
    bench.loco.block(True)
    unit.expect_message("Locomotive port: cannot send")
    unit.expect("alert", key="E04")
    assert bench.locomotive.outputs & EMERGENCY
    bench.loco.block(False)
    bench.beats(2)
    assert unit.terminate() == 0


def test_output_that_nobody_reads_does_not_stop_the_heartbeat_or_the_exit(bench):
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with suppress(BlockingIOError):
        while True:
            os.write(writing, b"x")
    os.set_blocking(writing, True)
    unit = bench.run("loco", stdout=writing)
    bench.released()
    bench.beats(15)
    assert unit.terminate() == 0
    os.close(reading)
    os.close(writing)


def test_a_flood_of_noise_on_every_port_leaves_the_heartbeat_going(bench):
    unit = bench.supervising("radio", "loco", extra=["--gps", f"{bench.gps.path}@9600"])
    noise, flooded = random.Random(7).randbytes(4096), 0
    wanted = len(bench.demands) + 20
    deadline = time.monotonic() + 30
    while len(bench.demands) < wanted or flooded < 1_000_000:
        assert time.monotonic() < deadline
        flooded += sum(cable.write(noise) for cable in (bench.gps, bench.radio, bench.loco))
        time.sleep(0.002)
    bench.beats(10)
    until(lambda: unit.events("gps")[-1]["state"] == "ok", unit.__str__)
    assert not unit.events("press")
    assert unit.terminate() == 0


def test_a_wall_clock_that_jumps_changes_nothing(bench):
    prelude = (
        "import itertools, time; real = time.time; jumps = itertools.cycle((-4e8, 0, 4e8))\n"
        "time.time = lambda: real() + next(jumps); time.time_ns = lambda: int(time.time() * 1e9)\n"
        "read = time.clock_gettime\n"
        "time.clock_gettime = lambda c: time.time() if c == time.CLOCK_REALTIME else read(c)"
    )
    began_s = time.monotonic()
    unit = bench.supervising("loco", command=with_prelude(prelude))
    bench.beats(10)
    bench.receiver = len
    assert 2 < unit.expect("gps", state="lost")["t"] < time.monotonic() - began_s
    assert len(unit.events("gps")) == 2


def test_after_a_suspend_what_was_known_is_old_and_what_queued_up_is_dropped(bench):
    unit = bench.supervising("loco")
    with frozen(unit.process.pid):
        bench.receiver = len
        bench.silence()
        until(lambda: bench.locomotive.outputs & EMERGENCY)
        last_m, last_s = bench.along_m, bench.epoch / 10
        time.sleep(2.5)  # the length of the suspend
        for n in range(25):
            bench.gps.write(sentences(last_m + 1.5 * n, 15, last_s + n / 10))
    lost = unit.expect("gps", state="lost")
    assert lost["t"] == unit.expect("alert", key="E04")["t"]  # both in the first step
    bench.beats(10)
    assert unit.events("gps")[-1] == lost


@pytest.mark.skipif(sys.platform != "linux", reason="each system has its own clocks")
def test_time_asleep_counts_although_the_monotonic_clock_stood_still(bench):
    """A stopped process still sees that clock run. In a real suspend only the boot clock does."""
    woken = bench.folder / "woken"
    prelude = (
        "import os, time; read = time.clock_gettime\n"
        f"asleep_s = lambda: 3600 * os.path.exists({str(woken)!r})\n"
        "time.clock_gettime = lambda c: read(c) + asleep_s() * (c == time.CLOCK_BOOTTIME)"
    )
    unit = bench.supervising("loco", command=with_prelude(prelude))
    woken.touch()
    assert unit.expect("gps", state="lost")["t"] > 3600
    unit.expect("alert", key="E04")


def test_a_second_instance_is_refused_and_one_on_other_ports_is_not(bench):
    first = bench.supervising("loco")
    config = bench.folder / "second.toml"
    config.write_text(f'route = "bench"\ngps = "loop://"\nloco = "{bench.loco.path}"\n')
    for second in (bench.run("loco"), bench.start("run", "--config", config, "--headless")):
        assert second.wait() == 2
        second.expect_message("in use by another program")
    other = bench.run(extra=["--gps", "loop://"])
    other.expect("mode", mode="partial_supervision")
    bench.beats(3)
    assert first.messages == other.messages == []


def test_a_damaged_configuration_is_named_and_left_alone(bench):
    config = bench.folder / "cabunit.toml"
    config.write_bytes(damaged := b'route = "bench"\ngps = "/dev/tt')
    unit = bench.start("run", "--config", config, "--headless")
    assert unit.wait() == 2
    unit.expect_message("cabunit.toml, line 2")
    assert config.read_bytes() == damaged


def test_damaged_screen_settings_and_memory_do_not_stop_a_restrictive_start(bench):
    unit = bench.supervising("loco")
    unit.terminate()
    (memory,) = user_state_path("cabunit").glob("unit-*.json")
    preferences_path().parent.mkdir(parents=True)
    for path in (memory, preferences_path()):
        path.write_bytes(b"\0" * 100)
    bench.demands.clear()
    bench.run("loco", window=True).expect_message("confirm the train data on the screen")
    bench.beats(5)


def test_after_a_kill_the_train_must_be_confirmed_and_no_command_is_repeated(bench):
    unit = bench.supervising("radio", "loco")
    wayside = bench.wayside()
    unit.expect("icaps", text="COOK WEST END\nPOINT OPERATION AVAILABLE")
    address = wayside.expect("answer")["words"].split(":")[0]
    bench.press(BUTTON_BITS[Button.SET_FOR_LOOP])
    bench.beats(11)
    wayside.kill()  # so the command is still being repeated when the unit dies
    bench.press(BUTTON_BITS[Button.SET_FOR_LOOP])
    unit.expect("radio_tx", message="set_loop")
    unit.kill()

    wayside, again = bench.wayside(), bench.run("radio", "loco")
    again.expect("brake", demand="emergency")  # it is moving with no train data
    assert wayside.expect("answer")["words"].startswith(address)
    bench.beats(10)
    assert again.terminate() == 0
    assert [event["mode"] for event in again.events("mode")] == ["self_test", "data_entry"]
    assert {event["message"] for event in again.events("radio_tx")} == {"poll"}
    bench.supervising("radio", "loco")


@pytest.mark.parametrize("window", [False, True])
def test_systemds_watchdog_is_fed_only_while_the_core_steps(bench, window):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(address := f"\0cabunit-test-{os.getpid()}-{window}")
        systemd.settimeout(30)
        unit = bench.run("loco", window=window, env={"NOTIFY_SOCKET": "@" + address[1:]})
        assert systemd.recv(99) == b"READY=1\nWATCHDOG=1"
        assert systemd.recv(99) == b"WATCHDOG=1"
        with frozen(unit.core_pid() if window else unit.process.pid):
            systemd.settimeout(1)
            with pytest.raises(TimeoutError):
                [systemd.recv(99) for _ in range(20)]
        systemd.settimeout(30)
        assert systemd.recv(99) == b"WATCHDOG=1"
