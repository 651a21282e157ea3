import pytest

from cabunit.core.braking.reservoirs import Reservoirs


def after(*phases):
    """(Seconds, pipe in kPa) each."""
    reservoirs, now_s = Reservoirs(), 0
    for seconds, kpa in phases:
        for _ in range(seconds):
            reservoirs.update(now_s := now_s + 1, kpa, demanded=False)
    return reservoirs.air.spent, reservoirs.air.spent_if_released


@pytest.mark.parametrize("charged_kpa", [500, 620])
def test_an_application_costs_nothing_until_it_is_released(charged_kpa):
    half = (1, charged_kpa), (300, 0.855 * charged_kpa)
    assert after(*half) == pytest.approx((0, 0.5), abs=0.01)
    assert after(*half, (1, charged_kpa)) == pytest.approx((0.5, 0.5), abs=0.01)
    assert after(*half, (1800, charged_kpa)) == pytest.approx((0, 0), abs=0.01)


def test_a_pipe_first_seen_low_is_known_for_an_application_when_it_rises():
    assert after((60, 440)) == (0, 0)
    assert after((60, 440), (1, 620)) == pytest.approx((1, 1), abs=0.01)


def test_venting_the_pipe_empties_the_reservoirs_only_into_the_cylinders():
    assert after((1, 620), (120, 0)) == pytest.approx((0, 1))


def test_with_no_pipe_report_a_brief_emergency_takes_the_air_until_the_vents_close():
    reservoirs = Reservoirs()
    reservoirs.update(0, None, demanded=True, emergency=True)
    spent = {}
    for now_s in range(1, 481):
        reservoirs.update(now_s, None, demanded=False)
        spent[now_s] = reservoirs.air.spent
    assert [spent[1], spent[119], spent[480]] == pytest.approx([1, 1, 0.37], abs=0.01)


def test_one_lost_reading_is_no_release_but_a_lasting_loss_is_taken_for_one():
    applied = (1, 620), (300, 440)
    assert after(*applied, (1, None), (5, 440)) == pytest.approx((0, 1), abs=0.01)
    assert after(*applied, (3, None)) == pytest.approx((1, 1), abs=0.02)
