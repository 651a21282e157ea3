"""A class as a printable page."""

from collections.abc import Sequence

from cabunit.files.markup import safe
from cabunit.training.assess.attempts import Attempt
from cabunit.training.assess.register import Register, standing_of
from cabunit.training.debrief.html import date_text, document, section, table, tight, wide

_MARKS = {"passed": "✓", "failed": "✗", "not assessed": "?", "": ""}
_MOST_MISTAKES = 10
_LESSONS_ACROSS = 15
_LEGEND = (
    '<p class="legend">✓ passed, ✗ not yet passed, ? not assessed; with the number of attempts.</p>'
)


def class_page(register: Register) -> str:
    names, runs = list(register.trainees), len(register.attempts)
    title = names[0] if len(names) == 1 else f"{len(names)} trainees"
    mistakes = (
        f"<tr>{wide(each.text, ', '.join(each.lessons))}{tight(each.trainees, each.runs)}</tr>"
        for each in register.mistakes()[:_MOST_MISTAKES]
    )
    return document(
        f"Class record: {title}",
        f'<header><p class="kicker">Class record</p><h1>{safe(title)}</h1></header>',
        *(f'<p class="flaw">Left out: {safe(why)}</p>' for why in register.unread),
        section("Lessons", _grids(register) if runs else "<p>No run has been recorded.</p>"),
        section("Commonest mistakes", table(("Criterion not met", "Trainees", "Runs"), mistakes)),
        *(
            section(name, table(("Recorded", "Result", "Lesson"), map(_attempt, own)))
            for name, own in register.trainees.items()
        ),
    )


def _grids(register: Register) -> str:
    """As many as it takes, for a printer cuts off what is wider than the paper."""
    lessons = register.lessons()
    starts = range(0, len(lessons), _LESSONS_ACROSS)
    return _LEGEND + "".join(_grid(register, lessons[n : n + _LESSONS_ACROSS]) for n in starts)


def _grid(register: Register, lessons: Sequence[str]) -> str:
    heads = "".join(f"<th><span>{safe(lesson)}</span></th>" for lesson in lessons)
    rows = "\n".join(
        f'<tr><th scope="row">{safe(name)}</th>{"".join(map(_cell, cells))}</tr>'
        for name, cells in register.grid(lessons).items()
    )
    return (
        f'<table class="class"><thead><tr><td></td>{heads}</tr></thead>'
        f"<tbody>\n{rows}\n</tbody></table>"
    )


def _cell(attempts: Sequence[Attempt]) -> str:
    standing = standing_of(attempts)
    return f'<td class="{standing}">{_MARKS[standing]}{len(attempts) or ""}</td>'


def _attempt(attempt: Attempt) -> str:
    outcome = attempt.outcome + " by the trainer" * (attempt.verdict.passed is not None)
    return (
        f"<tr>{tight(date_text(attempt.started))}"
        f'<td class="tight {attempt.outcome.lower()}">{outcome}</td>'
        f"{wide(attempt.lesson, attempt.summary)}</tr>"
    )
