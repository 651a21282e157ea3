import pytest


@pytest.fixture
def bench(tmp_path):
    from support.live import Bench  # skips where there are no pseudo-terminals

    bench = Bench(tmp_path)
    yield bench
    bench.close()
