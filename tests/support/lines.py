"""Small routes for supervision tests: 60 km of straight track, with places in metres."""

from functools import cache

from cabunit.route.model import Approach, Direction, Route, Settings, Signal, SpeedLimit
from cabunit.route.track import Track
from cabunit.route.zones import zone_along

KMH, MPH = 1 / 3.6, 0.44704
UP, DOWN = Direction.INCREASING, Direction.DECREASING


@cache
def track():
    return Track([(130 + step / 100, -30.0) for step in range(64)])


def line(*, speed_kmh=110, settings=None, **tables):
    tables.setdefault("speeds", (SpeedLimit(0, 60_000, speed_kmh * KMH),))
    return Route("test", track(), settings=Settings(**settings or {}), **tables)


def speeds(*rows):
    """(from m, km/h) pairs, each running to the next."""
    ends = [from_m for from_m, _ in rows[1:]] + [60_000]
    return tuple(SpeedLimit(a, b, kmh * KMH) for (a, kmh), b in zip(rows, ends, strict=True))


def loop_line(*, zone_m=(3000, 5000), mli_m=10_000, loop_m=2000, approach=None, **options):
    """ALPHA: its WEST end is met going up and its EAST end, the mirror image, going down."""
    points_m = mli_m + 50
    mirror_m = 2 * points_m + loop_m

    def end(name, direction, place):
        start_m, end_m = place(zone_m[0]), place(zone_m[1])
        zone = zone_along(track(), start_m, end_m, 60)
        places = place(points_m), place(mli_m), start_m, end_m
        return Approach(
            "ALPHA", name, direction, *places, zone, loop_length_m=loop_m, **approach or {}
        )

    ends = end("WEST", UP, lambda m: m), end("EAST", DOWN, lambda m: mirror_m - m)
    return line(approaches=ends, **options)


def signal_line(*places_m, signal=None, speed_kmh=160, **options):
    signals = tuple(
        Signal(f"S{number}", along_m, UP, **signal or {})
        for number, along_m in enumerate(places_m, 1)
    )
    return line(signals=signals, speed_kmh=speed_kmh, **options)


def km(along_m):
    return along_m / 1000


def front_m(cab):
    return cab._world.plant.dynamics.front_m


def values(cab, event, field):
    return [each[field] for each in cab.events(event)]


def brakes(cab):
    return values(cab, "brake", "demand")


def sent(cab, message):
    return [each for each in cab.events("radio_tx") if each["message"] == message]


def stop(cab):
    cab.set_handle(-1)
    cab.wait_until(lambda: cab.true_speed == 0 and cab.screen.speed == 0)
    cab.wait(2)


def request_loop(cab):
    cab.wait_until(lambda: "AVAILABLE" in cab.screen.icaps)
    cab.press("set_for_loop")
    cab.wait(5)
    cab.press("set_for_loop")
