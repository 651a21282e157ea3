"""The desk's panels of words and figures, each as ui/Desk/Desk.qml names it."""

from collections.abc import Sequence

from cabunit.core.link.messages import Aspect, Kind
from cabunit.core.loco.brake_demand import Brake
from cabunit.formats.routes.drawing.scale import round_step
from cabunit.qt.desk.ahead_view import ahead_view
from cabunit.qt.figures import View, distance_text, limit_text
from cabunit.record.frame import Frame
from cabunit.sim.fault_table import FAULTS, STRETCH_AHEAD_M, STRETCH_LENGTH, Choice, Number
from cabunit.sim.faults import device_names
from cabunit.sim.places import place_text
from cabunit.sim.wayside.indicators import PointsState
from cabunit.sim.wayside.view import DeviceView
from cabunit.training.clock import clock_text
from cabunit.training.desk.control_panel import has_control
from cabunit.training.desk.desk import RATES, Desk
from cabunit.training.desk.faults import possible_faults
from cabunit.training.desk.run import DYNAMIC_NOTCHES, NOTCHES, TrainingRun, notch_at
from cabunit.training.scenario.words import expect_words, fault_title, fault_words, sentence

_UNKNOWN = "–"
_COLOURS = {
    **dict.fromkeys(
        ("stop", "danger", "unhealthy", "dark", "reverse", "unlocked", "failed"), "redText"
    ),
    **dict.fromkeys(("main", "proceed", "ok", "normal"), "green"),
    **dict.fromkeys(("loop", "diverging", "occupied", "no_hsok", "caution", "turnout"), "yellow"),
}
_MARK_RANKS = {"info": 1, "ok": 2, "caution": 3, "desk": 4, "alarm": 5}
_MARK_SLOTS = 300
_TICKS_S = (10, 30, 60, 120, 300, 600, 1800, 3600)


def device_colour(device: DeviceView) -> str:
    return "yellow" if device.yellow else _COLOURS.get(device.state, "muted")


def heading_view(desk: Desk, frame: Frame) -> View:
    route, train = desk.route, frame.screen.train
    name = f"{route.name} (illustrative)" if route.illustrative else route.name
    return {
        "title": desk.title,
        "detail": "  ·  ".join([desk.kind, name, *([train.name] if train else [])]),
        "units": str(route.units),
        "warning": _warning(desk),
        "simulated": desk.simulation is not None,
        "scripted": desk.simulation is not None and desk.simulation.scripted,
        "lesson": desk.simulation is not None and desk.path is not None,
        "controlled": has_control(desk),
        "recorded": desk.playback is not None,
    }


def _warning(desk: Desk) -> str:
    if playback := desk.playback:
        if playback.shortfall:
            return f"The recording is incomplete: {playback.shortfall}"
        found = playback.difference
        return f"Shown as recorded. Today's unit differs from {found.t:.0f} s on" if found else ""
    if not desk.simulation and all(each.along_m is None for each in desk.trace):
        return f"This log is never on {desk.route.name}. Open it again with its own route"
    problem = desk.keeper.problem if desk.keeper else ""
    return problem and f"Recorder: {problem}"


def figures_view(desk: Desk, frame: Frame) -> list[View]:
    units, state = desk.route.units, frame.screen
    true, believed, place = frame.truth, frame.belief, frame.place
    speed_mps = abs(true.speed_mps) if true else state.speed_mps
    speed = _UNKNOWN if speed_mps is None else units.speed_text(speed_mps)
    limit_mps = state.permitted_mps
    permitted = _UNKNOWN if limit_mps is None else f"{limit_text(limit_mps, units)} {units}"
    braking = state.brake is not Brake.NONE
    alarming = braking or state.status in ("overspeed", "warning")
    figures = [
        ("speed", "True speed" if true else "Speed", speed, "text"),
        ("permitted", "Permitted", permitted, "text"),
        ("place", "Place", place_text(desk.route, place.front_m) if place else _UNKNOWN, "text"),
        (
            "supervision",
            state.mode_text.capitalize(),
            (f"{state.brake} brake" if braking else state.status).capitalize(),
            "redText" if braking else "orange" if alarming else "text",
        ),
    ]
    if true:
        error_m = believed and round(true.facing * (believed.front_m - true.front_m))
        text = (
            _UNKNOWN if error_m is None else f"{error_m:+d} m".replace("-", "−").replace("+0", "0")
        )
        figures.insert(3, ("error", "Position error", text, "mark"))
    return [dict(zip(("name", "label", "text", "colour"), each, strict=True)) for each in figures]


def transport_view(desk: Desk) -> View:
    note = "Playing" if desk.playing else "Paused"
    if desk.seeking or desk.finished:
        note = "Seeking" if desk.seeking else "Ended"
    elif desk.simulation and desk.timeline.rewound:
        note = "Rewound"
    return {
        "playing": desk.playing,
        "rate": desk.rate,
        "rates": RATES,
        "clock": desk.clock(desk.now_s),
        "note": note,
        "extendable": bool(desk.simulation and desk.finished and not desk.simulation.off_route),
        "start": desk.start_s,
        "now": desk.now_s,
        "known": desk.known_until_s,
        "end": max(desk.end_s, desk.start_s + 1),
    }


def marks_view(desk: Desk) -> View:
    """Where events crowd together, the gravest is marked."""
    start_s, span_s = desk.start_s, max(desk.end_s - desk.start_s, 1.0)
    slots: dict[int, tuple[int, View]] = {}
    for line in desk.log.events:
        rank, slot = (
            _MARK_RANKS.get(line.level, 0),
            int((line.at_s - start_s) / span_s * _MARK_SLOTS),
        )
        if line.at_s >= start_s and rank > slots.get(slot, (0,))[0]:
            slots[slot] = rank, {"at": line.at_s, "level": line.level, "text": line.text}
    every_s = next((s for s in _TICKS_S if span_s / s <= 11), 3600 * round_step(span_s / 36_000))
    first = int((start_s - desk.origin_s) // every_s) + 1
    times_s = [desk.origin_s + (first + n) * every_s for n in range(12)]
    ticks = [{"at": t, "text": desk.clock(t + 0.01)} for t in times_s if t <= desk.end_s]
    return {"events": [mark for _, mark in slots.values()], "ticks": ticks}


def briefing_view(desk: Desk) -> View:
    run = desk.simulation
    if run is None:
        text = "The train runs as it did on the day, whatever the unit demands."
        if not desk.playback:
            text += " The wayside is simulated, and answers presses on the cab screen."
        return {"text": text, "outcomes": []}
    paragraphs = run.scenario.briefing.split("\n\n")
    outcomes = [
        {
            "expected": expect_words(expect, desk.route.units) or sentence(each.expected),
            "found": ("" if run.finished else "So far: ") + each.found,
            "rule": each.rule,
            "level": ("ok" if each.met else "alarm") if run.finished else "info" * each.met,
        }
        for expect, each in zip(run.scenario.file.expect, run.outcomes(), strict=True)
    ]
    text = "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)
    # What the unit should do is written for the script's driving, and says nothing of a trainee's.
    of_the_unit = outcomes if run.scripted and not run.examiner.scene.by_hand else []
    for first in of_the_unit[:1]:
        first["caption"] = "What the unit should do"
    return {"text": text, "outcomes": [*_criteria_rows(run), *of_the_unit]}


def _criteria_rows(run: TrainingRun) -> list[dict[str, str]]:
    result, rows = run.examiner.result(), []
    for grade in result.grades:
        settled = run.finished or grade.standing == "failed"
        when = "" if grade.t is None else f"{clock_text(grade.t)}  "
        level = "alarm" if grade.fails else "ok" * (grade.standing == "met")
        done = grade.standing == "met" and grade.t is not None
        rows.append(
            {
                "expected": grade.text,
                "found": when + grade.found_text if settled or done else "",
                "rule": grade.rule if settled and grade.fails else "",
                "level": level if settled else "info" * done,
            }
        )
    outcome = {True: ": passed", False: ": failed", None: ""}[result.passed]
    for first in rows[:1]:
        first["caption"] = "What the driver must do" + outcome * run.finished
    return rows


def wayside_rows(desk: Desk, frame: Frame, devices: Sequence[DeviceView]) -> tuple[list[View], int]:
    """In the order that the train meets them, and the index of the first that is not behind."""
    place = frame.place
    facing, front_m = (place.facing, place.front_m) if place else (1, 0.0)
    placed = [(facing * (d.along_m - front_m), d) for d in devices if d.along_m is not None]
    placed.sort(key=lambda pair: pair[0])
    at_roads = {each.name for each in desk.route.indicators if each.road}
    rows: list[View] = []
    for ahead_m, device in placed:
        far = distance_text(abs(ahead_m), desk.route.units)
        words = [device.words, *(f"{light} lamp lit" for light in device.lights)]
        words += [f"{device.release_left_s:.0f} s left"] if device.release_left_s else []
        words += ["radio silent"] * device.silent
        words += ["faces the other way"] * (device.direction == -facing)
        rows.append(
            {
                "name": device.name,
                "colour": device_colour(device),
                "where": f"{far} {'ahead' if ahead_m >= 0 else 'behind'}" if place else "",
                "words": ", ".join(words),
                "buttons": [] if desk.playback else _buttons(device, device.name in at_roads),
            }
        )
    return rows, sum(ahead_m < -200 for ahead_m, _ in placed)


def _buttons(device: DeviceView, at_road: bool) -> list[View]:
    if device.kind is Kind.SIGNAL:
        buttons = [(a.capitalize(), a.value, a == device.state, True) for a in Aspect]
    elif device.kind is Kind.LOOP:
        door = ("Close box", "door_closed") if device.door_open else ("Open box", "door_open")
        presses = [
            (word.capitalize(), f"press_{word}", False, device.door_open)
            for word in ("normal", "reverse", "cancel")
        ]
        buttons = [(*door, device.door_open, True), *presses]
    elif device.kind is Kind.POINTS:
        buttons = [(s.capitalize(), s.value, s == device.state, True) for s in PointsState]
    elif device.kind is Kind.INDICATOR and at_road:
        buttons = [(word, f"press_{word.lower()}", False, True) for word in ("Clear", "Cancel")]
    else:
        return []
    return [dict(zip(("text", "state", "selected", "usable"), b, strict=True)) for b in buttons]


def fault_kinds_view(desk: Desk) -> list[View]:
    kinds: list[View] = []
    for name in possible_faults(desk.simulation) if desk.simulation else ():
        kind, takes = FAULTS[name], FAULTS[name].value
        kinds.append(
            {
                "name": name,
                "title": fault_title(name),
                "description": kind.description,
                "devices": device_names(desk.route, kind.device) if kind.device else [],
                "meaning": takes.meaning.capitalize() if takes else "",
                "choices": takes.choices if isinstance(takes, Choice) else [],
                "usual": f"{takes.default:g}" if isinstance(takes, Number) else "",
                "usualPlace": f"{STRETCH_AHEAD_M / 1000:g} km ahead" if kind.stretch else "",
                "usualLength": f"{STRETCH_LENGTH.default:g}",
            }
        )
    return kinds


def faults_view(desk: Desk) -> View:
    """Those in force come first, then those that are armed."""
    run = desk.simulation
    if run is None:
        return {"listed": [], "misfires": ""}
    units = desk.route.units
    listed = [{"text": fault_words(fault, units), "armed": False} for fault in run.plant.injected]
    listed += [{"text": each.words(units), "armed": True} for each in run.armed]
    return {"listed": listed, "misfires": "\n".join(run.misfires[-3:])}


def trainee_view(desk: Desk, frame: Frame, devices: Sequence[DeviceView]) -> View:
    """Nothing here may tell the trainee more than a cab's windows would."""
    run, place, true = desk.simulation, frame.place, frame.truth
    note = "Replay: nobody drives"
    if run:
        note = "The script drives. Move a control to take over" if run.scripted else "You drive"
        if desk.timeline.rewound and not run.scripted:
            note = "Replaying. Move a control to take over"
    if desk.finished or not desk.playing:
        note = "The run has ended" if desk.finished else f"Paused. {note}"
    return {
        "ahead": ahead_view(desk, frame, devices),
        "run": round(place.facing * place.front_m, 1) if place else 0,
        "drivable": run is not None and not run.finished,
        "notch": notch_at(true.handle, emergency=true.emergency) if true else None,
        "dynamic": round(true.dynamic * DYNAMIC_NOTCHES) if true else None,
        "pipe": "" if true is None or true.pipe_kpa is None else f"Brake pipe {true.pipe_kpa} kPa",
        "standing": true is not None and not true.speed_mps,
        "notches": NOTCHES,
        "selector": true.selector.value if true else "",
        "note": note,
    }
