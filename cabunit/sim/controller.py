"""The real train control on the simulated radio channel, and the person who works it."""

from collections.abc import Container, Sequence
from math import inf

from msgspec.structs import replace

from cabunit.control.accounts import Account, Record, Road
from cabunit.control.centre import Control
from cabunit.control.commands import Cancel, Command, Enrol, Issue, Standing
from cabunit.control.refusals import Reason
from cabunit.control.register import ControlEvent
from cabunit.control.track import pieces, shared, touch, whole
from cabunit.control.view import TrainRow
from cabunit.core.link.auth import Signer
from cabunit.core.link.messages import Answer
from cabunit.core.link.orders import Instruction, Order
from cabunit.core.link.responder import Heard
from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.judge.orders import Grant
from cabunit.route.model import Direction, Route
from cabunit.route.signs import Goal, Span, Territory
from cabunit.sim.channel import Channel
from cabunit.sim.physics import Dynamics
from cabunit.sim.plant import Start

_OFF_THE_ROUTE_M = 1500.0
_STATION = "control"
_LOOK_S = 5.0  # at orders that wait, if the record has not changed meanwhile
_PATIENCE_S = 30.0  # for a report that is on its way
_SOON_OVER = (Reason.NO_POSITION, Reason.BUSY)


class _Misspoken(Control):
    """To the cabs at `garbled` it sends an order that is not the one in its record."""

    garbled: Container[int | None] = ()

    def _answer(self, heard: Heard) -> Answer | None:
        answer = super()._answer(heard)
        if answer and heard.train in self.garbled:
            for said in answer.statuses:
                if isinstance(said, Instruction) and said.offer:
                    return Answer((replace(said, offer=_further(self.territory, said.offer)),))
        return answer


def _further(territory: Territory, order: Order) -> Order:
    """To the next location; or, where there is none, for another length of train."""
    to = order.to + order.direction
    if 0 <= to < len(territory.locations) and not (order.shunts or order.cancels):
        limit_m = territory.locations[to].limit_m(Goal.YARD_LIMIT, order.direction)
        if limit_m is not None:
            return replace(order, to=to, goal=Goal.YARD_LIMIT, limit_m=round(limit_m))
    return replace(order, length_m=order.length_m ^ 1)


class Controller:
    """Control has the last word on all that is asked. A refusal is an event, not an error."""

    def __init__(self, territory: Territory, channel: Channel, signer: Signer, seed: int) -> None:
        self.control = _Misspoken(territory, signer, seed)
        self.events: tuple[ControlEvent, ...] = ()  # of the last step
        self.stirred = False  # the last step may have changed what control shows
        self.grants: dict[str, list[Grant]] = {}  # by train; the newer last
        self.record = self.control.view()  # as of its last change, so not its alarms or places
        self.running = True
        self._channel, self._signer, self._nonce = channel, signer, seed
        self._journal: dict[int | None, Record] = {}  # the last of each that control put out
        self._addresses: dict[str, int] = {}
        self._awaited: tuple[str, Start, float] | None = None  # a train of unknown address
        self._commands: list[Command] = []
        self._waiting: list[
            tuple[Issue | Cancel, float]
        ] = []  # each with when it is put regardless
        self._now_s = self._look_s = 0.0
        channel.join(_STATION)

    def enrol(self, name: str, address: int | None, start: Start, length_m: float) -> None:
        """Its driver says by voice where it is. No order is put until its address is known."""
        if address is None:
            self._awaited = name, start, length_m
            return
        self._addresses[name] = address
        road: Road = "loop" if start.in_loop else "main"
        self._commands += [
            Enrol(address, name),
            Standing(name, start.along_m, length_m, start.direction, road),
        ]

    def hear_track(self, name: str, *, in_loop: bool) -> None:
        """After shunting, only its driver can say which track a train is on."""
        if (address := self._addresses.get(name)) is not None:
            self._commands.append(Enrol(address, name, road="loop" if in_loop else "main"))

    def strike_off(self, name: str, train: Dynamics) -> None:
        """It has run off the route, and holds nothing."""
        front_m = train.front_m + train.facing * 2 * (train.vehicle.length_m + _OFF_THE_ROUTE_M)
        self.ask(Standing(name, front_m, train.vehicle.length_m, Direction(train.facing)))

    def check_room(self, name: str, span: Span, *, in_loop: bool) -> None:
        """For a train that is put on the line while others have orders."""
        territory = self.control.territory
        loops = range(len(territory.locations) if in_loop else 0)
        wanted = pieces(territory, whole(span), loops)
        for row in self.record.trains:
            if (row.order or row.offer) and shared(wanted, list(row.reserved)):
                raise InputError(f"{name} would start on track that is reserved for {row.name}")

    def ask(self, command: Command, *, wait: bool = False) -> None:
        """At the next step. With `wait`, an order is kept until control would allow it.

        Orders that wait are put one at a time for each train, each once the last is in effect.
        """
        if isinstance(command, Cancel):
            self._waiting = [each for each in self._waiting if each[0].train != command.train]
        if isinstance(command, Issue | Cancel):
            self._waiting.append((command, inf if wait else self._now_s + _PATIENCE_S))
            self._look_s = self._now_s
        else:
            self._commands.append(command)

    def has_waiting(self, command: Command) -> bool:
        """Whether that very command has yet to be put to control."""
        return any(command is each for each in (*self._commands, *(w for w, _ in self._waiting)))

    def unhindered(self, command: Issue) -> bool:
        """Whether this order, just asked for, would be put as soon if it had been told to wait."""
        queued = sum(each.train == command.train for each, _ in self._waiting) > 1
        return not self._keeps(command, inf, queued=queued)

    def step(self, now_s: float, garbled: Sequence[str] = (), *, down: bool = False) -> None:
        """While `down` it is dead. It then starts afresh from its journal."""
        self._now_s, self.events, self.stirred = now_s, (), self.running == down
        heard = self._channel.receive(now_s, _STATION)
        if not (down or self.running):
            self._nonce = (self._nonce + 1) % 2**64
            records = self._journal.values()
            self.control = _Misspoken(self.control.territory, self._signer, self._nonce, records)
        self.running = not down
        if down:
            return
        self.control.garbled = [self._addresses.get(name) for name in garbled]
        commands, self._commands = self._commands, []
        self._put(heard, commands)
        if self._awaited:
            self._adopt(*self._awaited)
        elif self._waiting and now_s >= self._look_s:
            self._look_s = now_s + _LOOK_S
            self._put_waiting()

    def _adopt(self, name: str, start: Start, length_m: float) -> None:
        for row in self.record.trains:
            if row.address not in self._addresses.values():
                self._awaited = None
                self.enrol(name, row.address, start, length_m)
                return

    def _put_waiting(self) -> None:
        waiting, self._waiting = self._waiting, []
        behind: set[str] = set()  # trains with something earlier in the queue
        for command, until_s in waiting:
            if self._keeps(command, until_s, queued=command.train in behind):
                self._waiting.append((command, until_s))
                behind.add(command.train)
            else:
                self._put(b"", [command])

    def _keeps(self, command: Issue | Cancel, until_s: float, *, queued: bool) -> bool:
        offer = next((row.offer for row in self.record.trains if row.name == command.train), None)
        if self._now_s >= until_s:
            return False
        if isinstance(command, Cancel):
            return offer is not None and offer.state == "confirmed"
        if until_s == inf:
            return queued or offer is not None or self.control.why_not(command) is not None
        refusal = self.control.why_not(command)
        return refusal is not None and refusal.reason in _SOON_OVER

    def _put(self, heard: bytes, commands: list[Command]) -> None:
        output = self.control.step(self._now_s, heard, commands)
        self.events += output.events
        self.stirred |= bool(output.radio or output.records or output.events)
        if output.radio:
            self._channel.send(self._now_s, _STATION, output.radio)
        for record in output.records:
            self._journal[record.address if isinstance(record, Account) else None] = record
        if output.records:
            self.record, self._look_s = self.control.view(), self._now_s
            self.grants = {row.name: self._grants(row) for row in self.record.trains}

    def _grants(self, train: TrainRow) -> list[Grant]:
        """A cab may act on an order from the moment that control confirms its read-back."""
        return [
            Grant(
                row.number,
                min(row.from_m, row.limit_m),
                max(row.from_m, row.limit_m),
                way=0 if row.track == Goal.SHUNT else row.direction,
                loops=tuple(
                    each.loop
                    for each in self.control.territory.locations
                    for piece in row.pieces
                    if piece.loop
                    and each.clearance
                    and touch(each.clearance, (piece.from_m, piece.to_m))
                ),
            )
            for row in (train.order, train.offer)
            if row and row.state in ("confirmed", "in_effect") and not row.cancels
        ]


def territory_of(route: Route) -> Territory:
    if route.territory is None:
        raise InputError("orders need a route with yard limits, such as karri")
    return route.territory


def issue_of(route: Route, train: str, to: str, track: str) -> Issue:
    """InputError for a name that means nothing. All else is for control to refuse."""
    territory = territory_of(route)
    location = territory.location(to)
    if location is None:
        names = ", ".join(each.name for each in territory.locations)
        raise InputError(f"the route has no location {shown(to)}; it has {names}")
    if track not in tuple(Goal):
        raise InputError(f"no track is called {shown(str(track))}; use {', '.join(Goal)}")
    return Issue(train, location.name, Goal(track))
