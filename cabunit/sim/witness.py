"""Copies a world's truth, and its cab's screen, into the plain values that the judge takes."""

from collections import Counter
from math import inf

from cabunit.core.inputs import Press, RadioBytes
from cabunit.core.link import codec, messages
from cabunit.core.link.messages import Kind
from cabunit.core.loco.brake_demand import Brake
from cabunit.core.loco.protocol import EMERGENCY, SERVICE, Selector
from cabunit.judge.evidence import Braking, Device, Equipment, Moment, Railway, RealTrain, Screen
from cabunit.judge.judge import Judge
from cabunit.sim.crewed import CrewedTrain
from cabunit.sim.drivers import CarefulDriver
from cabunit.sim.run import Step

_RAILWAY_S, _SCREEN_S = 1.0, 2.0  # between looks
_SLOW_S = 0.2  # more delay than this, and a reply may tell of an earlier state
_BRAKING = {
    Brake.NONE: Braking.NONE,
    Brake.SERVICE: Braking.SERVICE,
    Brake.EMERGENCY: Braking.EMERGENCY,
}
_SENSES = {Selector.FORWARD: 1, Selector.NEUTRAL: 0, Selector.REVERSE: -1}
_OF_EQUIPMENT = ("gps_", "radio_", "reply_", "poor_", "brake_", "relay_", "wheel_", "internal_")


class Witness:
    """Give it every step. The judge sits once the lead-in is over."""

    def __init__(self, world: CrewedTrain) -> None:
        route, train = world.plant.route, world.unit.setup.trains[0]
        best_mps2 = max(row[1] for row in world.plant.dynamics.vehicle.brakes)
        self._train = RealTrain(
            train.max_speed_mps, train.antenna_m, best_mps2, train.service_brake
        )
        devices = [
            messages.CONTROL,
            *(messages.Device(Kind.SIGNAL, each.name) for each in route.signals),
            *(messages.Device(Kind.INDICATOR, each.name) for each in route.indicators),
            *(messages.Device(Kind.LOOP, each.name) for each in route.approaches),
            *(messages.Device(Kind.CROSSING, each.name) for each in route.crossings),
        ]
        self._names = {codec.address_of(each): f"{each.kind} {each.name}" for each in devices}
        self._deframer = codec.Deframer()
        self._mode = "off"
        self._answered: list[str] = []
        self._faults = 0
        self._railway_s = self._screen_s = self._slow_until_s = -inf
        self.judge: Judge | None = None

    def watch(self, world: CrewedTrain, step: Step) -> None:
        pressed = self._note(world, step)
        if world.leading_in:
            return
        plant, now_s, railway, screen = world.plant, step.now_s, None, None
        if self._answered or now_s >= self._railway_s or len(plant.injected) != self._faults:
            self._railway_s, self._faults = now_s + _RAILWAY_S, len(plant.injected)
            railway = self._railway(world)
        if now_s >= self._screen_s:
            self._screen_s, screen = now_s + _SCREEN_S, _screen(world)
        braking, outputs = _BRAKING[step.output.brake], plant.loco.outputs if plant.loco else 0
        if world.is_off or (plant.loco and (plant.loco.unplugged or self._mode == "self_test")):
            own = Braking.EMERGENCY if outputs & EMERGENCY else Braking(bool(outputs & SERVICE))
            braking = max(braking, own)
        train, careful = plant.dynamics, isinstance(world.driver, CarefulDriver)
        moment = Moment(
            now_s,
            train.front_m,
            train.rear_m,
            train.speed_mps,
            _SENSES[plant.selector],
            braking,
            self._mode,
            careful,
            pressed,
            tuple(self._answered),
            railway,
            screen,
        )
        self._answered = []
        if self.judge:
            self.judge.watch(moment)
        else:
            self.judge = Judge(plant.route, self._train, moment)

    def _note(self, world: CrewedTrain, step: Step) -> tuple[str, ...]:
        """The mode and the replies. Returns the presses."""
        pressed: tuple[str, ...] = ()
        for event in step.output.events:
            if event.event == "mode":
                self._mode = str(event.fields["mode"])
        if world.is_off:
            self._mode = "off"
        for item in step.inputs:
            if isinstance(item, Press):
                pressed += (item.button.value,)
            elif isinstance(item, RadioBytes) and self._mode not in ("off", "self_test"):
                for packet in self._deframer.packets(item.data, Counter()):
                    reply = packet.message
                    ours = reply.train == world.unit.setup.address
                    if ours and isinstance(reply, codec.Tell) and reply.answer is not None:
                        self._answered.append(self._names.get(reply.device, ""))
        return pressed

    def _railway(self, world: CrewedTrain) -> Railway:
        wayside = world.plant.lineside.wayside
        return Railway(
            {
                f"{v.kind} {v.name}": Device(v.state, v.silent, v.points, v.warning_s)
                for v in wayside.views()
            },
            tuple((each.from_m, each.to_m, each.speed_mps) for each in wayside.restrictions),
            self._equipment(world),
        )

    def _equipment(self, world: CrewedTrain) -> Equipment:
        plant, now_s = world.plant, world.now_s
        antenna, channel, loco = plant.antenna, plant.lineside.channel, plant.loco
        if channel.delay_s > _SLOW_S:
            self._slow_until_s = max(self._slow_until_s, now_s + channel.delay_s + 2 * _RAILWAY_S)
        faults = tuple(sorted({fault.name for fault in plant.injected}))
        sensor = loco is not None and loco.wheel_factor is not None and not loco.unplugged
        failed = "poor_adhesion" in faults or "relay_stuck" in faults
        return Equipment(
            faults,
            degraded=any(name.startswith(_OF_EQUIPMENT) for name in faults),
            radio_loss=1.0 if plant.station in channel.deaf else channel.loss,
            radio_slow=now_s <= self._slow_until_s,
            gps_lost=antenna.lost,
            gps_displaced="gps_jump" in faults or "gps_drift" in faults,
            gps_error_m=antenna.offset_m + antenna.jump_m,
            wheels="absent" if not sensor else "wrong" if "wheel_sensor" in faults else "true",
            wheel_share=loco.wheel_factor if loco else None,
            brake="absent" if loco is None else "failed" if failed else "sound",
            link_out=loco is not None and loco.unplugged,
        )


def _screen(world: CrewedTrain) -> Screen:
    if world.is_off:
        return Screen()
    state = world.unit.state()
    panel = state.icaps
    notes = " ".join(note.text for note in panel.notes)
    return Screen(
        state.front_m,
        state.place_bound_m,
        state.speed_mps,
        state.permitted_mps,
        state.brake is not Brake.NONE,
        tuple(alert.key for alert in state.alerts),
        (
            *(f"{alert.text} {alert.action}" for alert in state.alerts),
            f"{panel.text} {panel.hint} {notes}",
            state.target.cause if state.target else "",
        ),
        f"{panel.text} {panel.location}".strip(),
    )
