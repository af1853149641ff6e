"""Cut circles of slanted holes into a turned blank, by cutting one hole of each circle and copying it.

The kernel takes a tenth of a second to intersect one such hole with the cones of a blank. A copy must not touch another
hole, or the seam at which the blank's faces are closed. Where one would, nothing is done here.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from OCP.BOPTools import BOPTools_AlgoTools
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Curve, BRepAdaptor_Surface
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut
from OCP.BRepBuilderAPI import BRepBuilderAPI_Transform
from OCP.GeomAbs import GeomAbs_Circle, GeomAbs_Cone, GeomAbs_Cylinder, GeomAbs_Plane
from OCP.gp import gp_Ax2, gp_Ax3, gp_Vec2d
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_FORWARD, TopAbs_WIRE
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Edge, TopoDS_Face, TopoDS_Shape, TopoDS_Solid
from OCP.TopTools import TopTools_IndexedMapOfShape

from gearcad.geometry.arrays import Array, Points, rotation, xy
from gearcad.geometry.shape import Corner, Feature, Shape
from gearcad.solids import kernel
from gearcad.solids.kernel import parts_of
from gearcad.solids.teeth import wire

_BUILDER = BRep_Builder()
_ROUND = (GeomAbs_Cone, GeomAbs_Cylinder)
_FEWEST_HOLES = 8  # in a circle that is worth copying
_EDGE_POINTS = 25  # A hole's extent is taken from so many points on each edge,
_MARGIN = 1.05  # and widened by this factor.


@dataclass(frozen=True)
class HoleCircle:
    """Holes of one shape, which are turned about Z from the first by the `angles` (n,)."""

    holes: Sequence[Feature]
    angles: Array


_End = tuple[float, TopoDS_Shape]  # of an arc: the angle along its circle, and the vertex


@dataclass(frozen=True)
class _CutHole:
    """The first hole of a circle. Faces and edges of the blank are given by their numbers."""

    walls: list[TopoDS_Shape]
    mouths: list[tuple[int, list[TopoDS_Shape]]]  # the edges of a loop within a face
    notches: list[tuple[int, list[TopoDS_Shape]]]  # the edges by which it cuts into the border of a face
    gaps: dict[int, tuple[_End, _End]]  # the arc that it takes out of a circular edge

    def points(self) -> Points:
        edges = [BRepAdaptor_Curve(TopoDS.Edge(edge)) for wall in self.walls for edge in parts_of(wall, TopAbs_EDGE)]
        along = [(edge, np.linspace(edge.FirstParameter(), edge.LastParameter(), _EDGE_POINTS)) for edge in edges]
        return np.array([edge.Value(t).Coord() for edge, parameters in along for t in parameters])


def hole_circles(features: Sequence[Feature]) -> list[HoleCircle]:
    """The circles among features that are all cut away. Holes along Z are left out, since they are quick to cut."""
    left, circles = [each for each in features if _outline(each) and abs(each.matrix[2, 2]) < 1 - 1e-9], []
    while left:
        turns = [each.matrix @ np.linalg.inv(left[0].matrix) for each in left]
        angles = np.array([np.arctan2(turn[1, 0], turn[0, 0]) for turn in turns])
        is_turned = abs(rotation(angles) - turns).max(axis=(1, 2)) < 1e-10
        is_copy = is_turned & [_outline(each) == _outline(left[0]) for each in left]
        is_copy[0] = True
        if is_copy.sum() >= _FEWEST_HOLES:
            circles.append(HoleCircle([left[i] for i in np.flatnonzero(is_copy)], angles[is_copy]))
        left = [left[i] for i in np.flatnonzero(~is_copy)]
    return circles


def _outline(feature: Feature) -> list[Corner]:
    """The corners of a tool that is only turned. Any other has none."""
    tool = feature.tool
    return tool.corners if isinstance(tool, Shape) and not (tool.tooth_rows or tool.features) else []


def with_hole_circles(
    blank: TopoDS_Solid, circles: Sequence[HoleCircle], placed_tool: Callable[[Feature], TopoDS_Shape]
) -> TopoDS_Solid | None:
    """The blank with all these holes; or None, if they cannot be copied."""
    azimuths = [np.angle(xy(circle.holes[0].matrix[:3, 2])) + circle.angles for circle in circles]
    seam = _middle_of_widest_gap(np.concatenate(azimuths))
    blank = _turned(blank, seam).Shape()
    pierced = _PiercedBlank(blank)
    holes, heights = [], []
    for circle, azimuth in zip(circles, azimuths, strict=True):
        if not (hole := pierced.cut(placed_tool(circle.holes[0]))):
            return None
        points, from_seam = hole.points(), (azimuth - seam) % (2 * np.pi)
        half_angle = _MARGIN * abs(np.angle(xy(points) * np.exp(-1j * azimuth[0]))).max()
        if np.diff(np.sort([-half_angle, *from_seam, 2 * np.pi + half_angle])).min() < 2 * half_angle:
            return None
        holes.append((hole, from_seam - from_seam[0]))
        heights.append((points[:, 2].min(), points[:, 2].max()))
    for (low, high), (other_low, other_high) in combinations(heights, 2):
        if abs(low + high - other_low - other_high) < _MARGIN * (high - low + other_high - other_low):
            return None

    for hole, angles in holes:
        for angle in angles:
            pierced.add_copy(hole, angle)
    return pierced.solid()


def _middle_of_widest_gap(angles: Array) -> float:
    angles = np.sort(angles % (2 * np.pi))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi).round(9)
    return float(angles[gaps.argmax()] + gaps.max() / 2)


def _turned(shape: TopoDS_Shape, angle: float) -> BRepBuilderAPI_Transform:
    return BRepBuilderAPI_Transform(shape, kernel.location(rotation(angle)).Transformation(), True)


def _sense(axes: gp_Ax2 | gp_Ax3) -> int:
    """1 if the angle that is the parameter of a circle, cylinder or cone runs counterclockwise about Z; else -1."""
    return round(axes.XDirection().Crossed(axes.YDirection()).Z())


def _ends(edge: TopoDS_Shape) -> tuple[_End, _End]:
    curve, edge = BRepAdaptor_Curve(TopoDS.Edge(edge)), TopoDS.Edge(edge)
    return (curve.FirstParameter(), TopExp.FirstVertex_s(edge)), (curve.LastParameter(), TopExp.LastVertex_s(edge))


class _PiercedBlank:
    """Collects the copies of holes, and then builds the blank's faces anew around them."""

    def __init__(self, blank: TopoDS_Shape) -> None:
        self._blank = blank
        self._faces = [TopoDS.Face(face) for face in parts_of(blank, TopAbs_FACE)]
        self._edges = TopTools_IndexedMapOfShape()
        TopExp.MapShapes_s(blank, TopAbs_EDGE, self._edges)
        self._walls: list[TopoDS_Shape] = []
        self._mouths: dict[int, list[TopoDS_Shape]] = defaultdict(list)
        self._notches: dict[int, list[TopoDS_Shape]] = defaultdict(list)
        self._gap_ends: dict[int, list[_End]] = defaultdict(list)

    def cut(self, tool: TopoDS_Shape) -> _CutHole | None:
        """None, unless the hole opens only on cones and cylinders, and leaves each in one piece."""
        operation = BRepAlgoAPI_Cut()
        operation.SetArguments(kernel.shape_list([self._blank]))
        operation.SetTools(kernel.shape_list([tool]))
        operation.SetNonDestructive(True)
        operation.Build()
        if not operation.IsDone() or any(map(operation.IsDeleted, [*self._faces, *self._edges])):
            return None
        hole, old = _CutHole([], [], [], {}), [*self._edges]
        for number, edge in enumerate(self._edges, 1):
            if pieces := list(operation.Modified(edge)):
                if len(pieces) != 2 or BRepAdaptor_Curve(TopoDS.Edge(edge)).GetType() != GeomAbs_Circle:
                    return None
                before, after = sorted(map(_ends, pieces), key=lambda ends: ends[0][0])
                hole.gaps[number] = before[1], after[0]
                old += pieces
        for number, face in enumerate(self._faces):
            pieces = list(operation.Modified(face))
            old += pieces or [face]
            if len(pieces) > 1 or (pieces and BRepAdaptor_Surface(face).GetType() not in _ROUND):
                return None
            for loop in parts_of(pieces[0].Oriented(TopAbs_FORWARD), TopAbs_WIRE) if pieces else ():
                edges = list(parts_of(loop, TopAbs_EDGE))
                new = [edge for edge in edges if not any(map(edge.IsSame, old))]
                (hole.mouths if len(new) == len(edges) else hole.notches).append((number, new))
        hole.walls.extend(face for face in parts_of(operation.Shape(), TopAbs_FACE) if not any(map(face.IsSame, old)))
        kinds = {BRepAdaptor_Surface(TopoDS.Face(wall)).GetType() for wall in hole.walls}
        return hole if (hole.mouths or hole.notches) and kinds <= {GeomAbs_Plane, *_ROUND} else None

    def add_copy(self, hole: _CutHole, angle: float) -> None:
        walls = TopoDS_Compound()
        _BUILDER.MakeCompound(walls)
        for wall in hole.walls:
            _BUILDER.Add(walls, wall)
        copy = _turned(walls, angle)
        self._walls += parts_of(copy.Shape(), TopAbs_FACE)

        def copied(edge: TopoDS_Shape, face: TopoDS_Face) -> TopoDS_Shape:
            """The edge's copy, with its curve in the parameters of a face of the blank."""
            edge, surface = TopoDS.Edge(edge), BRepAdaptor_Surface(face)
            axes = (surface.Cone() if surface.GetType() == GeomAbs_Cone else surface.Cylinder()).Position()
            curve = BRep_Tool.CurveOnSurface_s(edge, face, 0.0, 0.0).Translated(gp_Vec2d(_sense(axes) * angle, 0))
            new = TopoDS.Edge(copy.ModifiedShape(edge).Oriented(edge.Orientation()))
            _BUILDER.UpdateEdge(new, curve, face, BRep_Tool.Tolerance_s(edge))
            return new

        for number, edges in hole.mouths:
            self._mouths[number].append(wire([copied(edge, self._faces[number]) for edge in edges]))
        for number, edges in hole.notches:
            self._notches[number] += [copied(edge, self._faces[number]) for edge in edges]
        for number, ends in hole.gaps.items():
            sense = _sense(BRepAdaptor_Curve(TopoDS.Edge(self._edges.FindKey(number))).Circle().Position())
            self._gap_ends[number] += [(at + sense * angle, copy.ModifiedShape(vertex)) for at, vertex in ends]

    def solid(self) -> TopoDS_Solid:
        arcs = {number: self._arcs(number) for number in self._gap_ends}
        faces = []
        for number, face in enumerate(self._faces):
            if number in self._mouths or number in self._notches:
                forward, border = face.Oriented(TopAbs_FORWARD), self._notches[number]
                for edge in parts_of(forward, TopAbs_EDGE):
                    pieces = arcs.get(self._edges.FindIndex(edge), [edge])
                    border += [piece.Oriented(edge.Orientation()) for piece in pieces]
                pierced = forward.EmptyCopied()
                for loop in (wire(border), *self._mouths[number]):
                    _BUILDER.Add(pierced, loop)
                face = pierced.Oriented(face.Orientation())
            faces.append(face)
        return kernel.solid([*faces, *self._walls])

    def _arcs(self, number: int) -> list[TopoDS_Shape]:
        """What the holes leave of a circular edge."""
        circle = TopoDS.Edge(self._edges.FindKey(number))
        first, last = _ends(circle)
        ends, arcs = [first, *sorted(self._gap_ends[number], key=lambda end: end[0]), last], []
        for (start, start_vertex), (end, end_vertex) in zip(ends[::2], ends[1::2], strict=True):
            arcs.append(TopoDS_Edge())
            vertices = TopoDS.Vertex(start_vertex), TopoDS.Vertex(end_vertex)
            BOPTools_AlgoTools.MakeSplitEdge_s(circle, vertices[0], start, vertices[1], end, arcs[-1])
        return arcs
