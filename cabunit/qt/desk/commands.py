"""What the desk's controls do to the run that is open. Each takes what its control sends."""

from collections.abc import Callable
from typing import Any

import msgspec

from cabunit.core.loco.protocol import Selector
from cabunit.errors import InputError
from cabunit.sim.faults import Clearance, ClearOne
from cabunit.sim.truth import truth_of
from cabunit.training.desk.control_panel import ControlPanel
from cabunit.training.desk.desk import RATES, Desk
from cabunit.training.desk.faults import FaultForm, inject
from cabunit.training.desk.local_box import box_controls, box_in_reach
from cabunit.training.desk.run import NOTCHES, Disarm, Dynamic, SetDevice, notch_of
from cabunit.training.scenario.script import state_words


def _step(desk: Desk, by_s: float) -> None:
    desk.play(False)
    desk.seek(desk.now_s + by_s)


def _rate(desk: Desk, rate: float) -> None:
    desk.rate = min(max(float(rate), RATES[0]), RATES[-1])


def _nudge(desk: Desk, by: int) -> None:
    """It neither reaches the emergency position nor leaves it the wrong way."""
    notch = notch_of(desk.simulated())
    desk.drive(min(max(notch + by, min(notch, -NOTCHES)), NOTCHES))


def _set_device(desk: Desk, device_state: list[str]) -> None:
    device, state = device_state
    desk.act(SetDevice(device, state), state_words(device, state))


def _work_box(desk: Desk, state: str) -> None:
    """The trainee's hand, which like any of their controls takes over from the script."""
    run = desk.simulated()
    box = box_in_reach(desk.route, desk.devices(), truth_of(run.plant))
    if box is None or state not in box_controls(box):
        raise InputError("that control is not within reach: stop at the indicator")
    if run.scripted:
        desk.hand_over(scripted=False)
    _set_device(desk, [box.name, state])


def _clear(desk: Desk, index: int) -> None:
    """The index is into the faults in force followed by those armed."""
    run = desk.simulated()
    in_force = list(run.plant.injected)
    if index < len(in_force):
        desk.act(ClearOne(in_force[index]))
    elif armed := run.armed[index - len(in_force) :]:
        desk.act(Disarm(armed[0]), f"Disarmed: {armed[0].words(desk.route.units)}")


def _clear_all(desk: Desk, _: None) -> None:
    if desk.simulated().armed:
        desk.act(Disarm(), "Disarmed all faults")
    desk.act(Clearance())


COMMANDS: dict[str, Callable[[Desk, Any], None]] = {
    "play": Desk.play,
    "step": _step,
    "seek": Desk.seek,
    "rate": _rate,
    "carry_on": lambda desk, _: desk.carry_on(),
    "scripted": lambda desk, scripted: desk.hand_over(scripted=scripted),
    "notch": Desk.drive,
    "nudge": _nudge,
    "dynamic": lambda desk, notch: desk.drive(Dynamic(notch)),
    "selector": lambda desk, letter: desk.drive(Selector(letter)),
    "device": _set_device,
    "box": _work_box,
    "inject": lambda desk, form: inject(desk, msgspec.convert(form, FaultForm)),
    "clear": _clear,
    "clear_all": _clear_all,
}

CONTROL_COMMANDS: dict[str, Callable[[ControlPanel, Any], None]] = {
    "control_click": lambda panel, point: panel.click((point[0], point[1])),
    "control_look": ControlPanel.look_at,
    "control_train": ControlPanel.choose,
    "control_shunt": lambda panel, _: panel.shunt(),
    "control_cancel": lambda panel, _: panel.cancel(),
    "control_voice": ControlPanel.by_voice,
    "control_block": lambda panel, _: panel.toggle_blocking(),
    "control_unblock": lambda panel, _: panel.unblock(),
}
