"""The faces of the teeth, assembled directly from vertices, edges and surfaces.

One tooth is built. The others are its surfaces and edges under a placement, so the work hardly
grows with the number of teeth. Each patch has one face in each band of the face width:

               profile edge (v high)
              +---------------------+
  trace edge  |        face         |  trace edge
  (u = 0)     +---------------------+  (u = 1)
               profile edge (v low)

A trace edge runs along the tooth, between two patches. A profile edge runs along the profile,
at an end of a band. Neighboring faces share these edges. On all surfaces but planes, the kernel
also needs each edge as a curve in the surface's parameters.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.Geom import Geom_Circle, Geom_Curve, Geom_Line
from OCP.gp import gp_Ax2
from OCP.TopAbs import TopAbs_FORWARD, TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Edge, TopoDS_Face, TopoDS_Shape, TopoDS_Vertex, TopoDS_Wire

from gearcad.geometry.arrays import Array, Mask, Points, cross, norm, unwrapped_angles, xy, xyz
from gearcad.geometry.splines import SplineSurface, basis, greville
from gearcad.solids import kernel
from gearcad.solids.analytic_surfaces import EXACT, FaceSurface, face_surface

_BUILDER = BRep_Builder()


@dataclass(frozen=True)
class _Edge:
    shape: TopoDS_Edge
    poles: Points  # (n, 3): the poles of a spline, or the two ends of a line or an arc
    knots: Array
    backward: bool = False  # a clockwise arc: its parameter runs against the patch's

    def along(self, forward: bool) -> TopoDS_Shape:
        """The edge running toward rising u or v if `forward`, else the other way."""
        return self.shape if forward != self.backward else self.shape.Reversed()

    @cached_property
    def rising(self) -> TopoDS_Shape:
        """The edge running toward rising u or v. It is kept, since every tooth places it."""
        return self.along(True)


@dataclass(frozen=True)
class _Border:
    """Where two patches meet: a vertex at each end of a band, and a trace edge in each band."""

    vertices: list[TopoDS_Shape]
    trace_edges: list[_Edge]


@dataclass(frozen=True)
class _Face:
    bare: TopoDS_Shape  # its surface, with no boundary
    loop: TopoDS_Shape  # its boundary

    def at(self, place: TopLoc_Location) -> TopoDS_Shape:
        """A new face on the same surface and edges, under a placement.

        A shared face will not do. The kernel would mesh it once, but each placement of its edges
        anew, and leave cracks between them.
        """
        face = self.bare.EmptyCopied()
        _BUILDER.Add(face, self.loop)
        face.Location(place)
        return face


@dataclass(frozen=True)
class _Strip:
    """One patch over the whole face width."""

    faces: list[_Face]
    ends: tuple[_Edge | None, _Edge | None]  # the profile edges at v = 0 and v = 1, if any


class Outline(NamedTuple):
    """The profile edges once round one end of the face width."""

    shapes: list[TopoDS_Shape]  # each edge placed on its tooth, and running counterclockwise
    edges: list[tuple[_Edge, int]]  # each as it was built, on the first tooth; and the number of its tooth


def tooth_faces(fitted: SplineSurface) -> tuple[list[TopoDS_Shape], list[Outline]]:
    """The faces of all teeth, and the edges once round their ends at v = 0 and v = 1."""
    count, last = fitted.repeat.count, fitted.per_tooth - 1
    step = kernel.location(fitted.repeat.matrix(1))
    borders = _borders(fitted, range(fitted.per_tooth))
    strips = [_strip(fitted, i, borders[i], borders[i + 1]) for i in range(last)]
    to_next_tooth = _strip(fitted, last, borders[last], _moved(fitted, borders[0], step, 1))

    # The kernel tells placements apart by how they were composed, so a full circle of steps is not the
    # identity. The last tooth's last patch is therefore a face of its own, which ends on the first tooth.
    # On a rack, the patches of its back lie between the two.
    back = range(fitted.per_tooth, len(fitted.poles))
    closing = [*_borders(fitted, back), borders[0]]
    end = _moved(fitted, closing[0], step.Powered(1 - count), 1 - count)
    placed = [(_strip(fitted, last, borders[last], end), count - 1)]
    placed += [(_strip(fitted, patch, closing[i], closing[i + 1]), 0) for i, patch in enumerate(back)]
    repeated = [(strip, tooth) for tooth in range(count) for strip in (*strips, to_next_tooth)]
    placed = repeated[:-1] + placed
    places = [step.Powered(tooth) for tooth in range(count)]

    outlines = []
    for side in (0, 1):
        edges = [(edge, tooth) for strip, tooth in placed if (edge := strip.ends[side])]
        outlines.append(Outline([edge.rising.Moved(places[tooth]) for edge, tooth in edges], edges))
    return [face.at(places[tooth]) for strip, tooth in placed for face in strip.faces], outlines


def wire(edges: list[TopoDS_Shape]) -> TopoDS_Wire:
    """A closed loop of edges, which must share their vertices."""
    loop = TopoDS_Wire()
    _BUILDER.MakeWire(loop)
    for edge in edges:
        _BUILDER.Add(loop, edge)
    loop.Closed(True)
    return loop


def edge_tolerance(fitted: SplineSurface) -> float:
    """How far an edge may lie from its faces, in millimeters: a few errors of the spline fit."""
    return 3 * fitted.tolerance + kernel.TOLERANCE


def _has_width(fitted: SplineSurface, patch: int) -> Mask:
    """Whether the patch has any width at each end of a band, (bands + 1,)."""
    points = fitted.samples[patch]
    profiles = np.concatenate([points[:, :, 0], points[-1:, :, -1]])
    return norm(profiles - profiles[:, :1]).max(axis=1) > fitted.tolerance / 10


def _borders(fitted: SplineSurface, patches: range) -> list[_Border]:
    """The border at which each patch starts. Where a patch has no width, its two borders are one."""
    borders: list[_Border] = []
    for patch in patches:
        apart = _has_width(fitted, patch - 1) if borders else np.ones(len(fitted.v_knots) + 1, dtype=bool)
        curves = [poles[0] for poles in fitted.poles[patch]]
        vertices, trace_edges = [], []
        for i, at in enumerate([*(poles[0] for poles in curves), curves[-1][-1]]):
            vertex = TopoDS_Vertex()
            _BUILDER.MakeVertex(vertex, kernel.point(at), edge_tolerance(fitted))
            vertices.append(vertex if apart[i] else borders[-1].vertices[i])
        for i, (poles, knots) in enumerate(zip(curves, fitted.v_knots, strict=True)):
            if not apart[i : i + 2].any():
                trace_edges.append(borders[-1].trace_edges[i])
            elif fitted.v_degree == 1:
                trace_edges.append(_line(fitted, poles, vertices[i : i + 2]))
            else:
                trace_edges.append(_edge(fitted, kernel.curve(poles, knots), poles, knots, vertices[i : i + 2]))
        borders.append(_Border(vertices, trace_edges))
    return borders


def _moved(fitted: SplineSurface, border: _Border, place: TopLoc_Location, steps: int) -> _Border:
    """The border `steps` pitches farther on. `place` is that same motion, for the kernel."""
    trace_edges = [
        replace(edge, shape=TopoDS.Edge(edge.shape.Moved(place)), poles=fitted.repeat.move(edge.poles, steps))
        for edge in border.trace_edges
    ]
    return _Border([vertex.Moved(place) for vertex in border.vertices], trace_edges)


def _strip(fitted: SplineSurface, patch: int, left: _Border, right: _Border) -> _Strip:
    """The faces of one patch between its two borders. A band of no width has no face."""
    wide, bands = _has_width(fitted, patch), range(len(fitted.v_knots))
    surfaces = [face_surface(fitted, patch, band) if wide[band : band + 2].any() else None for band in bands]
    profile_edges: list[_Edge | None] = []
    for i, has_width in enumerate(wide):
        band, side = (i, 0) if i in bands else (i - 1, -1)
        adjacent = [surface for surface in surfaces[max(i - 1, 0) : i + 1] if surface]
        ends = [left.vertices[i], right.vertices[i]]
        profile_edges.append(_profile_edge(fitted, patch, band, side, adjacent, ends) if has_width else None)
    faces = []
    for band, surface in enumerate(surfaces):
        if surface:
            sides = [profile_edges[band], right.trace_edges[band], profile_edges[band + 1], left.trace_edges[band]]
            faces.append(_face(fitted, surface, sides, left.vertices[band : band + 2]))
    return _Strip(faces, (profile_edges[0], profile_edges[-1]))


def _profile_edge(
    fitted: SplineSurface, patch: int, band: int, side: int, adjacent: list[FaceSurface], ends: list[TopoDS_Shape]
) -> _Edge:
    """The edge at the low (`side` 0) or high (`side` -1) end of a band.

    It is a line or an arc where its points and the adjacent surfaces allow, and else a spline.
    """
    points = fitted.samples[patch, band, :, side]
    if all(each.corners is None for each in adjacent):
        chord = points[-1] - points[0]
        if norm(cross(points - points[0], chord)).max() < EXACT * norm(chord):
            return _line(fitted, points[[0, -1]], ends)
        if all(each.parameters_of for each in adjacent) and np.ptp(points[:, 2]) < EXACT:
            return _arc(fitted, points, adjacent[0].center, ends)
    poles, knots = fitted.poles[patch][band][:, side], fitted.u_knots[patch]
    return _edge(fitted, kernel.curve(poles, knots), poles, knots, ends)


def _line(fitted: SplineSurface, poles: Points, ends: list[TopoDS_Shape]) -> _Edge:
    length = float(norm(poles[-1] - poles[0]))
    line = Geom_Line(kernel.point(poles[0]), kernel.direction(poles[-1] - poles[0]))
    return _edge(fitted, line, poles[[0, -1]], np.array([0, 0, length, length]), ends)


def _arc(fitted: SplineSurface, points: Points, center: complex, ends: list[TopoDS_Shape]) -> _Edge:
    """The arc through points (n, 3) about a vertical axis. It is built counterclockwise."""
    angles = unwrapped_angles(xy(points) - center)
    sense = 1 if angles[-1] > angles[0] else -1
    points, angle = points[::sense], abs(angles[-1] - angles[0])
    radial = xy(points[0]) - center
    origin = kernel.point(xyz(center, points[0, 2]))
    up = kernel.direction(xyz(0, 1))
    circle = Geom_Circle(gp_Ax2(origin, up, kernel.direction(xyz(radial, 0))), abs(radial))
    edge = _edge(fitted, circle, points[[0, -1]], np.array([0, 0, angle, angle]), ends[::sense])
    return replace(edge, backward=sense < 0)


def _edge(fitted: SplineSurface, curve: Geom_Curve, poles: Points, knots: Array, ends: list[TopoDS_Shape]) -> _Edge:
    edge = TopoDS_Edge()
    _BUILDER.MakeEdge(edge, curve, edge_tolerance(fitted))
    _BUILDER.Add(edge, ends[0].Oriented(TopAbs_FORWARD))
    _BUILDER.Add(edge, ends[1].Oriented(TopAbs_REVERSED))
    _BUILDER.Range(edge, knots[0], knots[-1])
    return _Edge(edge, poles, knots)


def _face(fitted: SplineSurface, on: FaceSurface, sides: list[_Edge | None], vertices: list[TopoDS_Shape]) -> _Face:
    """A face between its sides at low v, u = 1, high v and u = 0, in that order.

    A profile edge is None where the face tapers to a point, which is then one of `vertices`.
    """
    tolerance, face = edge_tolerance(fitted), TopoDS_Face()
    _BUILDER.MakeFace(face, on.surface, tolerance)
    if on.corners is not None:
        sides = [side or _degenerate_edge(vertices[i // 2]) for i, side in enumerate(sides)]
        lines = [on.corners[:, 0], on.corners[1], on.corners[:, 1], on.corners[0]]
        for side, (start, end) in zip(sides, lines, strict=True):
            assert side
            curve = kernel.segment(start, end, side.knots[0], side.knots[-1])
            _BUILDER.UpdateEdge(side.shape, curve, face, tolerance)
            _BUILDER.Range(side.shape, face, side.knots[0], side.knots[-1])
    elif on.parameters_of:
        reached = None  # the angle at which the side before has ended
        for i, side in enumerate(sides):
            if side:
                poles = _parameter_poles(side, on.parameters_of)
                forward = i < 2  # the loop runs with the first two sides, and against the others
                start, end = (0, -1) if forward != side.backward else (-1, 0)
                if reached is not None:  # a helix may wind round the axis many times
                    poles[:, 0] += 2 * np.pi * np.round((reached - poles[start, 0]) / (2 * np.pi))
                reached = poles[end, 0]
                _BUILDER.UpdateEdge(side.shape, kernel.curve(poles, side.knots), face, tolerance)
    loop = wire([side.along(i < 2) for i, side in enumerate(sides) if side])
    if on.flipped != fitted.internal:
        face = face.Reversed()
    return _Face(face, loop.Reversed() if fitted.internal else loop)


def _parameter_poles(edge: _Edge, parameters_of: Callable[[Points], Array]) -> Array:
    """The poles (n, 2) of an edge in the parameters of a cylinder or cone."""
    degree = len(edge.knots) - len(edge.poles) - 1
    if degree == 1:
        return parameters_of(edge.poles)
    matrix = basis(edge.knots, degree, greville(edge.knots, degree))
    return np.linalg.solve(matrix, parameters_of(matrix @ edge.poles))


def _degenerate_edge(vertex: TopoDS_Shape) -> _Edge:
    """The edge of no length that closes a face where its surface gathers to a point."""
    edge = TopoDS_Edge()
    _BUILDER.MakeEdge(edge)
    _BUILDER.Add(edge, vertex.Oriented(TopAbs_FORWARD))
    _BUILDER.Add(edge, vertex.Oriented(TopAbs_REVERSED))
    _BUILDER.Degenerated(edge, True)
    return _Edge(edge, np.zeros((2, 3)), np.array([0.0, 0.0, 1.0, 1.0]))
