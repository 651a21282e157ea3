"""Playing random runs, and adding up what the judge found."""

from collections import Counter

from msgspec import Struct, field

from cabunit.campaign.draw import draw_scenario
from cabunit.core.loco.brake_demand import Brake
from cabunit.judge.findings import Charge, Failure
from cabunit.judge.judge import Judge
from cabunit.training.scenario.load import Scenario
from cabunit.training.scenario.run import ScenarioRun

_COUNTED = {
    Charge.OVERRUN: "overruns",
    Charge.NEEDLESS: "needless_interventions",
    Charge.LIE: "screen_lies",
}


class Played(Struct, frozen=True):
    judge: Judge
    braked: bool
    simulated_s: float


class Tally(Struct):
    """Of some runs. Every count is of runs, but for the excuses."""

    counts: dict[str, int] = field(default_factory=dict)
    excuses: dict[str, int] = field(default_factory=dict)
    reached: dict[str, int] = field(default_factory=dict)
    failures: list[tuple[int, Failure]] = field(default_factory=list)  # each with its run's index
    warnings_s: list[int] = field(default_factory=list)  # at each level crossing reached
    least_m: dict[str, float] = field(default_factory=dict)  # closest approaches, with traffic

    def add(self, other: "Tally") -> None:
        for own, more in (
            (self.counts, other.counts),
            (self.excuses, other.excuses),
            (self.reached, other.reached),
        ):
            for key, count in more.items():
                own[key] = own.get(key, 0) + count
        self.failures += other.failures
        self.warnings_s += other.warnings_s
        for key, distance_m in other.least_m.items():
            self.least_m[key] = min(self.least_m.get(key, distance_m), distance_m)


def play(scenario: Scenario) -> Played:
    """To its end, or to an overrun: what follows one proves nothing."""
    run, braked = ScenarioRun(scenario), False
    while not (run.finished or (run.judge and run.judge.found.overrun)):
        braked |= run.step().output.brake is not Brake.NONE
    assert run.judge
    return Played(run.judge, braked, run.now_s)


def run_trials(seed: int, brake_strength: float, indices: range) -> Tally:
    tally = Tally()
    for index in indices:
        scenario = draw_scenario(seed, index, brake_strength)
        tally.add(
            _tally_of(index, play(scenario), reckless=scenario.file.driver.style != "careful")
        )
    return tally


def _tally_of(index: int, played: Played, *, reckless: bool) -> Tally:
    found, reached = played.judge.found, played.judge.reached
    counts = {
        "runs": 1,
        "failed_runs": int(bool(found.failures)),
        **{_COUNTED[failure.charge]: 1 for failure in found.failures},
        "reckless_runs": int(reckless),
        "reckless_runs_braked": int(reckless and played.braked),
        "runs_reaching_a_hazard": int(any(each[0].startswith("device") for each in reached)),
        "simulated_s": round(played.simulated_s),
    }
    return Tally(
        counts,
        dict(Counter(excuse.value for excuse, _ in found.excused)),
        {" + ".join(each): 1 for each in reached},
        [(index, failure) for failure in found.failures],
        [round(time_s) for time_s in played.judge.warnings.times_s],
    )
