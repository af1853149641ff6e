"""A PNG of the section along the axis of a reducer, with the name of each part that it cuts."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gearcad.formats.colors import part_colors
from gearcad.geometry.arrays import Array
from gearcad.model import Mechanism
from gearcad.report.picture import as_png, fill
from gearcad.report.sections import axial_cut, points_inside

_LABEL_MARGIN = 0.04  # From the section to the labels, as a share of its height.
_LABEL_ROOM = 0.5  # Beside the section, likewise.


def axial_picture(name: str, mechanism: Mechanism) -> bytes:
    """The PNG file. The axis runs from left to right."""
    (bodies, angle), colors = axial_cut(mechanism), part_colors(mechanism)
    figure = Figure(figsize=(14, 9), dpi=100)
    axes = figure.add_axes((0.05, 0.06, 0.93, 0.86))
    for part, loops in bodies:
        fill(axes, loops, colors[part], 0.6)
    points = np.concatenate([loop for _, loops in bodies for loop in loops])
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    height = max(top - bottom, 0.8 * (right - left))
    axes.plot([left - 0.02 * height, right + 0.02 * height], [0, 0], "k-.", linewidth=0.5)

    # Each part is named once. Those toward the input are named on the left, and the others on the right.
    anchors = sorted(points_inside(bodies).items(), key=lambda each: each[1][0])
    margin, half = _LABEL_MARGIN * height, len(anchors) // 2
    for side, x, alignment in ((anchors[:half], left - margin, "right"), (anchors[half:], right + margin, "left")):
        side.sort(key=lambda each: each[1][1])
        for (part, anchor), y in zip(side, np.linspace(-0.48, 0.48, len(side)) * height, strict=True):
            bought = mechanism.parts[part].bought
            _label(axes, f"{part}\n{bought}" if bought else part, anchor, (x, y), alignment)
    axes.set(xlim=(left - _LABEL_ROOM * height, right + _LABEL_ROOM * height), ylim=(-0.54 * height, 0.54 * height))
    axes.set(xlabel="z, mm", ylabel="From the axis, mm", aspect="equal")
    figure.text(
        0.02,
        0.95,
        f"{name}: section at 0° above the axis, and at {np.degrees(angle) % 360:.4g}° below",
        fontsize=16,
        parse_math=False,
    )
    return as_png(figure)


def _label(axes: Axes, text: str, anchor: Array, place: tuple[float, float], alignment: str) -> None:
    axes.plot([anchor[0], place[0]], [anchor[1], place[1]], color="#1c2733", linewidth=0.5, marker=".", markevery=[0])
    axes.text(*place, text, fontsize=9, horizontalalignment=alignment, verticalalignment="center", parse_math=False)
