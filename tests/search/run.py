"""Search every state of three trains and train control: `make search`.

Trains meet only when control checks an order against the others. Between two such checks each
goes its own way, so the states reached are a union of boxes: one set of states for each train,
in every combination. The search visits boxes, and counts their union exactly. With more than
one order each, counting takes far longer than searching, and is left out.
"""

import gc
import sys
from collections import defaultdict
from functools import cache, reduce
from itertools import combinations, product
from operator import or_
from time import process_time
from typing import NamedTuple

from msgspec.structs import replace
from search.one_train import LINE, Rules, Train, as_set, members

from cabunit.control.refusals import RefusedError
from cabunit.core.protections.orders.book import Book
from cabunit.route.direction import Direction

STARTS = (
    (Direction.INCREASING, "main"),
    (Direction.DECREASING, "main"),
    (Direction.INCREASING, "loop"),
)


def _takes_effect_unconfirmed(book, told, *, can_keep):
    return Book.hear(book, replace(told, confirmed=True), can_keep=can_keep)


def _ignores_the_points(line, old, new, seen, stopping_m):
    return Rules.can_keep(line, old, replace(new, diverts=False), seen, stopping_m)


def _ignores_offers(line, order, others, blocks):
    Rules.check(line, order, [replace(each, pending=None) for each in others], blocks)


# Each with the number of orders that the first train needs for it to show.
FAULTS = {
    "an offer reserves nothing": (Rules(check=_ignores_offers), 1),
    "a restart forgets an offer": (Rules(recovered=lambda it: replace(it, pending=None)), 1),
    "a confirmed offer is taken back": (
        Rules(cancelled=lambda it, _: replace(it, pending=None, confirmed=False)),
        1,
    ),
    "the cab needs no confirmation": (Rules(hear=_takes_effect_unconfirmed), 1),
    "a change of track is not checked": (Rules(can_keep=_ignores_the_points), 2),
}


class Result(NamedTuple):
    safe: bool
    boxes: set


class Sets:
    """Sets of one train's states."""

    def __init__(self, train, rules):
        self.train, self._rules = train, rules
        for name in ("closed", "issued", "allowing", "_allows", "cells"):
            setattr(self, name, cache(getattr(self, name)))

    def closed(self, states):
        """With all that can follow, short of a new order."""
        todo = members(states)
        found, moves = set(todo), self.train.moves
        while todo:
            new = [each for each in moves[todo.pop()] if each not in found]
            found.update(new)
            todo += new
        return as_set(found)

    def issued(self, states):
        after = defaultdict(list)
        for number in members(states):
            for order, following in self.train.issues[number]:
                after[order].append(following)
        return [(order, self.closed(as_set(numbers))) for order, numbers in after.items()]

    def allowing(self, states, order):
        """Those in which control would give another train this order, and what follows them."""
        allows, may_leave = self._allows(order)
        kept = states & allows
        return kept if kept == states else kept | self.closed(kept & may_leave)

    def _allows(self, order):
        train, kinds = self.train, set()
        for kind, account in train.examples.items():
            try:
                self._rules.check(LINE, order, [account], [])
            except RefusedError:
                continue
            kinds.add(kind)
        leaving = {one for one, other in train.kind_moves if one in kinds and other not in kinds}
        return [reduce(or_, map(train.by_kind.get, some), 0) for some in (kinds, leaving)]

    def cells(self, states):
        return reduce(or_, (held for held, some in self.train.by_cells.items() if some & states))


def search(most_orders, rules=Rules()):  # noqa: B008 (frozen)
    trains = [
        Sets(Train(*start, most, rules), rules)
        for start, most in zip(STARTS, most_orders, strict=True)
    ]
    todo = [tuple(train.closed(1) for train in trains)]
    boxes = set(todo)
    for box in todo:
        held = [train.cells(states) for train, states in zip(trains, box, strict=True)]
        if any(one & other for one, other in combinations(held, 2)):
            return Result(False, boxes)
        for mover, states in zip(trains, box, strict=True):
            for order, after in mover.issued(states):
                new = tuple(
                    after if train is mover else train.allowing(theirs, order)
                    for train, theirs in zip(trains, box, strict=True)
                )
                if all(new) and new not in boxes:
                    boxes.add(new)
                    todo.append(new)
    return Result(True, boxes)


def count(boxes):
    """How many states are in at least one box."""
    (firsts, first_sizes), (seconds, second_sizes) = (_parts({b[n] for b in boxes}) for n in (0, 1))
    thirds = defaultdict(int)
    for first, second, third in boxes:
        for pair in product(firsts[first], seconds[second]):
            thirds[pair] |= third
    return sum(first_sizes[a] * second_sizes[b] * c.bit_count() for (a, b), c in thirds.items())


def _parts(sets):
    """Split into parts that no set divides: each set's parts by number, and the parts' sizes."""
    parts = [reduce(or_, sets)]
    for states in sets:
        parts = [half for part in parts for half in (part & states, part & ~states) if half]
    inside = {each: [n for n, part in enumerate(parts) if part & each] for each in sets}
    return inside, [part.bit_count() for part in parts]


def main(most_orders):
    gc.disable()  # it would walk millions of states again and again
    safe = True
    for bound in ((1, 1, 1), most_orders):
        held, boxes = search(bound)
        size = f"{count(boxes):,} states" if max(bound) == 1 else f"{len(boxes):,} boxes"
        verdict = "no two trains hold the same track" if held else "TWO TRAINS HOLD THE SAME TRACK"
        print(f"{bound} orders, {size}: {verdict}", flush=True)
        safe &= held
    for name, (rules, needed) in FAULTS.items():
        caught = not search((needed, 1, 1), rules).safe
        print(f"{'caught' if caught else 'MISSED'}: {name}", flush=True)
        safe &= caught
    print(f"{process_time():.0f} s of CPU")
    return 0 if safe else 1


if __name__ == "__main__":
    sys.exit(main(tuple(map(int, sys.argv[1:])) or (2, 1, 1)))
