"""Describe a whole body: teeth on a turned blank, with features cut from it or added to it.

This is plain data, from which both the triangle meshes and the CAD solids are built. The axis of a
body is Z, and lengths are in millimeters.
"""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby, pairwise
from typing import Any, Generic, TypeVar

import numpy as np

from gearcad.geometry.arrays import Array, Matrices, PlanePoints

Corner = tuple[float, float]
"""A point (radius, z) of an axial section."""

_FINEST_ARC = 1 / 500  # No part touches a fillet, and finer chords would be most of its mesh.
_SAME = 1e-9  # Corners that are nearer than this, in millimeters, are one.

Teeth = TypeVar("Teeth")
"""A `ToothSurface`, or the `SplineSurface` fitted to one."""


class OnArc(tuple[float, float]):
    """The middle of a circular arc, which runs from the corner before it to the corner after it."""

    __slots__ = ()


@dataclass(frozen=True, eq=False)
class Shape(Generic[Teeth]):
    """A body about the Z axis.

    `blank` follows the axial section, from the end of the teeth where v = 1 to the end where v = 0.
    With the face width b, a plain bore of radius r is ((r, b), (r, 0)), and so is the outside of a
    ring. A gear without a bore needs no blank.

    Besides corners, `blank` may hold further rows of teeth. A flat face joins each row to what comes
    before and after it. A body with no teeth is its blank alone, counterclockwise in (radius, z).
    """

    surface: Teeth | None
    blank: tuple[Corner | Teeth, ...] = ()
    features: tuple["Feature", ...] = ()

    @property
    def tooth_rows(self) -> list[Teeth]:
        items = (self.surface, *self.blank)
        return [each for each in items if each is not None and not isinstance(each, tuple)]

    @property
    def corners(self) -> list[Corner]:
        """The corners of the blank, without any rows of teeth."""
        return [each for each in self.blank if isinstance(each, tuple)]

    def walls(self) -> list[Teeth | list[Corner]]:
        """List the rows of teeth and the runs of corners, in order, with the material on the left."""
        items = self.blank[::-1] if getattr(self.surface, "internal", False) else self.blank
        walls: list[Any] = [] if self.surface is None else [self.surface]
        for are_corners, group in groupby(items, lambda item: isinstance(item, tuple)):
            run = list(group)
            walls += [run] if are_corners else run
        return walls

    def mapped(self, change: Callable[[Teeth], Any]) -> "Shape[Any]":
        """Return the same body with `change` applied to each row of teeth, and to those of its tools."""
        blank = tuple(each if isinstance(each, tuple) else change(each) for each in self.blank)
        features = tuple(
            replace(each, tool=each.tool.mapped(change)) if isinstance(each.tool, Shape) else each
            for each in self.features
        )
        return Shape(None if self.surface is None else change(self.surface), blank, features)


@dataclass(frozen=True)
class Prism:
    """A counterclockwise polygon of points x + iy, extruded along Z from `bottom` to `top`."""

    outline: tuple[complex, ...]
    bottom: float
    top: float


@dataclass(frozen=True, eq=False)
class Feature:
    """A shape or a prism that is cut from a body, or added to it if `adds` is true.

    `matrix` (4, 4) places the tool in the frame of the body. Features are applied in their order.
    """

    tool: Shape[Any] | Prism
    matrix: Matrices = field(default_factory=lambda: np.eye(4))
    adds: bool = False
    name: str = ""  # What a drawing calls it, such as "keyway". A hole with no name is one that holds a pin.
    thread: str = ""  # The thread that is tapped into this hole, such as "M4".


@dataclass(frozen=True)
class Loop:
    """The closed, counterclockwise edge at one end of a wall. On the axis, its radius is 0."""

    item: Any  # Each builder stores its own form of the edge: vertex numbers, or a CAD wire.
    radius: float
    z: float


def flats(ends: list[tuple[Loop, Loop]]) -> list[tuple[float, list[Any], bool]]:
    """List the flat faces that join the walls, given the first and last loop of each wall.

    Each face is given by its z, the items of its loops with the outer one first, and whether it
    faces +Z.
    """
    if len(ends) == 1 and ends[0][0].z != ends[0][1].z:  # The body has no bore.
        joints = [(ends[0][1], Loop(None, 0, 0)), (Loop(None, 0, 0), ends[0][0])]
    else:
        joints = [(ends[i - 1][1], ends[i][0]) for i in range(len(ends))]
    faces = []
    for end, start in joints:
        loops = [loop for loop in (end, start) if loop.radius > 0]
        loops.sort(key=lambda loop: -loop.radius)
        if loops:
            faces.append((loops[0].z, [loop.item for loop in loops], end.radius > start.radius))
    return faces


def turned(*corners: Corner, features: tuple[Feature, ...] = ()) -> Shape[Any]:
    """Make a body of revolution. Its first and last corners lie on the axis, or at the same z."""
    return Shape(None, corners, features)


def tube(outer: float, bottom: float, top: float, inner: float = 0.0, features: tuple[Feature, ...] = ()) -> Shape[Any]:
    """Make a cylinder of the radius `outer`, with a bore of the radius `inner`."""
    return turned((outer, bottom), (outer, top), (inner, top), (inner, bottom), features=features)


def block(low: complex, high: complex, bottom: float, top: float) -> Prism:
    """Make a rectangular prism from the corners of least and of greatest x and y."""
    return Prism((low, complex(high.real, low.imag), high, complex(low.real, high.imag)), bottom, top)


def simplified(corners: Iterable[Corner]) -> list[Corner]:
    """The corners without those that repeat the one before, or lie on a straight run."""
    kept: list[Corner] = []
    for corner in corners:
        if kept and math.dist(kept[-1], corner) < _SAME:
            continue
        if len(kept) > 1:
            before, after = complex(*kept[-1]) - complex(*kept[-2]), complex(*corner) - complex(*kept[-1])
            if abs((after / before).imag) < _SAME * abs(after / before):
                kept.pop()
        kept.append(corner)
    return kept


def arc(center: Corner, radius: float, start: float, end: float) -> list[Corner]:
    """The three corners of an arc between two angles from the radial direction."""
    points = (complex(*center) + radius * np.exp(1j * np.linspace(start, end, 3))).round(10).tolist()
    first, middle, last = [(point.real, point.imag) for point in points]
    return [first, OnArc(middle), last]


@dataclass(frozen=True)
class Edge:
    """A straight line of an axial section, or an arc through the point `middle`. Points are radius + iz."""

    start: complex
    end: complex
    middle: complex | None = None

    @property
    def turn(self) -> float:
        """The angle through which it turns: twice that between the two chords that meet in `middle`."""
        return 0.0 if self.middle is None else 2 * cmath.phase((self.end - self.middle) / (self.middle - self.start))

    def at(self, share: Array) -> PlanePoints:
        """The points at these shares of the edge's length."""
        along = np.expm1(1j * self.turn * share) / np.expm1(1j * self.turn) if self.turn else share
        return self.start + (self.end - self.start) * along

    def chords(self, tolerance: float) -> int:
        """The number of chords that follow it within a chord error, which need not be under a 500th of its radius."""
        if not self.turn:
            return 1
        radius = abs(self.end - self.start) / (2 * abs(math.sin(self.turn / 2)))
        return max(math.ceil(abs(self.turn) / (2 * math.acos(max(1 - max(tolerance / radius, _FINEST_ARC), 0)))), 2)


def edges(corners: Sequence[Corner]) -> Iterator[Edge]:
    """The lines and arcs along a run of corners."""
    plain = [i for i, corner in enumerate(corners) if not isinstance(corner, OnArc)]
    for first, last in pairwise(plain):
        middle = complex(*corners[first + 1]) if last > first + 1 else None
        yield Edge(complex(*corners[first]), complex(*corners[last]), middle)


def polyline(corners: Sequence[Corner], tolerance: float) -> list[Corner]:
    """The corners with each arc replaced by chords, within a chord error."""
    points = [complex(*corners[0])]
    for edge in edges(corners):
        points += [*edge.at(np.linspace(0, 1, edge.chords(tolerance) + 1)[1:-1]), edge.end]
    return [(point.real, point.imag) for point in points]
