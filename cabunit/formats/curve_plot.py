"""A picture of one target's supervision limits."""

from collections.abc import Mapping, Sequence
from io import BytesIO
from math import isfinite, nan
from pathlib import Path

from matplotlib.figure import Figure

from cabunit.core.braking.single_target import SingleTarget
from cabunit.core.braking.train import StoppingDistance
from cabunit.errors import InputError
from cabunit.files.disk import write_atomically
from cabunit.files.markup import printable
from cabunit.units import KMH

_FORMATS = ("png", "svg", "pdf")
_POINTS = 200
_STYLES = {  # each differs in its dashes too, for print
    "i_m": ("#6b7280", ":"),
    "p_m": ("#b59b00", "-"),
    "w_m": ("#ea9100", "--"),
    "sbi2_m": ("#d9480f", "-."),
    "ebi_m": ("#bf0002", (0, (6, 1.5))),
    "ebd_m": ("#111111", "-"),
}


def plot_curves(
    path: Path,
    target: SingleTarget,
    speed_kmh: float,
    target_kmh: float,
    title: str,
    names: Mapping[str, str],
    points: Sequence[StoppingDistance] = (),
) -> None:
    kind = path.suffix.lower().lstrip(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: the name must end in .png, .svg or .pdf")
    speeds_kmh = [target_kmh + (speed_kmh - target_kmh) * i / _POINTS for i in range(_POINTS + 1)]
    rows = [target.distances_m(kmh * KMH) for kmh in speeds_kmh]
    figure = Figure(figsize=(9, 5), dpi=130, layout="constrained")
    axes = figure.subplots()
    for key, (colour, dashes) in _STYLES.items():
        distances_m = [row[key] if isfinite(row[key]) else nan for row in rows]
        axes.plot(distances_m, speeds_kmh, color=colour, linestyle=dashes, label=names[key])
    permilles = sorted({point.gradient_permille for point in points})
    for permille, marker in zip(permilles, "os", strict=False):
        column = [point for point in points if point.gradient_permille == permille]
        axes.scatter(
            [point.distance_m for point in column],
            [point.speed_kmh for point in column],
            marker=marker,
            facecolor="white",
            edgecolor="#0b5cad",
            zorder=3,
            label=f"Table of stopping distances, {permille:g} ‰",
        )
    axes.axvline(0, color="#999999", linewidth=0.8)
    axes.invert_xaxis()
    axes.set(xlabel="Distance before the target (m)", ylabel="Speed (km/h)", ylim=(0, None))
    axes.set_title(printable(title), parse_math=False)
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
    picture = BytesIO()
    figure.savefig(picture, format=kind)
    write_atomically(path, picture.getvalue(), overwrite=True)
