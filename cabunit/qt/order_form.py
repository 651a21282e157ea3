"""What has been touched for a written order. The core checks it; this only collects it."""

from cabunit.core.inputs import EnterOrder
from cabunit.core.screen.state import OrdersView
from cabunit.qt.figures import UNKNOWN, View

_TRACKS = ("yard_limit", "main", "loop", "shunt")
_MOST_DIGITS = 7


class OrderForm:
    """Nothing is chosen for the driver: each part must come from the paper."""

    def __init__(self) -> None:
        self._orders = OrdersView()
        self.clear()

    def clear(self) -> None:
        self._number = self._to = self._track = ""

    def follow(self, orders: OrdersView) -> None:
        self._orders = orders

    @property
    def _tracks(self) -> tuple[str, ...]:
        return next((each.tracks for each in self._orders.choices if each.to == self._to), ())

    @property
    def _missing(self) -> str:
        if not self._tracks:
            return "Choose the location with the arrows"
        if self._track not in self._tracks:
            return "Touch the track that the order names"
        return "" if self._number else "Type the order's number"

    def tap(self, name: str) -> EnterOrder | None:
        names = [each.to for each in self._orders.choices]
        if name in ("next_location", "previous_location") and names:
            step = 1 if name == "next_location" else -1
            index = names.index(self._to) + step if self._to in names else min(step, 0)
            self._to, self._track = names[index % len(names)], ""
        elif name.removeprefix("track_") in self._tracks:
            self._track = name.removeprefix("track_")
        elif name == "key_enter":
            return None if self._missing else EnterOrder(int(self._number), self._to, self._track)
        elif name == "key_erase":
            self._number = self._number[:-1]
        elif name.startswith("key_"):
            self._number = (self._number + name.removeprefix("key_")).lstrip("0")[:_MOST_DIGITS]
        return None

    def view(self) -> View:
        problem = "" if self._missing else self._orders.problem
        return {
            "to": self._to if self._tracks else UNKNOWN,
            "number": self._number or UNKNOWN,
            "tracks": [
                {
                    "name": f"track_{track}",
                    "text": track.replace("_", " ").upper(),
                    "available": track in self._tracks,
                    "selected": track == self._track and track in self._tracks,
                }
                for track in _TRACKS
            ],
            "refused": bool(problem),
            "message": self._missing or problem or "Press ENTER, then check it",
        }
