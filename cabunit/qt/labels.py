"""Places labels along a line so that none overlaps and their order is kept."""

from collections.abc import Sequence


def _spread(places: Sequence[float], size: float) -> list[float]:
    """The least movement of sorted places that leaves `size` between them, within 0 to 1."""
    blocks: list[tuple[float, int]] = []  # the sum of each run's wished-for starts, and its length
    for index, place in enumerate(places):
        total, count = place - index * size, 1
        while blocks and blocks[-1][0] / blocks[-1][1] > total / count:
            earlier = blocks.pop()
            total, count = total + earlier[0], count + earlier[1]
        blocks.append((total, count))
    highest = 1 - (len(places) - 1) * size
    starts = [min(highest, max(0.0, total / n)) for total, n in blocks for _ in range(n)]
    return [start + index * size for index, start in enumerate(starts)]


def place_labels(places: Sequence[float], size: float, reach: float) -> dict[int, float]:
    """Where each label goes, by index. The most important come first.

    A label is left out if making room for it would move any label further than `reach`.
    """
    placed: dict[int, float] = {}
    for index in range(len(places)):
        if len(placed) * size > 1:
            break
        order = sorted([*placed, index], key=places.__getitem__)
        trial = dict(zip(order, _spread([places[i] for i in order], size), strict=True))
        if all(abs(at - places[i]) <= reach for i, at in trial.items()):
            placed = trial
    return placed
