"""`cabunit curve`."""

import argparse
import json
from math import inf, isfinite
from pathlib import Path

from msgspec.structs import replace

from cabunit.cli.common import TRAIN_HELP, number
from cabunit.cli.output import say
from cabunit.core.braking.single_target import SingleTarget
from cabunit.core.braking.stop_table import stop_table
from cabunit.core.braking.train import (
    BrakePosition,
    PercentageBrake,
    StoppingDistance,
    Train,
    train_problems,
)
from cabunit.errors import InputError
from cabunit.formats.trains import load_train
from cabunit.units import KMH

_NAMES = {
    "ebd_m": "Emergency brake curve",
    "ebi_m": "Emergency intervention",
    "sbi2_m": "Service intervention",
    "w_m": "Warning",
    "p_m": "Permitted",
    "i_m": "Indication",
    "sbd_m": "End of authority: service brake curve",
    "sbi1_m": "End of authority: service intervention",
    "w_eoa_m": "End of authority: warning",
    "p_eoa_m": "End of authority: permitted",
    "i_eoa_m": "End of authority: indication",
}
_FACTORS = ("kv", "kr", "kt")


def configure(parser: argparse.ArgumentParser) -> None:
    add, positive = parser.add_argument, number(0, 10_000)
    add("--speed", type=number(0, 400), metavar="KMH", help="default: the train's maximum")
    add("--target", type=number(0, 400), default=0.0, metavar="KMH", help="default: 0, a stop")
    add("--gradient", type=number(-100, 100), default=0.0, metavar="PERMILLE", help="uphill")
    add("--train", help=f"{TRAIN_HELP}; or give the next three")
    add("--brake-position", choices=[position.value for position in BrakePosition])
    add("--brake-percentage", type=positive, metavar="PCT")
    add("--length", type=positive, metavar="M")
    for factor, default in zip(_FACTORS, (0.7, 0.9, 1.1), strict=True):
        add(f"--{factor}", type=positive, help=f"correction factor (default: {default})")
    add("--no-service-brake", action="store_true", help="the unit cannot command it")
    add("--json", action="store_true", help="print one JSON object")
    add("--plot", type=Path, metavar="FILE", help="draw the curves as PNG, SVG or PDF")


def run(args: argparse.Namespace) -> int:
    train = _train(args)
    speed_kmh = train.max_speed_kmh if args.speed is None else args.speed
    if args.target > speed_kmh:
        raise InputError(f"--target {args.target:g} is above the speed, {speed_kmh:g} km/h")
    target = SingleTarget(train, args.target * KMH, args.gradient)
    distances_m = target.distances_m(speed_kmh * KMH)
    holds = all(map(isfinite, distances_m.values()))
    stops = train.table_brake.stops if train.table_brake else ()
    if stops and (edge := stop_table(stops).beyond(speed_kmh * KMH, args.gradient)):
        say(f"beyond the table of stopping distances ({edge}): these figures are restrictive")
    if not holds:
        verb = "may not" if stops else "cannot"
        say(f"the brake {verb} hold this gradient: no distance is enough")
    if args.plot:
        from cabunit.formats.curve_plot import plot_curves

        title = f"{train.name}: {speed_kmh:g} to {args.target:g} km/h on {args.gradient:g} ‰"
        points = () if args.target else _nearest_columns(stops, args.gradient, speed_kmh)
        plot_curves(args.plot, target, speed_kmh, args.target, title, _NAMES, points)
    if args.json:
        found = distances_m | target.times_s
        print(json.dumps({key: round(m, 4) if isfinite(m) else None for key, m in found.items()}))
    else:
        for key, distance_m in distances_m.items():
            print(
                f"{_NAMES[key]:40}{f'{distance_m:.1f} m' if isfinite(distance_m) else 'none':>12}"
            )
    return 0


def _nearest_columns(
    stops: tuple[StoppingDistance, ...], permille: float, top_kmh: float
) -> list[StoppingDistance]:
    """The table's points on this gradient, or else on those to either side of it."""
    given = {stop.gradient_permille for stop in stops}
    below = max((each for each in given if each <= permille), default=None)
    above = min((each for each in given if each >= permille), default=None)
    return [s for s in stops if s.gradient_permille in (below, above) and s.speed_kmh <= top_kmh]


def _train(args: argparse.Namespace) -> Train:
    given = {
        name: value
        for name in ("brake_position", "brake_percentage", "length", *_FACTORS)
        if (value := getattr(args, name)) is not None
    }
    train = _amended(load_train(args.train), given) if args.train else _described(args, given)
    if args.no_service_brake:
        train = replace(train, service_brake=False)
    if problems := train_problems(train):
        raise InputError("; ".join(problems))
    if args.speed is not None and args.speed > (top_kmh := _top_of_data_kmh(train)):
        raise InputError(
            f"--speed {args.speed:g} is above the brake data, which ends at {top_kmh:g}"
        )
    return train


def _top_of_data_kmh(train: Train) -> float:
    if train.table_brake:
        return inf
    return train.given_brake.steps[-1].up_to_kmh if train.given_brake else 200.0


def _described(args: argparse.Namespace, given: dict[str, float]) -> Train:
    needed = ("brake_position", "brake_percentage", "length", "speed")
    if missing := [f"--{name.replace('_', '-')}" for name in needed if getattr(args, name) is None]:
        raise InputError(f"give --train, or also {', '.join(missing)}")
    factors = {name: given[name] for name in _FACTORS if name in given}
    brake = PercentageBrake(BrakePosition(args.brake_position), args.brake_percentage, **factors)
    return Train(
        f"{brake.position} {brake.percentage:g} %, {args.length:g} m", args.length, 200, brake
    )


def _amended(train: Train, given: dict[str, float]) -> Train:
    if train.table_brake and given.get("length", 0) > train.length_m:
        raise InputError(f"--length is above the {train.length_m:g} m that the table is for")
    train = replace(train, length_m=given.pop("length", train.length_m))
    if not given:
        return train
    flag = f"--{next(iter(given)).replace('_', '-')}"
    if train.percentage_brake is None or "brake_position" in given:
        raise InputError(f"{flag} does not apply to the train {train.name}")
    changes = {name.removeprefix("brake_"): value for name, value in given.items()}
    return replace(train, percentage_brake=replace(train.percentage_brake, **changes))
