"""Records a simulated run or a replayed log, with the railway as it really was."""

from collections.abc import Sequence
from pathlib import Path

from msgspec.structs import replace

from cabunit.control.view import TrainRow
from cabunit.core.link.messages import Restriction
from cabunit.record.control_log import news_of
from cabunit.record.format import encode
from cabunit.record.frame import Frame, frame_of
from cabunit.record.header import Sitting
from cabunit.record.writer import Recorder, Shot
from cabunit.sim.log_run import LogRun
from cabunit.sim.run import Run, Step
from cabunit.sim.traffic import OWN
from cabunit.sim.truth import others_of, truth_of
from cabunit.sim.wayside import Wayside
from cabunit.sim.wayside.view import DeviceView
from cabunit.sim.world import World


def wayside_of(run: Run) -> Wayside:
    if isinstance(run, World):
        return run.plant.lineside.wayside
    assert isinstance(run, LogRun)
    return run.lineside.wayside


def frame_of_run(run: Run) -> Frame:
    truth = truth_of(run.plant) if isinstance(run, World) else None
    frame = frame_of(run.unit, truth, tuple(wayside_of(run).restrictions))
    if isinstance(run, World) and (run.traffic.trains or run.traffic.controller):
        return replace(frame, others=others_of(run.traffic), in_loop=run.traffic.in_loop(OWN))
    return frame


class RunRecorder(Recorder):
    def __init__(
        self,
        path: Path | None,
        run: Run,
        *,
        scenario: str = "",
        sitting: Sitting | None = None,
        frame_s: float = 0.0,
    ) -> None:
        super().__init__(
            path, run.unit.setup, blocking=True, scenario=scenario, sitting=sitting, frame_s=frame_s
        )
        self._devices: dict[str, DeviceView] = {}
        self._trains: dict[int, TrainRow] = {}
        self._restrictions: tuple[Restriction, ...] | None = None

    def add_step(self, run: Run, step: Step, notes: Sequence[str] = ()) -> None:
        """The step that `run` has just made."""
        controller, control = run.traffic.controller if isinstance(run, World) else None, b""
        if controller and (news := news_of(controller, self._trains)):
            self._trains |= {row.address: row for row in news.trains}
            control = encode(news)
        self.add(step.now_s, step.inputs, step.output, notes, lambda: self._shoot(run), control)

    def _shoot(self, run: Run) -> Shot:
        frame, wayside = frame_of_run(run), wayside_of(run)
        views = wayside.take_stirred_views()
        if frame.restrictions != self._restrictions:  # as they do at the first step
            self._restrictions, views = frame.restrictions, wayside.views()
        named = ((f"{view.kind} {view.name}", view) for view in views)
        changed = {key: view for key, view in named if view != self._devices.get(key)}
        self._devices |= changed
        return Shot(frame, changed)
