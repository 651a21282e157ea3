"""What careless drivers, a controller who asks for anything and bad luck do to a run."""

from random import Random
from typing import Any, get_args, get_type_hints

from cabunit.campaign.traffic.line import km
from cabunit.campaign.trains import between
from cabunit.core.inputs import Button
from cabunit.route.signs import Location, Territory
from cabunit.sim.wayside.loop import BOX_TIMER_S
from cabunit.training.scenario.format import Block, Order, Trigger

_TRACKS = get_args(get_type_hints(Order)["track"])
_SELF_TEST_S = 5.0
_TO_TELL_S = 10.0  # nothing new starts this near the end of a run
_ASK_EVERY_S = 7.0


class Conduct:
    """Chains of triggers. A train is its name, or None for the first."""

    def __init__(self, dice: Random, territory: Territory, near: Location, time_s: float) -> None:
        self._dice, self._territory, self._near, self._time_s = dice, territory, near, time_s
        self._train: str | None = None
        self.triggers: list[Trigger] = []

    def ask_anything(self, ways: dict[str | None, int]) -> None:
        """Half of the orders are for somewhere just ahead, which only another train can bar."""
        dice, places = self._dice, self._territory.locations
        index = places.index(self._near)
        for _ in range(dice.randint(1, round(2 * self._time_s / _ASK_EVERY_S))):
            self._train, share = dice.choice(list(ways)), dice.random()
            if share < 0.45:
                self._begin(order=Order(dice.choice(places).name, dice.choice(_TRACKS)))
            elif share < 0.9:
                to = places[min(max(index + ways[self._train], 0), len(places) - 1)]
                onward, here = Order(to.name, "yard_limit"), self._near.name
                self._begin(order=dice.choice((onward, Order(here, "main"), Order(here, "loop"))))
            elif share < 0.97:
                self._begin(cancel_order=True)
            else:
                self._train, at_m = None, self._near.yard[0] + dice.uniform(-500, 900)
                self._begin(block=Block(km(at_m), km(at_m + 50)))
                self._then(between(dice, 2, 15), unblock=1)

    def misbehave(self, train: str | None, *, at_the_loop: bool) -> None:
        acts = {
            self._claim_complete: 3,
            self._set_back: 2,
            self._roll: 1,
            self._change_ends: 1.5,
            self._select_shunt: 1.5,
            self._pass_stop_signal: 2,
            self._restart: 2,
        }
        self._train, count = train, self._dice.choice((0, 0, 1, 1, 1, 2))
        for act in self._dice.choices(list(acts), list(acts.values()), k=count):
            act()
        if at_the_loop and self._dice.random() < 0.7:
            self._ask_for_the_loop()

    def accept_late(self, train: str | None) -> None:
        """Or never."""
        self._train = train
        for _ in range(self._dice.choice((0, 2, 3, 5))):
            self._begin(press=Button.ACCEPT_ORDER)
        self._claim_complete()

    def work_the_box(self) -> None:
        dice, self._train = self._dice, None
        end = f"{self._near.name} {dice.choice(('WEST', 'EAST'))}"
        self.triggers.append(Trigger(at_s=between(dice, 0, 10), device=end, state="door_open"))
        self._then(
            BOX_TIMER_S + 1, device=end, state=dice.choice(("press_reverse", "press_normal"))
        )
        self._then(between(dice, 1, 8), device=end, state="door_closed")

    def suffer(self, trains: list[str | None]) -> None:
        dice = self._dice
        for _ in range(dice.choice((0, 0, 0, 1, 1, 2))):
            self._train = dice.choice(trains)
            fault, value = dice.choice(
                (
                    ("radio_loss", dice.choice((30.0, 60.0, 100.0))),
                    ("radio_delay", between(dice, 0.5, 8)),
                    ("reply_loss", None),
                    ("control_down", None),
                    ("wrong_read_back", None),
                )
            )
            self._begin(fault=fault, value=value)
            self._then(between(dice, 1, dice.choice((8, 8, 60))), clear=fault)
        if self._near.loop and dice.random() < 0.3:
            end = f"{self._near.name} {dice.choice(('WEST', 'EAST'))}"
            state = dice.choice(("left_reverse",) * 4 + ("points_stuck", "points_failed"))
            self.triggers.append(Trigger(device=end, state=state))

    def _begin(self, **action: Any) -> None:
        last_s = self._time_s - _TO_TELL_S
        at_s = max(between(self._dice, 0, last_s) for _ in range(2))  # most once trains move
        self.triggers.append(Trigger(at_s=at_s, train=self._train, **action))

    def _then(self, delay_s: float, **action: Any) -> None:
        delay_s = round(float(delay_s), 1)
        self.triggers.append(Trigger(then=True, delay_s=delay_s, train=self._train, **action))

    def _halt(self) -> None:
        self._begin(handle=-1.0)
        self._then(0.5, at_stand=True, of=self._train, press=Button.ACKNOWLEDGE)

    def _drive_on(self) -> None:
        self._then(0.5, driver="reckless")

    def _claim_complete(self) -> None:
        self._begin(press=Button.TRAIN_COMPLETE)
        for _ in range(self._dice.randint(1, 4)):
            self._then(between(self._dice, 1, 8), press=Button.TRAIN_COMPLETE)

    def _set_back(self) -> None:
        self._halt()
        self._then(0.5, selector="reverse")
        self._drive_on()
        self._then(between(self._dice, 5, 25), selector="forward")

    def _roll(self) -> None:
        self._halt()
        self._then(0.5, selector="neutral")
        self._drive_on()
        self._then(between(self._dice, 8, 30), selector="forward")

    def _change_ends(self) -> None:
        self._halt()
        self._then(0.5, change_ends=True)
        if self._dice.random() < 0.6:  # and tells the unit, and control
            self._then(0.5, cancel_order=True)
            self._then(0.5, press=Button.DATA_ENTRY)
            self._then(2, enter_train=True)
            for place in self._dice.sample(self._territory.locations, 3):
                self._then(1.5, order=Order(place.name, "yard_limit"))
        self._drive_on()

    def _ask_for_the_loop(self) -> None:
        at_s = between(self._dice, 10, 20)  # once it has moved, and is still in the zone
        self.triggers.append(Trigger(at_s=at_s, train=self._train, press=Button.SET_FOR_LOOP))
        self._then(6, press=Button.SET_FOR_LOOP)

    def _select_shunt(self) -> None:
        self._halt()
        self._then(0.5, press=Button.SHUNT)
        self._drive_on()

    def _pass_stop_signal(self) -> None:
        self._halt()
        self._then(0.5, press=Button.PASS_STOP_SIGNAL)
        self._drive_on()

    def _restart(self) -> None:
        off_s = between(self._dice, 1, 6)
        self._begin(restart_s=off_s)
        self._then(off_s + _SELF_TEST_S, at_stand=True, of=self._train, press=Button.ACKNOWLEDGE)
        self._then(0.5, enter_train=True)
