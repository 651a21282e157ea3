"""A lesson's own criteria, one class for each kind of `[[criterion]]`."""

from cabunit.core.loco.protocol import Selector
from cabunit.route.model import Route
from cabunit.sim.places import along_m
from cabunit.training.assess.check import Check
from cabunit.training.assess.result import Grade
from cabunit.training.assess.scene import RELEASE_S, Scene, front_m
from cabunit.training.assess.usual import NEAR_M
from cabunit.training.scenario.criteria import loop_end
from cabunit.training.scenario.format import Criterion, Pattern
from cabunit.training.scenario.patterns import matches
from cabunit.training.scenario.words import event_clause, place_words, speeds_words

_SECURE_M = 2.0


class _Task(Check):
    undone = "It was not done."

    def __init__(self, criterion: Criterion, route: Route, direction: int) -> None:
        super().__init__()
        self.criterion, self.route, self.direction = criterion, route, direction
        self.name, self.rule = criterion.name, criterion.rule or "The lesson's briefing"
        usual_text = self.prepare()
        self.text = criterion.text or usual_text

    def prepare(self) -> str:
        """Resolve its places, and say what it asks."""
        raise NotImplementedError

    def otherwise(self, scene: Scene) -> Grade:
        return self.at(scene, "undone", self.undone)

    def came(self, pattern: Pattern | None, scene: Scene) -> bool:
        return bool(pattern and any(matches(pattern, e, self.route) for e in scene.now.events))


class _Reaches(_Task):
    undone = "The train did not get there."

    def prepare(self) -> str:
        each, units = self.criterion, self.route.units
        assert each.reaches is not None
        self._at_m = along_m(self.route, each.reaches, self.direction)
        return f"Pass {place_words(each.reaches)}{speeds_words(each.above, each.below, units)}"

    def look(self, scene: Scene) -> None:
        before_m, now_m = front_m(scene.before), front_m(scene.now)
        if self.done or self.broken or before_m is None or now_m is None:
            return
        if min(before_m, now_m) - 0.01 <= self._at_m <= max(before_m, now_m) + 0.01:
            above, below = self.criterion.above, self.criterion.below
            speed = self.route.units.from_mps(scene.speed_mps)
            well = (above is None or speed > above) and (below is None or speed < below)
            (self.do_it if well else self.break_it)(scene, f"Passed at {scene.speed_text()}.")


class _StopsAt(_Task):
    def prepare(self) -> str:
        each = self.criterion
        assert each.stops_at is not None
        self._at_m = along_m(self.route, each.stops_at, self.direction)
        self._within_m = NEAR_M if each.within_m is None else each.within_m
        self._side = 0  # the way in which the place lay at the start
        self.undone = "The train did not stop there."
        return f"Stop at {place_words(each.stops_at)}, at most {self._within_m:g} m short"

    def look(self, scene: Scene) -> None:
        if self.done or self.broken or (at_m := front_m(scene.now)) is None:
            return
        self._side = self._side or (1 if self._at_m >= at_m else -1)
        short_m = self._side * (self._at_m - at_m)
        if short_m < 0:
            self.break_it(scene, f"Passed it at {scene.speed_text()}.")
        elif not scene.standing:
            return
        elif short_m > self._within_m:
            self.undone = f"The train stood {short_m:,.0f} m short."
        elif scene.elapsed_s - scene.unit_braked_s < RELEASE_S and scene.moved:
            self.break_it(scene, f"The unit stopped the train, {short_m:.0f} m short.")
        else:
            self.do_it(scene, f"Stopped {short_m:.0f} m short.")


class _TakesLoop(_Task):
    undone = "The train did not enter the loop."
    needs_truth = True

    def prepare(self) -> str:
        self._end = loop_end(self.route, self.criterion.takes_loop or "")
        return f"Enter the loop at {self._end.label}"

    def look(self, scene: Scene) -> None:
        end, way = self._end, int(self._end.direction)
        view = scene.now.devices.get(f"loop {end.name} {end.end}")
        if view and not self.done and scene.passes(way * end.points_m - 0.01, way):
            if view.points == "reverse":
                self.do_it(scene, f"Entered at {scene.speed_text()}.")
            else:
                self.break_it(scene, f"Passed the points while they were {view.points}.")


class _Response(_Task):
    """Something is to be done: at any time, or after a cue and in time."""

    def prepare(self) -> str:
        each, units = self.criterion, self.route.units
        self.needs_truth = each.brakes
        self._cued_s = None if each.after else 0.0
        what = f"Make sure that {event_clause(each.happens, units)}" if each.happens else "Brake"
        cue = f"the moment when {event_clause(each.after, units)}" if each.after else "the start"
        if each.within_s is not None:
            return f"{what} within {each.within_s:g} s of {cue}"
        return f"{what} after {cue}" if each.after else what

    def look(self, scene: Scene) -> None:
        each = self.criterion
        if self._cued_s is None and self.came(each.after, scene):
            self._cued_s = scene.elapsed_s
        if self._cued_s is None or self.done or self.broken:
            return
        after_s = scene.elapsed_s - self._cued_s
        if each.within_s is not None and after_s > each.within_s:
            self.break_it(scene, f"Not done within {each.within_s:g} s.")
        elif scene.driver_brakes if each.brakes else self.came(each.happens, scene):
            self.do_it(scene, f"Done after {after_s:.0f} s." if each.after else "Done.")

    def otherwise(self, scene: Scene) -> Grade:
        if self._cued_s is None:
            return self.at(scene, "undone", "The run did not get that far.")
        return super().otherwise(scene)


class _Never(_Task):
    def prepare(self) -> str:
        return f"Must not happen: {event_clause(self.criterion.never or {}, self.route.units)}"

    def look(self, scene: Scene) -> None:
        if self.came(self.criterion.never, scene):
            self.break_it(scene, f"It came at {scene.speed_text()}.")

    def otherwise(self, scene: Scene) -> Grade:
        return Grade(self.name, self.text, self.rule, "met", "It never came.")


class _Secures(_Task):
    needs_truth = True

    def prepare(self) -> str:
        self._stood_m: float | None = None  # where, while the lesson's first stand lasts
        return "Leave the train braked, in neutral, where it stands"

    def look(self, scene: Scene) -> None:
        truth = scene.now.truth
        if truth and not scene.elapsed_s and scene.standing:
            self._stood_m = truth.front_m
        if truth and self._stood_m is not None and abs(truth.front_m - self._stood_m) > _SECURE_M:
            self._stood_m = None
            self.break_it(scene, "The train moved.")

    def otherwise(self, scene: Scene) -> Grade:
        truth = scene.now.truth
        assert truth is not None
        wanting = {
            "the train was moving": not scene.standing,
            "the driver's brake was off": truth.handle >= 0 and not truth.emergency,
            "the selector was not in neutral": truth.selector is not Selector.NEUTRAL,
        }
        if faults := [words for words, holds in wanting.items() if holds]:
            return self.at(scene, "undone", f"At the end {' and '.join(faults)}.")
        return self.at(scene, "met", "It was left secured.")


def task_of(criterion: Criterion, route: Route, direction: int) -> Check:
    kinds: dict[type[_Task], bool] = {
        _Reaches: criterion.reaches is not None,
        _StopsAt: criterion.stops_at is not None,
        _TakesLoop: criterion.takes_loop is not None,
        _Never: criterion.never is not None,
        _Secures: criterion.secures,
    }
    kind = next((kind for kind, is_it in kinds.items() if is_it), _Response)
    return kind(criterion, route, direction)
