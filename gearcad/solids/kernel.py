"""NumPy arrays as the kernel's points, curves, surfaces and placements; and the pieces of its shapes."""

from collections.abc import Iterable, Iterator

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.Geom import Geom_BSplineCurve, Geom_BSplineSurface
from OCP.Geom2d import Geom2d_BSplineCurve
from OCP.gp import gp_Dir, gp_Pnt, gp_Pnt2d, gp_Trsf
from OCP.TColgp import TColgp_Array1OfPnt, TColgp_Array1OfPnt2d, TColgp_Array2OfPnt
from OCP.TColStd import TColStd_Array1OfInteger, TColStd_Array1OfReal
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Shape, TopoDS_Shell, TopoDS_Solid
from OCP.TopTools import TopTools_ListOfShape

from gearcad.geometry.arrays import Array, Matrices, Points

TOLERANCE = 1e-7  # millimeters: the kernel takes two points that are nearer than this for one


def point(at: Points) -> gp_Pnt:
    return gp_Pnt(*at.tolist())


def direction(along: Points) -> gp_Dir:
    return gp_Dir(*along.tolist())


def location(matrix: Matrices) -> TopLoc_Location:
    """The placement for a rigid motion (4, 4)."""
    motion = gp_Trsf()
    motion.SetValues(*matrix[:3].ravel().tolist())
    motion.SetScaleFactor(1.0)  # SetValues derives one from the determinant, with its rounding error
    return TopLoc_Location(motion)


def matrix(place: TopLoc_Location) -> Matrices:
    """The matrix (4, 4) of a placement, which may mirror or scale."""
    motion = place.Transformation()
    return np.array([*([motion.Value(row, column) for column in (1, 2, 3, 4)] for row in (1, 2, 3)), [0, 0, 0, 1]])


def curve(poles: Array, knots: Array) -> Geom_BSplineCurve | Geom2d_BSplineCurve:
    """A clamped spline with poles (n, 3) in space or (n, 2) in the plane, and simple inner knots."""
    if poles.shape[1] == 3:
        array_type, point_type, curve_type = TColgp_Array1OfPnt, gp_Pnt, Geom_BSplineCurve
    else:
        array_type, point_type, curve_type = TColgp_Array1OfPnt2d, gp_Pnt2d, Geom2d_BSplineCurve
    array = array_type(1, len(poles))
    for i, pole in enumerate(poles.tolist(), 1):
        array.SetValue(i, point_type(*pole))
    degree = len(knots) - len(poles) - 1
    return curve_type(array, *_knots(knots, degree), degree)


def surface(poles: Points, u_knots: Array, v_knots: Array) -> Geom_BSplineSurface:
    """A clamped spline surface with poles (in u, in v, 3), and simple inner knots."""
    array = TColgp_Array2OfPnt(1, poles.shape[0], 1, poles.shape[1])
    for i, row in enumerate(poles.tolist(), 1):
        for j, pole in enumerate(row, 1):
            array.SetValue(i, j, gp_Pnt(*pole))
    u_degree, v_degree = len(u_knots) - poles.shape[0] - 1, len(v_knots) - poles.shape[1] - 1
    (u, u_counts), (v, v_counts) = _knots(u_knots, u_degree), _knots(v_knots, v_degree)
    return Geom_BSplineSurface(array, u, v, u_counts, v_counts, u_degree, v_degree)


def segment(start: Array, end: Array, first: float, last: float) -> Geom2d_BSplineCurve:
    """A straight line in a surface's parameters, run from the parameter `first` to `last`."""
    return curve(np.array([start, end]), np.array([first, first, last, last]))


def parts_of(shape: TopoDS_Shape, kind: TopAbs_ShapeEnum) -> Iterator[TopoDS_Shape]:
    """All subshapes of one kind, such as the faces of a solid."""
    explorer = TopExp_Explorer(shape, kind)
    while explorer.More():
        yield explorer.Current()
        explorer.Next()


def shape_list(shapes: Iterable[TopoDS_Shape]) -> TopTools_ListOfShape:
    listed = TopTools_ListOfShape()
    for shape in shapes:
        listed.Append(shape)
    return listed


def solid(faces: Iterable[TopoDS_Shape]) -> TopoDS_Solid:
    """The solid within faces that share their edges and face outward."""
    builder, shell, whole = BRep_Builder(), TopoDS_Shell(), TopoDS_Solid()
    builder.MakeShell(shell)
    for face in faces:
        builder.Add(shell, face)
    shell.Closed(True)
    builder.MakeSolid(whole)
    builder.Add(whole, shell)
    return whole


def _knots(knots: Array, degree: int) -> tuple[TColStd_Array1OfReal, TColStd_Array1OfInteger]:
    """A clamped knot vector as the kernel takes it: distinct values, and their multiplicities."""
    distinct = knots[degree : len(knots) - degree].tolist()
    values = TColStd_Array1OfReal(1, len(distinct))
    counts = TColStd_Array1OfInteger(1, len(distinct))
    for i, knot in enumerate(distinct, 1):
        values.SetValue(i, knot)
        counts.SetValue(i, degree + 1 if i in (1, len(distinct)) else 1)
    return values, counts
