"""A unit fed by the simulator says so, and its recording is not a live one."""

import pytest
from support.live import sentences

from cabunit.core.position.nmea import NmeaReader
from cabunit.live.training_mark import MARK, Marker, MarkWatch
from cabunit.record.papers import read_cover
from cabunit.record.retention import default_folder

EPOCHS = [(n / 5, sentences(1000 + n, 5, n / 5)) for n in range(40)]


def test_the_mark_is_a_good_sentence_that_changes_no_fix():
    marker, plain, marked = Marker(), NmeaReader(), NmeaReader()
    for at_s, data in EPOCHS:
        assert marked.feed(at_s, marker.marked(at_s, data)) == plain.feed(at_s, data)
    assert (marked.sentences - plain.sentences, marked.skipped) == (8, 0)


def test_the_mark_is_heard_in_pieces_outlasts_a_silence_and_lapses_with_a_real_receiver():
    watch = MarkWatch()
    for byte in MARK:
        watch.hear(0.0, bytes([byte]))
    watch.hear(600.0, EPOCHS[0][1])
    assert (watch.training, watch.was_live) == (True, False)
    for at_s, data in EPOCHS:
        watch.hear(601 + at_s, data)
    assert (watch.training, watch.was_live) == (False, True)


@pytest.mark.parametrize("how", ["mark", "flag"])
def test_a_training_run_is_recorded_as_simulated_and_replays_whole(bench, how):
    unit = bench.supervising("loco", extra=["--training"] * (how == "flag"))
    if how == "mark":  # once part of the recording is already on the disk
        bench.receiver = lambda data: bench.gps.write(MARK + data)
    bench.beats(8)
    assert unit.terminate() == 0
    (recording,) = default_folder().iterdir()
    assert "-sim-" in recording.name
    assert read_cover(recording).header.simulated
    assert bench.start("record", "verify", recording).wait() == 0
    assert bench.start("replay", recording, "--headless").wait() == 0
