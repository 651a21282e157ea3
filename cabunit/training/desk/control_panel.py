"""The trainer as controller: what is chosen on the track diagram, and what a click asks for.

Control alone decides what is allowed. What it is asked, and its answer, are part of the run.
"""

from collections.abc import Iterator

from cabunit.control.accounts import Block
from cabunit.control.commands import Issue
from cabunit.control.track import touch
from cabunit.control.view import OrderRow, TrainRow
from cabunit.errors import InputError
from cabunit.record.control_log import ControlState, count_until
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal, Location, Territory
from cabunit.sim.places import place_text
from cabunit.sim.traffic import OWN
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.diagram import MARGIN, Diagram, Point
from cabunit.training.desk.run import AskControl
from cabunit.training.scenario import format as written
from cabunit.training.scenario.orders import control_words, limit_words

_BLOCK_REACH = 4  # pixels
_STATES = {"confirmed": "read back", "in_effect": "in effect"}
_BY_VOICE = {
    "standing": "to take {} as standing where it is, with no order",
    "points": "to take the failed points behind {} as secured",
    "dictated": "to take the offer to {} as read back by voice",
}


def has_control(desk: Desk) -> bool:
    """A log has none, and a live run's recording holds only the cab's side."""
    return desk.route.territory is not None and bool(desk.simulation or desk.control.rows)


class ControlPanel:
    def __init__(self, desk: Desk, territory: Territory) -> None:
        self.desk, self.territory = desk, territory
        self.width = 500.0  # of the diagram
        self.blocking = False
        self.block_from_m: float | None = None  # its first end, once that has been clicked
        self._chosen: str | int | None = None  # a train's name, or a block's number
        self._at_m: float | None = None  # what is looked at; until then, the trainee's train

    @classmethod
    def of(cls, desk: Desk) -> "ControlPanel | None":
        territory = desk.route.territory
        return cls(desk, territory) if territory and has_control(desk) else None

    @property
    def state(self) -> ControlState:
        return self.desk.control.at(self.desk.now_s)

    @property
    def train(self) -> TrainRow | None:
        return next((row for row in self.state.trains if row.name == self._chosen), None)

    @property
    def block(self) -> Block | None:
        return next((each for each in self.state.blocks if each.number == self._chosen), None)

    @property
    def can_act(self) -> bool:
        return self.desk.simulation is not None and not self.desk.finished and self.state.running

    def diagram(self) -> Diagram:
        at_m = self._at_m
        if at_m is None:
            own = (row.extent for row in self.state.trains if row.name == OWN)
            at_m = sum(next(own, None) or ()) / 2
        return Diagram(self.territory, self.desk.route.track.length_m, self.width, at_m)

    def look_at(self, x: float) -> None:
        """From the strip that shows the whole line to scale."""
        self._at_m = (x - MARGIN) / (self.width - 2 * MARGIN) * self.desk.route.track.length_m

    def choose(self, number: int) -> None:
        """From the list of trains, counting from 1. The diagram goes to it."""
        rows = self.state.trains
        row = rows[number - 1] if 0 < number <= len(rows) else None
        self._select(row.name if row else None)
        if row and row.extent:
            self._at_m = sum(row.extent) / 2

    def toggle_blocking(self) -> None:
        blocking = not self.blocking
        self._select(None)
        self.blocking = blocking

    def click(self, point: Point) -> None:
        diagram, state, train = self.diagram(), self.state, self.train
        if self.blocking:
            if diagram.on_track(point):
                self._block_to(diagram.along_m(point[0]))
        elif not diagram.on_track(point):
            row = diagram.train_at(state.trains, point)
            self._select(row.name if row and row != train else None)
        elif block := _block_at(diagram, state, point[0]):
            self._select(block.number)
        elif train:
            found = diagram.goal_at(point, way_of(train, diagram.along_m(point[0])))
            if found is None:
                raise InputError(f"no order takes {train.name} there")
            self._order(train, *found)

    def allows(self, train: TrainRow, location: Location, goal: Goal) -> bool:
        controller = self.desk.simulated().traffic.controller
        assert controller
        return controller.control.why_not(Issue(train.name, location.name, goal)) is None

    def shunt(self) -> None:
        train = self._chosen_train()
        yards = (e for e in self.territory.locations if touch(e.yard, train.extent or (0, 0)))
        if (location := next(yards, None)) is None:
            raise InputError(f"{train.name} is not in a yard, so it cannot shunt")
        self._order(train, location, Goal.SHUNT)

    def cancel(self) -> None:
        train = self._chosen_train()
        trigger = written.Trigger(train=_other(train), cancel_order=True)
        self._ask(trigger, f"to cancel the order of {train.name}")

    def by_voice(self, word: written.Voice) -> None:
        train = self._chosen_train()
        trigger = written.Trigger(train=_other(train), by_voice=word)
        self._ask(trigger, _BY_VOICE[word].format(train.name))

    def unblock(self) -> None:
        if (block := self.block) is None:
            raise InputError("click a block first")
        self._ask(written.Trigger(unblock=block.number), f"to lift block {block.number}")

    def alarms(self) -> list[str]:
        state = self.state
        down = [] if state.running else ["Control is down, and hears nothing"]
        return down + [f"{row.name}: {text}" for row in state.trains for text in row.alarms]

    def last_word(self) -> tuple[str, bool]:
        """The last that control offered, blocked or refused, and whether it was a refusal."""
        events = self.desk.control.events
        for index in reversed(range(count_until(events, self.desk.now_s))):
            at_s, said = events[index]
            if said["event"] in ("refused", "block") or said.get("state") == "offered":
                words = control_words(said, self.desk.route)
                return f"{self.desk.clock(at_s)}  {words}", said["event"] == "refused"
        return "", False

    def prompt(self) -> str:
        """What is chosen, or what to do next."""
        route = self.desk.route
        if self.blocking and self.block_from_m is not None:
            return f"Block from {place_text(route, self.block_from_m)}: click its other end"
        if self.blocking:
            return "Click one end of the track to block"
        if block := self.block:
            stretch = f"{place_text(route, block.from_m)} to {place_text(route, block.to_m)}"
            return f"Block {block.number}: {stretch}"
        if train := self.train:
            return f"{train.name}: {'; '.join(self._facts(train))}"
        return "Click a train" + ", then where it is to go" * self.can_act

    def _facts(self, train: TrainRow) -> Iterator[str]:
        orders = [each for each in (train.order, train.offer) if each]
        yield from map(_order_words, orders) if orders else ["no order"]
        if train.heard_s is None:
            yield "not heard from"
        else:
            yield f"heard {max(self.desk.now_s - train.heard_s, 0):.0f} s ago"

    def _select(self, chosen: str | int | None) -> None:
        self._chosen, self.blocking, self.block_from_m = chosen, False, None
        if chosen is not None:  # so that the track does not move from under the next click
            diagram = self.diagram()
            self._at_m = diagram.along_m(diagram.width / 2)

    def _chosen_train(self) -> TrainRow:
        if (train := self.train) is None:
            raise InputError("click a train first")
        return train

    def _order(self, train: TrainRow, location: Location, goal: Goal) -> None:
        order = written.Order(location.name, goal.value)
        words = f"for an order for {train.name}: {limit_words(location.name, goal)}"
        self._ask(written.Trigger(train=_other(train), order=order), words)

    def _block_to(self, at_m: float) -> None:
        from_m, route = self.block_from_m, self.desk.route
        if from_m is None:
            self.block_from_m = at_m
            return
        self._select(None)
        ends_m = (min(max(each, 5.0), route.track.length_m - 5) for each in sorted((from_m, at_m)))
        start, end = (round(route.posts.posted_m(each) / 1000, 2) for each in ends_m)
        self._ask(written.Trigger(block=written.Block(start, end)), "to block track")

    def _ask(self, trigger: written.Trigger, words: str) -> None:
        """A refused order leaves its train chosen, for another try."""
        desk = self.desk
        if desk.simulation is None:
            raise InputError("a recording plays as it happened, and cannot be changed")
        if not self.state.running:
            raise InputError("control is down; clear that fault first")
        action = AskControl(trigger)
        desk.ask(action, f"The trainer asks control {words}")
        controller = desk.simulation.traffic.controller
        assert controller
        if any(said["event"] == "refused" for said in controller.events):
            return
        command = action.command(desk.simulation)
        offered = any(said.get("state") == "offered" for said in controller.events)
        if (
            isinstance(command, Issue)
            and not offered
            and (why := controller.control.why_not(command))
        ):
            raise InputError(f"the order waits, for up to 30 s: {why.text}")
        self._select(None)


def way_of(train: TrainRow, towards_m: float) -> Direction:
    return Direction(train.facing or (1 if 2 * towards_m > sum(train.extent or ()) else -1))


def _block_at(diagram: Diagram, state: ControlState, x: float) -> Block | None:
    for each in state.blocks:
        if diagram.x(each.from_m) - _BLOCK_REACH <= x <= diagram.x(each.to_m) + _BLOCK_REACH:
            return each
    return None


def _other(train: TrainRow) -> str | None:
    return None if train.name == OWN else train.name


def _order_words(order: OrderRow) -> str:
    state = _STATES.get(order.state, order.state)
    if order.cancels:
        return "order cancelled" if order.state == "cancelled" else f"cancellation {state}"
    return f"order {order.number}, {limit_words(order.to, order.track)}, {state}"
