"""The marks that a drawing is made of. Points are x + iy in millimeters of paper, with y upward."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from enum import Enum

import numpy as np
import shapely
from numpy.typing import ArrayLike

from gearcad.drafting.fonts import printable, text_width
from gearcad.geometry.arrays import Array, PlanePoints

TEXT_HEIGHT = 2.5
HEADING_HEIGHT = 3.5
LINE_SPACING = 1.7  # text heights
_TEXT_MARGIN = 0.5  # No line comes nearer to a text than this.
_DESCENT = 0.25  # text heights


class Pen(Enum):
    """The lines of ISO 128: a width, and the lengths of the dashes and the gaps."""

    OUTLINE = 0.5, ()
    THIN = 0.18, ()
    CENTER = 0.18, (8.0, 1.0, 0.5, 1.0)  # for axes and pitch surfaces
    PHANTOM = 0.18, (4.0, 0.8, 0.4, 0.8, 0.4, 0.8)  # for what lies outside the plane of a section

    def __init__(self, width: float, dashes: tuple[float, ...]) -> None:
        self.width, self.dashes = width, dashes


@dataclass(frozen=True, eq=False)
class Line:
    points: PlanePoints
    pen: Pen


@dataclass(frozen=True, eq=False)
class Ring:
    points: PlanePoints  # the center alone
    radius: float
    pen: Pen


@dataclass(frozen=True, eq=False)
class Fill:
    """A black polygon, such as the head of an arrow."""

    points: PlanePoints


@dataclass(frozen=True, eq=False)
class Text:
    points: PlanePoints  # where the baseline starts
    words: str
    height: float
    direction: complex

    def box(self) -> shapely.Polygon:
        """The room that it takes, with a margin."""
        left, right = -_TEXT_MARGIN, text_width(self.words, self.height) + _TEXT_MARGIN
        low, high = -1j * _DESCENT * self.height, 1j * (self.height + _TEXT_MARGIN)
        corners = np.array([left + low, right + low, right + high, left + high])
        return shapely.Polygon(pairs(self.points[0] + self.direction * corners))


@dataclass(frozen=True, eq=False)
class Hatch:
    area: shapely.Geometry
    angle: float = 45.0  # degrees
    spacing: float = 2.0

    def lines(self) -> list[PlanePoints]:
        x0, y0, x1, y1 = self.area.bounds
        reach, way = abs(complex(x1 - x0, y1 - y0)) / 2, cmath.rect(1, np.radians(self.angle))
        middles = complex(x0 + x1, y0 + y1) / 2 + 1j * way * np.arange(-reach, reach, self.spacing)
        rulings = shapely.multilinestrings(pairs(middles[:, None] + way * np.array([-reach, reach])))
        return lines_of(rulings.intersection(self.area))


@dataclass(frozen=True, eq=False)
class Dimension:
    """A size, as it is drawn in `marks` and as a CAD program measures it."""

    points: PlanePoints  # the two that it is measured between, and one on the dimension line
    direction: complex | None  # in which it is measured; None for the diameter of a circle
    template: str  # the text, with "<>" in place of the size
    size: float  # of the part, in millimeters
    marks: list[Mark]


Mark = Line | Ring | Fill | Text | Hatch | Dimension


def pairs(points: ArrayLike) -> Array:
    """Points (...) as their coordinates (..., 2)."""
    return np.stack([np.real(points), np.imag(points)], axis=-1)


def lines_of(geometry: shapely.Geometry) -> list[PlanePoints]:
    """The points of each line in a geometry."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [shapely.get_coordinates(each) @ [1, 1j] for each in parts if each.length]


def area_of(loops: Iterable[Array]) -> shapely.Geometry:
    """The area inside loops (n, 2), of which the clockwise ones are holes."""
    rings = sorted((shapely.Polygon(loop) for loop in loops if len(loop) > 2), key=lambda ring: -ring.area)
    area: shapely.Geometry = shapely.Polygon()
    for ring in rings:
        area = area.union(ring.buffer(0)) if ring.exterior.is_ccw else area.difference(ring.buffer(0))
    return area


def line(*points: complex, pen: Pen = Pen.THIN) -> Line:
    return Line(np.array(points, dtype=complex), pen)


def ring(center: complex, radius: float, pen: Pen) -> Ring:
    return Ring(np.array([center], dtype=complex), radius, pen)


def rectangle(low: complex, high: complex, pen: Pen) -> Line:
    return line(low, complex(high.real, low.imag), high, complex(low.real, high.imag), low, pen=pen)


def text(words: str, at: complex, align: float = 0.0, height: float = TEXT_HEIGHT, direction: complex = 1) -> Text:
    """`align` is the share of the baseline that lies before the point `at`."""
    words = printable(words)
    return Text(np.array([at - direction * align * text_width(words, height)], dtype=complex), words, height, direction)


def moved(mark: Mark, offset: complex) -> Mark:
    if isinstance(mark, Hatch):
        return replace(mark, area=shapely.transform(mark.area, lambda points: points + pairs(offset)))
    if isinstance(mark, Dimension):
        return replace(mark, points=mark.points + offset, marks=[moved(each, offset) for each in mark.marks])
    return replace(mark, points=mark.points + offset)


def flattened(marks: Iterable[Mark]) -> Iterator[Mark]:
    """The marks, with each dimension replaced by its own."""
    for mark in marks:
        yield from mark.marks if isinstance(mark, Dimension) else [mark]


def extent(marks: Iterable[Mark]) -> tuple[complex, complex]:
    """The lower left and the upper right corner."""
    corners = []
    for mark in flattened(marks):
        if isinstance(mark, Text | Hatch):
            corners.append(np.reshape((mark.box() if isinstance(mark, Text) else mark.area).bounds, (2, 2)) @ [1, 1j])
        elif isinstance(mark, Ring):
            corners.append(mark.points + mark.radius * np.array([-1 - 1j, 1 + 1j]))
        else:
            corners.append(mark.points)
    points = pairs(np.concatenate(corners))
    return complex(*np.nanmin(points, axis=0)), complex(*np.nanmax(points, axis=0))


@dataclass
class Figure:
    """A view or a table, which is placed on the sheet as a whole."""

    marks: list[Mark] = field(default_factory=list)
    claimed: list[shapely.Geometry] = field(default_factory=list)  # the room of its texts and dimension lines

    def add(self, *marks: Mark) -> None:
        self.marks += marks
        self.claimed += [mark.box() for mark in flattened(marks) if isinstance(mark, Text)]

    def is_free(self, room: shapely.Geometry) -> bool:
        return not shapely.intersects(room, self.claimed).any() if self.claimed else True

    def join(self, other: Figure, offset: complex) -> None:
        self.marks += [moved(mark, offset) for mark in other.marks]

    def caption(self, words: str, middle: float) -> None:
        """Write a heading over all that is drawn so far."""
        self.add(text(words, complex(middle, extent(self.marks)[1].imag + 3), 0.5, HEADING_HEIGHT))

    def clear_behind_texts(self) -> None:
        """Break off the hatching and the lines where they would run through a text."""
        boxes = shapely.union_all([mark.box() for mark in flattened(self.marks) if isinstance(mark, Text)])
        shapely.prepare(boxes)
        self.marks = [piece for mark in self.marks for piece in _outside(mark, boxes)]


def _outside(mark: Mark, boxes: shapely.Geometry) -> list[Mark]:
    if isinstance(mark, Dimension):
        return [replace(mark, marks=[piece for each in mark.marks for piece in _outside(each, boxes)])]
    if isinstance(mark, Hatch):
        area = mark.area.difference(boxes)
        return [] if area.is_empty else [replace(mark, area=area)]
    if isinstance(mark, Line | Ring):
        circle = mark.radius * np.exp(2j * np.pi * np.linspace(0, 1, 181)) if isinstance(mark, Ring) else 0
        path = shapely.LineString(pairs(mark.points + circle))
        if boxes.intersects(path):
            return [Line(points, mark.pen) for points in lines_of(path.difference(boxes))]
    return [mark]
