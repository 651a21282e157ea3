from pathlib import Path

import pytest
from support.record import record, world

from cabunit.core.inputs import Check
from cabunit.qt.items import find_item
from cabunit.qt.player import Player, RecordingPlayer
from cabunit.record.playback import open_recording


@pytest.fixture
def played(qapp):
    """Opens a player on a virtual clock, with a function that plays on and reads the screen."""
    players, clock = [], [0.0]

    def start(kind, run, **options):
        players.append(player := kind(run, clock=lambda: clock[0], **options))

        def play(seconds):
            clock[0] += seconds
            player.advance()
            return player.screen._presenter.state

        return player, play

    yield start
    for player in players:
        player.screen.close()


def test_the_window_shows_what_the_driver_saw_to_the_end_whatever_the_unit_does_now(
    played, tmp_path, monkeypatch
):
    seen = {}
    record(world(), tmp_path / "run", 30, lambda run: seen.update({run.now_s: run.unit.state()}))
    monkeypatch.delattr("cabunit.core.unit.CabUnit.step")
    _, play = played(RecordingPlayer, open_recording(tmp_path / "run"))
    assert [play(7), play(7), play(15)] == [seen[7], seen[14], seen[29]]
    ended = play(5).alerts[0]
    assert (ended.text, ended.action) == ("End of the replay", "Today's unit differs from 0 s on")


def test_a_line_ahead_that_version_1_did_not_keep_is_not_called_missing_track_data(played):
    sample = Path(__file__).parents[1] / "samples" / "recording-v1-other-core.sqlite"
    player, play = played(RecordingPlayer, open_recording(sample))
    assert play(20).mode_text == "FULL SUPERVISION"
    assert find_item(player.screen.window, "plan_missing").property("text") == "NOT RECORDED"


def test_trouble_with_the_recorder_shows_on_the_screen_until_it_is_over(played):
    checks = [Check("Recorder", False, "cannot write: the disk is full")]
    player, play = played(Player, world(), banner="DEMO", checks=lambda: tuple(checks))
    player.poll_checks()
    assert "Recorder: cannot write: the disk is full" in [alert.text for alert in play(5).alerts]
    checks[0] = Check("Recorder", True)
    player.poll_checks()
    assert not [alert for alert in play(1).alerts if "Recorder" in alert.text]
