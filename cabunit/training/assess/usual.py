"""The criteria of every run, unless its lesson waives them."""

from msgspec.structs import replace

from cabunit.sim.places import along_m
from cabunit.training.assess.check import Check
from cabunit.training.assess.lesson import Lesson
from cabunit.training.assess.result import Grade
from cabunit.training.assess.scene import (
    OVERRIDES,
    REACTION_S,
    Moment,
    Scene,
    at_stop,
    ends,
    stop_name,
)
from cabunit.units import KMH

NEAR_M = 400.0  # a stand further from a stop was not made at it
_TOLERANCE_MPS = 3 * KMH
_TAKE_OVER_S = _ANSWER_S = 10.0
_NOT_THE_DRIVERS = ("fault", "esr", "held")  # first words of a brake's cause
_LINESIDE_TRIPS = ("Passed signal ", "Passed MLI ", "Passed buffer stop ")
_CAUSES = {"roll_away": "rolling away", "no_train": "moving without train data"}


class Speed(Check):
    name, text = "speed", "Keep within the speed limits"
    rule = "WR1 4: ATP does not relieve the driver of regulating the speed"

    def __init__(self) -> None:
        super().__init__()
        self._known = self._over = False
        self._worst_mps = 0.0

    def look(self, scene: Scene) -> None:
        limit_mps = scene.limit_mps()
        if limit_mps is None:
            return
        self._known, excess_mps = True, scene.speed_mps - limit_mps
        if excess_mps <= 0:
            self._over = False
        elif excess_mps > _TOLERANCE_MPS and not scene.startled:
            self.times += not self._over
            self._over = True
            if excess_mps > self._worst_mps:
                self._worst_mps = excess_mps
                found = f"{scene.speed_text()} where the limit was {scene.speed_text(limit_mps)}."
                self.broken = self.at(scene, "failed", found)

    def otherwise(self, scene: Scene) -> Grade:
        if self._known and scene.route.speeds:
            return super().otherwise(scene)
        return self.unjudged("The line's limits were not known.")


class Stops(Check):
    name, text = "stops", "Pass no signal or indicator at stop without authority"
    rule = "WR1 4: observe fixed signals. ANPR 749: obey the MLI"
    kept = "None was passed."

    def otherwise(self, scene: Scene) -> Grade:
        if scene.now.devices or scene.supervised:
            return super().otherwise(scene)
        return self.unjudged("No signal or indicator was known.")

    def look(self, scene: Scene) -> None:
        for event in scene.now.events:
            if event.fields.get("key") == "trip" and not scene.startled:
                # An order's limit, or any stop without the true lineside, is on the unit's word.
                text = str(event.fields.get("text"))
                if not (scene.now.devices and text.startswith(_LINESIDE_TRIPS)):
                    self.break_it(scene, f"{text}, by the unit's estimate.")
        way = scene.way
        for stop in scene.line.stops:
            if stop.way != way or not (at_stop(stop, scene.before) and scene.speed_mps):
                continue
            if scene.passes(stop.from_m, way) and at_stop(stop, scene.now):
                if stop_name(stop) in scene.sprung:
                    self.kept = f"Passed {stop_name(stop)}, which went to stop too late to stop at."
                elif scene.mode not in OVERRIDES or not stop.device:
                    self.break_it(scene, f"Passed {stop_name(stop)} at {scene.speed_text()}.")


class Intervention(Check):
    name, text = "intervention", "Do your own braking"
    rule = "WR1 4: ATP intervenes only if the driver has not slowed enough"
    kept = "The unit never had to brake for the driver."

    def __init__(self, *, has_brake: bool) -> None:
        super().__init__()
        self._verb = "had to brake" if has_brake else "would have braked"
        self._braking = False

    def look(self, scene: Scene) -> None:
        word, _, rest = scene.unit_brakes_for.partition(" ")
        braking = bool(word) and word not in _NOT_THE_DRIVERS
        if braking and not self._braking and not scene.startled:
            cause = f"passing {rest}" if word == "trip" else scene.unit_brakes_for
            cause = _CAUSES.get(word, cause.replace("_", " "))
            self.break_it(scene, f"The unit {self._verb} for {cause}, at {scene.speed_text()}.")
        self._braking = braking

    def otherwise(self, scene: Scene) -> Grade:
        if scene.supervised:
            return super().otherwise(scene)
        return self.unjudged("Speed was never supervised.")


class Reaction(Check):
    name, text = "reaction", f"Brake within {REACTION_S:g} s of a sudden stop or limit"
    rule = "WR1 4: observe fixed signals, and regulate the speed accordingly"
    kept = "The train was back in hand in time."
    needs_truth, arose = True, False

    def __init__(self) -> None:
        super().__init__()
        self._answered: Moment | None = None

    def look(self, scene: Scene) -> None:
        if scene.startled is None or scene.startled is self._answered:
            return
        self.arose = True
        after_s = scene.now.reading.now_s - scene.startled.reading.now_s
        if scene.driver_brakes:
            self._answered = scene.startled
            self.do_it(scene, f"The driver was braking after {after_s:.0f} s.")
        elif after_s > REACTION_S:
            self._answered = scene.startled
            self.break_it(scene, f"The driver had not braked after {after_s:.0f} s.")


class Alarms(Check):
    name, text = "alarms", f"Acknowledge or brake within {_ANSWER_S:g} s of an alarm's brake"
    rule = "WR1 4 and 5: cancel the brake for an emergency restriction, and act on a fault"
    kept = "The brake had not been on for that long."
    needs_truth, arose = True, False

    def __init__(self) -> None:
        super().__init__()
        self._cause = ""
        self._since_s: float | None = None

    def look(self, scene: Scene) -> None:
        cause = scene.unit_brakes_for
        if cause != self._cause and cause.startswith(("fault", "esr")) and self._since_s is None:
            self.arose, self._since_s = True, scene.elapsed_s
        self._cause = cause
        if self._since_s is None:
            return
        after_s = scene.elapsed_s - self._since_s
        pressed = any(event.fields.get("button") == "acknowledge" for event in scene.now.events)
        if pressed or scene.driver_brakes:
            self.do_it(scene, f"Answered after {after_s:.0f} s.")
        elif after_s > _ANSWER_S:
            self.break_it(scene, f"The unit had been braking for {after_s:.0f} s, unanswered.")
        elif cause:
            return
        self._since_s = None


class Overrides(Check):
    name, text = "overrides", "Override the unit only where the lesson calls for it"
    rule = "WR1 4 and 5: Pass Stop Signal, Shunt and isolation each have a set purpose"
    kept = "No override was used without cause."
    arose = False

    def __init__(self, lesson: Lesson) -> None:
        super().__init__()
        self._allowed = set(lesson.buttons)

    def look(self, scene: Scene) -> None:
        for event in scene.now.events:
            mode = event.fields.get("mode") if event.event == "mode" else None
            self.arose |= mode in OVERRIDES
            if mode == "non_recoverable_fault":
                self._allowed.add("complete_isolation")
            elif mode in OVERRIDES and mode not in self._allowed:
                self.break_it(scene, f"Selected {str(mode).replace('_', ' ').title()}.")


class Loop(Check):
    name = "loop"
    rule = "ANPR 749: request the loop in its zone; ICAPS is not used for the main line"
    kept = "No loop was requested."
    arose = False

    def __init__(self, lesson: Lesson) -> None:
        super().__init__()
        self._wanted = lesson.takes_loops
        self.text = "Set the loop from the cab" if self._wanted else "Keep to the main line"
        self._offered = ""  # and not yet requested
        self._requested = ""

    def look(self, scene: Scene) -> None:
        reading, way = scene.now.reading, scene.way
        if reading.phase == "offer":
            self.arose, self._offered = True, reading.loop * self._wanted
        elif any(event.fields.get("message") == "set_loop" for event in scene.now.events):
            if reading.loop == self._requested:
                return  # the radio is only trying again
            self._offered, self._requested = "", reading.loop
            (self.do_it if self._wanted else self.break_it)(scene, f"Requested {reading.loop}.")
        for end in scene.route.approaches if self._wanted else ():
            if end.direction == way and scene.passes(way * end.points_m, way):
                view = scene.now.devices.get(f"loop {end.name} {end.end}")
                if view and view.points == "normal" and end.label == self._offered:
                    self.break_it(scene, f"Ran by {end.label} on the main line.")

    def grade(self, scene: Scene) -> Grade:
        if self._offered and not self.broken:
            return self.at(scene, "undone", f"{self._offered} was offered, and not requested.")
        return super().grade(scene)


class Orders(Check):
    name, text = "orders", "Accept each train order"
    rule = "ESS-08-02: a train moves only on the authority of its order"
    arose = False

    def look(self, scene: Scene) -> None:
        for event in scene.now.events:
            self.arose |= event.event == "order"

    def otherwise(self, scene: Scene) -> Grade:
        if scene.order.get("state") == "offered" and scene.elapsed_s - scene.order_s > _ANSWER_S:
            return self.at(scene, "undone", f"The order to {scene.order['to']} was not accepted.")
        return Grade(self.name, self.text, self.rule, "met", "None was left unanswered.")


class Finish(Check):
    name, text, rule = "finish", "Take the train as far as the line allows", "The lesson's briefing"

    def __init__(self, lesson: Lesson, scene: Scene) -> None:
        super().__init__()
        self._lesson, place, way = lesson, lesson.end.place, lesson.direction
        self._end_m = None if place is None else way * along_m(scene.route, place, way)
        if place is None and lesson.criteria:
            self.text = "See the lesson through"

    def look(self, scene: Scene) -> None:
        end, way = self._lesson.end, self._lesson.direction
        if self._end_m is not None:
            # A recording's figures are rounded, and an old one has only the unit's estimate.
            slack_m = 0.01 if scene.now.truth else 30.0
            if 0 <= self._short_m(scene, way) <= slack_m:
                self.do_it(scene, "Reached the lesson's end.")
        elif scene.elapsed_s >= end.time_s - 1 and (scene.speed_mps or self._lesson.criteria):
            self.do_it(scene, "Drove for the lesson's whole time.")

    def otherwise(self, scene: Scene) -> Grade:
        if scene.standing and (why := self._held_by(scene)):
            return self.at(scene, "met", f"Stood {why}.")
        how = "at a stand" if scene.standing else f"at {scene.speed_text()}"
        short_m = -1.0 if self._end_m is None else self._short_m(scene, self._lesson.direction)
        left = f"{short_m:,.0f} m short of the lesson's end" if short_m > 0 else "too soon"
        return self.at(scene, "undone", f"The run ended {how}, {left}.")

    def _short_m(self, scene: Scene, way: int) -> float:
        """Negative if it is not known."""
        at_m = scene.now.truth.front_m if scene.now.truth else scene.now.reading.along_m
        return -1.0 if at_m is None or self._end_m is None else max(self._end_m - way * at_m, 0.0)

    def _held_by(self, scene: Scene) -> str:
        lesson, reading = self._lesson, scene.now.reading
        says_where = any(self._end_m is None or c.stops_at is not None for c in lesson.criteria)
        standing_s = lesson.end.standing_s
        if (
            says_where
            and standing_s is not None
            and scene.moved
            and scene.stood_s >= standing_s - 1
        ):
            return "until the lesson ended"
        if self._end_m is not None and set(lesson.buttons) & set(OVERRIDES):
            return ""  # the lesson is about going on from there
        if scene.unit_failed:
            return "with the unit failed"
        for stop in scene.line.stops:
            if stop_name(stop) in scene.sprung and ends(scene.now, stop.way)[1] > stop.from_m:
                return f"beyond {stop_name(stop)}"
        for distance_m, stop in scene.stops_ahead():
            view = scene.now.devices.get(stop.device)
            if distance_m <= NEAR_M:
                about_to_clear = view and view.release_left_s is not None
                return "" if about_to_clear else f"{distance_m:.0f} m short of {stop_name(stop)}"
        if scene.order.get("state") == "fulfilled":
            return "with its order fulfilled"
        if scene.moved and reading.target_mps == 0 and (reading.to_target_m or 0.0) <= NEAR_M:
            return f"at {reading.target}"
        return ""


class OwnDriving(Check):
    name, text, rule = "own_driving", "Drive the lesson yourself", "The lesson's briefing"
    kept = "The trainee drove."

    def __init__(self) -> None:
        super().__init__()
        self._scripted_s = 0.0

    def look(self, scene: Scene) -> None:
        self._scripted_s += scene.step_s * scene.now.scripted
        if self._scripted_s > _TAKE_OVER_S and scene.by_hand:
            found = f"The script drove for {self._scripted_s:.0f} s."
            self.broken = replace(self.broken or self.at(scene, "failed", ""), found=found)

    def otherwise(self, scene: Scene) -> Grade:
        return super().otherwise(scene) if scene.by_hand else self.unjudged("The script drove.")


def usual_checks(lesson: Lesson | None, scene: Scene, *, has_brake: bool) -> list[Check]:
    checks = [Speed(), Stops(), Intervention(has_brake=has_brake), Reaction(), Alarms()]
    if lesson is None:
        return checks
    checks.append(Overrides(lesson))
    its_own = "set_for_loop" in lesson.buttons or any(each.takes_loop for each in lesson.criteria)
    # Where trains need orders, the order says which track to take and the unit supervises it.
    if scene.route.approaches and not scene.route.territory and (lesson.takes_loops or not its_own):
        checks.append(Loop(lesson))
    checks += [Orders(), Finish(lesson, scene)]
    if not lesson.driver:
        checks.append(OwnDriving())
    return [check for check in checks if check.name not in lesson.waived]
