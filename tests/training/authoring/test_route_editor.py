from pathlib import Path

import pytest
from support.route import make_folder

from cabunit.errors import InputError
from cabunit.formats.routes.load import load_route, shipped_routes
from cabunit.formats.trains import load_train
from cabunit.training.authoring.new_lesson import first_lesson
from cabunit.training.authoring.route_draft import RouteDraft
from cabunit.training.authoring.route_items import KINDS
from cabunit.training.authoring.scenario_draft import ScenarioDraft
from cabunit.training.course import own_folder
from cabunit.units import KMH, MPH

SAMPLE = Path(__file__).resolve().parents[2] / "samples" / "route-v1"
SPEEDS = "from_km,to_km,speed\n0,20,100\n"


def draft_of(source):
    return RouteDraft(load_route(str(source)), str(source), load_train("freight"))


def enter(draft, **texts):
    for key, text in texts.items():
        next(each for each in draft.fields() if each.key == key).enter(text)


def test_a_loop_comes_with_the_zones_of_anpr_749_and_moves_with_them(tmp_path):
    draft = draft_of(make_folder(tmp_path, length_km=20, speeds=SPEEDS))
    draft.place("loop", 10_003)
    enter(draft, name="Cook")
    draft.change(1, draft.dragged(1, "points", 8500))
    assert draft.advice == []
    ends = load_route(str(draft.save())).approaches
    assert [(e.label, e.zone_start_m, e.zone_end_m, e.mli_m, e.points_m) for e in ends] == [
        ("COOK WEST END", 1500, 3500, 8480, 8500),
        ("COOK EAST END", 18_000, 16_000, 11_020, 11_000),
    ]


def test_advice_names_the_thing_follows_each_change_and_an_error_is_not_saved(tmp_path):
    draft = draft_of(make_folder(tmp_path, length_km=20, speeds=SPEEDS))
    with pytest.raises(InputError, match="place the loop first"):
        draft.place("zone", 6000)
    draft.place("loop", 10_000)
    draft.place("zone", 5000)
    expected = "LOOP 1 WEST: the zone starts 4.00 km from the points; ANPR 749 has 5 to 8 km"
    assert (expected, 1) in [(each.text, each.item) for each in draft.advice]
    enter(draft, zone_end_km="9.5")
    with pytest.raises(InputError, match="LOOP 1 WEST: the zone ends beyond the MLI"):
        draft.save()
    draft.undo()
    draft.undo()
    assert draft.advice == []
    draft.redo()
    draft.remove()
    assert [each.end for each in draft.route.approaches] == ["EAST"]


def test_a_limit_cuts_the_line_speed_for_its_own_direction_only(tmp_path):
    draft = draft_of(make_folder(tmp_path, length_km=20, speeds=SPEEDS))
    draft.place("speed", 5000)
    enter(draft, direction="decreasing", to_km="4")
    limits = {
        (e.from_m, round(e.to_m), e.direction, round(e.speed_mps / KMH)) for e in draft.route.speeds
    }
    assert limits == {
        (0, 4000, None, 100),
        (4000, 5000, 1, 100),
        (4000, 5000, -1, 60),
        (5000, 20_000, None, 100),
    }
    draft.selected = None
    enter(draft, units="mph")
    assert draft.route.speeds[0].speed_mps == pytest.approx(100 * KMH)


def test_a_table_written_by_hand_is_never_replaced_and_its_copy_keeps_every_column(tmp_path):
    signals = "Signal;Miles;Dir;Release speed (mph);Owner\n# mine\nS1;5;Increasing;15;=Ann\n"
    folder = make_folder(tmp_path, length_km=20, signals=signals)
    draft = draft_of(folder)
    draft.place("signal", 12_000)
    copy = draft.save()
    assert (copy.parent, (Path(folder) / "signals.csv").read_text()) == (
        own_folder("routes"),
        signals,
    )
    first, second = load_route(str(copy)).signals
    assert (first.along_m, first.release_mps) == pytest.approx((5 * 1609.344, 15 * MPH), abs=0.05)
    assert (second.name, second.along_m) == ("S2", 12_000)
    assert "'=Ann" in (copy / "signals.csv").read_text()
    again = draft_of(copy)
    again.place("crossing", 3000)
    again.place("signal", 14_000)
    assert again.save() == copy
    again.undo()
    again.undo()
    assert again.save() == copy
    assert load_route(str(copy)).crossings == ()


@pytest.mark.parametrize("source", [*shipped_routes(), SAMPLE], ids=lambda each: Path(each).name)
def test_writing_every_table_again_changes_nothing_in_a_route(source):
    draft = draft_of(source)
    before = draft.route
    for kind in KINDS:
        if own := [n for n, item in enumerate(draft.items) if item.kind == kind]:
            draft.change(own[0], draft.items[own[0]].with_cells(remark="touched"))
    after = load_route(str(draft.save()))
    assert draft.folder.parent == own_folder("routes")
    for table in ("approaches", "signals", "crossings", "signs", "speeds", "restrictions"):
        for old, new in zip(getattr(before, table), getattr(after, table), strict=True):
            for key in set(old.__struct_fields__) - {"zone"}:
                assert getattr(new, key) == pytest.approx(getattr(old, key), abs=0.1)


@pytest.mark.parametrize(("length_km", "at_m"), [(20, 200), (4, 3000), (20, None)])
def test_a_first_lesson_can_run_wherever_the_loop_is(tmp_path, length_km, at_m):
    draft = draft_of(make_folder(tmp_path, length_km=length_km))
    if at_m:
        draft.place("loop", at_m)
    text = first_lesson(draft.route, (str(draft.save()), "freight"), draft.train)
    lesson = ScenarioDraft(text)
    assert lesson.problems == []
    assert lesson.scenario.start.direction == (-1 if at_m == 200 else 1)
