"""The face that every criterion has."""

from cabunit.training.assess.result import Grade, Standing
from cabunit.training.assess.scene import Scene


class Check:
    name, text, rule = "", "", ""
    kept = "Kept throughout."  # what is said if it was never broken
    needs_truth = False
    arose = True  # one that has not is left out, so that nobody is given credit for it

    def __init__(self) -> None:
        self.broken: Grade | None = None  # the first time
        self.done: Grade | None = None
        self.times = 0

    def look(self, scene: Scene) -> None:
        """At every moment."""

    def otherwise(self, scene: Scene) -> Grade:
        """As things stand, if it has been neither broken nor done."""
        return Grade(self.name, self.text, self.rule, "met", self.kept)

    def grade(self, scene: Scene) -> Grade:
        if self.needs_truth and scene.now.truth is None:
            return self.unjudged("The true train and the driver's controls were not recorded.")
        return self.broken or self.done or self.otherwise(scene)

    def break_it(self, scene: Scene, found: str) -> None:
        self.times += 1
        self.broken = self.broken or self.at(scene, "failed", found)

    def do_it(self, scene: Scene, found: str) -> None:
        self.done = self.done or self.at(scene, "met", found)

    def at(self, scene: Scene, standing: Standing, found: str) -> Grade:
        when = round(scene.now.reading.t, 2), scene.place_text()
        return Grade(self.name, self.text, self.rule, standing, found, *when)

    def unjudged(self, why: str) -> Grade:
        return Grade(self.name, self.text, self.rule, "unjudged", why)
