"""The lessons in teaching order, and where a trainer's own are kept."""

from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from msgspec import Struct
from platformdirs import user_data_path

from cabunit.errors import InputError
from cabunit.files.toml import read_toml
from cabunit.resources import GEODATA_DIR
from cabunit.training.scenario.format import VERSION, ScenarioFile

Level = Literal["basic", "intermediate", "advanced"]


class _Entry(Struct, frozen=True):
    name: str
    level: Level
    minutes: int


class _Topic(Struct, frozen=True):
    title: str
    lessons: tuple[_Entry, ...]


class _Course(Struct, frozen=True):
    version: int
    topic: tuple[_Topic, ...]


class Lesson(Struct, frozen=True):
    name: str  # as `cabunit trainer` takes it
    topic: str
    title: str
    route: str
    level: str = ""  # these two only in the course
    length: str = ""


def own_folder(kind: Literal["lessons", "routes"]) -> Path:
    return user_data_path("cabunit", appauthor=False) / kind


def own_routes() -> list[Path]:
    return sorted(track.parent for track in own_folder("routes").glob("*/track.geojson"))


def shipped_lessons() -> Iterator[Lesson]:
    """The course, then every other shipped scenario."""
    paths = {path.stem: path for path in sorted((GEODATA_DIR / "scenarios").glob("*.toml"))}
    for topic in read_toml(GEODATA_DIR / "course.toml", _Course).topic:
        for entry in topic.lessons:
            about = _about(paths.pop(entry.name))
            yield Lesson(entry.name, topic.title, *about, entry.level, f"{entry.minutes} min")
    for name, path in paths.items():
        yield Lesson(name, "More scenarios", *_about(path))


def own_lessons() -> Iterator[Lesson]:
    """A file that cannot be read is still listed, so that opening it says why."""
    for path in sorted(own_folder("lessons").glob("*.toml")):
        try:
            about = _about(path)
        except InputError:
            about = f"{path.name} (has mistakes)", ""
        yield Lesson(str(path), "Your own lessons", *about)


def _about(path: Path) -> tuple[str, str]:
    file = read_toml(path, ScenarioFile, version=VERSION)
    return file.title, Path(file.route).name
