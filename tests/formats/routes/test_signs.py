from math import inf

import pytest
from support.signed import SIGNS, signed_folder, signed_route

from cabunit.errors import InputError
from cabunit.formats.routes.load import inspect_route, load_route
from cabunit.formats.routes.report import Report
from cabunit.route.model import Direction
from cabunit.route.signs import Goal

UP, DOWN = Direction.INCREASING, Direction.DECREASING


def without(*words):
    return "\n".join(row for row in SIGNS.splitlines() if not any(word in row for word in words))


def test_each_kind_of_location_is_worked_out_from_its_signs():
    territory = signed_route().territory
    assert [(each.name, each.kind, each.yard) for each in territory.locations] == [
        ("ALDER", "interface", (2000, 2000)),
        ("BOX", "block", (8000, 8500)),
        ("KARRI", "crossing", (13000, 17200)),
        ("SAL", "siding", (21000, 23500)),
        ("TUART", "crossing", (28000, 31200)),
        ("YATE", "terminal", (36000, 39000)),
    ]
    assert territory.spans == ((2000, inf),)


@pytest.mark.parametrize(
    ("name", "goal", "direction", "limit_m"),
    [
        ("BOX", "yard_limit", UP, 8000),
        ("BOX", "yard_limit", DOWN, 8500),
        ("BOX", "main", UP, None),
        ("karri", "loop", UP, 16100),
        ("KARRI", "main", DOWN, 14100),
        ("KARRI", "shunt", DOWN, 13500),
        ("SAL", "main", UP, 23000),
        ("SAL", "loop", UP, None),
        ("YATE", "main", UP, 39000),
        ("YATE", "yard_limit", DOWN, None),
        ("ALDER", "yard_limit", DOWN, 2000),
        ("ALDER", "end", DOWN, 2000),
        ("ALDER", "main", UP, None),
    ],
)
def test_where_an_order_ends(name, goal, direction, limit_m):
    found_m = signed_route().territory.location(name).limit_m(Goal(goal), direction)
    assert found_m == (limit_m and pytest.approx(limit_m))


def test_the_territory_lies_between_begin_and_end_or_throughout():
    assert signed_route(signs=without("ALDER")).territory.spans == ((-inf, inf),)
    gap = SIGNS + "P,end_tow,18,increasing\nQ,begin_tow,20,increasing\n"
    assert signed_route(signs=gap).territory.spans == ((2000, 18000), (20000, inf))
    assert signed_route(signs=without("yard_limit")).territory is None
    assert signed_route(signs="").territory is None


def test_a_loop_with_no_posts_is_clear_60_m_inside_its_points():
    karri = signed_route(signs=without("clearance_post")).territory.location("KARRI")
    assert karri.clearance == pytest.approx((14060, 16140))


def test_the_version_follows_the_limits_and_not_the_warning_signs():
    version = signed_route().territory.version
    assert signed_route(signs=without("location_ahead")).territory.version == version
    assert signed_route(signs=SIGNS.replace("16.1,", "16.09,")).territory.version != version


def test_signs_may_be_named_as_the_standard_names_them():
    spelt = SIGNS.replace("yard_limit", "Yard Limit").replace("end_tow", "End Train Order Working")
    assert signed_route(signs=spelt).signs == signed_route().signs


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("BOX,location_ahead", "BOX,whistle", "row 4: .*must be one of location_ahead"),
        ("post,16.1", "post,16.3", "row 11: the clearance post is not between the points"),
        ("shunt_limit,23,", "shunt_limit,24,", "row 16: the Shunt Limit sign is outside"),
        ("limit,8.5", "limit,13.2", "row 8: the yard of KARRI overlaps that of BOX"),
        ("limit,31.2", "limit,30.15", "row 21: the points at km 30.2.* are outside the yard"),
        ("BOX,location_ahead", "BOX,begin_tow", "row 4: row 2 is also begin_tow"),
    ],
)
def test_an_unsafe_layout_is_refused_by_its_row(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=f"signs.csv, {cause}"):
        load_route(str(signed_folder(tmp_path, signs=SIGNS.replace(old, new))))


def test_a_loop_that_no_order_can_use_is_pointed_out(tmp_path):
    report = Report()
    inspect_route(str(signed_folder(tmp_path, signs=SIGNS.replace("TUART", "TEWART"))), report)
    assert any("signs.csv has no location Tuart" in each for each in report.warnings)
    assert any("loops.csv has no loop TEWART" in each for each in report.warnings)
