"""The scripted demonstration in words, for someone who has no screen to watch."""

from collections.abc import Iterator

from cabunit.core.events import Event
from cabunit.sim.places import place_text
from cabunit.sim.run import Step
from cabunit.sim.world import World
from cabunit.units import KMH

_MOST_MOMENTS = 12  # a long route of the user's own must not bury the ending


class Story:
    """Each line comes from the unit's events or from the simulated railway."""

    def __init__(self, world: World) -> None:
        self._world, self._route = world, world.plant.route
        self._front_m = world.plant.dynamics.front_m
        self._moments = self._brakings = 0
        self._told_curve = False

    def opening(self) -> str:
        train = self._world.unit.setup.trains[0]
        return (
            f"{self._route.name}: a simulated train ({train.name}, {train.length_m:.0f} m) "
            "with a scripted driver."
        )

    def lines(self, step: Step) -> Iterator[str]:
        """For the step that the world has just made."""
        minutes, seconds = divmod(int(step.now_s), 60)
        events = step.output.events
        for words in filter(None, (*map(self._words, events), *self._crossings())):
            self._moments += 1
            if self._moments <= _MOST_MOMENTS:
                speed = self._route.units.speed_text(abs(self._world.plant.dynamics.speed_mps))
                yield f"{minutes:2}:{seconds:02} {speed:>9}  {words}"

    def ending(self) -> Iterator[str]:
        if (untold := self._moments - _MOST_MOMENTS) > 0:
            yield f"... and {untold} more."
        train = self._world.plant.dynamics
        at_m = min(max(train.front_m, 0.0), self._route.track.length_m)
        how = "The run ends" if train.speed_mps else "The train stands"
        braked = {0: "never had to brake", 1: "braked once"}.get(
            self._brakings, f"braked {self._brakings} times"
        )
        yield f"{how} at {place_text(self._route, at_m)}. The unit {braked}."

    def _words(self, event: Event) -> str:
        match event.as_dict():
            case {"event": "icaps", "text": str(text)} if text:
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

    def _crossings(self) -> Iterator[str]:
        plant = self._world.plant
        low_m, high_m = sorted((self._front_m, plant.dynamics.front_m))
        self._front_m = plant.dynamics.front_m
        for crossing in self._route.crossings:
            if low_m < crossing.along_m <= high_m:
                warned_s = plant.lineside.wayside.view(crossing.name).warning_s or 0.0
                yield f"Level crossing {crossing.name}: the road had {warned_s:.0f} s of warning"
