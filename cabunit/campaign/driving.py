"""What the driver of a random run does: anything that a person in the cab can."""

from math import sqrt
from random import Random
from typing import Any

from cabunit.campaign.layouts import Layout
from cabunit.campaign.mishaps import Lull, local_control
from cabunit.campaign.trains import between
from cabunit.core.inputs import ORDER_BUTTONS, Button
from cabunit.sim.vehicles import vehicle_of
from cabunit.training.scenario.format import Trigger

_ISOLATIONS = (Button.TEMPORARY_ISOLATION, Button.TEMPORARY_ISOLATION, Button.COMPLETE_ISOLATION)
_ANY_BUTTON = tuple(each for each in Button if each not in ORDER_BUTTONS)
_SELF_TEST_S = 5.0
_JUST_PASSED_M, _DRAWS_UP_SHORT_M = 120.0, 4.0
_LONGEST_APPROACH_S = 110.0  # or the run would end before anything was done at the stand


class Driving:
    """A chain of triggers: come to a stand, do a thing or two, drive on; and perhaps again."""

    def __init__(
        self, dice: Random, layout: Layout, start_m: float, *, careful: bool, brake_link: bool
    ) -> None:
        self._dice, self._layout, self._careful, self._link = dice, layout, careful, brake_link
        self._start_m = start_m
        ahead = [mark for mark in layout.marks if mark.forward and mark.at_m > start_m]
        self._ahead = sorted(ahead, key=lambda mark: mark.at_m)
        self._in_reach = [
            mark
            for mark in self._ahead
            if mark.at_m > start_m + 30 and self._drawing_up_s(mark.at_m) < _LONGEST_APPROACH_S
        ][: 2 if layout.start_mps else 1]
        self.drawing_up_s = 0.0  # about how long the train takes to get to a device, each time
        self.triggers: list[Trigger] = []
        self.lulls: list[Lull] = []
        self._stand_m: float | None = start_m  # where the train stands, while the script knows
        running = bool(layout.start_mps)
        for turn in range(dice.choice((0, 0, 0, 1, 1) if running else (0, 1, 1, 1, 2, 2))):
            if turn:
                self._halt_again()
            elif running or dice.random() < (0.75 if self._in_reach else 0.15):
                self._halt()
            else:
                self.triggers.append(Trigger(handle=-1.0))
            for _ in range(dice.choice((1, 1, 1, 2))):
                self._at_a_stand()
            self._drive_on()
        if dice.random() < 0.1:  # any button, on the move
            self.triggers.append(Trigger(at_s=between(dice, 2, 60), press=dice.choice(_ANY_BUTTON)))
        if dice.random() < 0.06:  # a restart on the move
            self.triggers.append(Trigger(at_s=between(dice, 2, 60), restart_s=between(dice, 2, 15)))
            self._then(5, at_stand=True, press=Button.ACKNOWLEDGE)
            self._then(_SELF_TEST_S, enter_train=True)

    def _then(self, delay_s: float, **action: Any) -> None:
        self.triggers.append(Trigger(then=True, delay_s=round(float(delay_s), 1), **action))

    def _press(self, button: Button, delay_s: float = 1) -> None:
        self._then(delay_s, press=Button.ACKNOWLEDGE)
        self._then(0.5, press=button)

    def _lull(self) -> None:
        """Here in the chain the unit is least ready for news."""
        if self._stand_m is not None:
            self.lulls.append(Lull(len(self.triggers), self._stand_m))

    def _halt(self) -> None:
        """Most often within a few metres of a device, either side of it."""
        dice, layout = self._dice, self._layout
        if self._in_reach and dice.random() < 0.85:
            beyond_m = dice.choice(
                (dice.uniform(-10, 3), dice.uniform(15, 45), dice.uniform(-60, 120))
            )
            at_m = max(dice.choice(self._in_reach).at_m + beyond_m, self._start_m + 40)
            self._stand_m, self.drawing_up_s = at_m, self._drawing_up_s(at_m)
            self.triggers.append(Trigger(stop_at=layout.km(at_m + _DRAWS_UP_SHORT_M)))
            self.triggers.append(Trigger(at_stand=True, handle=-1.0))
        else:
            self._stand_m = None
            self.triggers.append(Trigger(at_s=between(dice, 3, 30), handle=-1.0))
            self._then(2, at_stand=True, handle=-1.0)

    def _drawing_up_s(self, at_m: float) -> float:
        """Roughly: the last metres are slow, and slower with a slow brake."""
        distance_m, layout = at_m - self._start_m, self._layout
        mean_mps = (
            0.7 * layout.start_mps or sqrt(distance_m * layout.train.max_acceleration_mps2) / 2
        )
        return distance_m / mean_mps + 12 + 4 * vehicle_of(layout.train).service_s

    def _halt_again(self, least_s: float = 8, most_s: float = 35) -> None:
        self._then(between(self._dice, least_s, most_s), handle=-1.0)
        self._then(2, at_stand=True, handle=-1.0)

    def _drive_on(self) -> None:
        dice, self._stand_m = self._dice, None
        self._then(1, press=Button.ACKNOWLEDGE)
        if self._careful or dice.random() < 0.85:
            style = "careful" if self._careful or dice.random() < 0.2 else "reckless"
            self._then(between(dice, 0.5, 8), driver=style)
        else:
            self._then(between(dice, 0.5, 8), handle=between(dice, 0.3, 1))

    def _at_a_stand(self) -> None:
        acts = {
            self._wait: 3,
            self._set_back: 14 if self._overshot_m() else 3,
            self._roll: 0 if self._careful else 2.5,
            self._change_ends: 1.5 if self._link else 0,  # nothing else could tell the unit
            self._restart: 1.5,
            self._enter_again: 0.5,
            self._shunt: 1,
            self._pass_stop_signal: 2,
            self._isolate: 2.5,
            self._work_the_box: 1.5,
        }
        self._dice.choices(list(acts), list(acts.values()))[0]()

    def _overshot_m(self) -> float:
        """How far the train stands beyond a device that it has only just passed."""
        stand_m = self._start_m if self._stand_m is None else self._stand_m
        beyond_m = (stand_m - mark.at_m for mark in self._ahead)
        return min((each for each in beyond_m if 0 < each < _JUST_PASSED_M), default=0.0)

    def _wait(self) -> None:
        self._lull()
        self._then(between(self._dice, 3, 30), press=self._dice.choice(_ANY_BUTTON))

    def _set_back(self) -> None:
        dice = self._dice
        self._then(1, press=Button.ACKNOWLEDGE)
        self._then(1, selector="reverse")
        handle = between(dice, 0.3, 0.6) if self._careful else dice.choice((0.5, 1.0))
        self._then(1, handle=handle)
        if self._stand_m is not None and self._overshot_m():  # to approach it again
            back_m = self._overshot_m() + 5
            self._stand_m -= back_m
            self.drawing_up_s += 25
            back_s = sqrt(2 * back_m / (handle * self._layout.train.max_acceleration_mps2))
            self._halt_again(min(back_s, 40), min(back_s, 40) + 2)
        else:
            self._halt_again(6, 25 if self._careful else dice.choice((20, 20, 60)))
        self._lull()
        self._then(1, selector="forward")

    def _roll(self) -> None:
        """The brake comes off with no power, or power is taken the wrong way."""
        self._then(1, selector=self._dice.choice(("neutral", "neutral", "forward", "reverse")))
        self._then(1, handle=0.0)
        for _ in range(self._dice.randint(1, 4)):
            self._then(between(self._dice, 8, 20), press=Button.ACKNOWLEDGE)
        self._halt_again(1, 10)
        self._then(1, selector="forward")

    def _change_ends(self) -> None:
        dice = self._dice
        way = dice.choice(("as it is", "data entry", "restart"))
        if way == "data entry":
            self._press(Button.DATA_ENTRY)
        elif way == "restart":
            self._then(1, restart_s=8.0)
        self._then(2, change_ends=True)
        if way != "as it is":
            self._then(8 + _SELF_TEST_S, enter_train=True)

    def _restart(self) -> None:
        off_s = between(self._dice, 2, 15)
        self._then(1, restart_s=off_s)
        self._lull()
        if self._dice.random() < 0.9:
            self._then(off_s + _SELF_TEST_S, enter_train=True)

    def _enter_again(self) -> None:
        self._press(Button.DATA_ENTRY)
        self._lull()
        self._then(2, enter_train=True)

    def _shunt(self) -> None:
        self._press(Button.SHUNT)
        self._lull()
        if self._dice.random() < 0.6:
            self._drive_on()
            self._halt_again()
            self._press(Button.SHUNT)
            self._then(2, enter_train=True)

    def _pass_stop_signal(self) -> None:
        self._press(Button.PASS_STOP_SIGNAL)
        self._lull()

    def _isolate(self) -> None:
        dice = self._dice
        button = dice.choice(_ISOLATIONS)
        self._press(button)
        self._lull()
        if dice.random() < 0.3:
            self._then(1, handle=between(dice, 0.4, 1))
            self._halt_again()
        self._press(button, between(dice, 2, 25))
        if button is Button.COMPLETE_ISOLATION:
            self._then(_SELF_TEST_S, enter_train=True)

    def _work_the_box(self) -> None:
        ends = [mark for mark in self._ahead if mark.kind in ("near end", "far end")]
        if ends:
            end = self._dice.choice(ends[:2]).name
            self.triggers += local_control(self._dice, end, Trigger(then=True, delay_s=2.0))
