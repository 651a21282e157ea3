"""posts.csv: km posts or mileposts, each placed by coordinates or by distance along the line."""

from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from cabunit.files.table import Row
from cabunit.formats.routes.tables.distances import (
    Overlength,
    distance_choices,
    distance_columns,
    overlength_base_m,
    read_posted_m,
)
from cabunit.formats.routes.tables.reader import Reader, bounded, each
from cabunit.route.geometry import nearest_places
from cabunit.route.posts import Posts

MAX_ASIDE_M = 250.0
_JUMP_WITHIN_M = 1.0
_LONGEST_OVERLENGTH_M = 20_000.0
# Real posts stand tens of metres from their nominal places; beyond this it is a slip or a jump.
_SLACK_M, _SLACK_SHARE = 150.0, 0.02
_COLUMNS = {
    **distance_columns(""),
    "lat": ("latitude",),
    "lon": ("longitude", "long", "lng"),
    "along_m": (),
}


@dataclass
class _Post:
    posted_m: float
    along_m: float = 0.0
    point: tuple[float, float] | None = None
    base_m: float | None = None  # the post that it counts from, if it may stand in an overlength


def read_posts(reader: Reader) -> Posts:
    required = [distance_choices(""), ("lat", "along_m"), ("lon", "along_m")]
    posts = _placed(reader, reader.items("posts.csv", _COLUMNS, required, _post))
    posts = _with_overlengths(reader, _in_line_order(posts))
    errors_before = len(reader.report.errors)
    _check_steps(reader, posts)
    if len(posts) == 1:
        reader.report.warn(posts[0], "with one post, distance is taken to rise along the line")
    if len(reader.report.errors) > errors_before:
        return Posts()
    return Posts([(post.along_m, post.posted_m) for post in posts])


def _post(reader: Reader, row: Row) -> _Post:
    posted_m = read_posted_m(row, "", reader.config.miles)
    if abs(posted_m) > 2e7:
        raise row.error("the posted distance is over 20,000 km; is it in metres?")
    base_m = overlength_base_m(row, "")
    if "along_m" in row.table.columns and not (row.text("lat") or row.text("lon")):
        return _Post(posted_m, bounded(row, "along_m", -2e7, 2e7), base_m=base_m)
    lon, lat = each(lambda: bounded(row, "lon", -180, 180), lambda: bounded(row, "lat", -90, 90))
    return _Post(posted_m, point=(lon, lat), base_m=base_m)


def _placed(reader: Reader, posts: list[_Post]) -> list[_Post]:
    """A railway's list of posts often runs on beyond the route, so strays are only left out."""
    surveyed = [post for post in posts if post.point]
    if not surveyed:
        return posts
    if reader.track is None:
        return []
    points = np.array([post.point for post in surveyed])
    strays = []
    for post, (along_m, aside_m) in zip(
        surveyed, nearest_places(reader.track, points), strict=True
    ):
        post.along_m = along_m
        if (away_m := float(np.hypot(aside_m, along_m - reader.clamped_m(along_m)))) > MAX_ASIDE_M:
            strays.append((post, away_m))
    if len(strays) == len(posts):
        reader.report.error(posts[0], "no post is near the track; are lat and lon swapped?")
        return []
    for post, away_m in strays:
        reader.report.warn(post, f"left out: {away_m:,.0f} m off the track")
    left_out = {id(post) for post, _ in strays}
    return [post for post in posts if id(post) not in left_out]


def _in_line_order(posts: list[_Post]) -> list[_Post]:
    """A jump's two rows are in the file's order, which may run against the line."""
    backwards = sum(np.sign(b.along_m - a.along_m) for a, b in pairwise(posts)) < 0
    ordered = posts[::-1] if backwards else posts
    for before, after in pairwise(sorted(posts, key=lambda post: post.along_m)):
        if after.along_m - before.along_m < _JUMP_WITHIN_M:
            after.along_m = before.along_m
    ordered = sorted(ordered, key=lambda post: post.along_m)
    return [next(same) for _, same in groupby(ordered, lambda p: (p.along_m, p.posted_m))]


def _with_overlengths(reader: Reader, posts: list[_Post]) -> list[_Post]:
    """Adds the jump back at the end of each, which a railway's list of posts leaves unsaid."""
    completed = posts[:1]
    for before, after in pairwise(posts):
        completed += _jump(reader, before, after) or _jump(reader, after, before)[::-1]
        completed.append(after)
    return [next(same) for _, same in groupby(completed, lambda p: (p.along_m, p.posted_m))]


def _jump(reader: Reader, last: _Post, beyond: _Post) -> list[_Post]:
    """Between what may be the `last` post of an overlength, and the first one `beyond` it."""
    if last.base_m is None or last.base_m == beyond.base_m:
        return []
    run_m, sense = abs(beyond.along_m - last.along_m), 1 if beyond.along_m > last.along_m else -1
    for resumes_m in (last.base_m + 100, last.base_m + 1000):
        rest_m = run_m - (beyond.posted_m - resumes_m)
        if last.posted_m >= resumes_m <= beyond.posted_m and rest_m >= 0:
            end_m = beyond.along_m - sense * (beyond.posted_m - resumes_m)
            ends = [_Post(last.posted_m + rest_m, end_m), _Post(resumes_m, end_m)]
            added_m = ends[0].posted_m - resumes_m
            if not _JUMP_WITHIN_M <= added_m <= _LONGEST_OVERLENGTH_M:
                break
            for end, near in zip(ends, (last, beyond), strict=True):
                reader.report.place(end, reader.report.origin(near))
            overlength = Overlength(last.base_m, end_m - sense * added_m, end_m)
            for km in range(int(resumes_m // 1000), int(ends[0].posted_m // 1000) + 1):
                reader.overlengths.setdefault(km, []).append(overlength)
            return ends
    return []


def _check_steps(reader: Reader, posts: list[_Post]) -> None:
    sense = 0.0
    for before, after in pairwise(posts):
        run_m, step_m = after.along_m - before.along_m, after.posted_m - before.posted_m
        if run_m == 0:
            sense = 0.0  # after a jump, distance may count the other way
            continue
        cause = (
            f"posted {abs(step_m):,.0f} m from {reader.report.row_of(before)}, but {run_m:,.0f} m "
            "along the line; write a jump as two rows at one place"
        )
        if step_m * sense < 0:
            reader.report.error(after, f"out of order with {reader.report.row_of(before)}")
        elif not 0.5 < abs(step_m) / run_m < 2:
            reader.report.error(after, cause)
        elif abs(abs(step_m) - run_m) > _SLACK_M + _SLACK_SHARE * run_m:
            reader.report.warn(after, cause)
        sense = sense or step_m
