"""How the unit is brought into a mode: by Self Test, Data Entry and the driver's buttons."""

from math import inf

from cabunit.core.braking.train import Train
from cabunit.core.inputs import Button, EnterTrain
from cabunit.core.supervision.data_entry import DataEntry
from cabunit.core.supervision.faults import Fault
from cabunit.core.supervision.modes import Mode, Trigger
from cabunit.core.supervision.senses import Senses
from cabunit.core.supervision.start_up import StartUp
from cabunit.core.supervision.supervisor import Supervisor

_REFUSAL_SHOWN_S = 3.0
_MODE_BUTTONS = {
    Button.PASS_STOP_SIGNAL: Trigger.PASS_STOP_SIGNAL,
    Button.SHUNT: Trigger.SHUNT,
    Button.TEMPORARY_ISOLATION: Trigger.TEMPORARY_ISOLATION,
    Button.COMPLETE_ISOLATION: Trigger.COMPLETE_ISOLATION,
    Button.DATA_ENTRY: Trigger.DATA_ENTRY,
    Button.CONFIRM_TRAIN: Trigger.TRAIN_CONFIRMED,
}


class ModeSelection:
    def __init__(
        self,
        supervisor: Supervisor,
        senses: Senses,
        start_up: StartUp,
        data_entry: DataEntry,
        confirmed: Train | None,
    ) -> None:
        """`confirmed` completes the first Data Entry by itself."""
        self._supervisor, self._senses = supervisor, senses
        self._start_up, self._data_entry = start_up, data_entry
        self._confirmed = confirmed
        self._refused, self._refused_until_s = "", -inf

    @property
    def refused(self) -> str:
        """The key of the message that answers the last press, while it shows."""
        return self._refused if self._senses.situation.now_s <= self._refused_until_s else ""

    @property
    def silent(self) -> bool:
        """Until its test begins the unit sends no heartbeat, which keeps the brakes on."""
        return self._supervisor.mode is Mode.SELF_TEST and not self._start_up.running

    def check_equipment(self, now_s: float) -> None:
        """Self Test, and after it the brake output's own proof."""
        supervisor = self._supervisor
        if supervisor.mode is not Mode.SELF_TEST:
            if failure := self._start_up.brake_output_failure:
                supervisor.fail(Fault.BRAKE_OUTPUT_FAILED, failure)
        elif found := self._start_up.failure(now_s, self._data_entry.stored):
            supervisor.fail(Fault.SELF_TEST_FAILED, found)
        elif found is not None:
            supervisor.fire(Trigger.TEST_PASSED)
            if self._confirmed:
                self._use_train(self._confirmed)
                self._confirmed = None

    def enter(self, entry: EnterTrain) -> None:
        if self._supervisor.mode is Mode.DATA_ENTRY:
            self._data_entry.enter(entry)

    def press(self, button: Button) -> bool:
        """Whether it counted."""
        supervisor, situation = self._supervisor, self._senses.situation
        self._refused, self._refused_until_s = "", situation.now_s + _REFUSAL_SHOWN_S
        if button is Button.ACKNOWLEDGE:
            accepted = supervisor.can_acknowledge(situation)
            supervisor.acknowledge(situation)
            return accepted
        if button not in _MODE_BUTTONS:
            return False
        if button is Button.DATA_ENTRY and supervisor.mode is Mode.DATA_ENTRY:
            self._data_entry.reopen()
            return True
        self._refused = supervisor.refusal(_MODE_BUTTONS[button], situation)
        if self._refused:
            return False
        if button is not Button.CONFIRM_TRAIN:
            self._data_entry.reopen()
            self._start_up.running = False
            supervisor.select(_MODE_BUTTONS[button], situation.now_s)
            return True
        if train := self._data_entry.confirm():
            self._use_train(train)
            self._senses.doubt_facing()
        return train is not None

    def enabled(self) -> list[Button]:
        supervisor, situation = self._supervisor, self._senses.situation
        enabled = {
            button: not supervisor.refusal(trigger, situation)
            for button, trigger in _MODE_BUTTONS.items()
        }
        enabled[Button.CONFIRM_TRAIN] &= self._data_entry.proposed is not None
        enabled[Button.DATA_ENTRY] |= supervisor.mode is Mode.DATA_ENTRY
        enabled[Button.ACKNOWLEDGE] = supervisor.can_acknowledge(situation)
        return [button for button, on in enabled.items() if on]

    def _use_train(self, train: Train) -> None:
        self._senses.use_train(train)
        self._supervisor.confirm_train(train)
