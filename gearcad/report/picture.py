"""A PNG of a true section through the drive, at the place of its least gap or deepest overlap.

The left half shows the whole section, and the right half a close view of the mesh zone. Positions
in the figure are shares of its width and height; those in the two views are millimeters.
"""

import io
import textwrap
import warnings

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path

from gearcad.clearance.result import CheckResult
from gearcad.formats.colors import part_colors
from gearcad.geometry.arrays import Array
from gearcad.model import Mechanism
from gearcad.report.formatting import finding, length
from gearcad.report.sections import Section, cut

SERIES_COLORS = ("#0072b2", "#e69f00", "#009e73", "#000000", "#56b4e9", "#d55e00")
OVERLAP = "#d4009b"  # differs from the colors of the parts in lightness as well as in hue

_ZONE_HALF_HEIGHT = 3.2  # modules; the close view then shows a few teeth
_ZONE_ASPECT = 1.3  # its width over its height
_LEGEND_ROWS, _LEGEND_LETTERS, _SWATCH_LETTERS = 3, 84, 7  # the room for the legend, and that of a color in it
_CAPTION_COLUMNS = 150  # characters in a line of the text under the title


def picture(name: str, mechanism: Mechanism, result: CheckResult | None, caution: str = "") -> bytes:
    """The PNG file. `caution` is a summary of the warnings, which is added to the title."""
    section = cut(mechanism, result.pairs[0] if result else None)
    figure = Figure(figsize=(12, 6), dpi=100)
    whole = figure.add_axes((0.01, 0.1, 0.42, 0.74))
    zone = figure.add_axes((0.5, 0.09, 0.48, 0.73))
    colors = part_colors(mechanism)
    for axes, line_width in ((whole, 0.4), (zone, 0.9)):
        for part, loops in section.bodies:
            fill(axes, loops, colors[part], line_width)
        fill(axes, section.overlap, OVERLAP, 0)
        axes.set_aspect("equal")
    _frame_views(whole, zone, section, _ZONE_HALF_HEIGHT * mechanism.module)
    _add_legend(figure, {part: colors[part] for part, loops in section.bodies if loops}, bool(section.overlap))

    if result:
        _mark_worst_place(zone, section.place, result)
        caption = textwrap.fill(finding(result.as_dict()), _CAPTION_COLUMNS)
        figure.text(0.02, 0.9, caption, verticalalignment="top", parse_math=False)
    title = f"{name}: {result.verdict}" if result else name
    if caution:
        title += f", with {caution}"
    figure.text(0.02, 0.93, title, fontsize=16, parse_math=False)
    return as_png(figure)


def as_png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        FigureCanvasAgg(figure).print_png(stream, pil_kwargs={"compress_level": 3})
    return stream.getvalue()


def _frame_views(whole: Axes, zone: Axes, section: Section, half_height: float) -> None:
    """Set the limits of both views, and outline the close view within the whole one."""
    x, y = section.place
    half_width = _ZONE_ASPECT * half_height
    all_loops = [loop for _, loops in section.bodies for loop in loops]
    points = np.concatenate([*all_loops, [(x, y)]])
    low, high = points.min(axis=0) - half_height / 2, points.max(axis=0) + half_height / 2
    whole.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    whole.set_axis_off()
    corner = (x - half_width, y - half_height)
    whole.add_patch(Rectangle(corner, 2 * half_width, 2 * half_height, fill=False, linewidth=0.8))
    zone.set(xlim=(x - half_width, x + half_width), ylim=(y - half_height, y + half_height))
    zone.set_xlabel(f"mm, in the section at z = {section.height:.4g} mm")
    zone.ticklabel_format(useOffset=False)


def _add_legend(figure: Figure, colors: dict[str, str], has_overlap: bool) -> None:
    entries = [Patch(facecolor=color, edgecolor="black", linewidth=0.5, label=part) for part, color in colors.items()]
    if has_overlap:
        entries.append(Patch(facecolor=OVERLAP, label="overlap"))
    if not entries:
        return
    # The legend stays under the whole view, so it has as many columns as its longest name allows.
    columns = max(_LEGEND_LETTERS // (max(len(str(each.get_label())) for each in entries) + _SWATCH_LETTERS), 1)
    shown = entries[-_LEGEND_ROWS * columns :] if has_overlap else entries[: _LEGEND_ROWS * columns]
    options = {"fontsize": 8, "labelspacing": 0.2, "columnspacing": 1.0, "borderaxespad": 0.1}
    legend = figure.legend(handles=shown, loc="lower left", ncols=columns, frameon=False, **options)
    for text in legend.get_texts():
        text.set_parse_math(False)  # a "$" in a part's name starts no formula


def _mark_worst_place(zone: Axes, place: tuple[float, float], result: CheckResult) -> None:
    """Circle the worst place, and label it with the size of the gap or the overlap."""
    pair = result.pairs[0]
    kind, sign = ("overlap", -1) if pair.overlap_volume else ("gap", 1)
    zone.plot(*place, "o", markersize=16, markerfacecolor="none", markeredgecolor=OVERLAP, markeredgewidth=2)
    zone.annotate(
        f"{kind} {length(sign * pair.min_clearance, pair.uncertainty)}",
        place,
        (0.97, 0.94),
        textcoords="axes fraction",
        horizontalalignment="right",
        bbox={"facecolor": "white", "edgecolor": OVERLAP},
        arrowprops={"arrowstyle": "-", "color": OVERLAP, "shrinkB": 8},
    )


def fill(axes: Axes, loops: list[Array], color: str, line_width: float) -> None:
    """Draw the area within closed loops (n, 2). Loops that run the other way round are holes."""
    if loops:
        path = Path.make_compound_path(*(Path(np.vstack([loop, loop[:1]]), closed=True) for loop in loops))
        axes.add_artist(PathPatch(path, facecolor=color, edgecolor="black", linewidth=line_width))
