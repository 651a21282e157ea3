"""How a run was judged. Recordings store these by field name: a new field needs a default."""

from typing import Literal

from msgspec import Struct

Standing = Literal["met", "failed", "undone", "unjudged"]


class Grade(Struct, frozen=True, gc=False):
    """One criterion. `undone` fails it too, but could still change while the run goes on."""

    name: str
    text: str  # what the driver is to do
    rule: str
    standing: Standing
    found: str
    t: float | None = None  # of the moment that decided it, on the events' clock
    place: str = ""
    times: int = 1  # that it was broken

    @property
    def fails(self) -> bool:
        return self.standing in ("failed", "undone")

    @property
    def found_text(self) -> str:
        return self.found + (f" It happened {self.times} times." if self.times > 1 else "")


class Result(Struct, frozen=True):
    lesson: str  # its name; empty for a run that was no lesson
    grades: tuple[Grade, ...]
    caveats: tuple[str, ...] = ()  # why it could not be judged in full
    whole: bool = True  # neither part of the run nor its task is missing from the record

    @property
    def failed(self) -> list[Grade]:
        """A stop passed comes first; then other wrongs, in order of time; then what was undone."""
        failing = (grade for grade in self.grades if grade.fails)
        return sorted(
            failing,
            key=lambda grade: (grade.name != "stops", grade.standing == "undone", grade.t or 0.0),
        )

    @property
    def passed(self) -> bool | None:
        """None where there was too little to go on."""
        if self.failed:
            return False
        judged = {grade.name for grade in self.grades if grade.standing == "met"}
        return True if self.whole and judged and (self.lesson or "speed" in judged) else None


class Verdict(Struct, frozen=True):
    """The trainer's word, which outranks the result."""

    passed: bool | None = None  # None leaves the result standing
    remarks: str = ""
    trainer: str = ""
    given: str = ""  # ISO 8601 UTC
