"""The scripted drivers, who do what a scenario's triggers tell them."""

from cabunit.core.inputs import Button, EnterTrain, Press, Restart
from cabunit.core.loco.protocol import Selector
from cabunit.core.supervision.data_entry import braking_of
from cabunit.sim.crewed import CrewedTrain
from cabunit.sim.drivers import Hands, named_driver
from cabunit.sim.mate import Mate
from cabunit.sim.plant import Levers
from cabunit.sim.stopping import stop_at
from cabunit.sim.traffic import OWN, Traffic, diligent
from cabunit.training.scenario.format import Trigger
from cabunit.training.scenario.load import Scenario


class Crew:
    """Of one train. `scenario` is as seen from that train."""

    def __init__(self, scenario: Scenario, train: CrewedTrain, style: str, hands: Hands) -> None:
        self._scenario, self._train, self._hands = scenario, train, hands
        self.driver = named_driver(style, scenario.start.speed_mps, hands)
        self._stop_m: float | None = None
        self._manual_hands = Hands(accepts_orders=True) if hands.accepts_orders else None

    def note(self, trigger: Trigger) -> bool:
        """Follow the script, even while a trainee has the controls. True for a new `driver`."""
        if trigger.stop_at is not None:
            self._stop_m = self._scenario.start.direction * self._scenario.ahead_m(trigger.stop_at)
        elif trigger.driver is not None or trigger.handle is not None:
            speed_mps = abs(self._train.plant.dynamics.speed_mps)
            self.driver = named_driver(trigger.driver or "manual", speed_mps, self._hands)
            self._stop_m = None
            return True
        return False

    def act(self, trigger: Trigger) -> None:
        train, plant = self._train, self._train.plant
        if trigger.handle is not None:
            plant.work(Levers(trigger.handle, trigger.dynamic or 0.0, trigger.emergency))
        elif trigger.selector is not None:
            plant.selector = Selector[trigger.selector.upper()]
        elif trigger.press is not None:
            train.send(Press(trigger.press))
        elif trigger.restart_s is not None:
            train.send(Restart(trigger.restart_s))
        elif trigger.change_ends:
            plant.change_ends()
        elif trigger.enter_train:
            own = self._scenario.trains[0]
            train.send(EnterTrain(own.name, own.length_m, own.max_speed_mps, braking_of(own)[1]))
            train.send(Press(Button.CONFIRM_TRAIN))

    def hold_back(self) -> None:
        """After the driver has worked the levers. Even a manual one sees to the orders."""
        train = self._train
        if self.driver is None and self._manual_hands:
            for press in self._manual_hands.presses(train.now_s, train.unit):
                train.send(press)
        if self._stop_m is not None:
            plant = self._train.plant
            stop_at(plant, plant.dynamics.facing * self._stop_m)


class OtherCrews:
    """Puts a scenario's other trains on the railway, and drives them."""

    def __init__(self, scenario: Scenario, traffic: Traffic) -> None:
        self._traffic = traffic
        self._crews: dict[CrewedTrain, Crew] = {}
        if scenario.file.driver.accepts_orders:
            traffic.mates[OWN] = Mate(facing_too=False)
        for each in scenario.file.other_train:
            train = traffic.add(each.name, *scenario.others[each.name])
            hands = diligent()
            crew = self._crews[train] = Crew(
                scenario.seen_from(each.name), train, each.driver, hands
            )
            train.driver = crew.driver

    def step(self, triggers: list[Trigger]) -> list[Trigger]:
        """Takes the drivers' triggers that are due, and returns those for the first train."""
        for trigger in triggers:
            if trigger.train is not None:
                train = self._traffic.train(trigger.train)
                crew = self._crews[train]
                if crew.note(trigger):
                    train.driver = crew.driver
                crew.act(trigger)
        for crew in self._crews.values():
            crew.hold_back()
        return [trigger for trigger in triggers if trigger.train is None]
