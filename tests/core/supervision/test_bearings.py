"""Which way the cab is believed to face, and what it takes to prove or overturn that."""

import pytest
from support.lines import DOWN, UP, line
from support.situations import moving, place

from cabunit.core.loco.protocol import Selector
from cabunit.core.position.model import Ends, GpsState, Position
from cabunit.core.supervision.bearings import Belief
from cabunit.core.supervision.orientation import Orientation
from cabunit.core.supervision.remembered import Stand
from cabunit.route.model import Gradient

F, N, R = Selector.FORWARD, Selector.NEUTRAL, Selector.REVERSE
both_ways = pytest.mark.parametrize(("way", "back"), [(UP, DOWN), (DOWN, UP)])


class Train:
    """200 m long, with no wheel sensor unless a run says so."""

    def __init__(self, rises=None, linked=True):
        rows = (Gradient(0, 9000, 10 * rises),) if rises else ()
        self.bearings = Orientation(line(gradients=rows), linked=linked).bearings
        self.bearings.length_m = 200
        self.along_m, self.way, self.ends, self.linked = 5000, None, Ends(), linked

    def see(self, selector, speed_mps, wheel_mps=None, gps=GpsState.OK, **more):
        motion = moving(speed_mps)
        antenna = place(self.along_m, self.way, trusted=gps is GpsState.OK)
        position = Position(gps, motion, antenna, wheel_mps=wheel_mps, ends=self.ends, **more)
        self.bearings.follow(position, motion, selector if self.linked else None)
        return self.bearings.facing, self.bearings.belief

    def stand(self, selector=F):
        return self.see(selector, 0)

    def run(self, way, run_m, selector=F, speed_mps=1, wheel_mps=None):
        """From a stand. Returns the facing and the belief."""
        self.stand(selector)
        self.way = way
        seen = self.see(selector, speed_mps, wheel_mps)
        for _ in range(run_m):
            self.along_m += way
            seen = self.see(selector, speed_mps, wheel_mps)
        return seen

    @property
    def held(self):
        return self.bearings.facing_to_hold(place(self.along_m, self.way))


@both_ways
def test_wheels_prove_a_first_move_at_once_and_the_selector_after_15_m(way, back):
    assert Train().run(way, 0, wheel_mps=1) == (way, Belief.PROVED)
    assert Train().run(way, 14) == (way, Belief.PRESUMED)
    assert Train().run(way, 15) == (way, Belief.PROVED)
    assert Train().run(way, 15, R) == (back, Belief.PROVED)
    assert Train().run(way, 0, speed_mps=4) == (way, Belief.PROVED)
    assert Train().run(way, 50, N)[1] is not Belief.PROVED


@both_ways
def test_a_short_first_move_downhill_may_be_a_roll_and_the_next_run_decides(way, back):
    train = Train(rises=back)
    assert train.run(way, 5, R) == (back, Belief.GUESSED)
    assert train.run(way, 15, F) == (way, Belief.PROVED)


@both_ways
def test_a_proved_facing_is_not_turned_by_running_against_the_selector(way, back):
    train = Train()
    train.run(way, 20)
    assert train.run(back, 200) == (way, Belief.PROVED)
    assert (train.bearings.sense, train.held) == (-1, way)


@both_ways
@pytest.mark.parametrize("steps_m", [[15], [7, 7, 1]])
def test_after_data_entry_15_m_on_the_level_turn_the_cab_round(way, back, steps_m):
    train = Train()
    train.run(way, 20)
    train.bearings.doubt()
    assert train.bearings.way_in_doubt
    assert train.run(back, 0) == (way, Belief.PRESUMED)
    assert train.held is None
    assert [train.run(back, step_m) for step_m in steps_m][-1] == (back, Belief.PROVED)
    assert not train.bearings.way_in_doubt


@both_ways
def test_after_data_entry_a_run_back_downhill_is_a_roll_until_it_is_100_m_long(way, back):
    train = Train(rises=way)
    train.run(way, 20)
    train.bearings.doubt()
    assert train.run(back, 60) == (way, Belief.PRESUMED)
    assert train.held is way
    assert train.run(way, 15) == (way, Belief.PROVED)
    train.bearings.doubt()
    assert train.run(back, 120) == (back, Belief.PROVED)


def test_wheels_and_course_overturn_even_a_proved_facing_while_the_place_is_doubted():
    train = Train()
    train.run(UP, 20)
    antenna = place(train.along_m, DOWN, trusted=False)
    position = Position(GpsState.DOUBTFUL, moving(2), antenna, wheel_mps=2, facing=DOWN)
    train.bearings.follow(position, moving(2), F)
    assert (train.bearings.facing, train.bearings.sense) == (DOWN, 1)


def test_in_neutral_the_cab_leads_until_the_train_has_rolled_15_m_back():
    train = Train()
    train.run(UP, 20)
    train.run(DOWN, 20, R)
    train.run(UP, 0, N)
    train.run(DOWN, 14, N, wheel_mps=-1)
    assert train.bearings.sense == 1
    train.run(DOWN, 15, N, wheel_mps=-1)
    assert train.bearings.sense == -1


@both_ways
def test_once_the_antenna_has_moved_any_run_decides(way, back):
    train = Train(rises=way)
    train.run(way, 20)
    train.ends = Ends(1)
    assert train.stand() == (way, Belief.GUESSED)
    assert train.run(back, 15) == (back, Belief.PROVED)
    train.ends = Ends(2, presumed=way)
    assert train.stand() == (way, Belief.GUESSED)


@both_ways
def test_fixes_that_drift_a_train_s_length_at_a_stand_do_not_turn_the_cab(way, back):
    train = Train()
    train.run(way, 20)
    train.stand()
    for _ in range(100):
        train.along_m += 2 * back
        assert train.stand() == (way, Belief.PROVED)


@pytest.mark.parametrize(
    ("found_m", "expected"),
    [
        (5025, (UP, Belief.PRESUMED)),
        (5026, (None, Belief.GUESSED)),
        (5200, (None, Belief.GUESSED)),
        (4800, (DOWN, Belief.GUESSED)),
        (4726, (DOWN, Belief.GUESSED)),  # within 25 m and a quarter of a length of the other end
        (4725, (None, Belief.GUESSED)),
    ],
)
def test_after_a_restart_the_facing_depends_on_where_the_antenna_is_found(found_m, expected):
    train = Train()
    train.bearings.recall(Stand(UP, 5000, 200))
    train.along_m = found_m
    assert train.stand() == expected


@both_ways
def test_with_no_link_every_start_is_in_doubt_and_any_run_back_turns_the_train_round(way, back):
    train = Train(linked=False)
    train.run(way, 20)
    assert not train.bearings.way_in_doubt
    assert train.stand() == (way, Belief.PROVED)
    assert train.bearings.way_in_doubt
    assert train.run(back, 3) == (back, Belief.PROVED)
    train.run(back, 15)
    assert not train.bearings.way_in_doubt


def presuming(**options):
    """Facing up, after Data Entry."""
    train = Train(**options)
    train.run(UP, 20)
    train.bearings.doubt()
    return train


def test_the_stand_to_be_remembered_needs_a_facing_and_follows_a_drift_of_over_25_m():
    train = Train()
    train.stand()
    assert train.bearings.stand is None
    train.run(UP, 20)
    assert train.bearings.stand is None
    for train.along_m, stood_m in ((5020, 5020), (5045, 5020), (5046, 5046)):
        train.stand()
        assert train.bearings.stand == Stand(UP, stood_m, 200)
    train.see(F, 1)
    assert train.bearings.stand is None


def test_only_the_first_place_after_a_restart_can_show_a_change_of_ends():
    train = Train()
    train.bearings.recall(Stand(UP, 5000, 200))
    train.stand()
    train.along_m = 4800
    assert train.stand() == (UP, Belief.PRESUMED)


def test_a_proof_starts_afresh_at_data_entry_and_a_roll_is_overturned_at_100_m():
    assert [presuming().run(UP, m)[1] for m in (14, 15)] == [Belief.PRESUMED, Belief.PROVED]
    assert [presuming(rises=UP).run(DOWN, m)[0] for m in (99, 100)] == [UP, DOWN]


@pytest.mark.parametrize(
    ("row", "way", "rolls"),
    [
        ((0, 4800, -1), UP, True),
        ((5200, 9000, -1), UP, True),
        ((0, 4799, -1), UP, False),
        ((5201, 9000, -1), UP, False),
        ((0, 9000, -0.9), UP, False),
        ((0, 9000, -1), None, False),
    ],
)
def test_a_train_could_roll_on_a_fall_of_1_per_mille_within_its_length(row, way, rolls):
    bearings = Orientation(line(gradients=(Gradient(*row),))).bearings
    bearings.recall(Stand(DOWN, 5000, 200))
    assert bearings.facing_to_hold(place(5000, way)) is (DOWN if rolls else None)


def test_turning_wheels_say_which_end_leads_and_otherwise_the_selector_at_a_stand():
    train = Train()
    train.run(UP, 20)
    train.stand()
    for speed_mps, wheel_mps, sense in (
        (1, None, 1),
        (1, -0.05, 1),
        (1, -0.06, -1),
        (1, 0.06, 1),
        (0, None, -1),
    ):
        train.see(R, speed_mps, wheel_mps)
        assert train.bearings.sense == sense


def test_working_the_selector_does_not_hide_a_run_backwards():
    train = Train()
    train.run(UP, 20)
    train.run(DOWN, 0)
    for step in range(15):
        train.along_m -= 1
        train.see((F, R)[step % 2], 1)
    assert train.bearings.sense == -1


def test_wheels_and_course_prove_a_presumed_facing_at_once():
    assert presuming().see(F, 1, 1, facing=UP) == (UP, Belief.PROVED)


def test_doubted_fixes_can_prove_a_facing_but_turn_no_proved_train_and_lost_ones_do_neither():
    assert presuming().see(F, 5, gps=GpsState.DOUBTFUL) == (UP, Belief.PROVED)
    assert presuming().see(F, 5, gps=GpsState.LOST) == (UP, Belief.PRESUMED)
    train = Train()
    train.run(UP, 20)
    train.way = DOWN
    train.see(F, 5, gps=GpsState.DOUBTFUL)
    assert train.bearings.sense == 1
    train = Train(linked=False)
    train.way = UP
    train.see(F, 5, gps=GpsState.LOST)
    assert train.bearings.way_in_doubt


@pytest.mark.parametrize(("jump_m", "belief"), [(15.5, Belief.PROVED), (16, Belief.PRESUMED)])
def test_a_jump_of_15_m_more_than_a_second_s_run_proves_nothing(jump_m, belief):
    train = presuming()
    train.along_m += jump_m
    assert train.see(F, 1) == (UP, belief)
