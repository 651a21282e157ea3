"""What the monitor hands to the rest of the unit."""

from math import inf

from msgspec import Struct

from cabunit.core.loco.brake_demand import Brake
from cabunit.core.supervision.monitor.target_watch import Assessment
from cabunit.core.supervision.status import Status


class Ceiling(Struct, frozen=True):
    speed_mps: float
    cause: str
    ahead_m: float = 0.0  # in force at the safe front, yet it may start this far on
    service_only: bool = False
    lapses: bool = False  # as the train reaches it, so what a fall will add does not count


class Verdict(Struct, frozen=True):
    status: Status = Status.NORMAL
    brake: Brake = Brake.NONE
    traction_cut: bool = False
    cause: str = ""  # of the overspeed, warning or intervention
    ceiling: Ceiling | None = None
    permitted_mps: float | None = None
    intervention_mps: float | None = None
    shown: Assessment | None = None
    early: bool = True  # the shown target's indication point is still ahead
    to_indication_m: float | None = None
    to_permitted_m: float = inf  # left to run at this speed before the gauge comes down to it
    penalty_s: float | None = None
    too_close: str = ""  # the stop for which a train is being braked with no room to start again
    cut_for: str = ""  # the cause of a traction cut
    # These five concern a direct-release brake.
    recharging: bool = False  # it has less air than it should, and the curves allow for that
    keep_applied: str = ""  # released now, it would not come back in time for this
    to_a_stand: bool = False  # the unit's own application is held for that reason
    awaits_acknowledge: bool = False  # and the train now stands
    would_run_away: bool = False  # it stands on a gradient, and must be secured to recharge
