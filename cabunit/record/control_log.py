"""All that a simulated train control knew and said, so that any moment of it can be shown again."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from contextlib import suppress
from operator import itemgetter
from typing import Any, TypeVar

import msgspec
from msgspec import Struct

from cabunit.control.accounts import Block
from cabunit.control.register import ControlEvent
from cabunit.control.view import OrderRow, TrainRow
from cabunit.sim.controller import Controller

_Value = TypeVar("_Value")
Timed = list[tuple[float, _Value]]  # on the run's clock, in order


class ControlState(Struct, frozen=True):
    """Recordings store it, and all within it, by field name. A new field needs a default."""

    trains: tuple[TrainRow, ...] = ()  # as news, only those that have changed
    blocks: tuple[Block, ...] = ()
    running: bool = True
    events: tuple[ControlEvent, ...] = ()


def news_of(controller: Controller, known: Mapping[int, TrainRow]) -> ControlState | None:
    """Of its last step, for someone who has these rows, by address."""
    if not controller.stirred:
        return None
    view = controller.control.view()
    changed = tuple(row for row in view.trains if row != known.get(row.address))
    return ControlState(changed, view.blocks, controller.running, controller.events)


class ControlLog:
    """Like the timeline, it holds all that is known, which after a rewind includes the future."""

    def __init__(self) -> None:
        self.rows: dict[int, Timed[TrainRow]] = {}  # by address
        self.orders: dict[int, Timed[tuple[OrderRow, ...]]] = {}  # each change of order or offer
        self.blocks: Timed[tuple[Block, ...]] = []
        self.events: Timed[ControlEvent] = []
        self._running: Timed[bool] = []

    def watch(self, now_s: float, controller: Controller) -> None:
        known = {address: rows[-1][1] for address, rows in self.rows.items() if rows}
        if news := news_of(controller, known):
            self.add(now_s, news)

    def add(self, now_s: float, news: ControlState) -> None:
        for row in news.trains:
            self.rows.setdefault(row.address, []).append((now_s, row))
            orders = tuple(each for each in (row.order, row.offer) if each)
            _note(self.orders.setdefault(row.address, []), now_s, orders)
        _note(self.blocks, now_s, news.blocks)
        _note(self._running, now_s, news.running)
        self.events += [(now_s, event) for event in news.events]

    def at(self, now_s: float) -> ControlState:
        rows = (_latest(each, now_s, None) for each in self.rows.values())
        blocks: tuple[Block, ...] = _latest(self.blocks, now_s, ())
        return ControlState(tuple(filter(None, rows)), blocks, _latest(self._running, now_s, True))

    def forget_after(self, now_s: float) -> None:
        every: list[Timed[Any]] = [self.blocks, self.events, self._running]
        every += [*self.rows.values(), *self.orders.values()]
        for timed in every:
            del timed[count_until(timed, now_s) :]


def recorded_control(stored: Iterable[tuple[float, bytes]]) -> ControlLog:
    """From `Journey.control`. Empty for a live run: control is then another program."""
    log, decoder = ControlLog(), msgspec.msgpack.Decoder(ControlState)
    for now_s, data in stored:
        with suppress(msgspec.MsgspecError):
            log.add(now_s, decoder.decode(data))
    return log


def count_until(timed: Timed[Any], now_s: float) -> int:
    return bisect_right(timed, now_s, key=itemgetter(0))


def _latest(timed: Timed[Any], now_s: float, before: _Value) -> _Value:
    count = count_until(timed, now_s)
    return timed[count - 1][1] if count else before


def _note(timed: Timed[_Value], now_s: float, value: _Value) -> None:
    if not timed or timed[-1][1] != value:
        timed.append((now_s, value))
