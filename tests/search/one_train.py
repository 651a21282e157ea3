"""Every state of one train: its cab's book, control's record of it, and the air between them.

The rules are the product's own functions. What a train holds is worked out here, cell by cell.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import msgspec
from msgspec.structs import replace

from cabunit.control import accounts, conflicts, paths
from cabunit.control.accounts import Account
from cabunit.control.refusals import RefusedError
from cabunit.core.link.orders import Instruction, Report, Sighting
from cabunit.core.protections.orders import places
from cabunit.core.protections.orders.book import Book
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal, Location, LocationKind, Territory

LENGTH_M, SHORT_M, CELL_M = 500, 100, 100  # a train stands SHORT_M from a sign
GOALS = (Goal.YARD_LIMIT, Goal.MAIN, Goal.LOOP)


def _crossing(name, at_m):
    yard, points, posts = ((at_m - half_m, at_m + half_m) for half_m in (1500, 600, 500))
    arrivals = dict(zip(Direction, yard, strict=True))
    return Location(name, LocationKind.CROSSING, yard, arrivals, {}, None, points, posts, name)


LINE = Territory(
    ((0, 14000),), (_crossing("A", 2000), _crossing("B", 7000), _crossing("C", 12000)), (), 1
)


def _through_json(value):
    return msgspec.json.decode(msgspec.json.encode(value), type=type(value))


@dataclass(frozen=True)
class Rules:
    """A planted fault takes the place of one of these."""

    hear: Callable = Book.hear
    can_keep: Callable = places.can_keep
    cancelled: Callable = paths.cancelled
    check: Callable = conflicts.check_order
    recovered: Callable = _through_json


class State(NamedTuple):
    book: Book
    account: Account
    stand: int  # which of its places the train is at
    in_loop: bool
    seen: Sighting | None  # by control, which forgets it on a restart
    late: Report | Instruction | None  # may arrive at any time, any number of times, or never


class Train:
    """States are numbered, and a set of them is an integer with a bit for each."""

    def __init__(self, way, road, most_orders, rules):
        self._way, self._most, self._rules = way, most_orders, rules
        limits_m = (each.limit_m(goal, way) for each in LINE.locations for goal in GOALS[:2])
        self._fronts_m = [m - way * SHORT_M for m in sorted(limits_m, key=lambda m: way * m)][1:]
        for name in ("_hear", "_exchange", "_report", "_driver", "_controller", "_cells", "_kind"):
            setattr(self, name, cache(getattr(self, name)))
        self._kinds, self.examples = {}, {}
        seen = self._sighting(0)
        account = accounts.sighted(LINE, Account(1, "", road=road), seen)
        self.states, self._numbers = [], {}
        self.moves, self.issues = [], []  # for each state: the next; and (order, next)
        self._number(State(Book(), account, 0, road == "loop", seen, None))
        for state in self.states:
            self.moves.append(tuple({self._number(each) for each in self._moves(state)}))
            offers = self._controller(state.account, state.seen)[1]
            self.issues.append([(o, self._number(state._replace(account=a))) for o, a in offers])
        kinds = [self._kind(state.account) for state in self.states]
        self.by_kind = self._grouped(lambda state: self._kind(state.account))
        self.kind_moves = {(kinds[n], kinds[m]) for n, to in enumerate(self.moves) for m in to}
        self.by_cells = self._grouped(lambda s: self._cells(s.book, s.stand, s.in_loop))

    def _number(self, state):
        if state.seen and state.account.issued >= self._most:
            state = state._replace(seen=None)  # only a further order could use it
        number = self._numbers.setdefault(state, len(self.states))
        if number == len(self.states):
            self.states.append(state)
        return number

    def _kind(self, account):
        """Records that differ only in numbering and progress are alike to another train."""
        held, pending = (
            each and replace(each, number=0) for each in (account.held, account.pending)
        )
        alike = replace(account, issued=0, held=held, pending=pending, state=None, confirmed=False)
        kind = self._kinds.setdefault(alike, len(self._kinds))
        self.examples.setdefault(kind, account)
        return kind

    def _grouped(self, key):
        groups = defaultdict(list)
        for number, state in enumerate(self.states):
            groups[key(state)].append(number)
        return {value: as_set(numbers) for value, numbers in groups.items()}

    def _moves(self, state):
        book, account, stand, in_loop, seen, late = state
        report = self._report(book, stand)
        yield State(book, account, stand, in_loop, seen, report)
        for each in (report, late) if isinstance(late, Report) else (report,):
            known, answer = self._exchange(account, each)
            yield State(book, known, stand, in_loop, each.sighting, late)  # the answer is lost,
            yield State(book, known, stand, in_loop, each.sighting, answer)  # or late,
            yield State(self._hear(book, answer, stand), known, stand, in_loop, each.sighting, late)
        if isinstance(late, Instruction):
            yield State(self._hear(book, late, stand), account, stand, in_loop, seen, late)
        for new_book, new_stand, loop in self._driver(book, stand, in_loop):
            yield State(new_book, account, new_stand, loop, seen, late)
        (restarted, *cancelled), _ = self._controller(account, seen)
        yield State(book, restarted, stand, in_loop, None, late)
        for each in cancelled:
            yield State(book, each, stand, in_loop, seen, late)
        # A cab that has lost its memory relies on the link to drop what was sent before.
        yield State(Book(), account, stand, in_loop, seen, None)

    def _sighting(self, stand):
        front_m = self._fronts_m[stand]
        return Sighting(front_m - 10, front_m + 10, LENGTH_M, self._way)

    def _report(self, book, stand):
        return book.report(LINE.version, self._sighting(stand))

    def _exchange(self, account, report):
        account = accounts.heard(LINE, account, report)
        return account, accounts.instruction(account, report)

    def _keeps(self, book, stand):
        seen = self._sighting(stand)
        return bool(book.offer) and self._rules.can_keep(LINE, book.live, book.offer, seen, 0.0)

    def _hear(self, book, told, stand):
        return self._rules.hear(book, told, can_keep=self._keeps(book, stand))

    def _driver(self, book, stand, in_loop):
        """Restart, accept, give back or drive on. It may drive on even after accepting less."""
        order, way, seen = book.order, self._way, self._sighting(stand)
        books = [_through_json(book.saved()), *([book.accept()] * self._keeps(book, stand))]
        if order:
            marks = places.marks(LINE, order)
            if due := places.give_back(LINE, order, marks, seen, live=bool(book.live)):
                books.append(book.give_back(due.mark.along_m, fulfilled=due.fulfils))
        found = [(each, stand, in_loop) for each in books]
        for front_m in self._fronts_m[stand + 1 : stand + 2]:
            if book.live and way * front_m < way * order.limit_m:
                found.append((book, stand + 1, _location_at(front_m) in order.loops))
        return found

    def _controller(self, account, seen):
        """The record after a restart or a cancellation; and each order that could be offered."""
        rules, number = self._rules, account.issued + 1
        records, offers = [rules.recovered(account)], []
        try:
            if (cancelled := rules.cancelled(account, number)).issued <= self._most:
                records.append(cancelled)
        except RefusedError:
            pass
        for to in range(len(LINE.locations)) if seen and number <= self._most else ():
            for goal in GOALS:
                try:
                    order = paths.order_for(LINE, account, seen, number, to, goal)
                except RefusedError:
                    continue
                offers.append((replace(order, number=0), paths.offered(account, order)))
        return records, offers

    def _cells(self, book, stand, in_loop):
        """Where the train is, and all that its cab takes to be its own."""
        front_m = self._fronts_m[stand]
        loops = [_location_at(front_m)] if in_loop else []
        cells = _cells_of(front_m - self._way * LENGTH_M, front_m, loops)
        if order := book.order:
            cells |= _cells_of(order.from_m, order.limit_m if book.live else front_m, order.loops)
        return cells


def _location_at(along_m):
    between = (each.clearance[0] <= along_m < each.clearance[1] for each in LINE.locations)
    return next((index for index, inside in enumerate(between) if inside), None)


def _cells_of(one_m, other_m, loops):
    low, high = sorted((one_m // CELL_M, other_m // CELL_M))
    return as_set(2 * cell + (_location_at(cell * CELL_M) in loops) for cell in range(low, high))


def as_set(numbers):
    numbers = list(numbers)
    data = bytearray(max(numbers, default=0) // 8 + 1)
    for number in numbers:
        data[number >> 3] |= 1 << (number & 7)
    return int.from_bytes(data, "little")


def members(bits):
    digits, found = bin(bits)[:1:-1], []
    at = digits.find("1")
    while at >= 0:
        found.append(at)
        at = digits.find("1", at + 1)
    return found
