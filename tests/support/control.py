"""Train control, and cabs that are only an order book, a place and a radio."""

from msgspec.structs import replace
from support.signed import signed_route

from cabunit.control.centre import Control
from cabunit.control.commands import Enrol, Issue
from cabunit.core.link.auth import KeySigner
from cabunit.core.link.cab import CabLink
from cabunit.core.link.messages import TRAIN_CONTROL, Request
from cabunit.core.link.orders import Report, Sighting
from cabunit.core.protections.orders.book import Book
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal

UP, DOWN = Direction


class Office:
    def __init__(self, route=None):
        self.territory = (route or signed_route()).territory
        self.signer = KeySigner([bytes(32)])
        self.control = Control(self.territory, self.signer, 1)
        self.now_s = 0.0
        self.books, self.seen, self.links = {}, {}, {}
        self.records, self.events = [], []

    def add(self, name, front_m, facing, length_m=500):
        if name not in self.links:
            address = len(self.links) + 1
            self.links[name] = CabLink(self.signer, address, address, 9600, 0.05)
            self.books[name] = Book()
            self.do(Enrol(address, name))
        self.seen[name] = Sighting(front_m - 5, front_m + 5, length_m, facing)
        self.report(name)

    def move(self, name, front_m):
        self.add(name, front_m, self.seen[name].facing, self.seen[name].length_m)

    def frame(self, name, **changes):
        self.now_s += 2
        report = replace(
            self.books[name].report(self.territory.version, self.seen[name]), **changes
        )
        return self.links[name].transmit(self.now_s, [Request(TRAIN_CONTROL, report, 0)]).frame

    def report(self, name, *, lost=False, **changes):
        """Until control has taken it, which may need its challenge first."""
        while True:
            answer = self._step(self.frame(name, **changes)).radio
            for reply in self.links[name].receive(self.now_s, answer):
                if isinstance(reply.question, Report):
                    for told in () if lost else reply.answer.statuses:
                        self.books[name] = self.books[name].hear(told, can_keep=True)
                    return

    def wait(self, seconds):
        self.now_s += seconds
        self._step(b"")

    def do(self, command):
        """The reason that it was refused, or None."""
        return next((e["reason"] for e in self._step(b"", command).events if "reason" in e), None)

    def refusal(self, name, to, track, start=""):
        return self.do(Issue(name, to, Goal(track), start))

    def order(self, name, to, track):
        assert self.refusal(name, to, track) is None
        self.report(name)
        self.books[name] = self.books[name].accept()
        self.report(name)
        self.report(name)
        assert self.row(name).order.state == "in_effect"

    def give_back(self, name, to_m):
        self.books[name] = self.books[name].give_back(to_m, fulfilled=False)
        self.report(name)

    def row(self, name):
        return next(each for each in self.control.view().trains if each.name == name)

    def said(self, event, field):
        return [each[field] for each in self.events if each["event"] == event]

    def _step(self, data, *commands):
        output = self.control.step(self.now_s, data, commands)
        self.records += output.records
        self.events += output.events
        return output
