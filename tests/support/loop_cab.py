"""The cab's loops by themselves.

ALPHA's WEST end has its zone from 3 to 5 km, its MLI at 10 km and its points 50 m on. The EAST end
is the mirror image, so a test can run both ways with places given as for the WEST end.
"""

from functools import cache

from msgspec.structs import replace
from support.lines import KMH, UP, loop_line, track
from support.situations import TRAIN, reply, situation

from cabunit.core.inputs import Button
from cabunit.core.link.messages import (
    Device,
    Indicator,
    Kind,
    LoopStatus,
    Poll,
    Request,
)
from cabunit.core.protections.loops.panel import panel
from cabunit.core.protections.loops.protection import Loops
from cabunit.core.supervision.targets import Limit, Passing, Stop

MAIN, STOP, LOOP = Indicator
ALPHA = Device(Kind.LOOP, "ALPHA")
POLL = Request(ALPHA, Poll(), 3, hurried=True)  # of a loop that has not been heard lately
MIRROR_M = 22_100
ROUTE = cache(loop_line)


class Run:
    def __init__(self, way=UP, route=None):
        self.way, self.end = way, "WEST" if way is UP else "EAST"
        self.route = route or ROUTE()
        self.icaps = Loops(self.route)
        self.now = situation(self.route, 0, None, 0)
        self.label = f"ALPHA {self.end} END"
        mli_m = 10_000 if way is UP else 10_000 - MIRROR_M
        self.far_end = "EAST" if way is UP else "WEST"
        mli, far = f"MLI {self.label}", f"ALPHA {self.far_end} END"
        self.stop = Stop(mli_m, mli_m + 50, mli, name=mli, passing=Passing.TRIPS)
        self.released = replace(self.stop, release_mps=25 * KMH, passing=Passing.FREE)
        clear_m, far_m = mli_m + 1990, mli_m + 2050  # 60 m short of the far points, and at them
        self.turnouts = [
            Limit(mli_m + 50, clear_m, 25 * KMH, f"turnout {self.label}"),
            Limit(clear_m, far_m, 25 * KMH, f"turnout {far}"),
        ]
        name = f"points {far}"
        self.far_stop = Stop(clear_m, clear_m, name, name=name, passing=Passing.TRIPS)
        self.far_released = Stop(clear_m, far_m, name, 25 * KMH, name=name)
        self.into_loop = [*self.turnouts, self.far_released]

    def at(self, now_s, west_m, speed_mps=10, back=False, stray=False, **options):
        along_m = west_m if self.way is UP or west_m is None else MIRROR_M - west_m
        lon_lat = (
            (0, 0) if stray or west_m is None or along_m < 0 else track().point_at(along_m)[:2]
        )
        way = type(UP)(-self.way) if back else self.way
        self.now = situation(
            self.route, now_s, along_m, speed_mps, way=way, lon_lat=lon_lat, **options
        )
        self.icaps.follow(self.now)
        return self

    def but(self, rear_leads=False, **changes):
        """The last situation again, with these changes."""
        outlooks = tuple(replace(each, rear_leads=rear_leads) for each in self.now.outlooks)
        self.now = replace(self.now, outlooks=outlooks, **changes)
        self.icaps.follow(self.now)
        return self

    def restarted(self):
        new = Run(self.way, self.route)
        new.icaps.recall(self.icaps.remembered())
        return new

    def press(self):
        return self.icaps.press(Button.SET_FOR_LOOP, self.now)

    def request(self, now_s=100):
        assert self.at(now_s - 5, 4000).press()
        assert self.at(now_s, 4000).press()
        self.command = self.wants()[0].question
        return self

    def hear(self, *status, end=None, device=ALPHA, lie=None, **options):
        statuses = [LoopStatus(end or self.end, *status, lie=lie)] if status else []
        self.icaps.hear(0, reply(device, self.now.now_s, *statuses, **options))
        self.icaps.follow(self.now)
        return self

    def acknowledged(self):
        return self.request().hear(question=self.command)

    def view(self, train=TRAIN, has_radio=True):
        return panel(self.icaps.current, self.now, self.route, train, has_radio=has_radio)

    def notes(self, **options):
        return [note.text for note in self.view(**options).notes]

    @property
    def phase(self):
        return self.icaps.current and self.icaps.current.phase

    @property
    def targets(self):
        return self.icaps.findings(self.now).wayside_targets

    @property
    def stops(self):
        return [each for each in self.targets if isinstance(each, Stop)]

    @property
    def shows(self):
        status = self.icaps.current.road.status
        return status and status.indicator

    @property
    def messages(self):
        return self.icaps.findings(self.now).messages

    def wants(self):
        return list(self.icaps.findings(self.now).wants)


def picture(run):
    return run.icaps.drawing(run.now).panel.loop
