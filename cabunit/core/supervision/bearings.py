"""Which way the cab faces and which end leads: what is believed, and what proves it."""

from enum import IntEnum

from cabunit.core.loco.protocol import Selector
from cabunit.core.position.model import GpsState, Motion, Place, Position
from cabunit.core.supervision.line import Line
from cabunit.core.supervision.remembered import Stand
from cabunit.route.model import Direction

_PROVING_M = 15.0
PROVING_MPS = 4.0
_COASTING_M = 100.0  # roll-away protection stops a train well short of this
_LEAST_FALL_PERMILLE = 1.0
_TURNING_MPS = 0.05  # wheels that turn slower than this do not show which way
_SAME_PLACE_M = 25.0
_SENSES = {Selector.FORWARD: 1, Selector.REVERSE: -1}


class Belief(IntEnum):
    GUESSED = 0  # there is reason to think that the driver has changed ends; any run decides
    PRESUMED = 1  # the driver could have, but nothing shows it
    PROVED = 2


class Bearings:
    def __init__(self, lines: dict[Direction, Line], *, linked: bool) -> None:
        self._lines, self._linked = lines, linked
        self.length_m = 0.0
        self.facing: Direction | None = None
        self.belief = Belief.GUESSED
        self.sense = 1  # 1 while the cab leads, -1 while the rear does
        self._stood_m: float | None = None  # the antenna's place, while the train stands
        self._recalled = False
        self._moves = 0
        self._run: tuple[Direction | None, int] = None, 0  # its way and its sense
        self._run_m = self._along_m = 0.0
        self._set_off = False  # on a proving run, since the last stand

    @property
    def way_in_doubt(self) -> bool:
        """The train may not go the way that is being supervised. With no link, at every start."""
        return self.facing is not None and not self._sure

    @property
    def _sure(self) -> bool:
        return self.belief is Belief.PROVED and (self._linked or self._set_off)

    @property
    def stand(self) -> Stand | None:
        if self.facing is None or self._stood_m is None:
            return None
        return Stand(self.facing, self._stood_m, self.length_m)

    def recall(self, stand: Stand) -> None:
        """It holds only if the train is found where it stood."""
        self.facing, self._stood_m, self.length_m = stand.facing, stand.along_m, stand.length_m
        self._recalled, self.belief = True, Belief.PRESUMED

    def doubt(self, belief: Belief = Belief.PRESUMED) -> None:
        self.belief, self._run_m = min(self.belief, belief), 0.0

    def facing_to_hold(self, place: Place | None) -> Direction | None:
        """The facing, if a move against it would be a roll and not news of a change of ends."""
        if self.belief is Belief.PRESUMED and place and self._could_roll(place):
            return self.facing
        return self.facing if self.belief is Belief.PROVED else None

    def follow(self, position: Position, motion: Motion | None, selector: Selector | None) -> None:
        place, wheel_mps = position.place, position.wheel_mps or 0.0
        standing = motion is not None and motion.standing
        turning = 0 if abs(wheel_mps) <= _TURNING_MPS else 1 if wheel_mps > 0 else -1
        if position.ends.moves != self._moves:
            self._moves, self.facing = position.ends.moves, position.ends.presumed or self.facing
            self.doubt(Belief.GUESSED if position.ends.seen else Belief.PRESUMED)
        # Rolling back a little is roll-away protection's affair, and must not hide a signal.
        if turning and not (turning < 0 and selector is not Selector.REVERSE and self.facing):
            self.sense = turning
        elif standing or (motion and not motion.speed_mps) or self.belief is Belief.GUESSED:
            # The selector turns no moving train, but does turn one that was last seen to stand.
            self.sense = -1 if selector is Selector.REVERSE else 1 if selector else self.sense
        if place is None:
            return
        if place.trusted:
            self._watch_stand(place.along_m, standing=standing)
        meant = _SENSES.get(selector or Selector.NEUTRAL) if self.belief < Belief.PROVED else None
        sense, way = turning or meant or self.sense, place.direction
        # A roll in neutral says nothing of the way that the selector would take the train.
        driven = None if selector is Selector.NEUTRAL and not turning else motion
        proving = self._proves(position, place, driven, sense)
        surely_moving = motion is not None and motion.speed_mps > motion.error_mps
        self._set_off = surely_moving and (proving or self._set_off)
        settled = self.belief is Belief.PROVED and position.facing is self.facing
        if way and turning and position.facing and not settled:
            self.facing, self.belief = position.facing, Belief.PROVED
        elif way and (proving or self.facing is None):
            # Without the wheels only the selector tells the facing, and a train may roll anyway.
            sensed = bool(turning) or not self._linked
            implied = way if sense > 0 else way.opposite
            if self.facing is None and not self._could_roll(place):
                self.facing, self.belief = implied, Belief.PRESUMED
            elif sensed or self.facing is None or self._overturns(place, selector):
                self.facing = implied
            if sensed or (proving and way * self.facing == meant):
                self.belief = Belief.PROVED
            self.sense = way * self.facing

    def _overturns(self, place: Place, selector: Selector | None) -> bool:
        if self.belief is Belief.PRESUMED and selector in _SENSES:
            return self._run_m >= _COASTING_M or not self._could_roll(place)
        return self.belief is Belief.GUESSED

    def _could_roll(self, place: Place) -> bool:
        if not (way := place.direction):
            return False
        x_m = way * place.along_m
        near = self._lines[way].gradients.between(x_m - self.length_m, x_m + self.length_m)
        return any(permille <= -_LEAST_FALL_PERMILLE for _, _, permille in near)

    def _proves(self, position: Position, place: Place, motion: Motion | None, sense: int) -> bool:
        """Only a real run counts: the direction of the fixes lags behind a change of direction.

        Stands do not break it while there is doubt, or a driver could go on in short steps.
        """
        way, proved = place.direction, self.belief is Belief.PROVED
        moved_m, self._along_m = place.along_m - self._along_m, place.along_m
        seen = place.trusted or (position.gps is GpsState.DOUBTFUL and not self._sure)
        standing = motion is None or motion.standing
        if not (way and seen) or self._run != (way, sense) or (standing and proved):
            self._run, self._run_m = (way, sense), 0.0
        elif motion and not standing and abs(moved_m) < _PROVING_M + motion.speed_mps:
            self._run_m += way * moved_m
        fast = motion is not None and motion.speed_mps >= PROVING_MPS
        # With no link nothing else can show a reversal, and a stop may be close that way.
        turned = not self._linked and way is not self.facing
        return bool(way and seen) and self._run_m >= (0.0 if fast or turned else _PROVING_M)

    def _watch_stand(self, along_m: float, *, standing: bool) -> None:
        """An antenna that is found at the other end of the train has changed ends."""
        if self._stood_m is not None and self.facing:
            back_m = self.facing * (self._stood_m - along_m)
            if abs(back_m) > _SAME_PLACE_M:
                self._stood_m = None
                if self._recalled:
                    turned = abs(back_m - self.length_m) < _SAME_PLACE_M + self.length_m / 4
                    self.facing = self.facing.opposite if turned and standing else None
                    self.doubt(Belief.GUESSED)
        self._recalled = False
        if not standing:
            self._stood_m = None
        elif self._stood_m is None:
            self._stood_m = along_m
