import pytest
from msgspec.structs import replace
from support.record import events_of, world

from cabunit.core.inputs import Button, Check, Press
from cabunit.qt.player import Player
from cabunit.record.playback import open_recording
from cabunit.record.writer import Recorder


@pytest.fixture
def played(qapp):
    """Opens a player on a virtual clock, with a function that plays on and reads the screen."""
    players, clock = [], [0.0]

    def start(run, **options):
        players.append(player := Player(run, "REPLAY", clock=lambda: clock[0], **options))

        def play(seconds):
            clock[0] += seconds
            player.advance()
            return player.screen._presenter.state

        return player, play

    yield start
    for player in players:
        player.screen.close()


def test_a_recording_plays_in_the_window_untouched_and_says_when_it_ends(played, recording, steps):
    shown = []
    player, play = played(open_recording(recording), on_step=shown.append)
    player._send(Press(Button.SHUNT))
    assert shown == []
    assert "End of the replay" not in [alert.text for alert in play(10).alerts]
    play(100)  # it drops to real time at the offer
    assert play(100).alerts[0].text == "End of the replay"
    assert events_of(shown) == events_of(steps)


def test_the_window_says_when_the_replay_is_not_what_the_driver_saw(played, tmp_path, steps):
    recorder = Recorder(tmp_path / "run", world().unit.setup, blocking=True)
    for step in steps:
        recorder.add(step.now_s, step.inputs, replace(step.output, events=()))
    recorder.close()
    _, play = played(open_recording(recorder.path))
    assert play(5).alerts[0].text == "Replay differs"


def test_trouble_with_the_recorder_shows_on_the_screen_until_it_is_over(played):
    checks = [Check("Recorder", False, "cannot write: the disk is full")]
    player, play = played(world(), checks=lambda: tuple(checks))
    player.poll_checks()
    assert "Recorder: cannot write: the disk is full" in [alert.text for alert in play(5).alerts]
    checks[0] = Check("Recorder", True)
    player.poll_checks()
    assert not [alert for alert in play(1).alerts if "Recorder" in alert.text]
