"""The top of a debrief: the result, and the few things that mattered."""

from collections.abc import Sequence

from cabunit.files.markup import safe
from cabunit.training.assess.attempts import Attempt
from cabunit.training.assess.result import Grade
from cabunit.training.clock import clock_text
from cabunit.training.debrief.evidence import Evidence
from cabunit.training.debrief.finding import Finding, Weight
from cabunit.training.debrief.html import date_text, lines, section, table, tight, wide
from cabunit.training.debrief.legs import Leg, highlights

_FEW = 4
_STANDINGS = {"met": "Met", "failed": "Failed", "undone": "Not done", "unjudged": "Not judged"}
_STYLES = {"met": "passed", "failed": "failed", "undone": "failed", "unjudged": "quiet"}


def result_banner(attempt: Attempt) -> str:
    result, verdict = attempt.result, attempt.verdict
    judged = [grade for grade in result.grades if grade.standing != "unjudged"]
    why = f"{len(result.failed)} of {len(judged)} criteria not met."
    if result.passed:
        whole = len(judged) == len(result.grades)
        why = f"All {len(judged)} criteria were met." if whole else "What could be judged was met."
    elif result.passed is None:
        why = "There is too little to judge the driver by."
    if verdict.passed is not None:
        computed = {True: "a pass", False: "a fail", None: "none"}[result.passed]
        why = f"The trainer's verdict. The computed result was {computed}. {why}"
    remarks = ""
    if verdict.remarks:
        by = ", ".join(filter(None, (verdict.trainer or "Trainer", date_text(verdict.given))))
        remarks = f'<blockquote>{lines(verdict.remarks)}<br><span class="quiet">{safe(by)}</span>'
        remarks += "</blockquote>"
    return (
        f'<div class="result {attempt.outcome.lower()}"><b>{attempt.outcome}</b>'
        f"<span>{why}</span>{remarks}</div>"
    )


def what_mattered(
    seen: Evidence, attempt: Attempt, groups: Sequence[Sequence[Finding]], legs: Sequence[Leg]
) -> str:
    """Criteria that were failed; or else the gravest findings, and then what was done."""
    points = [(grade.text, _found(grade), "failed") for grade in attempt.result.failed]
    if not points:
        grave = [group for group in groups if group[0].weight is not Weight.NOTE]
        grave.sort(key=lambda group: group[0].weight is not Weight.ALARM)
        points = [
            (repeated(g), f"At {clock_text(g[0].at.t)}. {g[0].detail}", "") for g in grave[:2]
        ]
        done = (g for g in attempt.result.grades if g.standing == "met" and g.t is not None)
        points += [(grade.text, _found(grade), "passed") for grade in done]
    points += [(title, detail, "") for title, detail in highlights(seen, legs)]
    items = "".join(
        f'<li><b class="{style}">{safe(title)}</b> {safe(detail)}</li>'
        for title, detail, style in points[:_FEW]
    )
    return section("What mattered", items and f'<ol class="mattered">{items}</ol>')


def repeated(group: Sequence[Finding]) -> str:
    return group[0].title + (f" ({len(group)} times)" if len(group) > 1 else "")


def _found(grade: Grade) -> str:
    when = ", ".join(filter(None, (f"At {clock_text(grade.t or 0.0)}", grade.place)))
    return f"{when}: {grade.found_text} ({grade.rule}.)"


def criteria(attempt: Attempt) -> str:
    result = attempt.result
    rows = (
        f'<tr><td class="tight {_STYLES[grade.standing]}">{_STANDINGS[grade.standing]}</td>'
        f"{tight('' if grade.t is None else clock_text(grade.t), grade.place)}"
        f'{wide(grade.text, grade.found_text)}<td class="cited">{safe(grade.rule)}</td></tr>'
        for grade in (*result.failed, *(each for each in result.grades if not each.fails))
    )
    return section("Criteria", table(("Result", "Time", "Place", "Criterion", "Rule"), rows))
