"""A drive's own plots, as one PNG."""

import io
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from gearcad.clearance.result import Plot
from gearcad.report.picture import OVERLAP, SERIES_COLORS


def plots_picture(plots: Sequence[Plot]) -> bytes:
    columns = 2 if len(plots) in (2, 4) else min(len(plots), 3)
    rows = -(-len(plots) // columns)
    figure = Figure(figsize=(5.4 * columns, 3.8 * rows), dpi=90)
    for i, plot in enumerate(plots):
        row, column = divmod(i, columns)
        axes = figure.add_axes(((column + 0.16) / columns, (rows - row - 0.85) / rows, 0.76 / columns, 0.74 / rows))
        (_map if plot.grid else _curves)(axes, plot)
        axes.set(title=plot.title, xlabel=plot.x_label, ylabel=plot.y_label)
        axes.ticklabel_format(useOffset=False)
    stream = io.BytesIO()
    FigureCanvasAgg(figure).print_png(stream, pil_kwargs={"compress_level": 3})
    return stream.getvalue()


def _curves(axes: Axes, plot: Plot) -> None:
    for i, series in enumerate(plot.series):
        color = SERIES_COLORS[i % len(SERIES_COLORS)]
        axes.plot(series.x, series.y, "." if series.dots else "-", label=series.name, color=color)
    low, high = axes.get_ylim()
    spare = max(plot.least_span - (high - low), 0) / 2
    axes.set_ylim(low - spare, high + spare)
    axes.grid(alpha=0.3)
    if any(series.name for series in plot.series):
        axes.legend(fontsize=8)


def _map(axes: Axes, plot: Plot) -> None:
    grid = plot.grid
    assert grid
    values = np.array(grid.values)
    shown = axes.pcolormesh(grid.x, grid.y, values, norm=Normalize(0, grid.top), cmap="viridis_r", shading="nearest")
    shown.set_cmap(shown.get_cmap().with_extremes(under=OVERLAP))
    axes.get_figure().colorbar(shown, ax=axes, label=grid.label, extend="both")  # type: ignore[union-attr]
