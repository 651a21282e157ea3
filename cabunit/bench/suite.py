"""Every benchmark, by the name that `cabunit bench` knows it by."""

from collections.abc import Callable
from dataclasses import replace

from msgspec import Struct

from cabunit.bench.classroom import measure_class
from cabunit.bench.figure import Figure, Workshop
from cabunit.bench.latency import measure_latency
from cabunit.bench.live import measure_running, measure_start
from cabunit.bench.position import measure_position
from cabunit.bench.radio import measure_traffic
from cabunit.bench.replay import measure_linearity, measure_replay
from cabunit.bench.seek import measure_seek
from cabunit.bench.soak import measure_soak
from cabunit.bench.touch import measure_touch
from cabunit.bench.trains import measure_trains

_LINKS = ((9600, 0.05), (4800, 0.05), (1200, 0.3))  # bit rate and key-up time
_RADIO_SEEDS = 20
_RECORDING_MB = 4 * 2.62  # version 1 of the same eight hours took 2.62


class Benchmark(Struct, frozen=True):
    measure: Callable[[Workshop], list[Figure]]
    slow: bool = False  # run only when named


def _position(shop: Workshop) -> list[Figure]:
    found = measure_position(max(round(300 * shop.scale), 9))
    against = f"{found.large_route_us:.0f} us against"
    return [
        Figure(
            "Position per fix, faster than plain libraries",
            found.times_faster,
            "x",
            at_least=20,
            note=f"{against} {found.plain_us:.0f} us",
        ),
        Figure(
            "Position per fix, 100,000 vertices over 1,000",
            found.growth,
            "x",
            under=1.5,
            note=f"{against} {found.small_route_us:.0f} us",
        ),
    ]


def _seek(shop: Workshop) -> list[Figure]:
    found = measure_seek(8 * shop.scale, progress=shop.progress)
    hours, median = f"{found.recorded_s / 3600:.2g}", f"median {found.median_seek_s:.2f} s"
    return [
        Figure(f"Worst seek in {hours} recorded hours", found.worst_seek_s, "s", None, 1, median),
        Figure("Opening that recording", found.open_s, "s", under=1),
        Figure("Size of that recording", found.file_bytes / 1e6, "MB", under=_RECORDING_MB),
    ]


def _radio(shop: Workshop) -> list[Figure]:
    figures = []
    for done, (bit_rate, key_up_s) in enumerate(_LINKS):
        found = measure_traffic(bit_rate, key_up_s, 0.2, max(round(_RADIO_SEEDS * shop.scale), 1))
        what = f"Channel busy at {bit_rate:,} bit/s, {key_up_s:g} s key-up"
        note = f"{found.slowed} of {found.journeys} journeys slowed"
        figures.append(Figure(what, found.busy_pct, "%", note=note))
        shop.progress((done + 1) / len(_LINKS))
    return figures


def _long_latency(shop: Workshop) -> list[Figure]:
    return measure_latency(replace(shop, scale=shop.scale * 200 / 12))


BENCHMARKS = {
    "position": Benchmark(_position),
    "latency": Benchmark(measure_latency),
    "touch": Benchmark(measure_touch),
    "replay": Benchmark(measure_replay),
    "start": Benchmark(measure_start),
    "running": Benchmark(measure_running),
    "seek": Benchmark(_seek),
    "trains": Benchmark(measure_trains),
    "class": Benchmark(measure_class),
    "latency-long": Benchmark(_long_latency, slow=True),
    "replay-long": Benchmark(measure_linearity, slow=True),
    "soak": Benchmark(measure_soak, slow=True),
    "radio": Benchmark(_radio, slow=True),
}
