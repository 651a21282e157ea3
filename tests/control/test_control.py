"""Control against cabs' order books, over the real link. Places are support/signed.py's."""

import pytest
from msgspec.structs import replace
from support.control import DOWN, UP, Office
from support.signed import SIGNS, signed_route

from cabunit.control.centre import Control
from cabunit.control.commands import (
    Away,
    BlockTrack,
    Cancel,
    Dictated,
    Enrol,
    Issue,
    Standing,
    Unblock,
)
from cabunit.control.track import Piece
from cabunit.core.link.orders import Order
from cabunit.route.signs import Goal


@pytest.fixture
def office():
    """A stands short of BOX, facing B, which stands beyond SAL."""
    office = Office()
    office.add("A", 7000, UP)
    office.add("B", 25000, DOWN)
    return office


def test_a_cross_reserves_both_tracks_and_frees_nothing_until_it_is_given_back(office):
    office.order("A", "KARRI", "loop")
    office.order("B", "KARRI", "main")
    assert office.row("A").reserved == (Piece(14100, 16100, loop=True), Piece(6495, 14100))
    assert office.row("B").reserved == (Piece(14100, 25505),)
    office.move("A", 16000)
    office.move("B", 14200)
    assert office.refusal("B", "BOX", "yard_limit") == "overlap"
    office.give_back("A", 14100)
    assert office.refusal("B", "BOX", "yard_limit") is None
    assert office.refusal("A", "SAL", "yard_limit") == "overlap"


def test_a_follower_gets_only_track_that_has_been_given_back(office):
    office.add("C", 4000, UP)
    office.order("A", "SAL", "main")
    office.move("A", 19000)
    assert office.refusal("C", "BOX", "yard_limit") == "overlap"
    office.give_back("A", 13000)
    assert office.refusal("C", "KARRI", "yard_limit") is None
    assert office.refusal("C", "KARRI", "loop") == "overlap"
    office.give_back("A", 17200)
    assert office.refusal("C", "KARRI", "main") is None


@pytest.mark.parametrize(
    ("to", "track", "start", "reason"),
    [
        ("TUART", "yard_limit", "", "overlap"),  # with B, which stands there with no order
        ("ALDER", "yard_limit", "", "reversal"),
        ("BOX", "loop", "", "no_such_place"),
        ("NOWHERE", "main", "", "no_such_place"),
        ("SAL", "yard_limit", "KARRI", "gap"),
        ("SAL", "yard_limit", "ALDER", "not_from_here"),
        ("KARRI", "shunt", "", "not_from_here"),
    ],
)
def test_an_order_must_run_ahead_from_where_the_train_is(office, to, track, start, reason):
    assert office.refusal("A", to, track, start) == reason
    office.report("A")
    assert office.books["A"].offer is None


def test_an_offer_reserves_at_once_and_until_it_is_taken_back(office):
    assert office.refusal("A", "SAL", "yard_limit") is None
    assert office.refusal("B", "KARRI", "yard_limit") == "overlap"
    office.do(Cancel("A"))
    assert office.refusal("B", "KARRI", "yard_limit") is None


def test_a_confirmed_order_cannot_be_taken_back_behind_the_cabs_back(office):
    office.refusal("A", "SAL", "yard_limit")
    office.report("A")
    office.books["A"] = office.books["A"].accept()
    office.report("A", lost=True)
    assert office.do(Cancel("A")) == "busy"
    office.wait(1000)
    office.report("B")
    assert office.refusal("B", "KARRI", "yard_limit") == "overlap"


def test_a_cross_needs_two_tracks_and_a_train_that_fits():
    office = Office()
    office.add("A", 26000, UP, length_m=1800)
    office.add("B", 34000, DOWN, length_m=1000)  # TUART has 1,000 m between its posts
    office.order("A", "TUART", "loop")
    assert office.refusal("B", "TUART", "loop") == "same_track"
    assert office.refusal("B", "TUART", "main") == "neither_fits"
    office.add("B", 34000, DOWN, length_m=900)
    assert office.refusal("B", "TUART", "main") is None


@pytest.mark.parametrize(("km", "reason"), [("8.199", "limits_too_close"), ("8.2", None)])
def test_opposing_limits_need_the_overlap_between_them(km, reason):
    office = Office(signed_route(signs=SIGNS.replace("8.5,", f"{km},")))
    office.add("A", 7000, UP)
    office.add("B", 10000, DOWN)
    office.order("A", "BOX", "yard_limit")
    assert office.refusal("B", "BOX", "yard_limit") == reason


def test_no_order_runs_through_signalled_territory():
    gap = "GAP,end_tow,18,increasing\nGAP2,begin_tow,19,increasing\n"
    office = Office(signed_route(signs=SIGNS + gap))
    office.add("A", 7000, UP)
    assert office.refusal("A", "SAL", "yard_limit") == "gap"


def test_a_block_and_an_order_keep_each_other_out(office):
    assert office.do(BlockTrack(15000, 15100, "tamping")) is None
    assert office.refusal("A", "KARRI", "loop") == "blocked"
    assert office.refusal("A", "KARRI", "yard_limit") is None
    assert office.do(BlockTrack(12000, 12100)) == "overlap"
    assert office.do(BlockTrack(25200, 25300)) == "overlap"  # under B
    assert (office.do(Unblock(1)), office.do(Unblock(1))) == (None, "nothing_to_do")
    assert office.refusal("A", "KARRI", "loop") is None


def test_a_wrong_read_back_is_refused_and_gives_no_authority(office):
    office.refusal("A", "KARRI", "loop")
    office.report("A")
    book = office.books["A"]
    office.books["A"] = replace(book, offer=replace(book.offer, goal=Goal.MAIN)).accept()
    office.report("A")
    assert office.said("refused", "reason") == ["read_back"]
    assert (office.books["A"].live, office.books["A"].offer, office.row("A").offer) == (None,) * 3


def test_a_replayed_or_stale_report_changes_nothing(office):
    office.order("A", "SAL", "yard_limit")
    office.move("A", 19000)
    office.books["A"] = office.books["A"].give_back(17200, fulfilled=False)
    late = office.frame("A")
    office.wait(11)
    assert office.control.step(office.now_s, late).records == ()
    assert office.control.step(office.now_s, late).radio == b""
    assert office.control.rejected == {"stale": 1, "out_of_order": 1}
    assert office.row("A").reserved[0].from_m == 6495


def test_track_is_not_freed_under_the_rear_even_if_the_train_is_entered_shorter(office):
    office.order("A", "KARRI", "loop")
    office.add("A", 14500, UP, length_m=100)  # the order is for 500 m
    office.give_back("A", 14100)
    assert (office.row("A").order.from_m, office.said("alarm", "key")) == (6495, ["rear_foul"])
    office.move("A", 14605)
    assert (office.row("A").order.from_m, office.row("A").alarms) == (14100, ())


def test_a_cab_with_another_route_gets_no_order(office):
    office.report("A", route_version=5)
    assert office.said("alarm", "key") == ["route_version"]
    assert office.refusal("A", "BOX", "yard_limit") == "route_version"


def test_a_train_outside_its_order_raises_an_alarm_and_holds_the_track_that_it_is_on(office):
    office.order("A", "BOX", "yard_limit")
    office.move("A", 8004)  # it may yet be short of the sign
    assert office.said("alarm", "key") == []
    office.move("A", 8700)
    assert office.said("alarm", "key") == ["outside_order"]
    assert office.refusal("B", "BOX", "yard_limit") == "overlap"


def test_silence_raises_an_alarm_and_an_old_position_gets_no_order(office):
    office.order("A", "BOX", "yard_limit")
    office.wait(122)
    assert office.said("alarm", "key") == ["silent"]
    assert office.refusal("A", "KARRI", "main") == "no_position"


def test_the_track_of_a_train_between_the_points_must_be_told():
    office = Office()
    office.add("A", 16000, UP)
    assert office.refusal("A", "SAL", "main") == "track_unknown"
    office.do(Enrol(1, "A", road="loop"))
    assert office.refusal("A", "KARRI", "main") == "not_from_here"
    office.order("A", "SAL", "main")
    assert office.row("A").reserved == (Piece(15495, 16100, loop=True), Piece(16100, 23000))


def test_nothing_is_issued_until_the_record_is_recovered(office):
    office.order("A", "SAL", "yard_limit")
    office.do(BlockTrack(33000, 34000))
    before = office.control.view()
    office.control = Control(office.territory, office.signer, 2, None)
    assert office.refusal("B", "SAL", "main") == "not_recovered"
    office.control.recover(office.records)
    after = office.control.view()
    assert [each.reserved for each in after.trains] == [each.reserved for each in before.trains]
    assert after.blocks == before.blocks
    office.report("B")
    assert office.refusal("B", "KARRI", "yard_limit") == "overlap"


def test_an_order_missing_from_the_record_is_void_and_holds_up_every_other(office):
    office.order("A", "SAL", "yard_limit")
    office.control = Control(office.territory, office.signer, 2)  # its journal was lost
    office.report("B")
    office.report("A")
    assert office.refusal("2", "KARRI", "yard_limit") == "not_recovered"
    assert office.books["A"].state == "cancelled"
    office.report("A")
    assert office.refusal("1", "BOX", "yard_limit") is None
    assert office.control.view().trains[1].offer.number == 2


def test_a_train_that_may_be_anywhere_holds_up_every_order(office):
    office.do(Enrol(9, "C"))
    assert office.refusal("A", "BOX", "yard_limit") == "no_position"
    assert (office.do(Away("C")), office.do(Away("B"))) == (None, None)
    assert office.refusal("A", "TUART", "main") is None
    assert office.do(Away("A")) == "busy"


def test_a_train_with_no_radio_is_worked_by_voice():
    office = Office()
    office.do(Enrol(1, "A"))
    assert office.do(Issue("A", "KARRI", Goal.LOOP)) == "no_position"
    office.do(Standing("A", 7000, 500, UP))
    assert office.refusal("A", "KARRI", "loop") is None
    office.do(Dictated("A"))
    office.add("A", 7000, UP)  # its radio comes back
    written = Order(1, UP, 6495, 16100, 2, Goal.LOOP, (2,), 500)
    office.books["A"] = office.books["A"].write(written)
    office.report("A")
    assert (office.row("A").order.state, office.row("A").alarms) == ("in_effect", ())
    office.do(Standing("A", 16000, 500, UP, "loop"))
    assert office.row("A").reserved == (Piece(15480, 16020, loop=True),)


def test_a_train_that_is_running_on_its_order_cannot_be_called_standing(office):
    office.order("A", "KARRI", "loop")
    office.seen["A"] = replace(office.seen["A"], standing=False)
    office.report("A")
    assert office.do(Standing("A", 7000, 500, UP)) == "busy"
    office.wait(31)  # its radio has failed, and it may have stopped since
    assert office.do(Standing("A", 7000, 500, UP)) is None


def test_a_shorter_length_from_data_entry_is_not_taken_into_the_next_order():
    office = Office()
    office.add("A", 7000, UP, length_m=1800)
    office.order("A", "KARRI", "main")
    office.add("A", 14500, UP, length_m=100)
    office.order("A", "KARRI", "main")
    office.give_back("A", 14100)  # the rear is truly at 12,700
    assert office.row("A").order.from_m == 5195


@pytest.mark.parametrize("cancelled", [False, True])
def test_a_train_that_went_astray_has_both_tracks_until_it_is_placed_by_voice(cancelled):
    office = Office()
    office.add("A", 7000, UP)
    office.add("B", 25000, DOWN)
    office.order("A", "KARRI", "main")
    office.books["A"] = replace(office.books["A"], astray=True)
    office.move("A", 15500)  # wholly inside the loop
    if cancelled:
        office.do(Cancel("A"))
        office.report("A")
        office.books["A"] = office.books["A"].accept()
        office.report("A")
        office.report("A")
        assert not office.books["A"].astray
    assert office.refusal("A", "KARRI", "main") == "track_unknown"
    assert office.refusal("B", "KARRI", "loop") == "overlap"
    office.do(Standing("A", 15500, 500, UP, "loop"))
    office.report("A")  # the answer voids its order
    office.report("A")
    office.order("A", "KARRI", "loop")
    assert office.refusal("B", "KARRI", "main") is None
