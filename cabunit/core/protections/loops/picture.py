"""The loop, its points and the train, for the drawing on the ICAPS panel."""

from cabunit.core.link.messages import Lie
from cabunit.core.protections.loops.passage import Passage
from cabunit.core.protections.loops.reports import LoopFacts, lie_of
from cabunit.core.screen.state import LoopView
from cabunit.core.supervision.situation import Whereabouts

_LIES = {Lie.NORMAL: "main", Lie.REVERSE: "loop", Lie.UNDETECTED: "failed", None: "unknown"}


def loop_view(passage: Passage, facts: LoopFacts, where: Whereabouts, now_s: float) -> LoopView:
    """Only what was reported is drawn: a request, or an assumption, moves no points."""

    def lie(end: str | None) -> str:
        reported = lie_of(facts.statuses.get(end or ""))
        return _LIES[reported if facts.fresh(now_s) or reported is Lie.UNDETECTED else None]

    entry, road = passage.approach, facts.road
    points_m = entry.direction * entry.points_m
    far_end = next((end for end in facts.statuses if end != entry.end), None)
    front_m = round(where.front.x_m - points_m)
    return LoopView(
        entry.name,
        round(passage.road.far_points_m - points_m),
        lie(entry.end),
        lie(far_end),
        front_m,
        front_m - round(where.train_length_m),
        road.track.value if road and road.track and road.sure else "unknown",
    )
