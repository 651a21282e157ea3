"""Data Entry: a stored train, amended on the keypad, range-checked, then confirmed."""

from collections.abc import Sequence

from msgspec.structs import replace

from cabunit.core.braking.train import Train, longest_converted_m, train_problems
from cabunit.core.inputs import EnterTrain
from cabunit.units import KMH, Units


def braking_of(train: Train) -> tuple[str, float]:
    """What the braking figure of this train is called, and its value."""
    if train.percentage_brake:
        return "Brake percentage", train.percentage_brake.percentage
    brake = train.given_brake or train.table_brake
    assert brake
    return "Brakes working", brake.working_pct


class DataEntry:
    def __init__(self, stored: Sequence[Train], units: Units) -> None:
        self._units = units
        self._originals = {train.name: train for train in reversed(stored)}
        self.stored = [self._originals[name] for name in dict.fromkeys(t.name for t in stored)]
        self.problems: tuple[str, ...] = ()
        self.proposed: Train | None = None

    def reopen(self) -> None:
        self.problems, self.proposed = (), None

    def enter(self, entry: EnterTrain) -> None:
        self.proposed = None
        original = self._originals.get(entry.name)
        if original is None:
            self.problems = (f"No stored train is called {entry.name}",)
            return
        self.problems = self._out_of_range(entry, original)
        if not self.problems:
            train = _amended(original, entry)
            self.problems = tuple(train_problems(train))
            self.proposed = None if self.problems else train

    def confirm(self) -> Train | None:
        train, self.proposed = self.proposed, None
        if train:
            self.stored = [train, *(other for other in self.stored if other.name != train.name)]
        return train

    def _out_of_range(self, entry: EnterTrain, original: Train) -> tuple[str, ...]:
        """The keypad can lower a stored train's maximum speed but never raise it."""
        shown, brake = self._units.from_mps, original.percentage_brake
        longest_m = longest_converted_m(brake.position) if brake else 5000
        if original.table_brake:  # the table says nothing of a longer train
            longest_m = original.length_m
        least_pct, most_pct = (30, 250) if brake else (50, 100)
        fastest = round(shown(original.max_speed_mps))
        speed = round(shown(entry.max_speed_mps), 3)
        if entry.max_speed_mps <= original.max_speed_mps + 1e-6:  # as stored, it may not be whole
            speed = min(speed, fastest)
        ranges = (
            ("Length", entry.length_m, max(10, original.antenna_m), longest_m, "m"),
            ("Maximum speed", speed, 10, fastest, self._units),
            (braking_of(original)[0], entry.braking_pct, least_pct, most_pct, "%"),
        )
        return tuple(
            f"{name} must be {low:g} to {high:g} {unit}"
            for name, value, low, high, unit in ranges
            if not low <= value <= high
        )


def _amended(train: Train, entry: EnterTrain) -> Train:
    converted, given, table = train.percentage_brake, train.given_brake, train.table_brake
    return replace(
        train,
        length_m=entry.length_m,
        max_speed_kmh=min(round(entry.max_speed_mps / KMH, 6), train.max_speed_kmh),
        percentage_brake=converted and replace(converted, percentage=entry.braking_pct),
        given_brake=given and replace(given, working_pct=entry.braking_pct),
        table_brake=table and replace(table, working_pct=entry.braking_pct),
    )
