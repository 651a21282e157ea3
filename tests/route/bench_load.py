"""Times the loading of a long route: python tests/route/bench_load.py"""

import json
import math
import timeit

from cabunit.route.load import route_from_sources


def long_route():
    """About 2,000 km: 100,000 vertices, 50 loops, and 200 each of speeds and gradients."""
    line = [
        [round(115 + n * 2.1e-4, 7), round(math.sin(n / 900) / 50 - 30, 7)] for n in range(10**5)
    ]
    loops = [
        f"L{km},{end},{km + way},{km + way * 1.02},{km + way * 8},{km + way * 6}"
        for km in range(20, 2000, 40)
        for end, way in (("WEST", -1), ("EAST", 1))
    ]
    stretches = [f"{km},{km + 10},{km % 7 + 2}" for km in range(0, 2000, 10)]
    files = {
        "track.geojson": [json.dumps({"type": "LineString", "coordinates": line})],
        "loops.csv": ["name,end,points_km,mli_km,zone_start_km,zone_end_km", *loops],
        "speeds.csv": ["from_km,to_km,speed", *stretches],
        "gradients.csv": ["from_km,to_km,permille", *stretches],
    }
    return {name: "\n".join(lines).encode() for name, lines in files.items()}


if __name__ == "__main__":
    sources = long_route()
    best_s = min(timeit.repeat(lambda: route_from_sources(sources), "gc.enable()", number=1))
    print(f"{route_from_sources(sources).track.length_m / 1000:.0f} km loaded in {best_s:.2f} s")
