"""The order book, kept up by radio and by the driver, and all that follows from it."""

from math import inf
from typing import Any

import msgspec
from msgspec.structs import replace

from cabunit.core.inputs import Button, EnterOrder
from cabunit.core.link.messages import TRAIN_CONTROL, Kind, Reply, Request, Sent, SetLoop
from cabunit.core.link.orders import Instruction, Order, OrderState, Report, Sighting
from cabunit.core.protections.orders import places, view, written
from cabunit.core.protections.orders.book import Book
from cabunit.core.protections.orders.limits import Limits
from cabunit.core.protections.orders.points import Lies, Points
from cabunit.core.protections.protection import Protection
from cabunit.core.screen.drawing import Drawing
from cabunit.core.screen.state import OrdersView, OrderView
from cabunit.core.supervision.findings import Findings, Happening, Raised
from cabunit.core.supervision.situation import Situation
from cabunit.route.model import Route

_NEWS_S, _WAITING_S, _ROUTINE_S = 0.5, 5.0, 10.0  # between reports
_UNHEARD_S = 30.0
_FINDING_S = 7.0  # a unit that starts on the move has this long to find its place and its order
_READING_S = 1.0  # a press sooner than this after an order appears was meant for something else
_Kept = tuple[int, Book, Lies, list[str], list[str]]


class Orders(Protection):
    @classmethod
    def applies_to(cls, route: Route) -> bool:
        return route.territory is not None

    def __init__(self, route: Route) -> None:
        super().__init__(route)
        assert route.territory
        self._territory = route.territory
        self._points = Points(route, self._territory)
        self._situation = Situation(0.0, None, ())
        self._seen: Sighting | None = None
        self._draft: Order | None = None  # written, and not yet confirmed
        self._problem = ""  # with the last entry
        self._told: Report | None = None  # the last report that control answered
        self._heard_s: float | None = None  # from control; at first, when it was first wanted
        self._other_route = False
        self._was_outside = False  # of the territory, when the train could last be placed
        self._shown_s = self._finding_until_s = -inf
        self._happenings: list[Happening] = []
        self.book = Book()
        self._limits = Limits(self._territory, self.book)
        self._marks: list[places.Mark] = []
        self.tracks: dict[str, bool] = {}  # by loop: whether the order takes it

    def remembered(self) -> Any:
        points = self._points
        ends = points.lies, sorted(points.failed), sorted(points.unsettled)
        kept = self._territory.version, self.book.saved(), *ends
        return msgspec.json.decode(msgspec.json.encode(kept))

    def recall(self, facts: Any) -> None:
        version, book, lies, failed, unsettled = msgspec.convert(facts, _Kept)
        order = book.order
        if version == self._territory.version and (
            order is None or places.on_this_route(self._territory, order)
        ):
            self._turn_to(book)
            self._points.lies = lies
            self._points.failed = set(failed)
            self._points.unsettled = dict.fromkeys(unsettled, -inf)
            if not book.live:
                self._happenings = []

    def hear(self, now_s: float, reply: Reply) -> None:
        if reply.device.kind is Kind.LOOP:
            self._points.hear(reply)
        if reply.device != TRAIN_CONTROL or not isinstance(reply.question, Report):
            return
        self._told, self._heard_s = reply.question, now_s
        told = next((each for each in reply.answer.statuses if isinstance(each, Instruction)), None)
        self._other_route = told is None or (
            told.offer is not None and not places.on_this_route(self._territory, told.offer)
        )
        if told and not self._other_route:
            self._draft, offer = None, self.book.offer
            keeps = offer is not None and self._can_keep(offer, 0.0)
            self._turn_to(self.book.hear(told, can_keep=keeps))

    def follow(self, situation: Situation) -> None:
        self._situation, self._seen = situation, places.sighting_of(situation)
        if self._heard_s is None:
            self._heard_s, self._finding_until_s = situation.now_s, situation.now_s + _FINDING_S
        if situation.standing:
            self._finding_until_s = -inf
        if situation.outlooks:
            self._was_outside = not any(map(self._limits.inside, situation.outlooks))
        order, where = self.book.live, situation.where
        if order and where and not self.book.astray and self._points.astray(order, where):
            self._turn_to(replace(self.book, astray=True))

    def enter(self, entry: EnterOrder) -> None:
        self._draft, self._problem, self._shown_s = None, "", self._situation.now_s
        if not entry.to:
            return
        self._problem = self._why_not_written()
        if self._seen and not self._problem:
            found = written.order_from(self._territory, entry, self.book.order, self._seen)
            if isinstance(found, str):
                self._problem = found
            elif self._can_keep(found, 0.0):
                self._draft = found
            else:
                self._problem = "The train is past the points for that track"

    def press(self, button: Button, situation: Situation) -> bool:
        if button is Button.SET_FOR_LOOP:
            self._points.note_press(situation.now_s)
        elif button is Button.ACCEPT_ORDER and self._acceptable():
            draft, self._draft = self._draft, None
            self._turn_to(self.book.write(draft) if draft else self.book.accept())
            return True
        elif button is Button.TRAIN_COMPLETE and (due := self._give_back()):
            self._turn_to(self.book.give_back(due.mark.along_m, fulfilled=due.fulfils))
            return True
        return False

    def sent(self, now_s: float, sent: Sent) -> None:
        if isinstance(sent.question, SetLoop):
            self._points.note_request(now_s, sent.device.name, sent.question.end)

    def findings(self, situation: Situation) -> Findings:
        book, where, order = self.book, situation.where, self.book.live
        finding = situation.now_s < self._finding_until_s
        hold = None if finding and not book.order else self._limits.hold(situation)
        if not (situation.outlooks or self._was_outside or finding):
            hold = "held_blind", "an order's limit may be near"
        stops = self._limits.stops(where) if where else []
        if where and order:
            stops += self._points.stops(order, where)
            stops += self._points.trailing_stops(order, self.tracks, where)
        messages = self._messages()
        if where:
            messages += self._points.messages(order, where, situation.now_s)
        wants = [self._report()]
        if book.order and self._points.failed:
            wants += self._points.wants(book.order)
        happenings, self._happenings = self._happenings, []
        return Findings(
            wayside_targets=stops, wants=wants, messages=messages, happenings=happenings, hold=hold
        )

    def drawing(self, situation: Situation) -> Drawing:
        book, seen, due = self.book, self._seen, self._give_back()
        offer = self._draft or book.offer
        state = "accepted" if book.accepted and not self._draft else OrderState.OFFERED.value
        may_write = seen is not None and not self._why_not_written()
        shown = OrdersView(
            self._view(book.order, str(book.state), checked=not book.written),
            self._view(offer, state, checked=self._draft is None),
            view.rear_of(book.order, self._marks, seen),
            due.mark.words if due else "",
            bool(due and due.fulfils),
            view.signs_ahead(self._route, situation.where) if situation.where else (),
            written.choices(self._territory, seen) if seen and may_write else (),
            self._problem,
        )
        enabled = (Button.ACCEPT_ORDER, self._acceptable()), (Button.TRAIN_COMPLETE, due)
        return Drawing(buttons=[button for button, on in enabled if on], orders=shown)

    def _view(self, order: Order | None, state: str, *, checked: bool) -> OrderView | None:
        if order is None:
            return None
        situation = self._situation
        return view.order_view(
            self._route, self._territory, order, state, situation, checked=checked
        )

    @property
    def _unheard(self) -> bool:
        return self._heard_s is not None and self._situation.now_s - self._heard_s > _UNHEARD_S

    @property
    def _unable(self) -> bool:
        offer = self.book.offer
        return not (
            offer is None
            or self.book.accepted
            or self._can_keep(offer, places.stopping_m(self._situation))
        )

    def _can_keep(self, new: Order, stopping_m: float) -> bool:
        return places.can_keep(self._territory, self.book.live, new, self._seen, stopping_m)

    def _acceptable(self) -> bool:
        if self._situation.now_s - self._shown_s < _READING_S:
            return False
        if self._draft:
            return not self._why_not_written() and self._can_keep(self._draft, 0.0)
        return self.book.offer is not None and not self.book.accepted and not self._unable

    def _why_not_written(self) -> str:
        if self._situation.has_radio and not self._unheard:
            return "Control is in contact: take the order by radio"
        if self._seen is None:
            return "The unit needs the train's data and its position first"
        return "" if self._seen.standing else "Stop the train first"

    def _give_back(self) -> places.GiveBack | None:
        book, seen, situation = self.book, self._seen, self._situation
        if book.order is None or seen is None or book.astray or situation.ends_in_doubt:
            return None
        if not situation.outlooks[0].place.trusted:
            return None
        return places.give_back(
            self._territory, book.order, self._marks, seen, live=bool(book.live)
        )

    def _report(self) -> Request:
        book, told, seen = self.book, self._told, self._seen
        report = book.report(self._territory.version, seen)
        failed = bool(book.order and self._points.failed and self._points.failed_behind(book.order))
        if failed or self._unable:
            report = replace(report, unable=self._unable, points_failed=failed)
        news = told is None or (
            replace(told, sighting=seen) != report or _gist(told.sighting) != _gist(seen)
        )
        every_s = _NEWS_S if news else _ROUTINE_S if book.live or self._was_outside else _WAITING_S
        return Request(TRAIN_CONTROL, report, every_s)

    def _messages(self) -> list[Raised]:
        book, raised = self.book, []
        if book.offer:
            key = "order_read_back" if book.accepted else "order_offered"
            raised.append(("order_unable" if self._unable else key, str(book.offer.number)))
        if book.live and book.written:
            raised.append(("order_unchecked", str(book.live.number)))
        if self._other_route:
            raised.append(("orders_other_route", ""))
        elif self._unheard and self._situation.has_radio and not self._was_outside:
            raised.append(("orders_unheard", ""))
        if self._situation.standing and view.rear_of(book.live, self._marks, self._seen) == "foul":
            raised.append(("rear_foul", self._marks[-1].words.removeprefix("beyond ")))
        return raised

    def _turn_to(self, book: Book) -> None:
        """Every change to the book comes through here, and its events follow from the change."""
        old, territory = self.book, self._territory
        if book == old:
            return
        self.book, self._limits = book, Limits(territory, book)
        order = book.order
        self._marks = places.marks(territory, order) if order and not order.shunts else []
        self.tracks = self._points.tracks(order, written=book.written) if order else {}
        renewed = _identity(book) != _identity(old)
        if renewed and old.live:
            self._say(old.live, OrderState.CANCELLED, checked=not old.written)
        if renewed and old.offer and not book.written:
            self._points.forget_behind(old.offer)
        if order and book.state and (renewed or book.state is not old.state):
            self._say(order, book.state, checked=not book.written)
        if book.offer != old.offer:
            self._shown_s = self._situation.now_s
            if old.offer and not (order and order.number == old.offer.number):
                self._say(old.offer, OrderState.CANCELLED)
            if book.offer:
                self._say(book.offer, OrderState.OFFERED)

    def _say(self, order: Order, state: OrderState, *, checked: bool = True) -> None:
        fields: dict[str, Any] = {
            "number": order.number,
            "state": state.value,
            "to": self._territory.locations[order.to].name,
            "track": order.goal.value,
            "limit_m": float(order.limit_m),
            "checked": checked,
        }
        self._happenings.append(Happening("order", fields, chime=True))


def _gist(seen: Sighting | None) -> object:
    return seen and (seen.length_m, seen.facing, seen.standing)


def _identity(book: Book) -> object:
    order = book.order
    return order and (order.number, order.to, order.goal, book.written)
