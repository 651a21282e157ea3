"""Places are those of Karri's signs.csv, which is posted from the line's start."""

import re
from pathlib import Path

import pytest
from support.desk import go_to, karri_file, open_desk

from cabunit.core.inputs import Button, Press
from cabunit.errors import InputError
from cabunit.formats.routes.load import load_route
from cabunit.record.journey import Journey
from cabunit.record.reader import Recording
from cabunit.route.direction import Direction
from cabunit.sim.faults import Clearance, Injection
from cabunit.training.authoring.staging import staged_lesson
from cabunit.training.debrief.page import debrief_page
from cabunit.training.desk.control_panel import ControlPanel
from cabunit.training.desk.diagram import LOOP_Y, MAIN_Y, Diagram
from cabunit.training.desk.run import SetDevice
from cabunit.training.train_graph import holdings, reported_runs, time_window


def panel_of(source):
    return ControlPanel.of(open_desk(source))


def choose(panel, name):
    panel.choose([row.name for row in panel.state.trains].index(name) + 1)


def click(panel, km, y=MAIN_Y):
    panel.click((panel.diagram().x(km * 1000), y))


def order(panel, name, km, y=MAIN_Y):
    choose(panel, name)
    click(panel, km, y)


@pytest.mark.parametrize(
    ("km", "y", "way", "goal"),
    [
        (7.5, MAIN_Y, 1, ("KARRI", "yard_limit")),
        (7.5, MAIN_Y, -1, ("TUART", "yard_limit")),
        (10.3, MAIN_Y, 1, ("KARRI", "yard_limit")),
        (12, MAIN_Y, 1, ("KARRI", "main")),
        (12, LOOP_Y, -1, ("KARRI", "loop")),
        (13.8, MAIN_Y, 1, ("WANDOO", "yard_limit")),
        (18.4, MAIN_Y, 1, ("WANDOO", "main")),
        (30.3, MAIN_Y, 1, ("TINGLE", "end")),
        (3.5, MAIN_Y, -1, ("MARRI", "end")),
        (0.2, MAIN_Y, -1, None),
        (12, 10, 1, None),
    ],
)
def test_what_a_click_on_the_track_means(km, y, way, goal):
    route = load_route("karri")
    diagram = Diagram(route.territory, route.track.length_m, 538, 0)
    found = diagram.goal_at((diagram.x(km * 1000), y), Direction(way))
    assert (found and (found[0].name, found[1])) == goal


def test_a_train_is_drawn_beside_its_track_and_beside_both_while_it_shunts(tmp_path):
    panel = panel_of(karri_file(tmp_path, start='place = 12.5\ntrack = "loop"'))

    def lanes():
        return [y < LOOP_Y for *_, y in panel.diagram().bodies(panel.train)]

    choose(panel, "the train")
    assert lanes() == [True]
    panel.shunt()
    go_to(panel.desk, 30)
    choose(panel, "the train")
    held = panel.train.order
    assert (held.track, held.state, held.from_m, held.limit_m) == (
        "shunt",
        "in_effect",
        10_500,
        13_300,
    )
    assert lanes() == [True, False]
    panel.desk.close()


def test_taking_over_after_a_rewind_forgets_the_orders_that_came_later(tmp_path):
    panel = panel_of(karri_file(tmp_path))
    desk = panel.desk
    go_to(desk, 12)
    order(panel, "the train", 12, LOOP_Y)
    go_to(desk, 30)
    go_to(desk, 10)
    order(panel, "the train", 10)
    go_to(desk, 30)
    assert {(each.number, each.limit_m) for each in holdings(desk.control, 0, 30)} == {(1, 10_000)}
    played = open_desk(desk.recording())
    assert vars(played.control) == vars(desk.control)


def test_silence_is_an_alarm_and_a_gap_in_the_graph_and_a_dead_control_takes_no_order(tmp_path):
    panel = panel_of(karri_file(tmp_path, other=False))
    desk = panel.desk
    order(panel, "the train", 12)
    go_to(desk, 25)
    desk.act(Injection("radio_loss"))
    go_to(desk, 155)
    assert panel.alarms() == ["the train: it has not reported for 120 s"]
    with pytest.raises(InputError, match=r"waits.*no recent position"):
        order(panel, "the train", 16.8)
    desk.act(Clearance())
    go_to(desk, 175)
    assert panel.alarms() == []
    assert len(list(reported_runs(desk.control, panel.state.trains[0].address, 0, 175))) == 2
    desk.ask(Injection("control_down"))
    assert panel.alarms() == ["Control is down, and hears nothing"]
    with pytest.raises(InputError, match="control is down"):
        order(panel, "the train", 16.8)
    go_to(desk, 155)
    assert panel.alarms() == ["the train: it has not reported for 120 s"]
    assert "At control: it has not reported for 120 s" in desk.debrief().read_text()


def test_what_was_clicked_is_saved_as_a_scenario_and_told_in_the_debrief(tmp_path):
    panel = panel_of(karri_file(tmp_path, name="<b>7</b>"))
    desk = panel.desk
    order(panel, "the train", 12, LOOP_Y)
    order(panel, "<b>7</b>", 12, LOOP_Y)
    go_to(desk, 30)
    order(panel, "<b>7</b>", 13.8)
    panel.toggle_blocking()
    click(panel, 27)
    click(panel, 26)
    go_to(desk, 50)
    click(panel, 26.5)
    panel.unblock()
    choose(panel, "<b>7</b>")
    panel.cancel()
    go_to(desk, 60)

    draft, note = staged_lesson(desk)
    assert "reproduces your run" in note
    again = open_desk(draft.save())
    go_to(again, 60)
    assert vars(again.control) == vars(desk.control)
    triggers = again.run.scenario.file.trigger
    assert [each.order.wait for each in triggers if each.order] == [True, False, True]
    again.close()

    page = debrief_page(Journey(Recording(desk.recording())))
    story = page.partition("<h2>Train orders</h2>")[2].partition("</section>")[0]
    steps = re.findall(
        r'<td class="tight">([^<]*)</td><td class="tight"><span class="kind">([^<]*)', story
    )
    assert [step for train, step in steps if train == "the train"] == [
        "Offered",
        "Accepted",
        "In effect",
    ]
    assert [step for train, step in steps if train == "&lt;b&gt;7&lt;/b&gt;"][:5] == [
        *("Refused", "Offered", "Accepted", "In effect", "Offered")
    ]
    assert "Order 1, to KARRI loop, km 12.90" in story
    assert "Block 1 is on: km 26.00 to km 27.00" in story
    assert page.count("Control refuses") == 1
    assert "<b>7</b>" not in page
    assert "Held at a stand" in page
    assert "<dt>Interventions</dt><dd>0</dd>" in page
    chart = page.partition('aria-label="Time against distance"')[2].partition("</svg>")[0]
    assert chart.count('<path class="train"') == 1
    limits = dict(re.findall(r'limit in_effect" d="M\S+ (\S+)H[^>]*><title>.*?km ([\d.]+)', chart))
    assert sorted(limits.values()) == ["12.90", "13.80"]
    posts = re.findall(r'class="place" d="M\S+ (\S+)H', chart)
    assert limits[posts[1]] == "12.90"  # on Karri's second clearance post


def assert_saved_and_recorded(desk, words):
    draft, note = staged_lesson(desk)
    assert "reproduces your run" in note
    assert [each.by_voice for each in draft.scenario.file.trigger if each.by_voice] == words
    for source in (draft.save(), desk.recording()):
        again = open_desk(source)
        go_to(again, desk.now_s)
        assert vars(again.control) == vars(desk.control)
        again.close()


def play_until(panel, holds):
    while not holds():
        assert panel.desk.now_s < 400, panel.alarms()
        go_to(panel.desk, panel.desk.now_s + 2)


def test_a_train_on_the_wrong_track_holds_both_until_it_is_reported_standing(tmp_path):
    path = Path(karri_file(tmp_path, start="place = 10.6", other=False))
    path.write_text(path.read_text().replace("driver.accepts_orders = true\n", ""))
    panel = panel_of(path)
    desk = panel.desk
    desk.drive(-4)
    order(panel, "the train", 12, LOOP_Y)
    go_to(desk, 20)
    desk.send(Press(Button.ACCEPT_ORDER))
    go_to(desk, 30)
    desk.send(Press(Button.TEMPORARY_ISOLATION))
    desk.drive(2)
    play_until(panel, lambda: desk.run.plant.dynamics.speed_mps)
    choose(panel, "the train")
    with pytest.raises(InputError, match="is moving"):
        panel.by_voice("standing")
    play_until(panel, lambda: "against its order" in str(panel.alarms()))
    play_until(panel, lambda: desk.run.plant.dynamics.front_m > 10_950)
    desk.drive(-4)
    play_until(panel, lambda: panel.train.standing)
    desk.send(Press(Button.TEMPORARY_ISOLATION))

    def tracks():
        return {each.loop for each in panel.state.trains[0].reserved}

    assert tracks() == {False, True}
    panel.by_voice("standing")
    go_to(desk, desk.now_s + 30)
    assert tracks() == {False}
    order(panel, "the train", 12)
    assert "offers the train order 2: to KARRI main" in panel.last_word()[0]
    go_to(desk, desk.now_s + 10)
    desk.send(Press(Button.ACCEPT_ORDER))
    go_to(desk, desk.now_s + 15)
    assert (panel.state.trains[0].order.state, panel.alarms()) == ("in_effect", [])
    assert_saved_and_recorded(desk, ["standing"])


def test_track_behind_failed_points_is_freed_once_they_are_reported_secured(tmp_path):
    panel = panel_of(karri_file(tmp_path, start="place = 10.6", other=False))
    desk = panel.desk
    order(panel, "the train", 12)
    play_until(panel, lambda: desk.run.plant.dynamics.front_m > 10_830)
    desk.act(SetDevice("KARRI WEST", "points_failed"))
    play_until(panel, lambda: "not accounted for" in str(panel.alarms()))
    choose(panel, "the train")
    assert panel.train.order.from_m < 10_800
    panel.by_voice("points")
    go_to(desk, desk.now_s + 30)
    assert panel.alarms() == []
    assert panel.state.trains[0].order.from_m >= 10_900  # the clearance post
    assert_saved_and_recorded(desk, ["points"])


def test_the_first_recording_to_hold_control_still_shows_it():
    desk = open_desk(Path(__file__).parents[2] / "samples/recording-v2-control.sqlite")
    desk.seek(desk.end_s)
    panel = ControlPanel.of(desk)
    choose(panel, "the train")
    assert panel.prompt().startswith("the train: order 1, to KARRI loop, in effect")
    assert [(each.from_m, each.to_m) for each in panel.state.blocks] == [(26_000, 27_000)]
    assert panel.last_word()[1]


@pytest.mark.parametrize("now_t", [0, 499, 501, 5999, 6001, 86_400])
def test_the_graph_always_shows_the_present_and_at_most_two_hours(now_t):
    from_t, to_t = time_window(now_t)
    assert max(now_t - 7200, 0) <= from_t <= max(now_t - 5400, 0)
    assert now_t < to_t <= from_t + 7200
