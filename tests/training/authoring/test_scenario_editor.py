import shutil
import tomllib
from pathlib import Path

import pytest
from support.desk import scenario_file

from cabunit.errors import InputError
from cabunit.training.authoring.document import (
    with_item,
    with_items_swapped,
    with_value,
    without_item,
)
from cabunit.training.authoring.scenario_draft import ScenarioDraft
from cabunit.training.authoring.scenario_form import ScenarioForm
from cabunit.training.scenario.load import find_scenario, load_scenario

SAMPLE = Path(__file__).resolve().parents[2] / "samples" / "scenario-v1.toml"
TEXT = '''briefing = """
[[trigger]]
# not a table
"""

# First.
[[trigger]]
at = 1 # here
[trigger.when]
event = "gps"

# Second.
[[trigger]]
future_key = 2
'''


@pytest.fixture
def form(tmp_path):
    return ScenarioForm(ScenarioDraft.of_file(Path(scenario_file(tmp_path))))


def enter(form, **texts):
    for key, text in texts.items():
        next(each for each in form.fields() if each.key == key.replace("__", ".")).enter(text)


def test_comments_go_with_their_items_and_unknown_keys_stay():
    head, first, second = TEXT.rstrip().split("\n\n")
    assert with_items_swapped(TEXT, "trigger", 0, 1) == f"{head}\n\n{second}\n\n{first}\n"
    assert without_item(TEXT, "trigger", 0) == f"{head}\n\n{second}\n"
    assert with_value(TEXT, ("trigger", 0, "at"), 3.0) == TEXT.replace("at = 1", "at = 3")


def test_a_list_written_in_one_line_is_edited_too():
    text = with_item("trigger = [{ at = 1 }, { at = 2 }] # kept\n", "trigger", {"at": 3})
    text = without_item(with_items_swapped(text, "trigger", 0, 2), "trigger", 1)
    assert tomllib.loads(with_value(text, ("trigger", 0, "at"), 4)) == {
        "trigger": [{"at": 4}, {"at": 1}]
    }
    assert "# kept" in text


@pytest.mark.parametrize("text", ['"""\n[end]\\', "a'\tb\n\x00\x7f\u2028é\"", 'x\n""""\n y \\\n'])
def test_typed_text_stays_text(text):
    assert tomllib.loads(with_value("[end]\n", ("briefing",), text)) == {
        "briefing": text,
        "end": {},
    }


def test_every_page_shows_without_changing_the_file_and_one_change_changes_one_line(tmp_path):
    path = Path(shutil.copy(SAMPLE, tmp_path))
    form = ScenarioForm(ScenarioDraft.of_file(path))
    for row in form.outline():
        assert row.text != "Not complete"
        form.turn_to(row.page)
        for field in form.fields():
            field.enter(field.text)
    assert not form.draft.unsaved
    form.turn_to(("start",))
    enter(form, speed="60")
    assert form.draft.save() == path
    assert path.read_text("utf-8") == SAMPLE.read_text("utf-8").replace(
        "speed = 72.0", "speed = 60"
    )


@pytest.mark.parametrize("table", ["trigger", "expect", "criterion", "model"])
def test_each_kind_on_offer_starts_as_one_that_runs(form, table):
    form.add(table)
    for group in [each for each in form.fields() if each.key in ("moment", "what")]:
        for choice in group.choices:
            group.enter(choice)
            assert form.draft.problems == [], choice
            assert "Not complete" not in [row.text for row in form.outline()]
    keys = [each.key for each in form.fields()]
    assert len(keys) == len(set(keys))


def test_a_trigger_is_built_from_choices_and_undone(form):
    form.add("trigger")
    enter(form, moment="when", when="target", when__speed="0", delay_s="5")
    enter(form, fault="signal_aspect", device="S1", value="occupied")
    words = "When the cab shows a stop, 5 s later: A signal changes aspect to occupied (S1)"
    assert words in [row.text for row in form.outline()]
    enter(form, fault="gps_loss")
    assert form.draft.problems == []
    form.draft.undo()
    (trigger,) = load_scenario(form.draft.save()).file.trigger
    assert (trigger.when, trigger.value) == ({"event": "target", "speed": 0}, "occupied")


def test_a_mistake_is_placed_on_its_page_and_not_saved(form):
    form.turn_to(("start",))
    with pytest.raises(InputError, match="'fast' is not a number"):
        enter(form, speed="fast")
    enter(form, speed="900")
    assert list(form.problems()) == [(("start",), "Start: Speed must be a number of at most 500")]
    with pytest.raises(InputError, match="mend this"):
        form.draft.save()


def test_a_file_changed_by_another_is_not_replaced_and_a_copy_finds_its_route(form, tmp_path):
    enter(form, title="Mine")
    theirs = form.draft.path.read_text() + "# theirs\n"
    (tmp_path / "small.toml").write_text(theirs)
    with pytest.raises(InputError, match="changed by something else"):
        form.draft.save()
    copy = form.draft.save(tmp_path / "a" / "b" / "copy.toml")
    enter(form, title="Mine again")
    assert form.draft.save() == copy
    assert (load_scenario(copy).file.route, load_scenario(copy).title) == (
        "../../line",
        "Mine again",
    )
    assert (tmp_path / "small.toml").read_text() == theirs


def test_a_shipped_lesson_is_saved_as_a_copy_with_its_comments():
    shipped = find_scenario("points-stick")
    text = ScenarioDraft.of_file(shipped).save().read_text()
    assert text == shipped.read_text().replace('request"', 'request (copy)"', 1)


def test_each_device_of_a_route_is_offered_with_a_state_that_it_has():
    form = ScenarioForm(ScenarioDraft('title = "T"\nroute = "karri"\n[start]\nplace = 1\n'))
    form.add("trigger")
    enter(form, what="state")
    devices = next(each for each in form.fields() if each.key == "device").choices
    assert "TINGLE A" in devices  # an indicator
    for device in devices:
        enter(form, device=device)
        assert form.draft.problems == []
