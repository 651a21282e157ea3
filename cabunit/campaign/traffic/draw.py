"""A random run of several trains, drawn as a scenario from a seed and an index."""

from random import Random

from msgspec.structs import replace

from cabunit.campaign.traffic.conduct import Conduct
from cabunit.campaign.traffic.line import Line, direction, km
from cabunit.campaign.traffic.meetings import Working, crowded, planned
from cabunit.campaign.trains import between, random_real, random_train
from cabunit.core.braking.train import Train
from cabunit.core.inputs import Button
from cabunit.formats.routes.load import route_from_sources
from cabunit.route.model import Route
from cabunit.route.signs import LocationKind
from cabunit.sim.places import start_at
from cabunit.training.scenario.format import (
    Driver,
    End,
    OtherTrain,
    ScenarioFile,
    Start,
    Style,
    Trigger,
)
from cabunit.training.scenario.load import Scenario

_MIDDLES = {LocationKind.CROSSING: 7, LocationKind.SIDING: 1.5, LocationKind.BLOCK: 1.5}
_HEAVY, _PLANNED, _AT_THE_BOX, _ACCEPTS_LATE = 0.05, 0.1, 0.02, 0.12  # shares
_LOCKING_S, _LOCKED = 25, 0.25  # longer than a stop takes at these speeds; its share
_TOO_SHORT = 0.2  # of the loops, or nearly so, for either train
_MOST_M = 2900.0  # of all the trains, or a line with room for them would not fit on the track
_CARELESS_S = (45, 50, 55, 65)
_PLANNED_S, _AT_THE_BOX_S, _CAREFUL_S = (70, 100), 125, 1800
_SHUNTS_S, _COMPLETE = 15.0, Button.TRAIN_COMPLETE
_STYLES: tuple[Style, ...] = ("reckless", "reckless", "reckless", "careful")


def draw_traffic(seed: int, index: int, brake_strength: float, *, careful: bool) -> Scenario:
    """It expects nothing, so that no screen is drawn. The traffic's own judge always sits."""
    dice = Random(f"{seed}/{index}/{'careful' if careful else 'careless'}")
    count = dice.choice((2, 2, 2, 3, 4) if careful else (2,) * 15 + (3,) * 4 + (4,))
    trains = _trains(dice, count)
    [middle] = dice.choices(list(_MIDDLES), list(_MIDDLES.values()))
    has_plan = careful or dice.random() < _PLANNED
    # Approach locking is cut short, unless it may be needed for a train that cannot stop.
    release_s = _LOCKING_S if dice.random() < _LOCKED else dice.choice((3, 5, 10))
    route = route_from_sources(_line(dice, middle, trains, release_s, has_plan=has_plan).files())
    territory = route.territory
    assert territory
    if has_plan:
        shunts = middle is not LocationKind.BLOCK and dice.random() < 0.2
        workings = planned(dice, territory, trains, shunts=shunts)
    else:
        workings = crowded(dice, territory, trains)
    dice.shuffle(workings)  # only the first train's brakes and sensors differ from its data
    names = [None, *(f"T{number}" for number in range(2, len(workings) + 1))]
    triggers = [t for each in zip(workings, names, strict=True) for t in _orders(*each)]
    driver, time_s = Driver("careful", True, True, True), _CAREFUL_S
    styles: list[Style] = ["careful" if careful else dice.choice(_STYLES) for _ in names]
    if not careful:
        driver = Driver(styles[0], True, True, dice.random() >= _ACCEPTS_LATE)
        time_s = dice.choice(_PLANNED_S if has_plan else _CARELESS_S)
        more, time_s = _careless(dice, route, workings, names, driver, time_s)
        triggers += more
    others = [
        OtherTrain(name, at.place, f"{name}.toml", at.direction, track=at.track, driver=style)
        for name, at, style in zip(names, map(_written, workings), styles, strict=True)
        if name
    ]
    file = ScenarioFile(
        title=f"Traffic campaign seed {seed}, {'careful ' * careful}run {index}",
        route="route",
        train="train.toml",
        start=_written(workings[0]),
        seed=dice.getrandbits(32),
        real=random_real(dice, workings[0].train, brake_strength),
        driver=driver,
        end=End(time_s=float(time_s)),
        other_train=tuple(others),
        trigger=tuple(triggers),
    )
    own, *rest = (
        (each.train, start_at(route, each.train, at.place, at.direction, 0.0, at.track))
        for each, at in zip(workings, map(_written, workings), strict=True)
    )
    return Scenario(
        f"{'careful' if careful else 'traffic'}-{seed}-run-{index}",
        file,
        route,
        (own[0],),
        own[1],
        file.route,
        "train.toml",
        {other.name: each for other, each in zip(others, rest, strict=True)},
    )


def _trains(dice: Random, count: int) -> list[Train]:
    trains = [_train(dice) for _ in range(count)]
    return trains if sum(each.length_m for each in trains) <= _MOST_M else _trains(dice, count)


def _train(dice: Random) -> Train:
    """Most are short and lively, or they would not get to each other in time."""
    train = random_train(dice)
    if dice.random() < _HEAVY:
        return train
    while train.table_brake or train.max_speed_kmh < 120:
        train = random_train(dice)
    length_m, mps2 = between(dice, 40, dice.choice((100, 250))), between(dice, 0.6, 1)
    return replace(train, length_m=length_m, max_acceleration_mps2=mps2)


def _line(
    dice: Random, middle: LocationKind, trains: list[Train], release_s: int, *, has_plan: bool
) -> Line:
    if not has_plan:
        spare_m = dice.uniform(-30, 40) if dice.random() < _TOO_SHORT else dice.uniform(50, 110)
        room_m = min(trains[0].length_m, 400) + spare_m
        return Line(dice, middle, max(room_m, 60), 150, dice.choice((0, 5, 12, 20)), release_s)
    # The second train may be too long for the loop, but a slow one needs room to draw up in.
    slow = any(train.max_acceleration_mps2 < 0.4 for train in trains)
    room_m = max(train.length_m for train in (trains[0], *trains[2:])) + (300 if slow else 110)
    section_m = sum(train.length_m for train in trains) + 220  # several may stand in one
    return Line(dice, middle, room_m, section_m, dice.choice((0, 5)), release_s)


def _written(working: Working) -> Start:
    start = working.start
    return Start(
        km(start.along_m), 0.0, direction(start.direction), "loop" if start.in_loop else "main"
    )


def _orders(working: Working, name: str | None) -> list[Trigger]:
    """Its orders; and, where one is to shunt, a short move and then the word that it is over."""
    triggers = [Trigger(train=name, order=order) for order in working.orders]
    if any(order.track == "shunt" for order in working.orders):
        begun = {"event": "order", "state": "in_effect", "track": "shunt"}
        triggers += [
            Trigger(when={**begun}, of=name, delay_s=_SHUNTS_S, train=name, handle=-1.0),
            Trigger(then=True, at_stand=True, of=name, delay_s=3.0, train=name, press=_COMPLETE),
            Trigger(then=True, delay_s=1.0, train=name, driver="careful"),
        ]
    return triggers


def _careless(
    dice: Random,
    route: Route,
    workings: list[Working],
    names: list[str | None],
    driver: Driver,
    time_s: int,
) -> tuple[list[Trigger], int]:
    """With how long the run needs."""
    territory = route.territory
    assert territory
    middle_m = sorted(each.start.along_m for each in workings)[(len(workings) - 1) // 2]
    near = min(territory.locations, key=lambda each: abs(sum(each.yard) / 2 - middle_m))
    at_the_box = bool(near.loop) and dice.random() < _AT_THE_BOX
    time_s = _AT_THE_BOX_S if at_the_box else time_s
    locked = all(end.release_s >= _LOCKING_S for end in route.approaches)
    conduct = Conduct(dice, territory, near, time_s)
    conduct.ask_anything(
        {name: each.start.direction for name, each in zip(names, workings, strict=True)}
    )
    conduct.suffer(names)
    for name in names:
        conduct.misbehave(name, at_the_loop=bool(near.loop) and locked)
    if at_the_box:
        conduct.work_the_box()
    if not driver.accepts_orders:
        conduct.accept_late(None)
    return conduct.triggers, time_s
