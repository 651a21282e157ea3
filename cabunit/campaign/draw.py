"""A random run is a scenario: a route, a train and a script, drawn from a seed and an index."""

from random import Random

from cabunit.campaign.driving import Driving
from cabunit.campaign.layouts import Layout
from cabunit.campaign.mishaps import Mishaps
from cabunit.campaign.trains import random_real, random_train
from cabunit.formats.routes.load import route_from_sources
from cabunit.sim.places import start_at
from cabunit.training.scenario.format import Driver, End, Expect, ScenarioFile, Start, Style
from cabunit.training.scenario.load import Scenario
from cabunit.units import KMH

_CAREFUL, _RUNNING, _WITHOUT_LINK = 0.22, 0.55, 0.05  # shares of the runs
_QUIET, _QUIET_IF_CAREFUL = 0.12, 0.35  # with few mishaps, which cannot hide or excuse each other
_THROUGH_LOOP = 0.5  # of the runs that ask for a loop and do nothing else
_LONGEST_S = 240.0


def draw_scenario(seed: int, index: int, brake_strength: float = 1.0) -> Scenario:
    dice = Random(f"{seed}/{index}")
    train = random_train(dice)
    real = random_real(dice, train, brake_strength)
    layout = Layout(dice, train, running=dice.random() < _RUNNING)
    # Only a careful driver at high speed can show what the loss of HSOK alone brings.
    careful = dice.random() < _CAREFUL * (2 if layout.needs_hsok else 1)
    link = dice.random() >= _WITHOUT_LINK
    route = route_from_sources(layout.files())
    start_m = 0.0 if layout.start_mps else _standing_place_m(dice, layout)
    driver = Driving(dice, layout, start_m, careful=careful, brake_link=link)
    takes_loops = dice.random() < 0.5
    first = next(mark for mark in layout.marks if mark.forward)
    through_loop = takes_loops and first.kind == "near end" and not driver.triggers
    through_loop &= start_m < first.at_m and dice.random() < _THROUGH_LOOP
    time_s = round(_LONGEST_S if through_loop else _duration_s(layout, driver))
    mishaps = Mishaps(dice, layout, start_m, time_s, takes_loops=takes_loops)
    driving = mishaps.in_a_lull(driver.triggers, driver.lulls)
    railway = mishaps.way_out(first.name.split()[0]) if through_loop else []
    quiet = dice.random() < (_QUIET_IF_CAREFUL if careful else _QUIET)
    turns = any(trigger.change_ends for trigger in driving)
    railway += mishaps.alone() if quiet else mishaps.of_devices(turns=turns)
    if not quiet and (not careful or dice.random() < 0.7):
        railway += mishaps.of_equipment(brake_link=link, wheels=real.wheel_sensor)
        driving = mishaps.meanwhile(driving, wheels=link and real.wheel_sensor)
    heedless: tuple[Style, ...] = ("reckless", "steady") if layout.start_mps else ("reckless",)
    start = Start(layout.km(start_m), round(layout.start_mps / KMH, 1), layout.direction())
    name = f"seed-{seed}-run-{index}"
    file = ScenarioFile(
        title=f"Campaign seed {seed}, run {index}",
        route="route",
        train="train.toml",
        start=start,
        brake_link=link,
        seed=dice.getrandbits(32),
        real=real,
        driver=Driver(
            "careful" if careful else dice.choice(heedless),
            takes_loops=takes_loops,
            acknowledges=dice.random() < 0.85,
        ),
        end=End(layout.km(layout.last_m + min(train.length_m, 500)), 15.0, float(time_s)),
        trigger=(*railway, *driving),
        expect=(Expect(judge=True),),
    )
    begin = start_at(route, train, start.place, start.direction, start.speed)
    return Scenario(name, file, route, (train,), begin, file.route, "train.toml")


def _duration_s(layout: Layout, driver: Driving) -> float:
    if driver.drawing_up_s:
        driving_s = driver.drawing_up_s + 30
    elif layout.start_mps:
        driving_s = min((layout.last_m + 500) / layout.start_mps + 40, 125)
    else:
        driving_s = 55
    return min(driving_s + sum(trigger.delay_s for trigger in driver.triggers), _LONGEST_S)


def _standing_place_m(dice: Random, layout: Layout) -> float:
    """Anywhere, but most often a few metres from a device; and never beyond the buffers."""
    mark = dice.choice([mark for mark in layout.marks if mark.forward])
    if mark.kind == "buffer stop":
        return mark.at_m - dice.uniform(40, 300)
    beyond_m = dice.choice((dice.uniform(-30, 5), dice.uniform(-100, -40), dice.uniform(-400, 100)))
    return mark.at_m + beyond_m
