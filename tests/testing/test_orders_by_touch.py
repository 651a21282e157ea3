"""Orders worked by real touches on the smallest screen, and read from what it draws."""

from cabunit.qt.items import find_item
from cabunit.qt.player import RecordingPlayer
from cabunit.record.playback import open_recording

SMALL = (800, 480)


def reads(cab, *names):
    items = [find_item(cab.window, name) for name in names]
    return [item and item.property("text") for item in items]


def until_offered(cab, button):
    cab.wait_until(lambda: button in cab.screen.buttons, timeout_s=60)


def take(cab, limit):
    until_offered(cab, "accept_order")
    cab.press("accept_order")
    cab.wait_until(lambda: cab.screen.order == limit, timeout_s=30)


def test_a_whole_cross(make_cab):
    cab = make_cab("karri", train="railcar", start=5.7, driver="manual", window=SMALL)
    cab.add_train("7SP3", train="railcar", place=14.5, direction="decreasing")
    cab.wait(3)
    assert reads(cab, "order_limit", "alert_text") == ["NO ORDER", "Held: no order"]

    assert cab.order("KARRI", "loop") is None
    until_offered(cab, "accept_order")
    assert reads(cab, "order_limit", "offer_limit") == ["NO ORDER", "KARRI loop"]
    assert reads(cab, "offer_state")[0].endswith("OFFERED · NOT AN AUTHORITY")
    cab.touch("accept_order")
    cab.wait_until(lambda: cab.screen.order, timeout_s=30)
    assert reads(cab, "order_state", "order_limit", "order_place", "offer_limit") == [
        "ORDER 1 IN EFFECT",
        "KARRI loop",
        "Limit km 12.90",  # the clearance post, in signs.csv
        None,
    ]
    assert 7150 <= int(reads(cab, "order_distance")[0].removesuffix(" m")) <= 7200
    assert cab.order("KARRI", "main", train="7SP3") is None

    cab.set_driver("careful")
    until_offered(cab, "set_for_loop")
    assert {"Your order is for the loop", "ORDER LIMIT", "Location Ahead"} <= set(
        cab.window_texts()
    )
    cab.touch("set_for_loop")
    cab.wait(6)
    cab.touch("set_for_loop")
    cab.drive_to(10.92)
    assert reads(cab, "order_rear", "order_cue") == ["REAR NOT CLEAR", "GIVE BACK"]
    cab.drive_to(12.85)
    cab.wait_until(lambda: cab.screen.speed == 0, timeout_s=60)
    assert reads(cab, "order_rear", "order_giving_back") == [
        "REAR CLEAR",
        "Train Complete fulfils order 1",
    ]
    cab.touch("train_complete", hold_s=1)
    assert cab.screen.order == "KARRI loop"
    cab.touch("train_complete")
    assert reads(cab, "order_state", "order_limit") == ["ORDER 1 FULFILLED", "NO ORDER"]

    cab.wait_until(
        lambda: cab.events("order", train="7SP3")[-1]["state"] == "fulfilled", timeout_s=300
    )
    cab.wait(15)
    assert cab.order("TUART", "yard_limit", train="7SP3") is None
    assert cab.order("WANDOO", "yard_limit") is None
    take(cab, "WANDOO yard limit")
    assert reads(cab, "alert_text") == ["Points KARRI EAST END lie against you"]
    cab.set_device("KARRI EAST", "door_open")
    cab.wait(125)
    cab.set_device("KARRI EAST", "press_reverse")
    cab.drive_to(13.2, timeout_s=200)
    assert cab.distance_to(10.8, train="7SP3") < 0
    assert cab.violations() == []


def test_an_offer_on_the_move_leaves_the_line_ahead_in_view_until_it_is_read(make_cab):
    cab = make_cab("karri", train="railcar", start=5.7, window=SMALL)
    cab.order("KARRI", "yard_limit")
    take(cab, "KARRI yard limit")
    until_offered(cab, "set_for_loop")
    cab.touch("set_for_loop")
    assert reads(cab, "alert_text", "icaps_hint", "loop_prompt") == [
        "No order for the loop at KARRI",
        "NO ORDER FOR THE LOOP: do not press again",
        "NOT ORDERED",
    ]
    cab.order("KARRI", "main")
    until_offered(cab, "accept_order")
    assert reads(cab, "order_limit", "order_cue") == ["KARRI yard limit", "READ OFFER"]
    assert find_item(cab.window, "planning")
    assert not find_item(cab.window, "accept_order")
    take(cab, "KARRI main")
    assert find_item(cab.window, "planning")


def test_a_written_order_is_entered_corrected_confirmed_and_marked(make_cab, tmp_path):
    cab = make_cab(
        "karri", train="railcar", start=9.5, driver="manual", window=SMALL, record=tmp_path / "run"
    )
    cab.touch("order")
    cab.touch("written_order")
    assert not find_item(cab.window, "written_page")  # control can be heard
    cab.inject("control_down")
    cab.wait(45)
    for name in ("order", "written_order", "key_4", "key_enter"):
        cab.touch(name)
    assert reads(cab, "written_message") == ["Choose the location with the arrows"]
    cab.wait(40)  # dictation is slow
    for name in ("next_location", "track_main", "key_7", "key_enter"):
        cab.touch(name)
    assert reads(cab, "offer_limit", "order_limit") == ["KARRI main", "NO ORDER"]
    for name in ("written_order", "track_loop", "key_enter"):
        cab.touch(name)
    assert reads(cab, "offer_state") == ["ORDER 47 WRITTEN · NOT AN AUTHORITY"]
    take(cab, "KARRI loop")
    assert reads(cab, "order_state", "alert_text") == [
        "ORDER 47 IN EFFECT · NOT CHECKED",
        "Order 47 not checked by control",
    ]

    playback, now_s, seen = open_recording(cab.save_recording()), 0.0, []
    player = RecordingPlayer(playback, lambda: now_s)
    now_s = playback.end_s - playback.start_s - 6
    while not playback.finished:
        now_s += 0.25
        player.advance()
        seen.append(reads(player.screen, "offer_limit", "order_limit"))
    player.screen.close()
    assert ["KARRI loop", "NO ORDER"] in seen
    assert (seen[-1], playback.difference) == ([None, "KARRI loop"], None)
