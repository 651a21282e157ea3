"""The cab at karri's indicators, before the judge. With no signs, it needs no order."""

import shutil

import pytest

from cabunit.core.protections.indicators import Indicators
from cabunit.resources import GEODATA_DIR
from cabunit.training.scenario.load import load_scenario
from cabunit.training.scenario.run import ScenarioRun

WRONG = '{ fault = "points_left_wrong", device = "WANDOO SIDING" }'
SILENT = '{ fault = "indicator_silent", device = "WANDOO A" }'
TRIP = '{ event = "alert", key = "trip" }'
UNBRAKED = '{ never = { event = "status", status = "intervention" } }'


@pytest.fixture
def play(tmp_path):
    def run(start, triggers, expects, end, driver="careful", settings="", **tables):
        route = tmp_path / "route"
        shutil.copytree(GEODATA_DIR / "routes" / "karri", route)
        (route / "signs.csv").unlink()
        (route / "route.toml").write_text(f'units = "km/h"\n{settings}')
        for name, text in tables.items():
            (route / f"{name}.csv").write_text(text)
        (tmp_path / "case.toml").write_text(
            f'title = "Case"\nroute = "route"\ntrain = "passenger"\nstart = {{ {start} }}\n'
            f'driver = {{ style = "{driver}" }}\nend = {{ {end} }}\n'
            f"trigger = [{', '.join(triggers)}]\n"
            f"expect = [{', '.join(expects)}, {{ judge = true }}]\n"
        )
        played = ScenarioRun(load_scenario(str(tmp_path / "case.toml")))
        while not played.finished:
            played.step()
        return played.failures()

    return run


NEAR = 'place = "1.6 km before WANDOO A", speed = 80'
STANDS = "standing_s = 5, time_s = 250"
SHORT = '{ stops_before = "WANDOO SIDING" }'


@pytest.mark.parametrize(
    "fault", [WRONG, '{ fault = "indicator_dark" }', '{ fault = "crossing_battery_failed" }']
)
def test_a_driver_who_does_not_brake_is_stopped_short_of_the_points(play, fault):
    cause = '{ happens = { event = "target", speed = 0, cause = "indicator WANDOO A*" } }'
    assert play(NEAR, [fault], [cause, SHORT], STANDS, "steady") == []


def test_the_judge_convicts_a_cab_that_heeds_no_indicator(play, monkeypatch):
    monkeypatch.setattr(Indicators, "_targets", lambda *_: ())
    (failure,) = play(NEAR, [WRONG], [f"{{ never = {TRIP} }}"], "place = 18.2", "steady")
    assert "WANDOO" in str(failure)


def test_a_clear_indicator_costs_nothing(play):
    expects = ['{ passes = "MILL ROAD", above = 70 }', UNBRAKED]
    expects.append('{ never = { event = "alert", key = "indicator_unheard" } }')
    assert play(NEAR, [], expects, "place = 18.6") == []


def test_trailing_points_are_guarded_at_their_clearance(play):
    start = 'place = "1.5 km before WANDOO B", speed = 80'
    assert play(start, [WRONG], ['{ stops_before = "MILL ROAD" }'], STANDS, "reckless") == []


def test_a_red_outlasts_silence_and_a_restart(play):
    triggers = [WRONG, SILENT.replace("{", "{ at_s = 5,"), "{ at_s = 12, restart_s = 3 }"]
    triggers += [
        "{ at_s = 90, enter_train = true }",
        '{ at_s = 85, press = "acknowledge" }',
        '{ at_s = 100, driver = "reckless" }',
    ]
    moved = '{ passes = "500 m before WANDOO A" }'
    assert play(NEAR, triggers, [moved, SHORT], "time_s = 260") == []


def test_the_train_goes_on_once_the_points_are_restored(play):
    triggers = [WRONG, '{ at_stand = true, clear = "all" }']
    expects = ['{ device = "WANDOO A", shows = "stop" }', '{ passes = "MILL ROAD" }', UNBRAKED]
    assert play(NEAR, triggers, expects, "place = 18.6, time_s = 400") == []


def test_points_that_go_wrong_beyond_their_indicator_are_a_stop_and_no_trip(play):
    start = 'place = "150 m before WANDOO A", speed = 15'
    trigger = WRONG.replace("{", '{ at = "30 m after WANDOO A",')
    assert play(start, [trigger], [SHORT, f"{{ never = {TRIP} }}"], STANDS, "steady") == []


def test_pass_stop_signal_lapses_beyond_the_indicator_too(play):
    triggers = [
        '{ fault = "indicator_dark", device = "WANDOO A" }',
        '{ then = true, at_stand = true, delay_s = 2, press = "pass_stop_signal" }',
        '{ then = true, delay_s = 9, stop_at = "50 m after WANDOO A" }',
        WRONG.replace("{", "{ then = true, at_stand = true, delay_s = 190,"),
        '{ then = true, delay_s = 15, driver = "careful" }',
    ]
    start = 'place = "150 m before WANDOO A", speed = 15'
    assert play(start, triggers, ['{ passes = "WANDOO A" }', SHORT], "time_s = 480") == []


def test_pass_stop_signal_covers_the_indicator_and_what_it_guards(play):
    triggers = ['{ fault = "indicator_dark" }', '{ at_stand = true, press = "pass_stop_signal" }']
    expects = ['{ passes = "MILL ROAD" }', f"{{ never = {TRIP} }}"]
    assert play(NEAR, triggers, expects, "place = 18.6, time_s = 400") == []


def test_silence_is_told_before_it_is_too_late_to_stop(play):
    told = '{ when = { event = "alert", text = "Indicator WANDOO A not heard" }, handle = -1 }'
    start = 'place = "3 km before WANDOO A", speed = 80'
    assert play(start, [SILENT, told], ['{ stops_before = "WANDOO A" }'], STANDS, "steady") == []


def test_a_route_can_make_silence_a_stop(play):
    slowly = '{ passes = "WANDOO A", below = 40 }'
    setting = 'unheard_mli = "stop"'
    start = 'place = "1 km before WANDOO A", speed = 60'
    triggers = [SILENT, "{ at_stand = true, handle = 0.3 }"]
    assert play(start, triggers, [slowly], "place = 17.9, time_s = 300", settings=setting) == []


def test_a_yellow_makes_a_silent_next_indicator_a_stop(play):
    table = (
        "name,indicator,km,direction,points,next\nFIRST,main_line,16.8,increasing,,WANDOO A\n"
        "WANDOO A,main_line,17.85,increasing,WANDOO SIDING,\n"
    )
    cause = '{ happens = { event = "target", speed = 0, cause = "indicator WANDOO A, no*" } }'
    assert play(NEAR, [WRONG, SILENT], [cause, SHORT], STANDS, indicators=table) == []


def test_mechanical_points_are_said_to_be_unsupervised_and_met_slowly_after_a_yellow(play):
    expects = [
        '{ happens = { event = "alert", text = "Check points TINGLE SIDING" } }',
        '{ passes = "TINGLE C", below = 33 }',  # 20 mph
        UNBRAKED,
    ]
    assert play("place = 29.2, speed = 38", [], expects, "place = 30.6") == []
