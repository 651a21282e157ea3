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
    driving = Driving(dice, layout, start_m, careful=careful, brake_link=link).triggers
    scripted_s = sum(trigger.delay_s for trigger in driving)
    running_s = (layout.last_m + 500) / layout.start_mps + 40 if layout.start_mps else 65
    time_s = round(min(min(running_s, 135) + scripted_s, _LONGEST_S))
    mishaps = Mishaps(dice, layout, start_m, time_s)
    railway = mishaps.of_devices(turns=any(trigger.change_ends for trigger in driving))
    if not careful or dice.random() < 0.5:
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
            takes_loops=dice.random() < 0.5,
            acknowledges=dice.random() < 0.85,
        ),
        end=End(layout.km(layout.last_m + min(train.length_m, 500)), 15.0, float(time_s)),
        trigger=(*railway, *driving),
        expect=(Expect(judge=True),),
    )
    begin = start_at(route, train, start.place, start.direction, start.speed)
    return Scenario(name, file, route, (train,), begin, file.route, "train.toml")


def _standing_place_m(dice: Random, layout: Layout) -> float:
    """Anywhere, but most often a few metres from a device; and never beyond the buffers."""
    mark = dice.choice([mark for mark in layout.marks if mark.forward])
    if mark.kind == "buffer stop":
        return mark.at_m - dice.uniform(40, 300)
    beyond_m = dice.choice((dice.uniform(-30, 5), dice.uniform(-150, -30), dice.uniform(-400, 100)))
    return mark.at_m + beyond_m
