"""Findings about speed and braking."""

from collections.abc import Iterator, Sequence

from cabunit.core.screen.instruments import Reading
from cabunit.training.assess.scene import RELEASE_S
from cabunit.training.debrief.evidence import Evidence, Spell, duration_text
from cabunit.training.debrief.finding import Finding, Kind, Rule, Weight
from cabunit.units import KMH

_SLOWED_MPS = 2 * KMH  # more than the noise on a steady speed
_MOVING_MPS = 1.0
_STOPPED_FOR_M = 1000.0  # a stand further from a stop target was not made for it
_TOO_FAST = ("overspeed", "warning", "service", "emergency", "brake_now")  # alerts' keys


def overspeeds(seen: Evidence) -> Iterator[Finding]:
    """A brake applied for some other reason has the status `intervention` too, but no excess."""
    for spell in seen.spells("status", "status", ("overspeed", "warning", "intervention")):
        alerts = [
            (at.now_s, str(event.fields.get("text")))
            for event, at in seen.events("alert", spell.start.now_s, spell.end.now_s)
            if event.fields.get("key") in _TOO_FAST
        ]
        if not alerts:
            continue
        worst = max(seen.during(spell), key=_excess_mps)
        title = next((text for at_s, text in alerts[::-1] if at_s <= worst.now_s), alerts[0][1])
        detail = f"Lasted {spell.length_text}."
        if _excess_mps(worst) > 0:
            excess = seen.units.from_mps(_excess_mps(worst))
            detail += (
                f" At worst {excess:.1f} {seen.units} over: {seen.speed_text(worst.speed_mps)}"
                f" with {seen.speed_text(worst.permitted_mps)} permitted."
            )
        yield Finding(
            spell.start, Kind.OVERSPEED, Weight.CAUTION, title, detail, Rule.SPEED, spell.end.now_s
        )


def _excess_mps(reading: Reading) -> float:
    if reading.speed_mps is None or reading.permitted_mps is None:
        return 0.0
    return reading.speed_mps - reading.permitted_mps


def interventions(seen: Evidence) -> Iterator[Finding]:
    for spell in seen.spells("brake", "demand", ("service", "emergency")):
        start = spell.start
        word, _, why = str(spell.event.fields.get("cause")).partition(" ")
        if word == "held" and not any(each.speed_mps for each in seen.during(spell)):
            rule = _cause(f"held {why}")[1]  # waiting for an order is no fault of the driver's
            detail = f"For {spell.length_text}."
            yield Finding(start, Kind.STOP, Weight.NOTE, f"Held at a stand: {why}", detail, rule)
            continue
        demands = [event.fields for event, _ in seen.events("brake", start.now_s, spell.end.now_s)]
        emergency = any(fields.get("demand") == "emergency" for fields in demands)
        cause, rule = _cause(str(spell.event.fields.get("cause")))
        verb = "Applied" if seen.journey.header.has_loco else "Advised (no brake link)"
        detail = f"{verb} at {seen.speed_text(start.speed_mps)}, for {spell.length_text}."
        if emergency and spell.event.fields.get("demand") == "service":
            detail += " The service brake came first."
        title = f"{'Emergency' if emergency else 'Service'} brake for {cause}"
        yield Finding(start, Kind.INTERVENTION, Weight.ALARM, title, detail, rule, spell.end.now_s)


def _cause(cause: str) -> tuple[str, Rule]:
    word, _, rest = cause.partition(" ")
    return {
        "trip": (f"passing {rest} at stop", Rule.AT_STOP),
        "roll_away": ("rolling away", Rule.ACKNOWLEDGE),
        "esr": ("an emergency speed restriction", Rule.ACKNOWLEDGE),
        "held": (f"a hold: {rest}", Rule.ORDERS if "order" in rest else Rule.SPEED),
        "fault": (cause, Rule.FAULTS),
    }.get(word, (cause, Rule.SPEED))


def trips(seen: Evidence) -> Iterator[Finding]:
    """Apart from the brake, which may have been on already."""
    for event, at in seen.events("alert"):
        if event.fields.get("key") == "trip":
            title, detail = str(event.fields.get("text")), f"At {seen.speed_text(at.speed_mps)}."
            yield Finding(at, Kind.STOP, Weight.ALARM, title, detail, Rule.AT_STOP)


def reactions(seen: Evidence) -> Iterator[Finding]:
    for spell in seen.spells("status", "status", ("warning",)):
        yield _reaction(seen, spell, "Warning")
    targeted = ("indication", "overspeed", "warning")
    for spell in seen.spells("status", "status", targeted):
        start = spell.start
        announced = spell.event.fields.get("status") == "indication" and start.target
        if announced and (start.speed_mps or 0) > (start.target_mps or 0) + _SLOWED_MPS:
            yield _reaction(seen, spell, f"Indication for {start.target}")


def _reaction(seen: Evidence, spell: Spell, title: str) -> Finding:
    start = spell.start
    ending = seen.events("status", spell.end.now_s, spell.end.now_s)
    intervened = any(event.fields.get("status") == "intervention" for event, _ in ending)
    intervened &= spell.end.speed_mps != 0  # a train that has stopped is only being held
    answer = _by_the_handle if seen.driver_brakes(start) is not None else _by_the_speed
    outcome = answer(seen, spell, intervened=intervened)
    detail = f"Given at {seen.speed_text(start.speed_mps)}. {outcome}"
    weight = Weight.CAUTION if intervened else Weight.NOTE
    return Finding(start, Kind.REACTION, weight, title, detail, Rule.BRAKING)


def _by_the_handle(seen: Evidence, spell: Spell, *, intervened: bool) -> str:
    braked = next((each for each in seen.during(spell) if seen.driver_brakes(each)), None)
    if braked is None and intervened:
        return f"The driver had not braked when the unit intervened, {spell.length_text} later."
    if braked is None:
        return f"It lasted {spell.length_text}, and the driver did not brake."
    after_s = braked.now_s - spell.start.now_s
    did = f"braked {duration_text(after_s)} later" if after_s > 0 else "was already braking"
    return f"The driver {did}{', but the unit still had to intervene' * intervened}."


def _by_the_speed(seen: Evidence, spell: Spell, *, intervened: bool) -> str:
    """With no sight of the handle, so the time includes the brake's own delay."""
    start, slowed = spell.start, _slowed(seen.during(spell))
    if intervened:
        how = "not slowed enough" if slowed else "not slowed"
        return f"The train had {how} when the unit intervened, {spell.length_text} later."
    if slowed is None:
        return f"It lasted {spell.length_text}, without the train slowing."
    if seen.unit_braked(start.now_s - RELEASE_S, slowed.now_s):
        return "The unit had just braked, so the slowing cannot be put down to the driver."
    return f"The train was slowing {duration_text(slowed.now_s - start.now_s)} later."


def _slowed(readings: Sequence[Reading]) -> Reading | None:
    top_mps = 0.0
    for reading in readings:
        if reading.speed_mps is not None:
            top_mps = max(top_mps, reading.speed_mps)
            if reading.speed_mps <= top_mps - _SLOWED_MPS:
                return reading
    return None


def stops(seen: Evidence) -> Iterator[Finding]:
    """Each stand near a stop target, by the unit's own estimate of the front."""
    moving = False
    aimed: Reading | None = None  # the target leaves the screen once it is passed
    for index, reading in enumerate(seen.trace):
        if reading.target_mps == 0 and reading.to_target_m is not None:
            aimed = reading
        elif aimed and (aimed.to_target_m or 0) > (aimed.speed_mps or 0) * 2:
            aimed = None  # cleared, not passed
        if reading.speed_mps is not None and reading.speed_mps > _MOVING_MPS:
            moving = True
        elif reading.speed_mps == 0 and moving:
            moving = False
            if aimed and aimed.to_target_m is not None:
                since_m = seen.run_m[index] - seen.run_m[seen.index(aimed.now_s)]
                if abs(short_m := aimed.to_target_m - since_m) <= _STOPPED_FOR_M:
                    by_unit = seen.unit_braked(reading.now_s - RELEASE_S, reading.now_s)
                    yield _stop(reading, aimed.target, short_m, by_unit=by_unit)
            aimed = None


def _stop(at: Reading, target: str, short_m: float, *, by_unit: bool) -> Finding:
    title = f"Stopped {abs(short_m):.0f} m {'short of' if short_m >= 0 else 'beyond'} {target}"
    weight = Weight.ALARM if short_m < 0 else Weight.CAUTION if by_unit else Weight.NOTE
    title += ", braked by the unit" * by_unit
    detail = "The distance is by the unit's estimate of the front."
    return Finding(at, Kind.STOP, weight, title, detail, Rule.AT_STOP)
