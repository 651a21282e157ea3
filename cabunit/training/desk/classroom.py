"""The class at the desk: what is chosen, what is shown of it, and what can be done to it."""

from collections.abc import Sequence
from pathlib import Path

from cabunit.errors import InputError
from cabunit.files.csv_out import csv_bytes
from cabunit.files.disk import is_file, is_folder, write_atomically
from cabunit.files.text import folded
from cabunit.record.database import is_recording
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording
from cabunit.record.retention import default_folder
from cabunit.training.assess.attempts import (
    Attempt,
    file_name,
    file_result,
    file_verdict,
    read_attempt,
    trainee_name,
)
from cabunit.training.assess.register import Register, flat, read_register, standing_of
from cabunit.training.debrief import records
from cabunit.training.debrief.class_page import class_page
from cabunit.training.debrief.html import date_text
from cabunit.training.debrief.overlay import overlay_for

View = dict[str, object]


class Classroom:
    """The named runs of the default folder, and any other run that is given a verdict."""

    def __init__(self) -> None:
        self.register = Register([])
        self._guest: Path | None = None
        self._chosen: Path | None = None

    def read(self, run: Path | None = None) -> None:
        """`run` is chosen, whoever's it is and wherever it lies."""
        if run and not is_file(run):  # or a verdict would go to somebody else's
            raise InputError("this run's recording has been deleted")
        self._guest, self._chosen = run or self._guest, run or self._chosen
        named = read_register(filter(is_folder, [default_folder()]), named_only=True)
        attempts, guest = named.attempts, self._guest
        if guest and is_file(guest):
            others = (each for each in attempts if not each.path.samefile(guest))
            attempts = [*others, read_attempt(guest)]
        self.register = Register(attempts, named.unread)

    @property
    def attempt(self) -> Attempt:
        """The chosen one, or else the newest."""
        attempts = self.register.attempts
        if not attempts:
            raise InputError("no trainee's run has been recorded")
        return next((each for each in attempts if each.path == self._chosen), attempts[-1])

    @property
    def own(self) -> list[Attempt]:
        """All of that trainee's."""
        name = folded(self.attempt.trainee)
        return [each for each in self.register.attempts if folded(each.trainee) == name]

    def choose_cell(self, row: int, column: int) -> None:
        """The trainee's newest attempt at that lesson, or else at any."""
        own, lessons = list(self.register.trainees.values())[row], self.register.lessons()
        at_it = [each for each in own if column >= 0 and each.lesson == lessons[column]]
        self._chosen = (at_it or own)[-1].path

    def choose_attempt(self, index: int) -> None:
        self._chosen = self.own[::-1][index].path

    def save(self, passed: bool | None, remarks: str, trainee: str) -> None:
        attempt = self.attempt
        self._chosen = attempt.path
        if trainee != attempt.trainee:
            file_name(attempt.path, trainee_name(trainee))
            file_result(attempt.path)
        if (passed, remarks) != (attempt.verdict.passed, attempt.verdict.remarks):
            file_verdict(attempt.path, passed, remarks, "")
        self.read()

    def debrief(self, other: str | None) -> Path:
        journey = Journey(Recording(self.attempt.path))
        return records.write_debrief(journey, [overlay_for(journey, other)] if other else [])

    def export(self, what: str, path: Path) -> None:
        """`what` is `csv`, `page` or `trainee`. The trainer has agreed to replace the file."""
        if is_recording(path):
            raise InputError(f"{path}: is a recording, and was left as it is")
        if what == "csv":
            header, rows = self.register.attempts_table()
            data = csv_bytes(header, flat(rows))
        elif what == "page":
            data = class_page(self.register).encode(errors="replace")
        else:
            data = records.exported(Register(self.own))
        write_atomically(path, data, overwrite=True)

    def delete_trainee(self) -> int:
        """Returns the number of runs."""
        own = self.own
        try:
            records.delete([path for each in own for path in records.files_of(each)])
        finally:
            self.read()
        return len(own)

    def chosen_view(self) -> View | None:
        if not self.register.attempts:
            return None
        attempt, own = self.attempt, self.own
        name = next(name for name, runs in self.register.trainees.items() if attempt in runs)
        return {
            "name": name,
            "trainee": attempt.trainee,
            "attempts": [_attempt_view(each) for each in reversed(own)],
            "index": own[::-1].index(attempt),
            "computed": attempt.result.passed,
            "verdict": attempt.verdict.passed,
            "remarks": attempt.verdict.remarks,
            "file": str(attempt.path),
            "hasModel": bool(attempt.result.lesson),
            "hasEarlier": any(each.title == attempt.title for each in own[: own.index(attempt)]),
        }


def _attempt_view(attempt: Attempt) -> View:
    return {
        "lesson": attempt.lesson,
        "when": date_text(attempt.started),
        "passed": attempt.passed,
        "outcome": attempt.outcome + " by the trainer" * (attempt.verdict.passed is not None),
        "summary": attempt.summary,
    }


def class_view(register: Register) -> View:
    lessons = register.lessons()
    return {
        "lessons": lessons,
        "rows": [
            {"name": name, "cells": [_cell_view(cell) for cell in cells]}
            for name, cells in register.grid(lessons).items()
        ],
        "mistakes": register.mistakes(),
        "runs": len(register.attempts),
        "unread": list(register.unread),
    }


def _cell_view(attempts: Sequence[Attempt]) -> View:
    return {"standing": standing_of(attempts), "count": len(attempts)}
