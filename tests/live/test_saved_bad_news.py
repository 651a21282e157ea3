from pathlib import Path

import pytest

from cabunit.core.unit import CabUnit, Setup
from cabunit.formats.routes.load import load_route
from cabunit.formats.trains import load_train
from cabunit.live.memory import recall

SAMPLES = Path(__file__).parents[1] / "samples"


def restarted(route, sample):
    kept = recall(SAMPLES / f"unit-memory-v1-{sample}.json").remembered
    setup = Setup(load_route(route), (load_train("freight"),), has_radio=False, remembered=kept)
    return kept, CabUnit(setup, None).remembered()


@pytest.mark.parametrize(
    ("route", "sample"), [("nullarbor", "bad-news"), ("great-western", "red-signal")]
)
def test_bad_news_saved_in_version_1_is_taken_back_whole(route, sample):
    kept, held = restarted(route, sample)
    assert kept.facts
    assert (held.facts, held.lowest) == (kept.facts, kept.lowest)


def test_nothing_is_taken_back_on_another_route():
    _, held = restarted("prairie", "bad-news")
    assert (held.facts, held.stand) == ({}, None)
