"""Close the teeth into a solid, with the turned blank and the two end faces."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepAdaptor import BRepAdaptor_Curve
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakePolygon
from OCP.BRepPrimAPI import BRepPrimAPI_MakeRevol
from OCP.Geom import Geom_Plane
from OCP.GeomAbs import GeomAbs_Circle
from OCP.gp import gp, gp_Pnt
from OCP.TopAbs import TopAbs_EDGE, TopAbs_FACE, TopAbs_FORWARD, TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopoDS import TopoDS, TopoDS_Face, TopoDS_Shape, TopoDS_Shell, TopoDS_Solid

from gearcad.solids.teeth import tooth_faces, wire
from gearcad.splines import SplineSurface
from gearcad.surface import Blank

_BUILDER = BRep_Builder()


def build(teeth: SplineSurface, blank: Blank) -> TopoDS_Solid:
    faces, outlines = tooth_faces(teeth)
    turned, circles = _turned(blank[::-1] if teeth.internal else blank)
    heights = teeth.samples[0, 0, 0, 0, 2], teeth.samples[0, -1, 0, -1, 2]
    for top, outline, z, corner in zip(
        (False, True), outlines, heights, (blank[-1:], blank[:1]), strict=True
    ):
        loops = [outline, *(wire([circles[each]]) for each in corner if each[0] > 0)]
        cap = _flat(z, loops[::-1] if teeth.internal else loops)
        faces.append(cap if top else cap.Reversed())
    shell, solid = TopoDS_Shell(), TopoDS_Solid()
    _BUILDER.MakeShell(shell)
    for face in faces + turned:
        _BUILDER.Add(shell, face)
    shell.Closed(True)
    _BUILDER.MakeSolid(solid)
    _BUILDER.Add(solid, shell)
    return solid


def parts_of(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum) -> Iterator[TopoDS_Shape]:
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def _turned(corners: Blank) -> tuple[list[TopoDS_Shape], dict[tuple[float, float], TopoDS_Shape]]:
    """Revolve corners that have the material on their left: the faces, and the circle at each corner."""
    chains: list[list[tuple[float, float]]] = [list(corners[:1])]
    for start, end in pairwise(corners):
        if start[0] == end[0] == 0:  # along the axis there is no face
            chains.append([])
        chains[-1].append(end)
    faces, circles = [], {}
    for chain in (chain for chain in chains if len(chain) > 1):
        polygon = BRepBuilderAPI_MakePolygon()
        for radius, z in chain:
            polygon.Add(gp_Pnt(radius, 0, z))
        shell = BRepPrimAPI_MakeRevol(polygon.Wire(), gp.OZ_s()).Shape()
        faces += list(parts_of(shell, TopAbs_FACE))
        for edge in parts_of(shell, TopAbs_EDGE):
            curve = BRepAdaptor_Curve(TopoDS.Edge(edge))
            if curve.GetType() == GeomAbs_Circle:
                at = curve.Circle().Radius(), curve.Circle().Location().Z()
                nearest = int(np.abs(np.subtract(chain, at)).sum(axis=1).argmin())
                circles[chain[nearest]] = edge.Oriented(TopAbs_FORWARD)
    return faces, circles


def _flat(z: float, loops: list[TopoDS_Shape]) -> TopoDS_Face:
    """A face toward +Z inside the first of some counterclockwise loops, and outside the others."""
    face = TopoDS_Face()
    _BUILDER.MakeFace(face, Geom_Plane(gp_Pnt(0, 0, z), gp.DZ_s()), 1e-7)
    for i, loop in enumerate(loops):
        _BUILDER.Add(face, loop.Reversed() if i else loop)
    return face
