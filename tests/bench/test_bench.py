"""That the benchmarks run and report. How fast anything is, is never a test."""

import json
import sys

import pytest

from cabunit.bench.figure import BenchError, Figure, Workshop, percentile
from cabunit.bench.suite import BENCHMARKS, Benchmark
from cabunit.cli.main import main

needs_linux = pytest.mark.skipif(sys.platform != "linux", reason="needs /proc and pseudo-terminals")


def give(monkeypatch, name, *figures):
    monkeypatch.setitem(BENCHMARKS, name, Benchmark(lambda _: list(figures)))


@needs_linux
@pytest.mark.parametrize(
    ("name", "scale", "count"),
    [
        ("latency", 0.01, 2),
        ("touch", 0.01, 2),
        ("start", 0.01, 2),
        ("running", 0.05, 2),
        ("trains", 0.08, 1),
        ("replay-long", 0.001, 3),
    ],
)
def test_a_short_run_of_the_real_program_gives_figures(tmp_path, monkeypatch, name, scale, count):
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)  # or each compiles everything
    figures = BENCHMARKS[name].measure(Workshop(tmp_path, scale=scale))
    assert len(figures) == count
    assert all(figure.value > 0 for figure in figures)


def test_each_figure_is_printed_beside_its_target_and_a_miss_is_status_1(monkeypatch, capsys):
    give(monkeypatch, "replay", Figure("Rate", 1234.5, "x", at_least=1000), Figure("Size", 2, "MB"))
    give(monkeypatch, "touch", Figure("Delay", 50, "ms", under=50, note="3 samples"))
    assert main(["bench", "replay"]) == 0
    assert main(["bench", "touch"]) == 1
    assert [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()] == [
        "replay Rate 1,234 x >= 1,000 met",
        "replay Size 2.00 MB",
        "touch Delay 50.0 ms < 50 MISSED 3 samples",
    ]


def test_a_benchmark_that_cannot_measure_says_so_and_the_rest_go_on(monkeypatch, capsys):
    def fail(_):
        raise BenchError("the brake was never applied")

    monkeypatch.setitem(BENCHMARKS, "latency", Benchmark(fail))
    give(monkeypatch, "seek", Figure("Seek", 0.5, "s", under=1))
    assert main(["bench", "latency", "seek", "--json"]) == 1
    out, err = capsys.readouterr()
    assert "latency: not measured: the brake was never applied" in err
    assert json.loads(out) == {
        "benchmark": "seek",
        "what": "Seek",
        "value": 0.5,
        "unit": "s",
        "at_least": None,
        "under": 1,
        "note": "",
        "met": True,
    }


def test_an_unknown_name_is_refused_before_anything_runs(capsys):
    assert main(["bench", "position", "speed"]) == 2
    out, err = capsys.readouterr()
    assert not out
    assert "no benchmark is called 'speed'; use position" in err


@pytest.mark.parametrize(("count", "expected"), [(1, 1), (12, 12), (100, 99), (200, 198)])
def test_the_99th_percentile_is_by_nearest_rank(count, expected):
    assert percentile(range(count, 0, -1), 99) == expected
