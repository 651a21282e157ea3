"""The scripted demonstration in words, for someone who has no screen to watch."""

from collections.abc import Iterator

from cabunit.core.events import Event
from cabunit.sim.cross import OPPOSING
from cabunit.sim.demo import Demo
from cabunit.sim.places import place_text
from cabunit.sim.run import Step
from cabunit.sim.traffic import OWN
from cabunit.sim.world import World
from cabunit.training.scenario.orders import control_words
from cabunit.units import KMH

# With its opening and ending, a story is a dozen lines at most. A cross takes longer to tell.
_MOST_MOMENTS, _MOST_OF_A_CROSS = 10, 36
_SENDING = "SENDING REQUEST"  # the press before it and the answer after it say as much


class Story:
    """Each line comes from the unit's events or from the simulated railway."""

    def __init__(self, world: World) -> None:
        self._world, self._route = world, world.plant.route
        self._front_m = world.plant.dynamics.front_m
        self._moments = self._brakings = 0
        self._told_curve = False
        self._cross = world.cross if isinstance(world, Demo) else None
        self._most = _MOST_OF_A_CROSS if self._cross else _MOST_MOMENTS
        self._opposing, self._box = "coming", ""

    def opening(self) -> str:
        train = self._world.unit.setup.trains[0]
        words = (
            f"{self._route.name}: a simulated train ({train.name}, {train.length_m:.0f} m) "
            "with a scripted driver."
        )
        if self._cross and self._cross.location:
            other = self._world.traffic.train(OPPOSING).unit.setup.trains[0]
            words += (
                f" It is to cross {OPPOSING} ({other.name}, {other.length_m:.0f} m) "
                f"at {self._cross.location.name}."
            )
        return words

    def lines(self, step: Step) -> Iterator[str]:
        """For the step that the world has just made."""
        minutes, seconds = divmod(int(step.now_s), 60)
        events = step.output.events
        for words in filter(
            None, (*map(self._words, events), *self._crossings(), *self._of_cross())
        ):
            self._moments += 1
            if self._moments <= self._most:
                speed = self._route.units.speed_text(abs(self._world.plant.dynamics.speed_mps))
                yield f"{minutes:2}:{seconds:02} {speed:>9}  {words}"

    def ending(self) -> Iterator[str]:
        more = f"... and {untold} more. " if (untold := self._moments - self._most) > 0 else ""
        train = self._world.plant.dynamics
        at_m = min(max(train.front_m, 0.0), self._route.track.length_m)
        how = "The run ends" if train.speed_mps else "The train stands"
        braked = {0: "never had to brake", 1: "braked once"}.get(
            self._brakings, f"braked {self._brakings} times"
        )
        yield f"{more}{how} at {place_text(self._route, at_m)}. The unit {braked}."

    def _words(self, event: Event) -> str:
        match event.as_dict():
            case {"event": "order", "number": number, "state": "in_effect"}:
                return f"The driver's read-back of order {number} is right: it is in effect"
            case {"event": "order", "number": number, "state": "fulfilled"}:
                return f"The train stands complete at its limit: order {number} is fulfilled"
            case {"event": "press", "button": "accept_order" | "train_complete"}:
                return ""
            case {"event": "brake", "cause": str(cause)} if self._cross and cause.startswith(
                "held"
            ):
                return "The unit holds the train until it has an order"
            case {"event": "icaps", "text": str(text)} if text not in ("", _SENDING):
                return "The screen shows " + text.replace("\n", ": ")
            case {"event": "press", "button": str(button)}:
                return f"The driver presses {button.replace('_', ' ').upper()}"
            case {"event": "target", "speed_kmh": float(speed_kmh), "cause": str(cause)}:
                speed = self._route.units.speed_text(speed_kmh * KMH)
                ahead = cause.replace("MLI ", "main line indicator ")
                return f"The unit supervises {speed if speed_kmh else 'a stop'} ahead: {ahead}"
            case {"event": "status", "status": "indication"} if not self._told_curve:
                self._told_curve = True
                return "The screen shows that it is time to brake"
            case {"event": "brake", "demand": str(demand), "cause": str(cause)}:
                self._brakings += 1
                return f"The unit applies the {demand} brake: {cause}"
            case {"event": "mode", "mode": str(mode)} if not self._world.leading_in:
                return f"The unit changes to {mode.replace('_', ' ')}"
        return ""

    def _of_cross(self) -> Iterator[str]:
        traffic = self._world.traffic
        if not (self._cross and traffic.controller):
            return
        for said in traffic.controller.events:
            if said["event"] in ("refused", "alarm") or said.get("state") == "offered":
                yield control_words(said, self._route)
        for event in traffic.events(OPPOSING) if self._cross.location else ():
            if event.event == "order" and event.fields["state"] == "fulfilled":
                yield f"{OPPOSING} waits at its limit until the train's rear is clear"
        if self._cross.location and (opposing := self._cross.opposing) != self._opposing:
            self._opposing = opposing
            yield f"{OPPOSING} {'passes on the main' if opposing == 'passing' else 'has gone by'}"
        if (box := traffic.mates[OWN].at_box) != self._box:
            self._box = box
            yield (
                f"The second person opens the box at {box}" if box else "The points are set by hand"
            )

    def _crossings(self) -> Iterator[str]:
        plant = self._world.plant
        low_m, high_m = sorted((self._front_m, plant.dynamics.front_m))
        self._front_m = plant.dynamics.front_m
        for crossing in self._route.crossings:
            if low_m < crossing.along_m <= high_m:
                warned_s = plant.lineside.wayside.view(crossing.name).warning_s or 0.0
                yield f"Level crossing {crossing.name}: the road had {warned_s:.0f} s of warning"
