"""Draw dimensions and callouts, each in the nearest place that is still free. Points are those of the paper."""

from collections.abc import Iterable, Sequence
from itertools import chain, count

import numpy as np
import shapely

from gearcad.drafting.fonts import text_width, wrapped
from gearcad.drafting.paper import (
    LINE_SPACING,
    TEXT_HEIGHT,
    Dimension,
    Figure,
    Fill,
    Line,
    Mark,
    extent,
    flattened,
    line,
    pairs,
    text,
)
from gearcad.drafting.units import Label

FIRST_GAP = 8.0  # from a view to its first dimension line
_STEP = 6.0  # from there to the next
_ARROW, _ARROW_HALF_WIDTH = 2.5, 0.4
_OVERSHOOT = 1.5  # of an extension line
_TEXT_LIFT = 1.0  # from a dimension line to the baseline
_READING_DIRECTION = np.exp(0.5j)  # No text runs more than a quarter turn away from this.
_CALLOUT_WIDTH = 70.0
_LEADER_TURNS = np.radians([0, 25, -25, 50, -50])  # from the preferred direction
_LEADER_COST = 60.0  # square millimeters of paper that a millimeter less of leader is worth


def arrow(tip: complex, direction: complex) -> Fill:
    return Fill(tip + direction * np.array([0, -_ARROW + 1j * _ARROW_HALF_WIDTH, -_ARROW - 1j * _ARROW_HALF_WIDTH]))


def outward(first: complex, away: complex) -> Iterable[complex]:
    """Places for a dimension line without end, from `first` in the unit direction `away`."""
    return (first + step * _STEP * away for step in count())


def linear(
    figure: Figure,
    ends: tuple[complex, complex],
    direction: complex,
    label: Label,
    places: Iterable[complex],
    spill: int = 1,
) -> bool:
    """Add the distance between two points in a unit direction, with its line through the first free one of `places`.

    A text that does not fit between the arrows goes past the far end if `spill` is 1, and past the near end if it is
    -1. Tells whether a place was free.
    """
    for place in places:
        dimension, room = _linear(ends, direction, label, place, spill)
        if figure.is_free(room):
            figure.marks.append(dimension)
            figure.claimed.append(room)
            return True
    return False


def across(figure: Figure, ends: tuple[complex, complex], label: Label, spill: int = 1) -> None:
    """Add the distance between two points, with its line through them or else as near beside them as it can be."""
    direction = (ends[1] - ends[0]) / abs(ends[1] - ends[0])
    steps = chain.from_iterable((step, -step - 1) for step in count())
    linear(figure, ends, direction, label, (ends[0] + 2j * step * direction for step in steps), spill)


def _linear(
    ends: tuple[complex, complex], direction: complex, label: Label, place: complex, spill: int
) -> tuple[Dimension, shapely.Geometry]:
    """A dimension, and the room that its line and its text take."""
    if (direction / _READING_DIRECTION).real < 0:
        direction = -direction  # Texts are read from below or from the right.
    along = [((end - place) / direction).real for end in ends]
    (low, high), width = sorted(along), text_width(str(label), TEXT_HEIGHT)
    marks: list[Mark] = []
    for end, distance in zip(ends, along, strict=True):
        if abs(way := place + distance * direction - end) > _OVERSHOOT:
            marks.append(line(end, end + way * (1 + _OVERSHOOT / abs(way))))
    arrows_fit = high - low > 2.4 * _ARROW
    tail = 0.0 if arrows_fit else 1.5 * _ARROW
    marks += [
        arrow(place + at * direction, direction * (side if arrows_fit else -side))
        for at, side in ((low, -1), (high, 1))
    ]
    start = (low + high - width) / 2
    if width + 1.5 > high - low:
        start = high + tail + 1 if spill > 0 else low - tail - 1 - width
    first, last = min(low - tail, start), max(high + tail, start + width)
    words = text(str(label), place + direction * complex(start, _TEXT_LIFT), direction=direction)
    marks += [line(place + first * direction, place + last * direction), words]
    strip = shapely.LineString(pairs(place + direction * np.array([first + 0.01, last - 0.01])))
    room = shapely.union(strip.buffer(0.6, cap_style="flat"), words.box())
    return Dimension(
        np.array([*ends, place + along[1] * direction]), direction, label.template, label.size, marks
    ), room


def callout(
    figure: Figure,
    view: shapely.Geometry,
    targets: Sequence[tuple[complex, complex]],
    words: Sequence[str],
    diameter: tuple[Label, float] | None = None,
) -> None:
    """Add lines of text outside the area `view`, with a leader to one of the targets.

    A target is a point and the unit direction in which its leader should leave. With a `diameter`, which is a label
    and a radius on paper, the points are the centers of circles. The first line of `words` then holds that label.
    """
    lines = [piece for each in words for piece in wrapped(each, TEXT_HEIGHT, _CALLOUT_WIDTH)]
    width, spacing = max(text_width(each, TEXT_HEIGHT) for each in lines) + 1, LINE_SPACING * TEXT_HEIGHT
    radius = diameter[1] if diameter else 0.0
    target, knee = _free_knee(figure, view, targets, radius, complex(width, spacing * len(lines)))
    way = (knee - target) / abs(knee - target)
    side, tip = 1 if way.real >= 0 else -1, target + radius * way
    # The lines stand on the shelf of a leader from below. Otherwise the first does, and the rest hang under it.
    top = (
        knee + 1j * (_TEXT_LIFT + (spacing * (len(lines) - 1) if way.imag >= 0 else 0)) + (0.7 if side > 0 else -width)
    )
    marks: list[Mark] = [line(tip, knee, knee + side * width), arrow(tip, -way)]
    marks += [text(each, top - 1j * (spacing * i + (0.6 if i and way.imag < 0 else 0))) for i, each in enumerate(lines)]
    if diameter:
        label = diameter[0]
        template = "\n".join(words).replace(str(label), label.template, 1)
        marks = [Dimension(np.array([tip, target - radius * way, knee]), None, template, label.size, marks)]
    figure.add(*marks)
    figure.claimed.append(shapely.LineString(pairs([tip, knee])))


def _free_knee(
    figure: Figure, view: shapely.Geometry, targets: Sequence[tuple[complex, complex]], radius: float, size: complex
) -> tuple[complex, complex]:
    """The target and the end of a leader whose text, of this size, is free and makes the figure grow least."""
    low, high = extent(figure.marks)
    points, ways = (np.array(each, dtype=complex)[:, None, None] for each in zip(*targets, strict=True))
    ways = ways * np.exp(1j * _LEADER_TURNS)[:, None]
    keep_out, claimed = view.buffer(3), shapely.STRtree(figure.claimed)
    drawn = flattened(mark for mark in figure.marks if isinstance(mark, Dimension))
    extension_lines = shapely.STRtree(
        [shapely.LineString(pairs(mark.points)) for mark in drawn if isinstance(mark, Line)]
    )
    for attempt in count():
        lengths = radius + np.linspace(6, abs(high - low) * (0.7 + attempt), 24)
        starts, knees = (each.ravel() for each in np.broadcast_arrays(points, points + ways * lengths))
        left = np.where((knees - starts).real >= 0, knees.real - 0.5, knees.real - size.real - 0.5)
        bottom = np.where((knees - starts).imag >= 0, knees.imag - 0.5, knees.imag + 2 * TEXT_HEIGHT - size.imag - 1.5)
        right, top = left + size.real + 1, bottom + size.imag + 1.5
        boxes = shapely.box(left, bottom, right, top)
        area = (np.maximum(right, high.real) - np.minimum(left, low.real)) * (
            np.maximum(top, high.imag) - np.minimum(bottom, low.imag)
        )
        cost = area + _LEADER_COST * abs(knees - starts)
        # A leader should cross no dimension either, but may have to.
        crossings = claimed.query(shapely.linestrings(pairs(np.stack([starts, knees], axis=1))), "intersects")[0]
        cost += 80 * _LEADER_COST * np.bincount(crossings, minlength=len(cost))
        cost[extension_lines.query(boxes, "intersects")[0]] += 60 * _LEADER_COST
        cost[claimed.query(boxes, "intersects")[0]] = np.inf
        cost[shapely.intersects(keep_out, boxes)] = np.inf
        if np.isfinite(cost[best := cost.argmin()]):
            break
    return complex(starts[best]), complex(knees[best])
