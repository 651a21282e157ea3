"""The cab's orders by themselves, on a line that is its own mirror image.

Places and names are given as met going up, and `Cab` turns them round for the other way:
ALDER (Begin sign, km 2) - BOX (8 to 8.5) - KARRI (13 to 17.2) - ELM (21.7 to 22.2) - FIR (End
sign, 28.2). KARRI's shunt limits are at 13.5 and 16.7, its points at 14 and 16.2 with MLIs 20 m
outside them, its clearance posts at 14.1 and 16.1, and its strike-in zone from 9 to 11.
"""

import dataclasses
from functools import cache

from msgspec.structs import replace
from support.lines import UP
from support.signed import LOOPS, SIGNS, signed_route
from support.situations import TRAIN, moving, reply, where

from cabunit.core.inputs import Button
from cabunit.core.link.messages import TRAIN_CONTROL, Device, Indicator, Kind, LoopStatus
from cabunit.core.link.orders import Instruction, Order
from cabunit.core.protections.orders.protection import Orders
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.targets import Stop
from cabunit.route.signs import Goal

NAMES = "ALDER", "BOX", "KARRI", "ELM", "FIR"
KARRI = Device(Kind.LOOP, "Karri")
_MIRROR_M = 30_200
_LIMITS_M = {
    ("BOX", "yard_limit"): 8000,
    ("KARRI", "yard_limit"): 13_000,
    ("KARRI", "main"): 16_100,
    ("KARRI", "loop"): 16_100,
    ("ELM", "yard_limit"): 21_700,
    ("FIR", "main"): 28_200,
}
_EAST = """ELM,yard_limit,21.7,increasing
ELM,yard_limit,22.2,decreasing
FIR,end_tow,28.2,increasing
FIR,begin_tow,28.2,decreasing
"""


@cache
def mirrored_route(more_signs="", **tables):
    """With every place a whole metre, so that tests can hit it exactly."""
    signs = SIGNS.partition("SAL")[0] + _EAST + more_signs
    route = signed_route(signs=signs, **{"loops": LOOPS.partition("Tuart")[0], **tables})
    ends = (replace(e, mli_m=round(e.mli_m), points_m=round(e.points_m)) for e in route.approaches)
    signs = (replace(each, along_m=round(each.along_m)) for each in route.signs)
    return dataclasses.replace(route, approaches=tuple(ends), signs=tuple(signs))


class Cab:
    """A train 200 m long, with its antenna at the front."""

    def __init__(self, way=UP, route=None):
        self.way, self.route = way, route or mirrored_route()
        self.orders = Orders(self.route)
        self.entry, self.exit = ("West", "East")[::way]
        self.events, self.now_s = [], 0

    def along(self, up_m):
        return up_m if self.way is UP else _MIRROR_M - up_m

    def index(self, name):
        return NAMES[:: self.way].index(name)

    def name(self, name):
        return NAMES[self.index(name)]

    def stop(self, up_m, cause, danger_m=None, **more):
        x_m, danger_m = (self.way * self.along(m) for m in (up_m, danger_m or up_m))
        return replace(Stop(x_m, danger_m, cause, passable=False, name=cause), **more)

    def at(self, up_m, speed_mps=0, *, s=None, ways=(1,), bound_m=0, error_mps=0, **more):
        """`ways`: 1 for onward, -1 for back, or both while it is not known."""
        self.now_s = self.now_s if s is None else s
        train, rear_leads = more.pop("train", TRAIN), more.pop("rear_leads", False)
        fix = {"bound_m": bound_m, "trusted": more.pop("trusted", True)}
        found = [
            where(self.route, self.along(up_m), type(UP)(way * self.way), **fix)
            for way in (() if up_m is None else ways)
        ]
        outlooks = tuple(replace(each, rear_leads=rear_leads) for each in found)
        self.now = Situation(self.now_s, moving(speed_mps, error_mps), outlooks, train, **more)
        return self.wait(0)

    def wait(self, for_s):
        self.now_s += for_s
        self.now = replace(self.now, now_s=self.now_s)
        self.orders.follow(self.now)
        self.found = self.orders.findings(self.now)
        self.events += self.found.happenings
        return self

    def order(self, to, goal="yard_limit", from_m=3000, number=1, **more):
        if goal == "shunt":
            return Order(number, UP, 13_500, 16_700, 2, Goal.SHUNT, **more)
        places_m = self.along(from_m), self.along(_LIMITS_M[to, goal])
        more.setdefault("loops", (2,) * (goal == "loop"))
        return Order(number, self.way, *places_m, self.index(to), Goal(goal), **more)

    def hear(self, *told):
        """Control's answer to the report that the cab now wants sent."""
        answer = reply(TRAIN_CONTROL, self.now_s, *told, question=self.report)
        self.orders.hear(self.now_s, answer)
        return self.wait(0)

    def offered(self, *order, **more):
        self.offer = self.order(*order, **more)
        return self.hear(Instruction(self.offer.number, self.offer)).wait(1)

    def accepted(self, *order, **more):
        assert self.offered(*order, **more).press(Button.ACCEPT_ORDER)
        return self

    def confirmed(self):
        return self.hear(Instruction(self.offer.number, confirmed=True))

    def given(self, *order, **more):
        assert self.accepted(*order, **more).confirmed().orders.book.order
        return self

    def press(self, button):
        counted = self.orders.press(button, self.now)
        self.wait(0)
        return counted

    def points(self, end, lie=None, *more, asked_s=None, device=KARRI):
        status = LoopStatus(end, Indicator.STOP, *more, lie=lie)
        self.orders.hear(self.now_s, reply(device, asked_s or self.now_s, status))
        return self.wait(0)

    def restarted(self):
        new = Cab(self.way, self.route)
        new.orders.recall(self.orders.remembered())
        return new

    @property
    def hold(self):
        return self.found.hold

    @property
    def stops(self):
        return list(self.found.wayside_targets)

    @property
    def messages(self):
        return list(self.found.messages)

    @property
    def report(self):
        return self.found.wants[0].question

    @property
    def shown(self):
        return self.orders.drawing(self.now).orders

    @property
    def buttons(self):
        return self.orders.drawing(self.now).buttons

    @property
    def said(self):
        return [(each.fields["number"], each.fields["state"]) for each in self.events]
