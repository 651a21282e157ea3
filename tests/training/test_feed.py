import json
import os
import subprocess
import sys
import threading

import pytest

from cabunit.cli.main import main
from cabunit.core.inputs import GpsBytes, HostChecks, LocoBytes, RadioBytes
from cabunit.core.link.auth import KeySigner
from cabunit.core.unit import CabUnit, Setup
from cabunit.errors import InputError
from cabunit.formats.logs.read import read_log
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train
from cabunit.live.training_mark import MARK
from cabunit.record.papers import read_cover
from cabunit.record.retention import default_folder
from cabunit.sim.receiver import nmea_epoch
from cabunit.training.feed import LogFeed, ScenarioFeed
from cabunit.training.feed_console import FeedConsole
from cabunit.training.scenario.load import load_scenario

SIGNER = KeySigner([bytes(range(32))])
needs_ptys = pytest.mark.skipif(not hasattr(os, "openpty"), reason="needs pseudo-terminals")


class Wired:
    """A feed and a unit that share nothing but bytes, on a virtual clock."""

    def __init__(self, feed, train):
        self.feed, self.console = feed, FeedConsole(feed)
        setup = Setup(feed.plant.route, (train,), True, has_loco=feed.plant.loco is not None)
        self.unit, self.now_s, self.events = CabUnit(setup, SIGNER), 0.0, []
        self.output = self.unit.step(0.0, [HostChecks()])

    def wait(self, seconds):
        end_s = self.now_s + seconds
        while self.now_s < end_s and not self.feed.finished:
            ports = self.feed.step(self.now_s, self.output.radio, self.output.loco)
            inputs = [GpsBytes(ports.gps), RadioBytes(ports.radio), LocoBytes(ports.loco)]
            self.output = self.unit.step(self.now_s, inputs)
            self.events += self.output.events
            self.now_s += 0.25

    def values(self, field):
        return [event.fields[field] for event in self.events if field in event.fields]


def wired(name):
    scenario = load_scenario(name)
    return Wired(ScenarioFeed(scenario, SIGNER, 7, has_loco=True), scenario.trains[0])


def nmea_log(path, route, from_m, seconds):
    points = (route.track.point_at(from_m + 20 * t) for t in range(seconds))
    epochs = (nmea_epoch(x, y, 20, deg, 1.78e9 + t) for t, (x, y, deg) in enumerate(points))
    path.write_bytes(b"".join(epochs))
    return path


def test_the_careful_driver_takes_the_loop_unbraked_with_no_sight_of_the_unit():
    rig = wired("late-request")
    for pause_s in (8, 6):
        rig.wait(pause_s)
        rig.console.obey("press set_for_loop")
    rig.wait(600)
    assert "LOOP REPORTED SET" in rig.values("text")
    assert rig.feed.script.ended
    assert 0 < rig.feed.plant.dynamics.speed_mps < 25 / 3.6
    assert "intervention" not in rig.values("status")


def test_the_careful_driver_stops_at_a_signal_and_goes_on_when_it_clears():
    rig = wired("pass-stop-signal")
    rig.wait(200)
    train = rig.feed.plant.dynamics
    short_m = rig.feed.scenario.ahead_m("GW131") - train.facing * train.front_m
    assert (train.speed_mps, 0 < short_m < 120) == (0, True)
    rig.console.obey("clear signal_put_back")
    rig.wait(200)
    assert rig.feed.script.ended
    assert "intervention" not in rig.values("status")


def test_the_dynamic_brake_uses_no_air_and_emergency_vents_the_pipe():
    rig = wired("take-the-loop")
    rig.wait(10)
    trains = []
    for lines in (["handle 0"], ["dynamic 1", "handle 0"], ["handle emergency"]):
        for line in lines:
            rig.console.obey(line)
        rig.wait(20)
        trains.append((rig.console.reports(rig.now_s)[-1], rig.feed.plant.dynamics.dynamic))
    assert [dynamic for _, dynamic in trains] == [0, 1, 1]
    assert [train["pipe_kpa"] for train, _ in trains] == [620, 620, pytest.approx(0, abs=150)]


def test_typed_lines_work_the_train_and_the_railway():
    rig = wired("take-the-loop")
    rig.wait(10)
    for line in (
        "HANDLE -1  # a comment",
        "",
        'inject temporary_restriction place="km 827" length_m=300 value=50',
        "inject points_failed device='FISHER WEST'",
        "set COOK WEST door_open",
    ):
        rig.console.obey(line)
    rig.wait(90)
    rig.console.obey("press shunt")
    rig.wait(4)
    reports = rig.console.reports(rig.now_s)
    assert [r["device"] for r in reports if r.get("state") == "stop"] == [
        "COOK WEST",
        "FISHER WEST",
    ]
    assert reports[-2]["faults"] == ["temporary_restriction 50", "points_failed FISHER WEST"]
    assert (reports[-1]["speed_kmh"], rig.values("mode")[-1]) == (0, "shunt")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("go", "not understood; write start"),
        ("handle nan", "-1, full brake"),
        ("dynamic 2", "0, off, to 1"),
        ("selector up", "forward, neutral or reverse"),
        ("press data_entry", "use set_for_loop"),
        ("inject points_stuck COOK WEST", "not one of device="),
        ('inject points_stuck device="COOK', "not closed"),
        ("inject radio_loss value=inf", "use 0 to 100"),
        ("inject internal_fault", "inside the unit"),
    ],
)
def test_a_bad_line_says_why(line, words):
    with pytest.raises(InputError, match=words):
        wired("take-the-loop").console.obey(line)


def test_the_wayside_follows_a_logged_train(tmp_path):
    route, train = load_route("prairie"), load_train("passenger")
    feed = LogFeed(read_log(nmea_log(tmp_path / "log.nmea", route, 5000, 30)))
    feed.add_wayside(route, train, SIGNER, 7)
    rig = Wired(feed, train)
    rig.wait(10)
    assert feed.plant.lineside.wayside.view("MILL ROAD").warning
    rig.console.obey("inject crossing_unhealthy")
    rig.wait(10)
    rig.console.obey("inject gps_loss")
    rig.wait(60)
    assert "Crossing MILL ROAD unhealthy" in rig.values("text")
    assert (rig.values("state")[-1], rig.now_s) == ("lost", 29.25)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["take-the-loop"], "no radio keys. Run `cabunit keys`"),
        (["take-the-hoop"], "the shipped scenarios are"),
        (["take-the-loop", "--radio", "pty"], "give --gps too"),
        (["take-the-loop", "--route", "prairie"], "a scenario names its own"),
        (
            ["take-the-loop", "--gps", "no-such-port"],
            "no-such-port: cannot open the gps port: no such device",
        ),
    ],
)
def test_bad_arguments_are_refused(arguments, words, capsys):
    assert main(["sim", *arguments]) == 2
    assert words in capsys.readouterr().err


@pytest.fixture
def start():
    """Starts a command, and gives a way to wait for a JSON line from it."""
    running = []

    def started(*arguments):
        command = [sys.executable, "-m", "cabunit", *map(str, arguments)]
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, bufsize=1)
        timer = threading.Timer(60, process.kill)
        timer.start()
        running.append((process, timer))

        def wait_for(**wanted):
            for line in process.stdout:
                if wanted.items() <= (found := json.loads(line)).items():
                    return found
            pytest.fail(f"{arguments[0]} ended without {wanted}")

        return process, wait_for

    yield started
    for process, timer in running:
        timer.cancel()
        process.kill()
        process.communicate()


@needs_ptys
def test_a_separate_unit_is_driven_through_three_pseudo_terminals(start):
    assert main(["keys"]) == 0
    sim, sim_says = start("sim", "late-request")
    ports = sim_says(event="ready")
    flags = [word for role in ("gps", "radio", "loco") for word in (f"--{role}", ports[role])]
    _, unit_says = start("run", "--route", "nullarbor", "--train", "freight", *flags, "--headless")
    unit_says(text="OOLDEA WEST END\nPOINT OPERATION AVAILABLE")
    sim.stdin.write("nonsense\npress set_for_loop\n")
    unit_says(text="CONFIRM POINT OPERATION")
    sim.stdin.write("inject points_failed\n")
    unit_says(event="target", cause="MLI OOLDEA WEST END")
    sim.stdin.write("inject wheel_sensor value=20\n")
    unit_says(key="E05")
    sim_says(event="train", brake="service")
    sim.stdin.write("quit\n")
    sim_says(event="ended")
    assert sim.wait() == 0
    assert [read_cover(path).header.simulated for path in default_folder().iterdir()] == [True]


@needs_ptys
def test_a_log_goes_out_of_a_named_port_whole_marked_and_in_real_time(start, tmp_path):
    log = nmea_log(tmp_path / "log.nmea", load_route("prairie"), 5000, 3)
    master, slave = os.openpty()
    sim, sim_says = start("sim", log, "--gps", f"{os.ttyname(slave)}@4800")
    sim.stdin.write("start\n")
    assert sim_says(event="ended")["t"] >= 2
    sent = os.read(master, 4096)
    assert (sent.startswith(MARK), sent.replace(MARK, b"")) == (True, log.read_bytes())
    os.close(master)
    os.close(slave)


def test_a_separate_unit_is_found_by_control_and_driven_to_its_limit():
    rig = wired("wrong-read-back")
    rig.console.obey("clear")
    rig.wait(15)
    assert "offered" in rig.values("state")
    assert rig.feed.plant.dynamics.speed_mps == 0
    rig.console.obey("order karri yard_limit")
    rig.wait(10)
    rig.console.obey("press accept_order")
    rig.wait(240)
    assert "in_effect" in rig.values("state")
    assert 9850 < rig.feed.plant.dynamics.front_m < 10_000
    assert rig.feed.script.ended
    assert [e for e in rig.events if e.event == "brake" and e.t > 40] == []
