"""A class: who has tried which lesson, how it went, and what goes wrong most."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from msgspec import Struct

from cabunit.errors import InputError
from cabunit.files.text import folded
from cabunit.formats.progress import with_bar
from cabunit.record.papers import read_cover
from cabunit.training.assess.attempts import Attempt, read_attempt, recordings_in, trainee_of

NOBODY = "(no name)"
Table = tuple[Sequence[str], list[Sequence[object]]]  # a header and its rows

ATTEMPT_COLUMNS = (
    *("trainee", "scenario", "passed", "failed_criteria", "computed", "verdict", "remarks"),
    *("trainer", "started", "driver", "notes", "file"),
)


class Mistake(Struct, frozen=True):
    criterion: str
    text: str
    trainees: int
    runs: int
    lessons: tuple[str, ...]


class Register:
    """Names that differ only in case or spacing are one trainee."""

    def __init__(self, attempts: Iterable[Attempt], unread: Sequence[str] = ()) -> None:
        self.attempts = sorted(attempts, key=lambda each: each.started)
        self.unread = unread  # why each file that is left out could not be read
        by_name: dict[str, list[Attempt]] = {}
        for attempt in self.attempts:
            by_name.setdefault(folded(attempt.trainee), []).append(attempt)
        self.trainees = {own[0].trainee or NOBODY: own for _, own in sorted(by_name.items())}

    def lessons(self) -> list[str]:
        """Those that anybody has tried: the course's in its order, then the rest."""
        from cabunit.training.course import shipped_lessons  # a plain list of runs needs none of it

        tried = {attempt.lesson for attempt in self.attempts}
        course = [lesson.name for lesson in shipped_lessons() if lesson.name in tried]
        return course + sorted(tried - set(course))

    def grid(self, lessons: Sequence[str]) -> dict[str, list[list[Attempt]]]:
        """For each trainee, the attempts at each of these lessons."""
        return {
            name: [[each for each in own if each.lesson == lesson] for lesson in lessons]
            for name, own in self.trainees.items()
        }

    def mistakes(self) -> list[Mistake]:
        """Commonest first. A run that the trainer has passed adds none."""
        made: dict[tuple[str, str], list[Attempt]] = {}
        for attempt in self.attempts:
            for grade in () if attempt.passed else attempt.result.failed:
                made.setdefault((grade.name, grade.text), []).append(attempt)
        mistakes = (
            Mistake(
                *key,
                len({folded(each.trainee) for each in runs}),
                len(runs),
                tuple(dict.fromkeys(each.lesson for each in runs)),
            )
            for key, runs in made.items()
        )
        return sorted(mistakes, key=lambda each: (-each.trainees, -each.runs, each.criterion))

    def attempts_table(self) -> Table:
        return ATTEMPT_COLUMNS, [_row(attempt) for attempt in self.attempts]

    def class_table(self) -> Table:
        lessons = self.lessons()
        rows = self.grid(lessons).items()
        return ("trainee", *lessons), [(name, *map(cell_text, cells)) for name, cells in rows]

    def mistakes_table(self) -> Table:
        rows = [(m.criterion, m.text, m.trainees, m.runs, m.lessons) for m in self.mistakes()]
        return ("criterion", "text", "trainees", "runs", "lessons"), list(rows)


def _row(attempt: Attempt) -> Sequence[object]:
    result, verdict = attempt.result, attempt.verdict
    return (
        *(attempt.trainee, attempt.lesson, attempt.passed),
        tuple(grade.name for grade in result.failed),
        *(result.passed, verdict.passed, verdict.remarks, verdict.trainer),
        *(attempt.started, attempt.driver, " ".join(result.caveats), str(attempt.path)),
    )


def flat(rows: Iterable[Sequence[object]]) -> list[list[object]]:
    """For CSV, which has no lists and no truth values."""
    return [[_flat(cell) for cell in row] for row in rows]


def _flat(cell: object) -> object:
    if isinstance(cell, bool):
        return str(cell).lower()
    if isinstance(cell, str):  # a file's name need not be UTF-8
        return cell.encode(errors="replace").decode()
    return ";".join(cell) if isinstance(cell, tuple) else cell


def standing_of(attempts: Sequence[Attempt]) -> str:
    """A lesson is passed once any attempt at it is."""
    outcomes = {each.passed for each in attempts}
    if not outcomes:
        return ""
    return "passed" if True in outcomes else "failed" if False in outcomes else "not assessed"


def cell_text(attempts: Sequence[Attempt]) -> str:
    return f"{standing_of(attempts)} ({len(attempts)})" if attempts else ""


def read_register(
    sources: Iterable[Path], trainee: str | None = None, *, named_only: bool = False
) -> Register:
    """A file that was named must be readable. One in a folder is left out, and that is said."""
    attempts, unread, found = [], [], list(recordings_in(sources))
    for path, was_named in with_bar(iter(found), " runs", len(found)):
        try:
            name = trainee_of(path, cover := read_cover(path))
            if (name or not named_only) and (trainee is None or folded(name) == folded(trainee)):
                attempts.append(read_attempt(path, cover))
        except InputError as error:
            if was_named:
                raise
            unread.append(str(error))
    return Register(attempts, unread)
