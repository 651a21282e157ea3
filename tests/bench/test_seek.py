from cabunit.bench.seek import measure_seek


def test_the_benchmark_records_as_long_as_it_is_asked_to():
    figures = measure_seek(hours=0.005)
    assert (figures.recorded_s, figures.steps) == (18, 73)
    assert 0 < figures.median_seek_s <= figures.worst_seek_s
