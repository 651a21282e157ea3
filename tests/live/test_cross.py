"""Two `cabunit run` processes cross under `cabunit control`, over pseudo-terminals in real time."""

import json
import subprocess
import time
from contextlib import ExitStack

import pytest
from support.live import METRES_A_DEGREE, Cable, Program, until

from cabunit.core.inputs import Button
from cabunit.core.loco.protocol import BUTTON_BITS, Selector
from cabunit.formats.routes.load import load_route
from cabunit.judge.collisions import Collisions, TrueTrain
from cabunit.judge.findings import Findings
from cabunit.live.settings.keys import load_signer
from cabunit.sim.locomotive import Locomotive
from cabunit.sim.receiver import nmea_epoch
from cabunit.sim.wayside import Wayside

# A toy of a loop, so that the cross is soon over.
TABLES = {
    "speeds": "from_km,to_km,speed\n0,4,80\n",
    "loops": """name,end,points_km,mli_km,zone_start_km,zone_end_km,turnout_speed
MID,WEST,2,1.995,1.2,1.4,60
MID,EAST,2.24,2.245,3.04,2.84,60
""",
    "signs": """location,sign,km,direction
WEST,yard_limit,0.5,increasing
WEST,yard_limit,1,decreasing
MID,yard_limit,1.6,increasing
MID,clearance_post,2.01,decreasing
MID,clearance_post,2.23,increasing
MID,yard_limit,2.64,decreasing
EAST,yard_limit,3.2,increasing
EAST,yard_limit,3.7,decreasing
""",
}
LENGTH_M, TOP_MPS, RATE_MPS2, FIXES_HZ = 50, 8.0, 1.2, 5


class Railcar:
    """The receiver and the locomotive of one unit. It runs whenever the unit lets it."""

    def __init__(self, folder, name, front_m, way):
        folder.mkdir()
        self.name, self.front_m, self.way = name, front_m, way
        self.gps, self.radio, self.loco = (
            Cable(folder / each) for each in ("gps", "radio", "loco")
        )
        self.locomotive, self.speed_mps, self.epoch = Locomotive(), 0.0, 0
        self.ordered = False

    def start(self, address, *flags):
        ports = ("--gps", self.gps.path, "--radio", self.radio.path, "--loco", self.loco.path)
        flags = (*flags, *ports, "--train", "railcar", "--address", address)
        self.unit = Program("run", "--headless", *flags)
        return self.unit

    @property
    def true(self):
        return TrueTrain(self.name, self.front_m, self.front_m - self.way * LENGTH_M)

    def step(self, now_s):
        demanded, due = self.loco.read(), int(now_s * FIXES_HZ)
        self.locomotive.hear(now_s, demanded)
        if due > self.epoch:
            step_s, self.epoch = (due - self.epoch) / FIXES_HZ, due
            braked = bool(self.locomotive.outputs)
            change_mps = RATE_MPS2 * step_s * (1 if self.ordered and not braked else -1)
            self.speed_mps = min(max(self.speed_mps + change_mps, 0.0), TOP_MPS)
            self.front_m += self.way * self.speed_mps * step_s
            lon = 10 + (self.front_m - self.way * 2) / METRES_A_DEGREE
            course_deg, at_s = 180 - 90 * self.way, 1_780_000_000 + due / FIXES_HZ
            self.gps.write(nmea_epoch(lon, 0, self.speed_mps, course_deg, at_s))
        if demanded:
            self.loco.write(self.locomotive.report(Selector.FORWARD, self.speed_mps))


class Railway:
    """One radio channel, with the loop's wayside on it, and the judge."""

    def __init__(self, folder, stack):
        route, keys = write_route(folder / "route"), folder / "keys"
        keys.write_text(f"cabunit keys 1\n{'5a' * 32}\n")
        keys.chmod(0o600)
        self.up, self.down = self.trains = (
            Railcar(folder / "up", "UP", 1965.0, 1),
            Railcar(folder / "down", "DOWN", 2275.0, -1),
        )
        self.radios = [Cable(folder / "radio"), *(train.radio for train in self.trains)]
        for cable in (self.radios[0], *(c for t in self.trains for c in (t.gps, t.radio, t.loco))):
            stack.callback(cable.unplug)
        flags = ("--route", route, "--keys", keys)
        own = ("--radio", self.radios[0].path, "--journal", folder / "journal", "--new")
        self.control = Program("control", *flags, *own, stdin=subprocess.PIPE)
        stack.callback(self.control.process.stdin.close)
        self.programs = [self.control, self.up.start(1, *flags), self.down.start(2, *flags)]
        for program in self.programs:
            stack.callback(program.kill)
        self.wayside, self.found = Wayside(load_route(str(route)), load_signer(keys), 1), Findings()
        self.judge = Collisions(load_route(str(route)), self.found)
        self._began_s = time.monotonic()

    def pump(self, pause_s):
        time.sleep(pause_s)
        now_s, trains = time.monotonic() - self._began_s, [train.true for train in self.trains]
        for train in self.trains:
            train.step(now_s)
        for speaker in self.radios:
            said = speaker.read()
            answer = self.wayside.step(now_s, said, [(t.front_m, t.rear_m) for t in trains])
            for radio in self.radios:
                radio.write(answer if radio is speaker else said + answer)
        self.judge.watch(now_s, trains, self.wayside.reversed_points())

    def wait(self, condition):
        until(condition, lambda: "\n".join(map(str, self.programs)), lambda _: self.pump(0.02))

    def pause(self, seconds):
        end_s = time.monotonic() + seconds
        self.wait(lambda: time.monotonic() > end_s)

    def type(self, *lines):
        print(*lines, sep="\n", file=self.control.process.stdin, flush=True)

    def both_press(self, button, hold_s):
        for bits, pause_s in ((BUTTON_BITS[button], hold_s), (0, 0.3)):
            for train in self.trains:
                train.locomotive.buttons = bits
            self.pause(pause_s)

    def both_have(self, state):
        self.wait(lambda: all(train.unit.events("order", state=state) for train in self.trains))


def write_route(folder):
    folder.mkdir()
    line = {"type": "LineString", "coordinates": [[10, 0], [10 + 4000 / METRES_A_DEGREE, 0]]}
    (folder / "track.geojson").write_text(json.dumps(line))
    (folder / "route.toml").write_text('name = "Toy"\n')
    for name, text in TABLES.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.fixture
def railway(tmp_path):
    with ExitStack() as stack:
        yield Railway(tmp_path, stack)


def test_two_units_cross_under_control(railway):
    up, down, control = railway.up, railway.down, railway.control
    railway.wayside.set_state("MID WEST", "left_reverse")
    railway.type("train 1 UP", "standing UP 1.965 50 increasing")
    railway.type("train 2 DOWN", "standing DOWN 2.275 50 decreasing")
    railway.type("order UP MID loop", "order DOWN WEST yard_limit", "order DOWN MID main")
    railway.both_have("offered")
    railway.pause(1.1)  # a press any sooner was meant for something else
    railway.both_press(Button.ACCEPT_ORDER, 0.3)
    railway.both_have("in_effect")
    assert [each["reason"] for each in control.events("refused")] == ["overlap"]
    assert all(train.unit.events("brake", demand="service") for train in railway.trains)

    up.ordered = down.ordered = True
    railway.wait(lambda: up.true.rear_m > 2010 and down.true.rear_m < 2230)
    railway.both_press(Button.TRAIN_COMPLETE, 2.3)
    railway.wait(lambda: control.events("given_back", train="UP", to_m=2010))
    railway.wait(lambda: control.events("given_back", train="DOWN", to_m=2230))
    railway.type("order UP EAST yard_limit", "order DOWN WEST yard_limit")
    railway.wait(lambda: len(control.events("order", state="offered")) == 4)
    railway.wait(lambda: up.front_m > down.front_m)

    assert railway.judge.tracks.in_loop == {"UP": {"MID": True}, "DOWN": {"MID": False}}
    assert (railway.found.failures, control.events("alarm")) == ([], [])
    assert len(control.events("refused")) == 1
    assert up.front_m < 2230  # the far points are not yet set for it
