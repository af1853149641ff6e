"""Build the solid of a shape, in the part's own frame with Z as its axis.

The faces of the teeth, the turned blank and the flat faces between them share their edges, so
they form a closed shell without sewing. Only features, such as holes and hubs, take a boolean
operation.
"""

from collections.abc import Iterable
from itertools import groupby, pairwise, takewhile

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepAlgoAPI import BRepAlgoAPI_Cut, BRepAlgoAPI_Fuse
from OCP.BRepBuilderAPI import (
    BRepBuilderAPI_MakeEdge,
    BRepBuilderAPI_MakeFace,
    BRepBuilderAPI_MakePolygon,
    BRepBuilderAPI_MakeWire,
    BRepBuilderAPI_Transform,
)
from OCP.BRepPrimAPI import BRepPrimAPI_MakePrism, BRepPrimAPI_MakeRevol
from OCP.GC import GC_MakeArcOfCircle
from OCP.Geom import Geom_Plane
from OCP.GeomAbs import GeomAbs_Circle
from OCP.gp import gp, gp_Pnt, gp_Vec
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_FORWARD, TopAbs_SOLID
from OCP.TopoDS import TopoDS, TopoDS_Face, TopoDS_Shape, TopoDS_Solid, TopoDS_Wire

from gearcad.geometry.arrays import xy
from gearcad.geometry.shape import Corner, Feature, Loop, Prism, Shape, edges, flats
from gearcad.geometry.splines import SplineSurface
from gearcad.solids import kernel
from gearcad.solids.cone_faces import cone_face
from gearcad.solids.hole_circles import hole_circles, with_hole_circles
from gearcad.solids.kernel import parts_of
from gearcad.solids.teeth import tooth_faces, wire

_BUILDER = BRep_Builder()
_Wall = tuple[list[TopoDS_Shape], tuple[Loop, Loop]]
"""The faces of a wall, and the loops in which it starts and ends."""


def build(shape: Shape[SplineSurface]) -> TopoDS_Solid:
    walls = [_turned(wall) if isinstance(wall, list) else _toothed(wall) for wall in shape.walls()]
    faces = [face for wall in walls for face in wall[0]]
    faces += [_flat(*flat) for flat in flats([wall[1] for wall in walls])]
    solid, left = kernel.solid(faces), shape.features
    circles = [] if shape.tooth_rows else hole_circles(list(takewhile(lambda feature: not feature.adds, left)))
    if circles and (pierced := with_hole_circles(solid, circles, _placed_tool)) is not None:
        done = {id(hole) for circle in circles for hole in circle.holes}
        solid, left = pierced, tuple(feature for feature in left if id(feature) not in done)
    for adds, features in groupby(left, lambda feature: feature.adds):
        solid = _with_features(solid, features, adds, merge_faces=adds and not shape.tooth_rows)
    return solid


def _toothed(teeth: SplineSurface) -> _Wall:
    """The wall of one row of teeth, with the cone faces of bevel teeth."""
    faces, outlines = tooth_faces(teeth)
    loops = []
    for side, outline in enumerate(outlines):
        if teeth.cone_faces:
            face, circle = cone_face(teeth, outline, side)
            faces.append(face)
            loops.append(Loop(circle, *teeth.cone_faces[side]))
        else:
            end = teeth.samples[:, -side, :, -side]
            loops.append(Loop(wire(outline.shapes), abs(xy(end)).mean(), end[0, 0, 2]))
    low, high = loops
    return faces, ((high, low) if teeth.internal else (low, high))


def _turned(corners: list[Corner]) -> _Wall:
    """The wall made by turning the line through the corners (radius, z) about the axis."""
    chains: list[list[Corner]] = [corners[:1]]
    for start, end in pairwise(corners):
        if start[0] == end[0] == 0:  # along the axis there is no face
            chains.append([])
        chains[-1].append(end)
    faces, circles = [], {}
    for chain in (chain for chain in chains if len(chain) > 1):
        shell = BRepPrimAPI_MakeRevol(_meridian(chain), gp.OZ_s()).Shape()
        faces += list(parts_of(shell, TopAbs_FACE))
        # Find the circle that each corner has made, for the flat faces to share.
        for edge in parts_of(shell, TopAbs_EDGE):
            curve = BRepAdaptor_Curve(TopoDS.Edge(edge))
            if curve.GetType() == GeomAbs_Circle and curve.IsClosed():
                at = curve.Circle().Radius(), curve.Circle().Location().Z()
                nearest = int(np.abs(np.subtract(chain, at)).sum(axis=1).argmin())
                circles[chain[nearest]] = wire([edge.Oriented(TopAbs_FORWARD)])
    return faces, (Loop(circles.get(corners[0]), *corners[0]), Loop(circles.get(corners[-1]), *corners[-1]))


def _meridian(corners: list[Corner]) -> TopoDS_Wire:
    """The lines and arcs through the corners (radius, z), in the plane y = 0."""

    def point(at: complex) -> gp_Pnt:
        return gp_Pnt(at.real, 0, at.imag)

    meridian = BRepBuilderAPI_MakeWire()
    for edge in edges(corners):
        start, end = point(edge.start), point(edge.end)
        if edge.middle is not None:
            meridian.Add(BRepBuilderAPI_MakeEdge(GC_MakeArcOfCircle(start, point(edge.middle), end).Value()).Edge())
        elif not start.IsEqual(end, kernel.TOLERANCE):
            meridian.Add(BRepBuilderAPI_MakeEdge(start, end).Edge())
    return meridian.Wire()


def _polygon(points: Iterable[tuple[float, float, float]]) -> TopoDS_Wire:
    polygon = BRepBuilderAPI_MakePolygon()
    for point in points:
        polygon.Add(gp_Pnt(*point))
    polygon.Close()
    return polygon.Wire()


def _flat(z: float, loops: list[TopoDS_Shape], up: bool) -> TopoDS_Shape:
    """The flat face at height z. The first loop is its outside, and the others are holes."""
    face = TopoDS_Face()
    _BUILDER.MakeFace(face, Geom_Plane(gp_Pnt(0, 0, z), gp.DZ_s()), kernel.TOLERANCE)
    for i, loop in enumerate(loops):
        _BUILDER.Add(face, loop.Reversed() if i else loop)
    return face if up else face.Reversed()


def _with_features(solid: TopoDS_Solid, features: Iterable[Feature], adds: bool, merge_faces: bool) -> TopoDS_Solid:
    """The solid with the features added or cut, all in one boolean operation.

    `merge_faces` joins neighboring faces that lie on one surface afterward.
    """
    operation = BRepAlgoAPI_Fuse() if adds else BRepAlgoAPI_Cut()
    operation.SetArguments(kernel.shape_list([solid]))
    operation.SetTools(kernel.shape_list(map(_placed_tool, features)))
    operation.SetNonDestructive(True)  # the teeth share their edges
    operation.SetToFillHistory(False)
    operation.SetCheckInverted(False)
    operation.SetUseOBB(True)
    operation.SetRunParallel(True)
    operation.Build()
    if merge_faces and operation.IsDone():
        operation.SimplifyResult()
    solids = list(parts_of(operation.Shape(), TopAbs_SOLID)) if operation.IsDone() else []
    if len(solids) != 1:
        raise RuntimeError(f"the features of a part leave {len(solids)} solids")
    return TopoDS.Solid(solids[0])


def _placed_tool(feature: Feature) -> TopoDS_Shape:
    return BRepBuilderAPI_Transform(_tool(feature.tool), kernel.location(feature.matrix).Transformation(), True).Shape()


def _tool(tool: Shape[SplineSurface] | Prism) -> TopoDS_Shape:
    """The solid that a feature cuts away or adds, before it is placed."""
    if not isinstance(tool, Prism):
        return build(tool)
    outline = _polygon((each.real, each.imag, tool.bottom) for each in map(complex, tool.outline))
    base = BRepBuilderAPI_MakeFace(outline, True).Face()
    return BRepPrimAPI_MakePrism(base, gp_Vec(0, 0, tool.top - tool.bottom)).Shape()
