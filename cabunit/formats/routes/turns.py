"""Corners in a centreline that no train could take."""

from dataclasses import dataclass

import numpy as np

from cabunit.formats.routes.geojson import compass_text
from cabunit.formats.routes.tables.reader import place_text
from cabunit.route.geometry import Points
from cabunit.route.model import Route
from cabunit.route.track import GEOD, Track

SHARPEST_TURN_DEG = 60.0  # at one vertex, however coarsely the line is drawn
_KINK_DEG = 30.0  # less than this may be a surveyor's jitter, however close the vertices
_TIGHTEST_RADIUS_M = 15.0  # a tramway's
_REVERSAL_DEG = 135.0
_JITTER_M = 3.0  # directions are measured over at least this
_ONE_PLACE_M = 30.0


@dataclass(frozen=True)
class Turn:
    vertex: int
    angle_deg: float

    @property
    def reverses(self) -> bool:
        return self.angle_deg > _REVERSAL_DEG


def turns_deg(before: Points, at: Points, after: Points) -> Points:
    """The change of direction at each point, positive to the right."""
    back_deg, ahead_deg = GEOD.inv(*at.T, *before.T)[0], GEOD.inv(*at.T, *after.T)[0]
    return np.asarray((ahead_deg - back_deg) % 360 - 180)


def impossible_turns(track: Track) -> list[Turn]:
    along_m = np.asarray(track.vertex_m)
    at = np.flatnonzero((along_m >= _JITTER_M) & (along_m + _JITTER_M <= track.length_m))
    before = np.maximum(np.searchsorted(along_m, along_m[at] - _JITTER_M, "right") - 1, 0)
    after = np.searchsorted(along_m, along_m[at] + _JITTER_M)
    signed_deg = turns_deg(*(track.vertices[index] for index in (before, at, after)))
    angles_deg = np.abs(signed_deg)
    room_m = np.minimum(along_m[at] - along_m[before], along_m[after] - along_m[at])
    tight = (angles_deg > _KINK_DEG) & (room_m < np.radians(angles_deg) * _TIGHTEST_RADIUS_M)
    sharp = np.flatnonzero((angles_deg > SHARPEST_TURN_DEG) | tight)
    turns = []
    for place in np.split(sharp, np.flatnonzero(np.diff(along_m[at[sharp]]) > _ONE_PLACE_M) + 1):
        if len(place):
            worst = place[angles_deg[place].argmax()]
            # A reversal on to the next track is two right angles, a few metres apart.
            ends = track.vertices[[before[place[0]], at[place[0]], at[place[-1]], after[place[-1]]]]
            in_deg, out_deg = GEOD.inv(*ends[0::2].T, *ends[1::2].T)[0]
            whole_deg = abs((out_deg - in_deg + 180) % 360 - 180)
            turns.append(Turn(int(at[worst]), float(max(angles_deg[worst], whole_deg))))
    return turns


def turn_warnings(route: Route) -> list[str]:
    track, warnings = route.track, []
    for turn in impossible_turns(track):
        place = place_text(route.posts, route.units, track.vertex_m[turn.vertex])
        place += f" ({compass_text(*track.vertices[turn.vertex])})"
        warnings.append(
            f"the line reverses at {place}, so the unit may follow the wrong leg; if trains "
            "reverse there, make a route for each leg, and otherwise delete the stray vertices "
            "(`cabunit route new` removes those that only retrace the line)"
            if turn.reverses
            else f"the line turns {turn.angle_deg:.0f} degrees at {place}, which no train could; "
            "move or delete that vertex"
        )
    return warnings
