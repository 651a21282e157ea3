"""Train files."""

from pathlib import Path

from cabunit.core.braking.train import Train, train_problems
from cabunit.errors import InputError
from cabunit.files.disk import is_absent
from cabunit.files.toml import read_toml
from cabunit.resources import GEODATA_DIR

_SHIPPED_DIR = GEODATA_DIR / "trains"


def shipped_trains() -> tuple[Train, ...]:
    return tuple(_read(path) for path in sorted(_SHIPPED_DIR.glob("*.toml")))


def shipped_train_names() -> list[str]:
    return sorted(path.stem for path in _SHIPPED_DIR.glob("*.toml"))


def load_train(name_or_path: str) -> Train:
    shipped = {path.stem: path for path in _SHIPPED_DIR.glob("*.toml")}
    path = shipped.get(name_or_path, Path(name_or_path))
    if is_absent(path):
        names = ", ".join(sorted(shipped))
        raise InputError(f"{name_or_path}: no such train file; the shipped trains are {names}")
    return _read(path)


def _read(path: Path) -> Train:
    train = read_toml(path, Train)
    if problems := train_problems(train):
        raise InputError(f"{path}: {'; '.join(problems)}")
    return train
