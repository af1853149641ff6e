"""Draw the plots that a kind of drive supplies, curves and maps, side by side in one PNG."""

import io
import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from gearcad.clearance.result import Map, Plot
from gearcad.report.picture import OVERLAP, SERIES_COLORS


def plots_picture(plots: Sequence[Plot]) -> bytes:
    """The PNG file, with up to three plots in a row. Four plots are set two by two."""
    columns = 2 if len(plots) in (2, 4) else min(len(plots), 3)
    rows = math.ceil(len(plots) / columns)
    figure = Figure(figsize=(5.4 * columns, 3.8 * rows), dpi=90)
    for i, plot in enumerate(plots):
        row, column = divmod(i, columns)
        # The axes take 76% by 74% of their cell. The rest is for the title and the labels.
        left, bottom = (column + 0.16) / columns, (rows - row - 0.85) / rows
        axes = figure.add_axes((left, bottom, 0.76 / columns, 0.74 / rows))
        if plot.grid:
            _draw_map(figure, axes, plot.grid)
        else:
            _draw_curves(axes, plot)
        axes.set(title=plot.title, xlabel=plot.x_label, ylabel=plot.y_label)
        axes.ticklabel_format(useOffset=False)
    stream = io.BytesIO()
    FigureCanvasAgg(figure).print_png(stream, pil_kwargs={"compress_level": 3})
    return stream.getvalue()


def _draw_curves(axes: Axes, plot: Plot) -> None:
    for i, series in enumerate(plot.series):
        color = SERIES_COLORS[i % len(SERIES_COLORS)]
        axes.plot(series.x, series.y, "." if series.dots else "-", label=series.name, color=color)
    # Widen the y axis to its least span, so that rounding noise does not look like a curve.
    low, high = axes.get_ylim()
    padding = max(plot.least_span - (high - low), 0) / 2
    axes.set_ylim(low - padding, high + padding)
    axes.grid(alpha=0.3)
    if any(series.name for series in plot.series):
        axes.legend(fontsize=8)


def _draw_map(figure: Figure, axes: Axes, grid: Map) -> None:
    """Draw values as colors, with yellow for the worst. A negative gap gets the color of an overlap."""
    values, colors = np.array(grid.values), "viridis_r" if grid.is_gap else "viridis"
    shown = axes.pcolormesh(grid.x, grid.y, values, norm=Normalize(0, grid.top), cmap=colors, shading="nearest")
    shown.set_cmap(shown.get_cmap().with_extremes(under=OVERLAP))
    figure.colorbar(shown, ax=axes, label=grid.label, extend="both" if grid.is_gap else "max")
