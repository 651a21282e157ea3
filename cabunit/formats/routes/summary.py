"""A route in one line."""

from cabunit.route.model import Route


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def summary(route: Route) -> str:
    counts = {
        "post": len(route.posts.posts),
        "speed limit": len(route.speeds),
        "temporary restriction": len(route.restrictions),
        "gradient": len(route.gradients),
        "loop": len({approach.name for approach in route.approaches}),
        "signal": len(route.signals),
        "buffer stop": len(route.buffer_stops),
        "crossing": len(route.crossings),
        "turnout": len(route.points),
        "indicator": len(route.indicators),
        "train order location": len(route.territory.locations) if route.territory else 0,
    }
    parts = [f"{route.track.length_m / 1000:,.3f} km", f"speeds in {route.units}"]
    parts += [counted(count, noun) for noun, count in counts.items() if count]
    return ", ".join(parts) + (" (illustrative)" if route.illustrative else "")
