"""The fault form: what each fault asks for, and what a trainer typed made into an action."""

import re
from math import isfinite

from msgspec import Struct

from cabunit.errors import InputError
from cabunit.files.text import shown
from cabunit.sim.fault_table import FAULTS, Number
from cabunit.sim.faults import Injection, fault_kind
from cabunit.sim.places import along_m
from cabunit.training.desk.desk import Desk
from cabunit.training.desk.run import Armed, TrainingRun

_CLOCK = re.compile(r"(\+)? ?((?:\d{1,5}:){0,2}\d{1,6}(?:\.\d+)?) ?s?")


class FaultForm(Struct, frozen=True):
    """As typed. An empty field takes its default."""

    name: str
    device: str = ""
    value: str = ""
    place: str = ""
    length: str = ""
    when: str = "now"  # or time, or place
    at: str = ""


def possible_faults(run: TrainingRun) -> list[str]:
    """Those that this route and train can have."""
    names = []
    for name in FAULTS:
        try:
            Injection(name).check(run.plant.route, has_loco=run.plant.loco is not None)
        except InputError:
            continue
        names.append(name)
    return names


def inject(desk: Desk, form: FaultForm) -> None:
    run, text = desk.simulated(), form.value.strip()
    numeric = isinstance(fault_kind(form.name).value, Number)
    value = _number(text) if numeric else text or None
    place, facing = _place(form.place), run.plant.dynamics.facing
    fault = Injection(form.name, form.device or None, value, place, _number(form.length))
    if form.when == "now":
        desk.act(fault)
        return
    if place is not None:
        along_m(desk.route, place, facing)  # better refused now than when it is due
    if form.when == "time":
        at_s = _moment_s(desk, form.at)
        armed = Armed(fault, desk.clock(at_s), at_s=at_s)
    elif (at := _place(form.at)) is None:
        raise InputError("say where, as in km 12.5 or 200 m before a signal's name")
    else:
        armed = Armed(fault, form.at.strip(), at_m=along_m(desk.route, at, facing))
    desk.act(armed, f"Armed: {armed.words(desk.route.units)}")


def _number(text: str) -> float | None:
    if not text.strip():
        return None
    try:
        if isfinite(number := float(text.replace("−", "-"))):
            return number
    except ValueError:
        pass
    raise InputError(f"{shown(text.strip())} is not a number; write it as in 1500 or 2.5")


def _place(text: str) -> str | None:
    return text.strip() or None


def _moment_s(desk: Desk, text: str) -> float:
    match = _CLOCK.fullmatch(text.strip())
    if match is None:
        raise InputError(
            f"{shown(text.strip())} is not a time; write 2:30 by the desk's clock, "
            "or +45 for seconds from now"
        )
    seconds = sum(float(part) * 60**n for n, part in enumerate(reversed(match[2].split(":"))))
    return float((desk.run.now_s if match[1] else desk.origin_s) + seconds)
