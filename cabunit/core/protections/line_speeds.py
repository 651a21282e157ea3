"""What the route itself fixes: line speeds, its temporary restrictions and buffer stops."""

from cabunit.core.protections.protection import Protection
from cabunit.core.screen.drawing import RANGE_M, Drawing
from cabunit.core.screen.state import Feature, Level, Symbol
from cabunit.core.supervision.findings import Findings
from cabunit.core.supervision.situation import Situation
from cabunit.core.supervision.targets import Target


class LineSpeeds(Protection):
    def findings(self, situation: Situation) -> Findings:
        targets: list[Target] = []
        for where in situation.outlooks:
            line, span = where.line, (where.rear_m, where.front.max_m + where.horizon_m)
            targets += line.limits.between(*span)
            targets += line.buffer_stops.between(*span)
        return Findings(targets)

    def drawing(self, situation: Situation) -> Drawing:
        where = situation.where
        if where is None:
            return Drawing()
        front, line = where.front, where.line
        furthest_m = front.max_m + RANGE_M
        features = [
            Feature(Symbol.BUFFER_STOP, front.short_of_m(stop.x_m), stop.cause, level=Level.ALARM)
            for stop in line.buffer_stops.between(front.x_m, furthest_m)
        ]
        features += [
            Feature(
                Symbol.END_OF_DATA, front.short_of_m(end_m), "end of track data", level=Level.OFF
            )
            for _, end_m in line.fitted.between(front.x_m, furthest_m)
            if end_m < furthest_m and not line.buffer_stops.between(front.x_m, end_m)
        ]
        return Drawing(features, line.limits.between(where.rear_m, furthest_m))
