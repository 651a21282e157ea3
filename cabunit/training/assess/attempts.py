"""A recorded run as an attempt at a lesson: whose it is, its result and the trainer's verdict."""

from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import TypeVar

import msgspec
from msgspec import Struct

from cabunit.errors import InputError
from cabunit.files.disk import is_folder, too_new
from cabunit.files.text import shown
from cabunit.record.database import is_recording
from cabunit.record.header import SUFFIX
from cabunit.record.papers import Cover, file_papers, read_cover
from cabunit.training.assess.result import Result, Verdict

_Paper = TypeVar("_Paper", bound="_Versioned")

_VERSION = 1
_LONGEST_NAME = 100


class _Versioned(Struct, frozen=True, kw_only=True):
    version: int = _VERSION


class _NamePaper(_Versioned, frozen=True):
    trainee: str


class _ResultPaper(_Versioned, frozen=True):
    head: str  # of the recording that was judged
    result: Result


class _VerdictPaper(_Versioned, frozen=True):
    verdict: Verdict


class Attempt(Struct, frozen=True):
    path: Path
    trainee: str
    title: str
    started: str
    driver: str  # the style that stood in for the trainee, if one did
    result: Result
    verdict: Verdict

    @property
    def lesson(self) -> str:
        return self.result.lesson or self.title

    @property
    def summary(self) -> str:
        """What went wrong, the trainer's remarks, and what limits the result."""
        failed = "; ".join(grade.text for grade in self.result.failed)
        stood_in = f"Driven by the {self.driver}{' style' * (self.driver != 'script')}."
        parts = (
            failed and f"Not met: {failed}.",
            self.verdict.remarks and f"Remarks: {self.verdict.remarks}",
            self.driver and stood_in,
            *self.result.caveats,
        )
        return " ".join(filter(None, parts))

    @property
    def passed(self) -> bool | None:
        return self.result.passed if self.verdict.passed is None else self.verdict.passed

    @property
    def outcome(self) -> str:
        return {True: "Passed", False: "Failed", None: "Not assessed"}[self.passed]


def trainee_name(typed: str) -> str:
    name = " ".join(typed.split())
    if not name or len(name) > _LONGEST_NAME or any(_is_control(char) for char in name):
        raise InputError(f"{shown(typed)} is no name: use 1 to {_LONGEST_NAME} printing characters")
    return name


def _is_control(char: str) -> bool:
    return not char.isprintable() and char not in "\u200c\u200d"  # some scripts need joiners


def recordings_in(sources: Iterable[Path]) -> Iterator[tuple[Path, bool]]:
    """Each once, and whether it was named itself. Folders are searched at any depth."""
    seen: set[tuple[str, ...]] = set()
    for source in sources:
        named, real = not is_folder(source), source.resolve()
        for path in [source] if named else sorted(filter(_may_be_one, source.rglob("*")), key=str):
            key = real.parts + path.parts[len(source.parts) :]
            if key not in seen and (named or not path.name.startswith(".")):
                seen.add(key)
                yield path, named


def _may_be_one(path: Path) -> bool:
    """`--record` takes any name."""
    return path.suffix == SUFFIX or is_recording(path)


def trainee_of(path: Path, cover: Cover) -> str:
    paper = _paper(path, cover, "trainee", _NamePaper)
    return paper.trainee if paper else cover.header.trainee


def read_attempt(
    path: Path, cover: Cover | None = None, judge: Callable[[Path], Result] | None = None
) -> Attempt:
    """Quick if the result was filed as the run ended. Otherwise the whole run is read."""
    cover = cover or read_cover(path)
    header, verdict = cover.header, _paper(path, cover, "verdict", _VerdictPaper)
    try:
        filed = _paper(path, cover, "result", _ResultPaper)
    except InputError:
        filed = None
    return Attempt(
        path,
        trainee_of(path, cover),
        header.scenario or header.route,
        header.started,
        str(header.lesson.get("driver", "")),
        filed.result if filed and filed.head == cover.head else (judge or _judged)(path),
        verdict.verdict if verdict else Verdict(),
    )


def file_result(path: Path) -> None:
    """Once the run has ended."""
    paper = _ResultPaper(read_cover(path).head, _judged(path))
    file_papers(path, {"result": msgspec.json.encode(paper)})


def file_name(path: Path, trainee: str) -> None:
    """It replaces any that the run was recorded with."""
    file_papers(path, {"trainee": msgspec.json.encode(_NamePaper(trainee))})


def file_verdict(path: Path, passed: bool | None, remarks: str, trainer: str) -> None:
    remarks, trainer = (t.strip().encode(errors="replace").decode() for t in (remarks, trainer))
    verdict = Verdict(passed, remarks, trainer, f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}")
    file_papers(path, {"verdict": msgspec.json.encode(_VerdictPaper(verdict))})


def _judged(path: Path) -> Result:
    # Opening a class whose results are filed needs no route, simulator or unit.
    from cabunit.record.journey import Journey
    from cabunit.record.reader import Recording
    from cabunit.training.assess.recorded import result_of

    return result_of(Journey(Recording(path)))


def _paper(path: Path, cover: Cover, name: str, kind: type[_Paper]) -> _Paper | None:
    if name not in cover.papers:
        return None
    try:
        version = msgspec.json.decode(cover.papers[name], type=_Versioned).version
        if version > _VERSION:
            raise too_new(f"{path}: its {name}", version, _VERSION)
        return msgspec.json.decode(cover.papers[name], type=kind)
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise InputError(f"{path}: its {name} cannot be read: {error}") from None
