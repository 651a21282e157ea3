"""What the cab could know of its own train, and what its driver has overridden."""

from math import inf

from cabunit.judge.evidence import Braking, Equipment, Moment, Screen

REACTION_S = 3.0  # "at once"
ISOLATIONS = ("temporary_isolation", "complete_isolation")
NOT_READY = ("off", "self_test", "data_entry")

_OVERRIDES = (*ISOLATIONS, "shunt", "pass_stop_signal")
_ORIENTING_M = 20.0  # of running with a fix shows which way a cab faces
_CHECKING_S, _CHECKING_MPS = 10.0, 5.0  # of running with a fix shows the wheels' error
_RECOVERY_S = 30.0  # for a misled unit to find out, once its sensors are true again
_GPS_STEP_M = 2.0
_STAND_MPS = 1.0  # a train that creeps slower than this may be taken to stand


class Cab:
    def __init__(self, first: Moment) -> None:
        self.now = first
        self.step_s = 0.0
        self.equipment, self.screen = Equipment(), Screen()
        self.braked_since_s = inf  # without a break
        self.emergency_s = -inf  # when it was last demanded
        self.override = ""
        self.override_s = -inf  # when one last began or ended
        self.isolated_s = -inf  # when it last was, if the train has been braked ever since
        self.brake_failed = False  # at any time since the train last stood
        self.turned_s = -inf  # when it was last switched on, or changed ends or heading
        self._pressed: tuple[str, ...] = ()
        self._run_m = inf if first.speed_mps else 0.0  # with a fix, since it last lost its bearings
        self._facing_unproved = False  # since a change of ends
        self._wheels_checked_s = 0.0
        self._gps_unchecked = self._wrong_way = False
        self._misled_s = self._gps_moved_s = -inf
        self._gps_lost_s, self._gps_error_m = inf, 0.0

    @property
    def oriented(self) -> bool:
        return self._run_m >= _ORIENTING_M

    @property
    def misled(self) -> bool:
        """A sensor went wrong, or the cab faces a new way, and nothing can show it."""
        return self._wrong_way or self.now.now_s - self._misled_s < _RECOVERY_S

    @property
    def supervising(self) -> bool:
        return self.now.mode not in NOT_READY and self.override not in ISOLATIONS

    def braked_at_once(self, since_s: float) -> bool:
        return min(self.braked_since_s, self.now.now_s) <= since_s + REACTION_S

    def watch(self, moment: Moment) -> None:
        last, self.now, now_s = self.now, moment, moment.now_s
        self.step_s = now_s - last.now_s
        self.braked_since_s = min(self.braked_since_s, now_s) if moment.braking else inf
        if moment.braking is Braking.EMERGENCY:
            self.emergency_s = now_s
        self.screen = moment.screen or self.screen
        self._pressed += moment.pressed
        if moment.mode != last.mode:
            self._change_mode(moment)
        if self.override in ISOLATIONS:
            self.isolated_s = now_s
        elif not (moment.speed_mps and self.braked_at_once(self.isolated_s)):
            self.isolated_s = -inf
        if moment.railway:
            self._fit(moment.railway.equipment)
        if moment.facing != last.facing:  # the antenna jumps, so its fixes cannot be checked
            self._facing_unproved, self._gps_lost_s = True, now_s
        if moment.mode == "off" or moment.facing != last.facing:
            self._run_m, self.turned_s = 0.0, now_s
        elif moment.selector != last.selector:
            self.turned_s = now_s
        self._sense(moment)

    def _change_mode(self, moment: Moment) -> None:
        """A mode overrides nothing unless its button was held at a stand."""
        stood = abs(moment.speed_mps) < _STAND_MPS or moment.mode == "complete_isolation"
        held = moment.mode in _OVERRIDES and moment.mode in self._pressed and (stood or self.misled)
        if held or self.override:
            self.override_s = moment.now_s
        self.override = moment.mode if held else ""
        self._pressed = ()

    def _fit(self, equipment: Equipment) -> None:
        last, self.equipment = self.equipment, equipment
        if (equipment.wheels, equipment.wheel_share) != (last.wheels, last.wheel_share):
            self._wheels_checked_s = 0.0
        self.brake_failed = equipment.brake != "sound" or (
            self.brake_failed and bool(self.now.speed_mps)
        )

    def _sense(self, moment: Moment) -> None:
        equipment, now_s, speed_mps = self.equipment, moment.now_s, abs(moment.speed_mps)
        if equipment.gps_lost or moment.mode == "off":
            self._gps_lost_s = now_s
        elif self._run_m < _ORIENTING_M:
            self._run_m += speed_mps * self.step_s
            # With no wheels to give its sense, a first move can only be taken as meant.
            against = moment.speed_mps * moment.selector < 0 and self._run_m > _ORIENTING_M / 4
            self._wrong_way |= against and equipment.wheels != "true"
        if not equipment.gps_lost and speed_mps > _CHECKING_MPS:
            self._wheels_checked_s += self.step_s
        # An error is shown up only by good fixes before it, and a few of its own.
        if abs(equipment.gps_error_m - self._gps_error_m) > _GPS_STEP_M:
            self._gps_error_m, self._gps_moved_s = equipment.gps_error_m, now_s
        unseen = abs(self._gps_moved_s - self._gps_lost_s) <= 2 * REACTION_S
        self._gps_unchecked = equipment.gps_displaced and (self._gps_unchecked or unseen)
        wheels_unchecked = equipment.wheels == "wrong" and self._wheels_checked_s < _CHECKING_S
        self._facing_unproved &= not self.oriented
        if self._gps_unchecked or (
            equipment.gps_lost and (wheels_unchecked or self._facing_unproved)
        ):
            self._misled_s = now_s
