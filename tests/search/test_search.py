"""The search at its smallest bound. `make search` has the full one, and more faults."""

from itertools import product

import pytest
from search.one_train import as_set
from search.run import FAULTS, count, search


def test_with_one_order_each_no_two_trains_ever_hold_the_same_track():
    safe, boxes = search((1, 1, 1))
    assert safe
    assert count(boxes) > 10**9


@pytest.mark.parametrize("fault", ["an offer reserves nothing", "the cab needs no confirmation"])
def test_the_search_catches_a_planted_fault(fault):
    assert not search((1, 1, 1), FAULTS[fault][0]).safe


def test_states_that_are_in_several_boxes_count_once():
    boxes = [({0, 1}, {0, 1, 2}, {3}), ({1, 2}, {2, 5}, {3, 4}), ({0}, {0}, {3})]
    listed = {state for box in boxes for state in product(*box)}
    assert count({tuple(map(as_set, box)) for box in boxes}) == len(listed)
