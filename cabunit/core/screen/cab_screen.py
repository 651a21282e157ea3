"""From what the unit knows to what the screen shows."""

from collections.abc import Sequence

from msgspec import Struct

from cabunit.core.braking.train import Train
from cabunit.core.inputs import Button, Check
from cabunit.core.link.wayside_link import Contact
from cabunit.core.loco.interface import LocoInterface
from cabunit.core.position.model import Fix, Position
from cabunit.core.screen import top_bar
from cabunit.core.screen.drawing import Drawing
from cabunit.core.screen.instruments import front_along_m
from cabunit.core.screen.line_ahead import line_ahead
from cabunit.core.screen.messages import MESSAGES, Sound, alert
from cabunit.core.screen.state import CabState, DataEntryView, IcapsView, TargetView, TrainView
from cabunit.core.supervision.data_entry import DataEntry, braking_of
from cabunit.core.supervision.findings import Raised
from cabunit.core.supervision.modes import Mode
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.supervisor import Supervisor
from cabunit.route.model import Route
from cabunit.units import Units

_DIALS = {Units.KMH: (140, 180, 250, 400), Units.MPH: (80, 100, 140, 160, 250)}
_DIAL_HEADROOM = 1.08


class ToShow(Struct, frozen=True, kw_only=True):
    """All that the screen's state is built from."""

    route: Route
    first_train: Train | None  # sizes the dial until one is confirmed
    situation: Situation
    position: Position
    last_fix: tuple[float, Fix] | None
    supervisor: Supervisor
    data_entry: DataEntry
    loco: LocoInterface | None
    radio: Contact | None
    drawings: Sequence[Drawing]
    raised: Sequence[Raised]
    enabled: Sequence[Button]
    checks: tuple[Check, ...]
    chimes: int


def mode_text(mode: Mode) -> str:
    return mode.replace("non_", "non-").replace("_", " ").upper()


def cab_state(show: ToShow) -> CabState:
    route, supervisor, situation = show.route, show.supervisor, show.situation
    verdict, train, motion = supervisor.verdict, supervisor.train, show.position.motion
    shown, where, drawings = verdict.shown, situation.where, show.drawings
    front_m = front_along_m(situation, show.position)
    sized_by = train or show.first_train
    if show.position.speed_conflict and situation.gps_lost:
        motion = None  # it is the wheels' alone, and they are wrong
    antenna_m = train.antenna_m if train and not where else 0.0  # it then stands for the front
    return CabState(
        units=route.units,
        mode=supervisor.mode,
        mode_text=mode_text(supervisor.mode),
        route_text=f"{route.name} (illustrative)" if route.illustrative else route.name,
        place_text=top_bar.place_text(route, front_m),
        heading_text=top_bar.heading_text(where),
        clock_text=top_bar.clock_text(situation.now_s, show.last_fix),
        gps=top_bar.gps_note(show.position),
        radio=top_bar.RADIO_NOTES[show.radio],
        loco=top_bar.loco_note(show.loco),
        status=supervisor.status,
        brake=supervisor.brake,
        advisory=show.loco is None,
        dial_max=dial_max(route.units, sized_by.max_speed_mps if sized_by else 0.0),
        speed_mps=None if motion is None else 0.0 if motion.standing else motion.speed_mps,
        permitted_mps=verdict.permitted_mps,
        intervention_mps=verdict.intervention_mps,
        release_mps=shown.release_mps if shown and not verdict.early else None,
        target=TargetView(shown.speed_mps, shown.distance_m, shown.target.cause, verdict.early)
        if shown
        else None,
        penalty_s=verdict.penalty_s,
        main_window=_main_window(supervisor, show.raised),
        ahead=line_ahead(where, drawings, supervisor.targets, train, verdict.to_indication_m)
        if where
        else None,
        icaps=next((each.panel for each in drawings if each.panel), IcapsView()),
        alerts=tuple(alert(each, route.units) for each in show.raised),
        enabled=frozenset((*show.enabled, *(b for each in drawings for b in each.buttons))),
        checks=show.checks,
        train=_train_view(train) if train else None,
        data_entry=_data_entry(show.data_entry) if supervisor.mode is Mode.DATA_ENTRY else None,
        chimes=show.chimes,
        alarm=any(MESSAGES[key].sound is Sound.ALARM for key, _ in show.raised),
        has_loops=bool(route.approaches),
        orders=next((each.orders for each in drawings if each.orders), None),
        front_m=front_m,
        place_bound_m=None if front_m is None else top_bar.shown_bound_m(show.position) + antenna_m,
    )


def dial_max(units: Units, top_mps: float) -> int:
    needed = units.from_mps(top_mps) * _DIAL_HEADROOM
    return next((top for top in _DIALS[units] if top >= needed), _DIALS[units][-1])


def _main_window(supervisor: Supervisor, raised: Sequence[Raised]) -> str:
    if supervisor.failure and supervisor.mode is Mode.NON_RECOVERABLE_FAULT:
        return supervisor.failure[0].value
    if any(key == "esr" for key, _ in raised):
        return "ESR"
    return next((fault.value for fault in supervisor.faults_shown), "")


def _train_view(train: Train) -> TrainView:
    label, braking_pct = braking_of(train)
    return TrainView(train.name, train.length_m, train.max_speed_mps, braking_pct, label)


def _data_entry(entry: DataEntry) -> DataEntryView:
    stored = tuple(_train_view(train) for train in entry.stored)
    return DataEntryView(
        stored, entry.problems, _train_view(entry.proposed) if entry.proposed else None
    )
