import pytest

from cabunit.record.format import decode, encode_each


@pytest.mark.parametrize("count", [0, 1, 15, 16, 65_535, 65_536])
def test_items_laid_end_to_end_read_back_at_each_size_of_array_header(count):
    items = list(range(count))
    assert decode(encode_each(items), count, int) == items
