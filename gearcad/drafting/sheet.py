"""Choose the paper and the scale, and arrange the figures of a drawing on it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from gearcad.drafting import tables
from gearcad.drafting.paper import Figure, Mark, Pen, extent, rectangle
from gearcad.drafting.units import Units, scale_name, scales

_ISO_PAPERS = {"A3": 420 + 297j, "A2": 594 + 420j, "A1": 841 + 594j, "A0": 1189 + 841j}
_ANSI_PAPERS = {"B": 431.8 + 279.4j, "C": 558.8 + 431.8j, "D": 863.6 + 558.8j, "E": 1117.6 + 863.6j}
_FILING_MARGIN, _MARGIN = 20.0, 10.0  # ISO 5457: on the left, and on the other sides
_GAP = 5.0  # between two figures
_SCALE_RANGE = 1000  # On the largest paper, the scale may fall by this factor.

_Box = tuple[complex, complex]  # the lower left and the upper right corner


@dataclass(frozen=True)
class Sheet:
    title: str
    size: complex
    scale: float  # of the main views
    units: Units
    marks: list[Mark]


@dataclass(frozen=True)
class Contents:
    """All that goes onto a sheet."""

    heading: Mapping[str, str]  # the first row of the title block
    fields: Mapping[str, str]  # its second row
    units: Units
    views: Callable[[float], Figure]  # the main views at a scale
    size: complex  # the width and height of the largest of those, on the part
    least_size: float  # how long the longer of the two should be on paper, to be read
    details: Sequence[Figure] = ()
    tables: Sequence[Figure] = ()
    notes: Sequence[str] = ()


def arranged(contents: Contents) -> Sheet:
    """The smallest paper that holds the contents, with the views as large as it allows."""
    papers = _ANSI_PAPERS if contents.units.inches else _ISO_PAPERS
    views, notes = cache(contents.views), tables.notes(contents.notes)
    least = contents.least_size / max(contents.size.real, contents.size.imag)
    for name, size in papers.items():
        greatest = min(0.62 * size.imag / contents.size.imag, 0.62 * size.real / contents.size.real)
        is_last = name == list(papers)[-1]
        for scale in scales(min(least, greatest) / _SCALE_RANGE if is_last else least, min(greatest, 4 * least)):
            last_row = {"Scale": scale_name(scale), "Units": contents.units.name, "Paper": name, "Made with": "gearcad"}
            title = tables.title_block([contents.heading, contents.fields, last_row], contents.units.inches)
            if marks := _packed(size, title, notes, contents, views(scale)):
                return Sheet(": ".join(contents.heading.values()), size, scale, contents.units, marks)
    raise ArithmeticError("the tables of a drawing fit on no paper")


def _packed(size: complex, title: Figure, notes: Figure, contents: Contents, views: Figure) -> list[Mark] | None:
    """The marks of the sheet, or None if the figures do not fit."""
    frame = complex(_FILING_MARGIN, _MARGIN), size - complex(_MARGIN, _MARGIN)
    inside = frame[0] + _GAP * (1 + 1j) / 2, frame[1] - _GAP * (1 + 1j) / 2
    # Each figure is drawn toward a corner. The tables lie against the frame, and the rest keep away from it.
    wishes = [
        (title, 1 - 1j, frame),
        *((table, 1 + 0.2j, frame) for table in contents.tables),
        (views, -1 + 1j, inside),
    ]
    wishes += [
        *([(notes, 0.2 - 1j, inside)] if notes.marks else []),
        *((each, -1 - 1j, inside) for each in contents.details),
    ]
    extents = [extent(figure.marks) for figure, _, _ in wishes]
    boxes: list[_Box] = []
    for (low, high), (_, corner, room) in zip(extents, wishes, strict=True):
        if (box := _free_box(high - low, corner, room, boxes)) is None:
            return None
        boxes.append(box)
    for index, (figure, _, _) in enumerate(wishes):
        if figure is views or any(figure is each for each in contents.details):
            boxes[index] = _centered(boxes[index], inside, boxes[:index] + boxes[index + 1 :])
    whole = Figure([rectangle(*frame, Pen.OUTLINE)])
    for (figure, _, _), (low, _), box in zip(wishes, extents, boxes, strict=True):
        whole.join(figure, box[0] - low)
    return whole.marks


def _free_box(size: complex, corner: complex, room: _Box, taken: list[_Box]) -> _Box | None:
    """The free place that lies farthest in the direction `corner`. It touches the room's sides or other figures."""
    first, last, gap = room[0], room[1] - size, _GAP * (1 + 1j)
    stops = np.array([first, last, *(high + gap for _, high in taken), *(low - gap - size for low, _ in taken)])
    places = (stops.real[:, None] + 1j * stops.imag).ravel()
    is_free = _is_between(places, first - 1e-6 * gap, last + 1e-6 * gap)
    for low, high in taken:
        is_free &= ~_is_between(places, low - size - 0.999 * gap, high + 0.999 * gap)
    if not is_free.any():
        return None
    best = complex(max(places[is_free], key=lambda place: (place * corner.conjugate()).real))
    return best, best + size


def _is_between(points: np.ndarray, low: complex, high: complex) -> np.ndarray:
    return (low.real < points.real) & (points.real < high.real) & (low.imag < points.imag) & (points.imag < high.imag)


def _centered(box: _Box, room: _Box, others: list[_Box]) -> _Box:
    """The box in the middle of the free space beside it, and then in that above and below it."""
    for way in (1, 1j):

        def span(each: _Box, direction: complex) -> list[float]:
            return sorted((corner / direction).real for corner in each)

        (low, high), (side, far_side) = span(box, way), span(box, 1j * way)
        in_line = [
            span(each, way) for each in others if span(each, 1j * way)[0] < far_side and span(each, 1j * way)[1] > side
        ]
        before = max([span(room, way)[0], *(end for _, end in in_line if end <= low)])
        after = min([span(room, way)[1], *(start for start, _ in in_line if start >= high)])
        shift = way * (before + after - low - high) / 2
        box = box[0] + shift, box[1] + shift
    return box
