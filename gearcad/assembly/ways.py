"""The motions by which one body might be put onto another, the plainest first."""

from collections.abc import Iterator

import numpy as np

from gearcad.geometry.arrays import Points, norm, unit
from gearcad.model import AssemblyStep, Body, vector

_OUT_OF_MESH = 2.5  # modules: teeth that have moved this far apart pass each other
_FAN = np.radians([45, 30, 60, 15, 75])  # between two axes that meet
_SAME = 1e-6


def ways(body: Body, onto: Body, centers: tuple[Points, Points], module: float) -> Iterator[AssemblyStep]:
    """`centers` are those of the two bodies, in the assembly."""
    own_axis, other_axis = body.matrix(0)[:3, 2], onto.matrix(0)[:3, 2]
    toward = centers[1] - centers[0]

    def slide(direction: Points, *via: Points) -> AssemblyStep:
        return AssemblyStep(body.name, onto.name, vector(unit(direction)), via=tuple(map(vector, via)))

    axial = [own_axis, -own_axis] if own_axis @ toward > _SAME else [-own_axis, own_axis]
    yield from map(slide, axial)

    # From the side: along the common normal of the two axes, or square to the body's own axis.
    normal = np.cross(own_axis, other_axis)
    sideways = [normal * (normal @ toward), toward - own_axis * (own_axis @ toward)]
    sideways = [unit(each) for each in sideways if norm(each) > _SAME]
    yield from map(slide, sideways)
    if norm(normal) > _SAME:
        along_mate = [other_axis, -other_axis]
        yield from map(slide, along_mate)
        fan = (np.cos(angle) * axial[0] + np.sin(angle) * mate for angle in _FAN for mate in along_mate)
        yield from map(slide, fan)

    for twist in dict.fromkeys(row.twist for row in body.part.tooth_rows if row.twist):
        yield from (AssemblyStep(body.name, onto.name, vector(each), "screw", twist=twist) for each in axial)

    # Along the axis while out of mesh, and then sideways into it. So herringbone teeth enter a ring.
    for side in sideways[-1:]:
        for offset in (sense * _OUT_OF_MESH * module * side for sense in (1, -1)):
            yield from (slide(each, offset) for each in axial)
