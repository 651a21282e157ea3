"""What the desk can open, each as a run with a title."""

from pathlib import Path

from msgspec import Struct

from cabunit.errors import InputError
from cabunit.files.disk import exists
from cabunit.formats.logs.read import read_log
from cabunit.formats.progress import with_bar
from cabunit.formats.routes.from_log import route_of_log
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train, shipped_trains
from cabunit.record.database import is_recording
from cabunit.record.playback import Playback, open_recording
from cabunit.resources import GEODATA_DIR
from cabunit.sim.log_run import LogRun
from cabunit.sim.places import start_at
from cabunit.sim.run import Run
from cabunit.training.desk.run import TrainingRun
from cabunit.training.scenario.format import End, ScenarioFile, Start
from cabunit.training.scenario.load import Scenario, find_scenario, load_scenario

_FREE_BRIEFING = "There is no script. Drive, set signals and inject faults as the lesson needs."
SAMPLE_LOG = GEODATA_DIR / "logs" / "sample-trip.gpx"
_FREE_S = 86_400.0


class Opened(Struct, frozen=True):
    run: Run | Playback
    kind: str
    title: str
    path: Path | None = None  # of a scenario or a log
    route_source: str = ""  # these two as they were chosen for a log
    train_source: str = ""


def is_log(source: str) -> bool:
    """A name that is no file is taken for a shipped scenario's."""
    path = Path(source)
    if not exists(source) and not path.suffix:
        return False
    return path.suffix.lower() != ".toml" and not is_recording(path)


def open_source(source: str, route: str | None = None, train: str | None = None) -> Opened:
    """Only a log uses `route` and `train`."""
    if source == SAMPLE_LOG.stem and not exists(source):
        source = str(SAMPLE_LOG)
    if is_log(source):
        return _open_log(Path(source), route, train)
    if is_recording(source):
        replay, name = open_recording(source), Path(source).name
        scenario_title = replay.recording.header.scenario
        return Opened(replay, "Recording", f"{scenario_title} ({name})" if scenario_title else name)
    scenario = load_scenario(source)
    return Opened(TrainingRun(scenario), "Scenario", scenario.title, find_scenario(source))


def free_drive(route_source: str, train_source: str | None = None) -> Opened:
    """At a stand where the route's demonstration begins."""
    route = load_route(route_source)
    train_source = train_source or route.demo_train
    train = load_train(train_source)
    start = start_at(route, train, None, None, 0.0)
    file = ScenarioFile(
        "Free drive",
        route_source,
        Start(route.posts.posted_m(start.along_m) / 1000),
        briefing=_FREE_BRIEFING,
        end=End(time_s=_FREE_S),
    )
    trains = (train, *shipped_trains())
    run = TrainingRun(Scenario("", file, route, trains, start, route_source, train_source))
    run.hand_over(scripted=False)
    return Opened(run, "Simulation", file.title)


def _open_log(path: Path, route_source: str | None, train_source: str | None) -> Opened:
    route = load_route(route_source) if route_source else None
    log = list(with_bar(read_log(path), " epochs"))
    if not log:
        raise InputError(f"{path}: holds no valid fix")
    route = route or route_of_log(path, log)
    trains = (load_train(train_source or route.demo_train), *shipped_trains())
    run = LogRun(route, trains, log, confirmed=True)
    return Opened(run, "GPS log", path.name, path, route_source or "", train_source or "")
