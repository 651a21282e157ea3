"""What has been typed on the Data Entry keypad. The core checks it; this only collects it."""

from cabunit.core.inputs import EnterTrain
from cabunit.core.screen.state import DataEntryView, TrainView
from cabunit.qt.figures import UNKNOWN, View, plain_number
from cabunit.units import Units

FIELDS = ("field_length", "field_speed", "field_braking")
_MOST_DIGITS = 5


class EntryForm:
    def __init__(self) -> None:
        self._entry = DataEntryView(())
        self._units = Units.KMH
        self._choose(0)

    def _choose(self, index: int) -> None:
        self._index = index
        self._field = FIELDS[0]
        self._typed: dict[str, str] = {}
        self._fresh = True  # the next digit replaces the field

    def follow(self, entry: DataEntryView | None, units: Units) -> None:
        entry = entry or DataEntryView(())
        if entry.stored != self._entry.stored or units is not self._units:
            self._choose(0)
        self._entry, self._units = entry, units

    def _texts(self, train: TrainView) -> dict[str, str]:
        values = (train.length_m, self._units.from_mps(train.max_speed_mps), train.braking_pct)
        return dict(zip(FIELDS, map(plain_number, values), strict=True))

    def tap(self, name: str) -> EnterTrain | None:
        stored = self._entry.stored
        if not stored or self._entry.proposed:
            return None
        if name == "key_enter":
            self._fresh = True
            return self._entered(stored[self._index])
        if name in ("next_train", "previous_train"):
            self._choose((self._index + (1 if name == "next_train" else -1)) % len(stored))
        elif name in FIELDS:
            self._field, self._fresh = name, True
        elif name.startswith("key_"):
            self._type(name.removeprefix("key_"), stored[self._index])
        return None

    def _type(self, key: str, train: TrainView) -> None:
        text = self._typed.get(self._field, self._texts(train)[self._field])
        if key == "erase":
            text = text[:-1].removesuffix(".")
        else:
            text = (("" if self._fresh or text == "0" else text) + key)[:_MOST_DIGITS]
        self._typed[self._field], self._fresh = text, False

    def _entered(self, train: TrainView) -> EnterTrain:
        """An untouched field keeps its exact value. An empty one is 0, which the core refuses."""
        length, speed, braking = (
            float(self._typed[field] or 0) if field in self._typed else None for field in FIELDS
        )
        return EnterTrain(
            train.name,
            train.length_m if length is None else length,
            train.max_speed_mps if speed is None else self._units.to_mps(speed),
            train.braking_pct if braking is None else braking,
        )

    def view(self) -> View:
        stored, proposed, problems = self._entry.stored, self._entry.proposed, self._entry.problems
        train = proposed or (stored[self._index] if stored else None)
        texts = (self._texts(train) if train else {}) | ({} if proposed else self._typed)
        labels = ("Length", "Maximum speed", train.braking_label if train else "Braking")
        title = f"STORED TRAIN {self._index + 1} OF {len(stored)}" if stored else "NO STORED TRAIN"
        advice = "Touch a figure to change it, then press ENTER."
        if proposed:
            title = "IS THIS YOUR TRAIN?"
            advice = "Braking curves depend on these figures. Check each one."
        return {
            "confirming": proposed is not None,
            "title": title,
            "name": train.name if train else "",
            "refused": bool(problems),
            "message": "\n".join(problems) or advice,
            "fields": [
                {
                    "name": field,
                    "label": label,
                    "text": f"{texts.get(field) or UNKNOWN} {unit}",
                    "selected": field == self._field and not proposed,
                }
                for field, label, unit in zip(FIELDS, labels, ("m", self._units, "%"), strict=True)
            ],
        }
