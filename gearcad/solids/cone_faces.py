"""The conical end face of bevel teeth, from their outline to a circle.

The face goes once round the Z axis. Its boundary is the circle, a straight seam up to the first
tooth, the outline of all teeth, and the seam back. The kernel needs each of these edges also as
a curve in the cone's parameters: the angle from the seam, and the length from the circle.
"""

from collections.abc import Callable

import numpy as np
from OCP.BRep import BRep_Builder
from OCP.BRepBuilderAPI import BRepBuilderAPI_MakeEdge, BRepBuilderAPI_MakeVertex
from OCP.Geom import Geom_Circle, Geom_ConicalSurface, Geom_CylindricalSurface
from OCP.gp import gp_Ax2, gp_Ax3
from OCP.TopExp import TopExp
from OCP.TopoDS import TopoDS, TopoDS_Face, TopoDS_Shape, TopoDS_Wire

from gearcad.geometry.arrays import Array, Points, unwrapped_angles, xy, xyz
from gearcad.geometry.splines import SplineSurface, basis, greville
from gearcad.solids import kernel
from gearcad.solids.teeth import Outline, edge_tolerance, wire

_BUILDER = BRep_Builder()
# Angles start within half a turn of this, in radians, so a little ahead of the seam.
_ANGLE_CENTER = 0.5
_NO_SLOPE = 1e-7  # a cone whose radius changes by less for each millimeter is a cylinder


def cone_face(teeth: SplineSurface, outline: Outline, side: int) -> tuple[TopoDS_Shape, TopoDS_Wire]:
    """The face at the end v = `side`, and its circle."""
    assert teeth.cone_faces
    (radius, z), start = teeth.cone_faces[side], teeth.samples[0, -side, 0, -side]
    seam_direction, tolerance = xy(start) / abs(xy(start)), edge_tolerance(teeth)
    slope = (abs(xy(start)) - radius) / (start[2] - z)
    axes = kernel.point(xyz(0, z)), kernel.direction(xyz(0, 1)), kernel.direction(xyz(seam_direction, 0))
    is_cylinder = abs(slope) < _NO_SLOPE
    face = TopoDS_Face()
    if is_cylinder:
        surface = Geom_CylindricalSurface(gp_Ax3(*axes), radius)
    else:
        surface = Geom_ConicalSurface(gp_Ax3(*axes), np.arctan(slope), radius)
    _BUILDER.MakeFace(face, surface, tolerance)

    def parameters_of(points: Points) -> Array:
        angle = unwrapped_angles(xy(points) / seam_direction * np.exp(-1j * _ANGLE_CENTER)) + _ANGLE_CENTER
        return np.stack([angle, (points[:, 2] - z) * np.hypot(1, slope)], axis=-1)

    # All teeth share the first tooth's edges, so each is fitted once and shifted in angle.
    fitted: dict[int, tuple[Array, Array]] = {}
    for shape, (edge, tooth) in zip(outline.shapes, outline.edges, strict=True):
        if id(edge) not in fitted:
            fitted[id(edge)] = _parameter_curve(edge.poles, edge.knots, parameters_of)
        poles, knots = fitted[id(edge)]
        curve = kernel.curve(poles + np.array([2 * np.pi * tooth / teeth.repeat.count, 0]), knots)
        _BUILDER.UpdateEdge(TopoDS.Edge(shape), curve, face, tolerance)

    seam_start = BRepBuilderAPI_MakeVertex(kernel.point(xyz(radius * seam_direction, z))).Vertex()
    circle = BRepBuilderAPI_MakeEdge(Geom_Circle(gp_Ax2(*axes), radius), seam_start, seam_start, 0, 2 * np.pi).Edge()
    _BUILDER.UpdateEdge(
        circle, kernel.segment(np.zeros(2), np.array([2 * np.pi, 0]), 0, 2 * np.pi), face, kernel.TOLERANCE
    )
    seam = BRepBuilderAPI_MakeEdge(seam_start, TopExp.FirstVertex_s(TopoDS.Edge(outline.shapes[0]), True)).Edge()
    height = parameters_of(start[None])[0, 1]
    lines = [kernel.segment(np.array([u, 0]), np.array([u, height]), 0, abs(height)) for u in (2 * np.pi, 0)]
    loop = wire([circle, seam, *(shape.Reversed() for shape in reversed(outline.shapes)), seam.Reversed()])
    # The loop runs counterclockwise on the surface if the teeth lie above the circle.
    _BUILDER.UpdateEdge(seam, *(lines if height > 0 else lines[::-1]), face, tolerance)
    _BUILDER.Add(face, loop if height > 0 else loop.Reversed())
    # Each of these three conditions turns the outside of the face over.
    is_reversed = (height < 0) ^ bool(side) ^ teeth.internal
    return face.Reversed() if is_reversed else face, wire([circle])


def _parameter_curve(poles: Points, knots: Array, parameters_of: Callable[[Points], Array]) -> tuple[Array, Array]:
    """The poles (k, 2) and knots, in the cone's parameters, of an edge with the poles (n, 3)."""
    degree = len(knots) - len(poles) - 1
    spans = np.unique(knots)
    # Twice the spans, so that this fit adds little to the error of the edge's own.
    fine_knots = np.sort(np.r_[knots, (spans[1:] + spans[:-1]) / 2]) if degree > 1 else knots
    sites = greville(fine_knots, degree)
    parameters = parameters_of(basis(knots, degree, sites) @ poles)
    return np.linalg.solve(basis(fine_knots, degree, sites), parameters), fine_knots
