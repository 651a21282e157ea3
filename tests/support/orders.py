"""A simulated train on the signed route, with train control on its radio channel."""

from support.signed import signed_route

from cabunit.control.centre import Control
from cabunit.control.commands import Enrol, Issue
from cabunit.core.inputs import Button, Press
from cabunit.core.protections.orders.protection import Orders
from cabunit.formats.trains import load_train
from cabunit.route.direction import Direction
from cabunit.route.signs import Goal
from cabunit.sim.drivers import CarefulDriver, Hands
from cabunit.sim.lineside import simulated_signer
from cabunit.sim.plant import Start
from cabunit.sim.world import World


class Railway:
    def __init__(
        self, front_m, *, way=1, train="railcar", driver=None, road="main", speed_mps=0, route=None
    ):
        route, facing = route or signed_route(), Direction(way)
        start = Start(front_m, facing, speed_mps)
        self.hands = Hands(acknowledges=True)
        driver = driver or CarefulDriver(self.hands)
        self.world = World(route, load_train(train), start, driver=driver, step_s=0.25)
        self.world.traffic.controller = None  # or it would take the frames meant for this one
        self.control = Control(route.territory, simulated_signer(0), 7)
        self.channel = self.world.plant.lineside.channel
        self.wayside = self.world.plant.lineside.wayside
        self.events, self.at_control, self.commands = [], [], [Enrol(1, "A", facing, road)]
        self.furthest_m = way * front_m
        self.wait(16)

    def step(self):
        step = self.world.step()
        self.events += [event.as_dict() for event in step.output.events]
        commands, self.commands = self.commands, []
        output = self.control.step(
            step.now_s, self.channel.receive(step.now_s, "control"), commands
        )
        self.channel.send(step.now_s, "control", output.radio)
        self.at_control += output.events
        self.furthest_m = max(self.furthest_m, self.train.facing * self.train.front_m)

    def wait(self, seconds):
        end_s = self.world.now_s + seconds
        while self.world.now_s < end_s:
            self.step()

    def until(self, condition, seconds=900):
        end_s = self.world.now_s + seconds
        while not condition():
            assert self.world.now_s < end_s, (self.train.front_m, self.alerts, self.at_control[-3:])
            self.wait(1)

    def send(self, item):
        self.world.send(item)
        self.step()

    def press(self, button):
        self.send(Press(Button(button)))
        return self.said("press", "accepted")[-1]

    def offer(self, to, track):
        self.commands.append(Issue("A", to, Goal(track)))
        self.until(lambda: self.book.offer, 15)
        self.wait(1.5)

    def order(self, to, track):
        self.offer(to, track)
        assert self.press("accept_order")
        self.until(lambda: self.book.offer is None, 10)

    def run_to_a_stand(self):
        self.until(lambda: self.train.speed_mps)
        self.until(lambda: not self.train.speed_mps)
        self.wait(6)

    def said(self, event, field):
        return [each[field] for each in self.events if each["event"] == event]

    @property
    def book(self):
        return self.world.unit.protection(Orders).book

    @property
    def train(self):
        return self.world.plant.dynamics

    @property
    def shown(self):
        return self.world.unit.state().orders

    @property
    def alerts(self):
        return [key for key, _ in self.world.unit.raised]

    @property
    def row(self):
        return self.control.view().trains[0]
