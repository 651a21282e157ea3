"""Train files, and the tables of stopping distances that they name."""

from functools import cache
from pathlib import Path

from msgspec.structs import replace

from cabunit.core.braking.train import StoppingDistance, Train, stop_problems, train_problems
from cabunit.errors import InputError
from cabunit.files.assumptions import tell
from cabunit.files.disk import MB, is_absent, read_bytes
from cabunit.files.table import Table
from cabunit.files.toml import read_toml
from cabunit.resources import GEODATA_DIR

_SHIPPED_DIR = GEODATA_DIR / "trains"
_OFFERED_FIRST = ("freight", "passenger")
_COLUMNS = {"speed_kmh": (), "gradient_permille": (), "distance_m": ("stopping_distance_m",)}
_NO_FIGURE = ("", "-", "\u2013", "\u2014", "n/a")


def shipped_trains() -> tuple[Train, ...]:
    return tuple(map(_shipped, shipped_train_names()))


def shipped_train_names() -> list[str]:
    names = (path.stem for path in _SHIPPED_DIR.glob("*.toml"))
    return sorted(names, key=lambda name: (name not in _OFFERED_FIRST, name))


def load_train(name_or_path: str) -> Train:
    names = shipped_train_names()
    if name_or_path in names:
        return _shipped(name_or_path)
    if is_absent(name_or_path):
        raise InputError(
            f"{name_or_path}: no such train file; the shipped trains are {', '.join(names)}"
        )
    return _read(Path(name_or_path))


@cache
def _shipped(name: str) -> Train:
    return _read(_SHIPPED_DIR / f"{name}.toml")


def _read(path: Path) -> Train:
    train = read_toml(path, Train)
    if brake := train.table_brake:
        if bool(brake.file) == bool(brake.stops):
            raise InputError(f"{path}: [table_brake] needs exactly one of file and stops")
        if brake.file:
            stops = _read_stops(path.parent / brake.file.replace("\\", "/"))
            train = replace(train, table_brake=replace(brake, stops=stops, file=""))
    if problems := train_problems(train):
        raise InputError(f"{path}: {'; '.join(problems)}")
    return train


def _read_stops(path: Path) -> tuple[StoppingDistance, ...]:
    table = Table(read_bytes(path, 1 * MB), str(path), _COLUMNS, required=tuple(_COLUMNS))
    # Published tables leave cells blank, and some begin with a train that already stands.
    rows = [
        row
        for row in table
        if row.text("distance_m").lower() not in _NO_FIGURE and row.number("speed_kmh") != 0
    ]
    if not rows:
        raise InputError(f"{path}, row {table.header_line + 1}: no stopping distances")
    stops = tuple(StoppingDistance(*map(row.number, _COLUMNS)) for row in rows)
    if problem := min(stop_problems(stops), default=None):
        raise rows[problem[0]].error(problem[1])
    tell(table.notes)
    return stops
