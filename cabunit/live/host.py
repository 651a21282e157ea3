"""Steps the core on live ports. Nothing that it does between steps can block."""

import gc
import os
import secrets
import signal
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from math import inf
from pathlib import Path

from msgspec.structs import replace

from cabunit.core.inputs import Check, GpsBytes, HostChecks, Input
from cabunit.core.loco.protocol import HEARTBEAT_S
from cabunit.core.unit import CabUnit, Output, Setup
from cabunit.errors import InputError
from cabunit.files.text import harmless
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train, shipped_trains
from cabunit.live.clock import now_s
from cabunit.live.inbox import Inbox
from cabunit.live.memory import Memory, last_first, memory_path, recall, remember
from cabunit.live.outlet import Outlet, stream_outlet
from cabunit.live.plan import Plan
from cabunit.live.ports.listeners import listener_for
from cabunit.live.ports.naming import PortError, PortName, PortTakenError
from cabunit.live.ports.port import LivePort
from cabunit.live.settings.config import PORTS
from cabunit.live.settings.keys import exposure, load_signer
from cabunit.live.training_mark import MarkWatch
from cabunit.record.frame import frame_of
from cabunit.record.writer import Recorder, Shot

OnStep = Callable[[float, Sequence[Input], Output], None]

FRAME_S = 0.15  # between screens while nothing happens: drawing is most of the program's work
_TICK_S = HEARTBEAT_S + 0.0001  # so that the core always finds a heartbeat due
_CHECK_S = 0.5
_THREAD_TURN_S = 0.001  # Python's 5 ms would be paid at each hand-over between threads
_MESSAGES_KEPT = 100


class Host:
    """Making one raises InputError if the run cannot start. It needs the main thread."""

    def __init__(self, plan: Plan, *, has_screen: bool) -> None:
        self.inbox = Inbox()
        self._stopping = self._cleanly = False
        self._awaits_screen = has_screen
        self._reported: dict[str, Check] = {}
        self._checked_s = self._kept_s = -inf
        self._ports: dict[str, LivePort] = {}
        self._recorder: Recorder | None = None
        self._memory_problem = ""
        self._mark, self._always_training = MarkWatch(), plan.training
        self._filed_as_training = plan.training
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self.stop(cleanly=True))
        with ExitStack() as self._resources, _no_collections():
            self._messages = stream_outlet(2, _MESSAGES_KEPT)
            self._resources.callback(self._messages.close)
            self._start(plan, has_screen=has_screen)
            self._resources = self._resources.pop_all()

    def _start(self, plan: Plan, *, has_screen: bool) -> None:
        config = plan.config
        route = load_route(config.route)
        trains = (*([load_train(config.train)] if config.train else []), *shipped_trains())
        signer = load_signer(config.keys_path) if config.radio else None
        if signer and (warning := exposure(config.keys_path)):
            self._say(f"warning: {warning}")
        for role, name in config.ports().items():
            self._open(role, name, route.settings.radio_bit_rate, required=role in plan.required)
        self._memory_path = memory_path(config)
        memory = recall(self._memory_path)
        confirmed = bool(config.train) and not memory.running
        setup = Setup(
            route,
            trains if confirmed else last_first(memory.train, trains),
            confirmed,
            memory.address if config.address is None else config.address,
            secrets.randbits(64),
            has_radio=bool(config.radio),
            has_loco=bool(config.loco),
            remembered=memory.remembered,
        )
        self.unit = CabUnit(setup, signer)
        if plan.record is not None:
            path = Path(plan.record) if plan.record else None
            self._recorder = Recorder(path, setup, frame_s=FRAME_S)
            self._resources.callback(self._recorder.close)
            if plan.training:
                self._recorder.mark_simulated()
        self._memory = replace(memory, train=trains[0] if confirmed else memory.train, running=True)
        self._save(self._memory)
        self._saver = Outlet(self._save)
        self._resources.callback(self._saver.close, 5.0)
        if memory.running:
            how = "on the screen" if has_screen else "by stopping this run and starting again"
            self._say(f"the last run did not end cleanly; confirm the train data {how}")
        elif not confirmed and not has_screen:
            self._say("with no train, speed is not supervised")

    def _open(self, role: str, name: PortName, radio_baud: int, *, required: bool) -> None:
        port = self._ports[role] = LivePort(name, listener_for(role, name, self.inbox, radio_baud))
        self._resources.callback(port.close)
        try:
            port.open()
        except PortError as error:
            if required or isinstance(error, PortTakenError):
                raise InputError(f"{name.address}: cannot open the {role} port: {error}") from None
        port.start()

    @property
    def training(self) -> bool:
        return self._always_training or self._mark.training

    def stop(self, *, cleanly: bool) -> None:
        """From any thread, or a signal handler. The first reason given stands."""
        if not self._stopping:
            self._cleanly, self._stopping = cleanly, True

    def run(self, on_step: OnStep) -> None:
        """Until stopped. Only steps make heartbeats, so any exception applies the brakes."""
        sys.setswitchinterval(_THREAD_TURN_S)
        gc.freeze()  # or each full collection would walk the whole route
        with self._resources:
            tick_s = now_s()
            while not self._stopping:
                at_s, inputs = self.inbox.take()
                output = self._step(at_s, inputs)
                on_step(at_s, inputs, output)
                if output.loco or at_s >= tick_s:
                    tick_s = at_s + _TICK_S
                self.inbox.wait(tick_s - now_s())
            if self._cleanly:
                self._saver.put(replace(self._memory, running=False))

    def _step(self, at_s: float, inputs: list[Input]) -> Output:
        if self._awaits_screen:
            self._awaits_screen = not any(isinstance(item, HostChecks) for item in inputs)
        if not self._awaits_screen and (changed := self._changed_checks(at_s)):
            inputs.append(HostChecks(changed))
        output = self.unit.step(at_s, inputs)
        if output.loco:
            self._ports["loco"].send(at_s, output.loco)
        if output.radio:
            self._ports["radio"].send(at_s, output.radio)
        self._watch_mark(at_s, inputs)
        if self._recorder:
            self._recorder.add(at_s, inputs, output, shoot=lambda: Shot(frame_of(self.unit)))
        if output.events or at_s - self._kept_s >= _CHECK_S:
            self._keep(at_s)
        return output

    def _watch_mark(self, at_s: float, inputs: Sequence[Input]) -> None:
        """A recording that holds any real running stays a live one."""
        for item in inputs:
            if isinstance(item, GpsBytes):
                self._mark.hear(at_s, item.data)
        if self._mark.training and not (self._mark.was_live or self._filed_as_training):
            self._filed_as_training = True
            if self._recorder:
                self._recorder.mark_simulated()

    def _keep(self, at_s: float) -> None:
        """The disk is written only when something has changed."""
        self._kept_s, unit = at_s, self.unit
        train = unit.supervisor.train or self._memory.train
        memory = replace(self._memory, train=train, remembered=unit.remembered())
        if memory != self._memory:
            self._memory = memory
            self._saver.put(memory)

    def _changed_checks(self, at_s: float) -> tuple[Check, ...]:
        if at_s - self._checked_s < _CHECK_S:
            return ()
        self._checked_s = at_s
        checks = [_port_check(role, port) for role, port in self._ports.items()]
        if self._recorder:
            check = self._recorder.check()
            if check.passed and self.training != self._filed_as_training:
                check = Check(check.name, False, "training and live running are mixed: restart")
            checks.append(check)
        if self._memory_problem or "Memory" in self._reported:
            checks.append(Check("Memory", not self._memory_problem, self._memory_problem))
        changed = tuple(check for check in checks if check != self._reported.get(check.name))
        for check in changed:
            before, self._reported[check.name] = self._reported.get(check.name), check
            if not check.passed or (before and not before.passed):
                self._say(f"{check.name}: {'working again: ' * check.passed}{check.detail}")
        return changed

    def _save(self, memory: Memory) -> None:
        try:
            remember(self._memory_path, memory)
            self._memory_problem = ""
        except InputError as error:
            self._memory_problem = str(error)

    def _say(self, text: str) -> None:
        self._messages.put(os.fsencode(f"cabunit: {harmless(text)}\n"))


@contextmanager
def _no_collections() -> Iterator[None]:
    """Loading makes a list for each vertex, and the collector would walk them again and again."""
    gc.disable()
    try:
        yield
    finally:
        gc.enable()


def _port_check(role: str, port: LivePort) -> Check:
    name, address, problem = f"{PORTS[role]} port", port.name.address, port.problem
    if problem:
        # An adapter that is slow to appear at boot must not fail the brake test for good.
        return Check(name, False, f"{problem}, still trying {address}", awaited=role == "loco")
    if trouble := port.trouble:
        return Check(name, False, f"{address}: {trouble}")
    if port.blocked:
        return Check(name, False, f"cannot send on {address}")
    return Check(name, True, address if port.name.is_url else f"{address}@{port.listener.baud}")
