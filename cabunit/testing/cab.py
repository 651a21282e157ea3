"""What a test does with a cab. Every public name here is promised for good."""

import os
from collections.abc import Callable
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cabunit.control.commands import Cancel, Issue
from cabunit.core.gestures import GUARDED, HOLD_S
from cabunit.core.inputs import ORDER_BUTTONS, Button, EnterTrain, Press, RadioBytes
from cabunit.core.link.messages import Kind
from cabunit.core.link.words import describe
from cabunit.core.loco.protocol import Selector
from cabunit.core.supervision.data_entry import braking_of
from cabunit.errors import InputError
from cabunit.formats.trains import load_train
from cabunit.record.simulated import wayside_of
from cabunit.sim.controller import issue_of
from cabunit.sim.drivers import Driver, named_driver
from cabunit.sim.faults import Clearance, Injection
from cabunit.sim.log_run import LogRun
from cabunit.sim.places import along_m, place_text, start_at
from cabunit.sim.plant import Levers, Plant
from cabunit.sim.world import World
from cabunit.testing.recording import Recording
from cabunit.testing.screen import Screen, screen_of
from cabunit.training.scenario.run import ScenarioRun

if TYPE_CHECKING:
    from PySide6.QtQuick import QQuickWindow

    from cabunit.testing.touchscreen import Touchscreen

__tracebackhide__ = True  # pytest then points at the test's own line

_IN_MENU = (Button.DATA_ENTRY, Button.TEMPORARY_ISOLATION, Button.COMPLETE_ISOLATION)
_EVENTS_SHOWN = 6
_ANSWER_S = 60.0


class Cab:
    """Made by the `make_cab` fixture. Time passes only inside its methods."""

    def __init__(
        self,
        run: World | LogRun,
        touchscreen: "Touchscreen | None",
        recording: Recording | None = None,
    ) -> None:
        self._run, self._touchscreen, self._recording = run, touchscreen, recording
        self._route = run.unit.setup.route
        self._events: list[dict[str, Any]] = []
        self._frames: list[bytes] = []
        self._of_others: dict[str, list[dict[str, Any]]] = {}
        while isinstance(run, World) and run.leading_in:
            self._step()
        if isinstance(run, LogRun):
            self._step()
            while run.now_s < 0:  # what the receiver said before its first fix
                self._step()
        self._start_s = run.now_s

    # Time

    def wait(self, seconds: float) -> None:
        """Let time pass, in steps of a quarter of a second."""
        end_s = self._after(seconds)
        while self._run.now_s < end_s:
            self._step()

    def wait_until(self, condition: Callable[[], object], *, timeout_s: float = 900) -> None:
        """Let time pass until `condition()` is true. The test fails if it never is."""
        self._run_until(condition, timeout_s, "the condition did not come true")

    def drive_to(self, place: str | float, *, timeout_s: float = 3600) -> None:
        """Let time pass until the front of the train reaches a place."""
        train = self._plant.dynamics
        goal_m = along_m(self._route, place, train.facing)
        way = -train.facing if self._plant.selector is Selector.REVERSE else train.facing
        if (behind_m := way * (train.front_m - goal_m)) > abs(train.speed_mps):
            raise AssertionError(f"{place!r} is {behind_m:.0f} m behind\n{self._situation()}")
        self._run_until(
            lambda: way * (train.front_m - goal_m) >= 0, timeout_s, f"{place!r} was not reached"
        )

    def finish(self) -> None:
        """Run a scenario or a log to its end. The test fails if an expectation is not met."""
        run = self._run
        if not isinstance(run, ScenarioRun | LogRun):
            raise InputError("this cab has no end; use make_cab(scenario=...) or make_cab(log=...)")
        while not run.finished:
            self._step()
        if isinstance(run, ScenarioRun) and (failures := run.failures()):
            raise AssertionError("\n".join([*failures, self._situation()]))

    # The driver

    def press(self, button: str) -> None:
        """Press one of the unit's buttons. A guarded one is held, which takes 2 s."""
        if button not in tuple(Button):
            raise InputError(f"no button is called {button!r}; use {', '.join(Button)}")
        if self._touchscreen is None:
            self.wait(HOLD_S if button in GUARDED else 0)
            self._run.send(Press(Button(button)))
            self._step()
            return
        screen = self._shown()
        if button in (*_IN_MENU, *ORDER_BUTTONS) and not screen.shows(button):
            screen.down("menu" if button in _IN_MENU else "order")
            screen.up()
        self.touch(button)

    def enter_train(
        self,
        name: str | None = None,
        *,
        length_m: float | None = None,
        max_speed: float | None = None,
        braking_pct: float | None = None,
    ) -> None:
        """Complete Data Entry for a stored train. The test fails if the unit refuses."""
        unit = self._run.unit
        stored = {train.name: train for train in unit.data_entry.stored}
        train = stored.get(name or next(iter(stored)))
        if train is None:
            raise InputError(f"no stored train is called {name!r}; use {', '.join(stored)}")
        if self.screen.mode != "data_entry":
            raise AssertionError(f"the unit is not in Data Entry\n{self._situation()}")
        self._run.send(
            EnterTrain(
                train.name,
                train.length_m if length_m is None else length_m,
                train.max_speed_mps if max_speed is None else self._route.units.to_mps(max_speed),
                braking_of(train)[1] if braking_pct is None else braking_pct,
            )
        )
        self._step()
        if unit.data_entry.problems:
            raise AssertionError("; ".join(unit.data_entry.problems))
        self.press(Button.CONFIRM_TRAIN)
        if self.screen.mode == "data_entry":
            raise AssertionError(f"the train was not confirmed\n{self._situation()}")

    def set_driver(self, driver: str) -> None:
        """Hand over to `careful`, `steady`, `reckless` or `manual`."""
        self._hand_to(named_driver(driver, abs(self._plant.dynamics.speed_mps)))

    def set_handle(self, position: float, *, dynamic: float = 0, emergency: bool = False) -> None:
        """Take over from the driver: 1 is full power, 0 coasts, -1 is full service brake.

        `dynamic` is the dynamic brake, from 0 to 1. `emergency` vents the brake pipe.
        """
        if not -1 <= position <= 1:
            raise InputError(f"the handle goes from -1 to 1, not to {position}")
        if not 0 <= dynamic <= 1:
            raise InputError(f"the dynamic brake goes from 0 to 1, not to {dynamic}")
        self._hand_to(None)
        self._plant.work(Levers(position, dynamic, emergency))

    def set_selector(self, position: str) -> None:
        """Move the direction selector to `forward`, `neutral` or `reverse`."""
        positions = {each.name.lower(): each for each in Selector}
        if position not in positions:
            raise InputError(f"the selector has no {position!r}; use {', '.join(positions)}")
        self._plant.selector = positions[position]

    # The railway

    def inject(
        self,
        fault: str,
        *,
        device: str | None = None,
        value: float | str | None = None,
        place: str | float | None = None,
        length_m: float | None = None,
    ) -> None:
        """Start a fault. One that needs a device takes the next ahead, unless it is named."""
        Injection(fault, device, value, place, length_m)(self._world)

    def clear(self, fault: str | None = None, *, device: str | None = None) -> None:
        """End a fault, or all of them."""
        Clearance(fault, device)(self._world)

    def set_device(self, device: str, state: str) -> None:
        """Give a signal, crossing or loop a state, as a row of a status file does."""
        wayside_of(self._run).set_state(device, state)

    def device_state(self, device: str) -> str:
        """What a signal, crossing or loop end really shows, whatever the cab believes."""
        return wayside_of(self._run).view(device).state

    def warning_s(self, crossing: str) -> float:
        """For how long a level crossing has really been warning the road, or 0."""
        view = wayside_of(self._run).view(crossing)
        if view.kind is not Kind.CROSSING:
            raise InputError(f"{crossing!r} is a {view.kind}, not a level crossing")
        return view.warning_s or 0.0

    def distance_to(self, place: str | float, *, train: str | None = None) -> float:
        """True metres from the front of this train or another; negative once passed."""
        true = (self._plant if train is None else self._world.traffic.train(train).plant).dynamics
        return true.facing * (along_m(self._route, place, true.facing) - true.front_m)

    # Other trains and train control

    def add_train(
        self,
        name: str,
        *,
        place: str | float,
        train: str | os.PathLike[str] | None = None,
        direction: str | None = None,
        speed: float = 0,
        track: str = "main",
    ) -> None:
        """Another train, with its own unit and a careful crew who carry out their orders."""
        stock = load_train(os.fspath(train or self._route.demo_train))
        start = start_at(self._route, stock, place, direction, speed, track)
        self._world.traffic.add(name, stock, start)

    def order(self, to: str, track: str, *, train: str | None = None) -> str | None:
        """Ask control for an order. Returns its reason for refusing, or None once it is offered."""
        traffic = self._world.traffic
        return self._ask(issue_of(self._route, traffic.name(train), to, track))

    def cancel_order(self, *, train: str | None = None) -> str | None:
        """Ask control to withdraw an offer, or to offer a cancellation. Returns as `order` does."""
        return self._ask(Cancel(self._world.traffic.name(train)))

    def violations(self) -> list[str]:
        """Collisions, fouling and movements against orders, of any train, judged from the truth."""
        return [f"{each.subject}: {each.words}" for each in self._world.traffic.found.failures]

    def _ask(self, command: Issue | Cancel) -> str | None:
        traffic = self._world.traffic
        traffic.ask(command)
        assert traffic.controller
        end_s = self._after(_ANSWER_S)
        while self._run.now_s < end_s:
            self._step()
            for said in traffic.controller.events:
                if said["event"] == "refused" and said["train"] == command.train:
                    return str(said["reason"])
            if not traffic.controller.has_waiting(command):
                return None
        raise AssertionError(f"control did not answer within {_ANSWER_S:g} s\n{self._situation()}")

    @property
    def true_speed(self) -> float:
        """In the route's units; negative when the train moves backwards."""
        return self._route.units.from_mps(self._plant.dynamics.speed_mps)

    @property
    def brake_pipe_kpa(self) -> float:
        """At the locomotive: 620 when charged."""
        return self._plant.dynamics.brake.pipe_kpa

    # What the cab shows and says

    @property
    def elapsed_s(self) -> float:
        return self._run.now_s - self._start_s

    @property
    def screen(self) -> Screen:
        return screen_of(self._run.unit.state())

    def events(self, name: str | None = None, *, train: str | None = None) -> list[dict[str, Any]]:
        """The events so far, as the headless commands print them; or those of one name."""
        every = self._events
        if train is not None:
            every = self._of_others.get(self._world.traffic.name(train), [])
        return [dict(event) for event in every if name in (None, event["event"])]

    def radio(self) -> list[str]:
        """Every frame that the cab has sent or heard, in words."""
        names, units = wayside_of(self._run).device_names, self._route.units
        return [line for data in self._frames for line in describe(data, names, units).split("\n")]

    def save_recording(self) -> Path:
        """Complete the file that `record` named, so that it can be read. Nothing more is added."""
        if self._recording is None:
            raise InputError("this cab is not recorded; use make_cab(..., record=PATH)")
        return self._recording.close()

    # With a window

    def touch(self, control: str, *, hold_s: float | None = None, slide_off: bool = False) -> None:
        """Put a finger on the control with this object name, and lift it after `hold_s`.

        By default a guarded button is held for its 2 s, and anything else is tapped.
        With `slide_off` the finger leaves the control before it lifts, by default at once.
        """
        if hold_s is None:
            hold_s = HOLD_S if control in GUARDED and not slide_off else 0
        end_s = self._after(hold_s)
        screen = self._shown()
        screen.down(control)
        while self._run.now_s < end_s:
            self._step()
            screen.refresh()  # a hold acts when its time is up, not when the finger lifts
        if slide_off:
            screen.slide_off()
        screen.up()
        self._step()

    def window_texts(self) -> list[str]:
        """Every text that the window draws."""
        return self._shown().texts()

    def screenshot(self, path: str | os.PathLike[str]) -> None:
        self._shown().save(Path(path))

    @property
    def window(self) -> "QQuickWindow":
        """Up to date as of this moment."""
        return self._shown().window

    def _shown(self) -> "Touchscreen":
        if self._touchscreen is None:
            raise InputError("this cab has no window; use make_cab(..., window=True)")
        self._touchscreen.refresh()
        return self._touchscreen

    @property
    def _world(self) -> World:
        if isinstance(self._run, LogRun):
            raise InputError("a cab that starts from a log has no simulated train")
        return self._run

    @property
    def _plant(self) -> Plant:
        return self._world.plant

    def _hand_to(self, driver: Driver | None) -> None:
        if isinstance(self._run, ScenarioRun):
            self._run.hand_over(scripted=False)
        self._world.driver = driver

    def _step(self) -> None:
        step = self._run.step()
        if self._recording:
            self._recording.add(step)
        self._events += [event.as_dict() for event in step.output.events]
        for name in self._run.traffic.trains if isinstance(self._run, World) else ():
            said = [event.as_dict() for event in self._world.traffic.events(name)]
            self._of_others.setdefault(name, []).extend(said)
        self._frames += [item.data for item in step.inputs if isinstance(item, RadioBytes)]
        if step.output.radio:
            self._frames.append(step.output.radio)

    def _after(self, seconds: float) -> float:
        if not (isfinite(seconds) and seconds >= 0):
            raise InputError(f"a time must be 0 s or more, not {seconds}")
        return self._run.now_s + seconds - 1e-6

    def _run_until(self, condition: Callable[[], object], timeout_s: float, failure: str) -> None:
        end_s = self._after(timeout_s)
        while not condition():
            if self._run.finished:
                raise AssertionError(
                    f"{failure} before the {self._source()} ended\n{self._situation()}"
                )
            if self._run.now_s >= end_s:
                raise AssertionError(f"{failure} within {timeout_s:g} s\n{self._situation()}")
            self._step()

    def _source(self) -> str:
        if isinstance(self._run, LogRun):
            return "log"
        return "scenario" if isinstance(self._run, ScenarioRun) else "route"

    def _whereabouts(self) -> str:
        if isinstance(self._run, LogRun):
            return "of the log"
        train, route = self._plant.dynamics, self._route
        place, speed = place_text(route, train.front_m), route.units.speed_text(train.speed_mps)
        return f"the train is at {place}, doing {speed}"

    def _situation(self) -> str:
        events = [event for event in self._events if event["event"] != "radio_tx"]
        return "\n".join(
            [
                f"After {self.elapsed_s:g} s {self._whereabouts()}.",
                repr(self.screen),
                "The last events:",
                *(f"  {event}" for event in events[-_EVENTS_SHOWN:]),
            ]
        )
