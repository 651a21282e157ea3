from cabunit.bench.classroom import measure_class
from cabunit.bench.figure import Workshop


def test_a_small_class_is_listed_in_full_both_ways(tmp_path):
    (tmp_path / "class").mkdir()
    figures = measure_class(Workshop(tmp_path / "class", scale=0.03))
    assert [(each.what, each.under) for each in figures] == [
        ("1 trainees with 40 runs each, by `assess`", 2),
        ("1 trainees with 40 runs each, for the desk", 2),
    ]
