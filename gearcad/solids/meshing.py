"""Mesh a solid that was made elsewhere, with some of its faces finer than the rest.

The kernel divides the edges and spans each face with triangles, and refinement.py brings those onto the surfaces.
The kernel's deflection is the chord error that it aims at. Lengths are in millimeters.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import chain
from typing import NamedTuple

import numpy as np
from OCP.Bnd import Bnd_Box
from OCP.BRep import BRep_Builder, BRep_Tool
from OCP.BRepAdaptor import BRepAdaptor_Surface
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepBuilderAPI import BRepBuilderAPI_Copy, BRepBuilderAPI_NurbsConvert
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.BRepTools import BRepTools
from OCP.GeomAbs import GeomAbs_Cone, GeomAbs_Cylinder, GeomAbs_Plane, GeomAbs_SurfaceOfExtrusion
from OCP.IMeshTools import IMeshTools_Parameters
from OCP.Poly import Poly_Triangle
from OCP.ShapeCustom import ShapeCustom
from OCP.TopAbs import TopAbs_FACE, TopAbs_REVERSED
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS, TopoDS_Compound, TopoDS_Face, TopoDS_Shape

from gearcad.geometry.arrays import Array, Indices, Points, transform
from gearcad.solids import kernel
from gearcad.solids.kernel import parts_of
from gearcad.solids.refinement import FaceMesh, refine

_ANGULAR_DEFLECTION = 0.8  # radians that a surface may turn within one facet
_USED_NODES = 0.9  # At least this share of a face's nodes are in its triangles.
_OVERSHOOT = 4 / 3  # The inside of a triangle strays by up to so many times as far as the middles of its sides.


class SolidMesh(NamedTuple):
    """Each face has vertices of its own."""

    vertices: Points  # (n, 3)
    triangles: Indices  # (m, 3), facing outward
    face: Indices  # (m,): the face of each triangle
    errors: Array  # the chord error of each face, as it was measured
    skipped: int  # the number of faces that the kernel left out


def as_it_is(solid: TopoDS_Shape) -> TopoDS_Shape:
    return BRepBuilderAPI_Copy(solid, False).Shape()


def as_revolved(solid: TopoDS_Shape) -> TopoDS_Shape:
    """Cones and their like become general surfaces of revolution. The kernel loses its way on some cones."""
    return ShapeCustom.ConvertToRevolution_s(BRepBuilderAPI_Copy(solid).Shape())


def as_splines(solid: TopoDS_Shape) -> TopoDS_Shape:
    return BRepBuilderAPI_NurbsConvert(solid, True).Shape()


class Mesher:
    """`form` makes the copy that is meshed, so the caller's solid gets no triangles."""

    def __init__(self, solid: TopoDS_Shape, form: Callable[[TopoDS_Shape], TopoDS_Shape]) -> None:
        with _kernel_faults():
            self._solid = form(solid)
        self._faces = [TopoDS.Face(face) for face in parts_of(self._solid, TopAbs_FACE)]
        surfaces = [BRepAdaptor_Surface(face) for face in self._faces]
        self._surfaces = [None if surface.GetType() == GeomAbs_Plane else surface for surface in surfaces]
        ruled = GeomAbs_Cylinder, GeomAbs_Cone, GeomAbs_SurfaceOfExtrusion
        self.is_curved = np.array([surface is not None for surface in self._surfaces])
        self.is_ruled = np.array([surface.GetType() in ruled for surface in surfaces])
        box = Bnd_Box()
        BRepBndLib.Add_s(solid, box, False)
        self.size = float(box.SquareExtent() ** 0.5)  # the diagonal of its box

    def mesh(self, errors: Array) -> SolidMesh:
        """A mesh with a chord error for each face. There should be only a few different ones."""
        BRepTools.Clean_s(self._solid)
        for error in np.unique(errors)[:-1]:  # The finest come first, and the kernel keeps what is fine enough.
            some, builder = TopoDS_Compound(), BRep_Builder()
            builder.MakeCompound(some)
            for i in np.flatnonzero(errors <= error):  # with the finer ones, whose edges it must follow
                builder.Add(some, self._faces[i])
            _span(some, error / _OVERSHOOT)
        _span(self._solid, errors.max(initial=0) / _OVERSHOOT)
        meshes = [mesh for i, face in enumerate(self._faces) if (mesh := _face_mesh(face, i, self.is_curved[i]))]
        if not meshes:
            raise ArithmeticError("the CAD kernel can mesh none of its faces.")
        offsets = np.cumsum([0, *(len(mesh.points) for mesh in meshes)])
        whole = FaceMesh(
            np.concatenate([mesh.points for mesh in meshes]),
            np.concatenate([mesh.parameters for mesh in meshes]),
            np.concatenate([mesh.face for mesh in meshes]),
            np.concatenate([mesh.triangles + offset for mesh, offset in zip(meshes, offsets, strict=False)]),
        )
        left = _OVERSHOOT * refine(whole, self._surfaces, errors / _OVERSHOOT)
        face = whole.face[whole.triangles[:, 0]]
        return SolidMesh(whole.points, whole.triangles, face, left, len(self._faces) - len(meshes))


def _span(shape: TopoDS_Shape, deflection: float) -> None:
    settings = IMeshTools_Parameters()
    settings.Deflection, settings.DeflectionInterior = deflection, deflection
    settings.Angle, settings.AngleInterior = _ANGULAR_DEFLECTION, 2 * _ANGULAR_DEFLECTION
    settings.InParallel, settings.ControlSurfaceDeflection = True, False
    with _kernel_faults():
        BRepMesh_IncrementalMesh(shape, settings)


@contextmanager
def _kernel_faults() -> Iterator[None]:
    """The binding gives the kernel's exceptions no common class."""
    try:
        yield
    except Exception as error:
        if not type(error).__module__.startswith("OCP"):
            raise
        raise ArithmeticError(f"the CAD kernel fails on it ({type(error).__name__}).") from None


def _face_mesh(face: TopoDS_Face, number: int, is_curved: bool) -> FaceMesh | None:
    place = TopLoc_Location()
    mesh = BRep_Tool.Triangulation_s(face, place)
    if mesh is None or not mesh.NbTriangles():
        return None
    nodes, matrix = range(1, mesh.NbNodes() + 1), kernel.matrix(place)  # the kernel counts from 1
    points = transform(matrix, np.array([mesh.Node(i).Coord() for i in nodes]))
    parameters = np.array([mesh.UVNode(i).Coord() for i in nodes]) @ [1, 1j] if is_curved else np.zeros(len(nodes))
    triangles = np.fromiter(chain.from_iterable(map(Poly_Triangle.Get, mesh.Triangles())), np.int64).reshape(-1, 3) - 1
    if len(np.unique(triangles)) < _USED_NODES * len(points):  # The kernel has spanned only a part of the face.
        return None
    faces_inward = (face.Orientation() == TopAbs_REVERSED) != (np.linalg.det(matrix) < 0)
    return FaceMesh(points, parameters, np.full(len(points), number), triangles[:, ::-1] if faces_inward else triangles)
