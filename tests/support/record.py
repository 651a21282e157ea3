"""A small route of our own, runs on it, and recordings of them."""

import json
from functools import cache

from cabunit.cli.main import main
from cabunit.core.braking.train import BrakePosition, PercentageBrake, Train
from cabunit.formats.routes.load import route_from_sources
from cabunit.record.reader import Recording
from cabunit.record.rerun import Comparison
from cabunit.record.simulated import RunRecorder
from cabunit.sim.drivers import CarefulDriver, Hands
from cabunit.sim.plant import Start
from cabunit.sim.world import World

TRAIN = Train("short", 200.0, 120.0, PercentageBrake(BrakePosition.PASSENGER_P, 120.0))


@cache
def route(name="Equator"):
    """20 km east along the equator at 80 km/h: a zone from 2 to 4 km, and a signal at 12 km."""
    line = {"type": "LineString", "coordinates": [[0, 0], [0.09, 0], [0.18, 0]]}
    files = {
        "track.geojson": json.dumps(line),
        "route.toml": f'name = {json.dumps(name)}\nunits = "km/h"\n',
        "speeds.csv": "from_km,to_km,speed\n0,20,80\n",
        "loops.csv": "name,end,points_km,mli_km,zone_start_km,zone_end_km\nALPHA,WEST,7.02,7,2,4\n",
        "signals.csv": "name,km,direction\nS1,12,increasing\n",
    }
    return route_from_sources({file: text.encode() for file, text in files.items()})


def world(at_m=1700.0, speed_mps=20.0, *, driver="careful", name="Equator", **options):
    if driver == "careful":
        driver = CarefulDriver(Hands(takes_loops=True, acknowledges=True))
    return World(route(name), TRAIN, Start(at_m, speed_mps=speed_mps), driver=driver, **options)


def record(run, path, seconds, each=lambda run: None):
    """Record that much of a run, calling `each` after every step. Returns its steps."""
    recorder, steps = RunRecorder(path, run), []
    while run.now_s < seconds and not run.finished:
        steps.append(step := run.step())
        recorder.add_step(run, step)
        each(run)
    recorder.close()
    assert recorder.check().passed
    return steps


def repeated(path):
    """The recorded events, once today's unit has repeated every step."""
    comparison = Comparison(recording := Recording(path))
    entries = [entry for entry, _ in comparison.steps()]
    assert (comparison.difference, len(entries)) == (None, recording.steps)
    assert comparison.readings_agree
    return [event for entry in entries for event in entry.events]


def events_of(steps):
    return [event for step in steps for event in step.output.events]


def cabunit(capture, *words):
    """The exit status, standard output and standard error of a command."""
    status = main([str(word) for word in words])
    return (status, *capture.readouterr())
