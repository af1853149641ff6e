"""Simpler forms of a part: its axial section, its filled shape, and a roller's working side.

All are in the part's own frame, with Z as its axis, in millimeters. A point of the axial section
is the complex number radius + iz. On a rack, x takes the place of the radius.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gearcad.geometry.arrays import Array, PlanePoints, Points, rotation, xy, xyz
from gearcad.geometry.shape import Corner, Shape, polyline
from gearcad.geometry.surface import Circle, ToothSurface
from gearcad.model import Body

_PROFILE_U = np.linspace(0, 1, 33)  # where each patch is sampled along the profile
_FACE_SAMPLES = 9  # the sections along the face in which the tips and roots are sought
_FAR = 1e3  # times the size of the teeth: an outline this far away is never the nearest
_SAME = 1e-9  # millimeters: coordinates that differ by less are equal
_STRAIGHT = 1e-7  # radians: a line that turns by less has no corner


def axial_section(shape: Shape[ToothSurface], tooth_row: ToothSurface) -> PlanePoints:
    """The body's axial section, as a polygon (n,) of radius + iz.

    The end faces of `tooth_row` are extended far past its tips. So the polygon limits the body
    everywhere but at those teeth, which their own surface limits.
    """
    ends = [_in_axial_section(tooth_row, np.array([v]))[..., 0] for v in (0.0, 1.0)]
    far = _FAR * abs(np.array(ends)).max()
    roots = [end[np.argmin(-end.real if tooth_row.internal else end.real)] for end in ends]
    away = []
    for end in ends:
        is_point = np.ptp(end.imag) + np.ptp(end.real) < _SAME  # as at the end of a roller
        away.append(facing(tooth_row) if is_point else _end_face_direction(end, facing(tooth_row)))
    outside = [root + far * way for root, way in zip(roots, away, strict=True)]
    if tooth_row.cone_faces:
        outside = [complex(*tooth_row.cone_faces[0]), *outside, complex(*tooth_row.cone_faces[1])]
        if not shape.blank and tooth_row.cone_faces[0][1] != tooth_row.cone_faces[1][1]:
            outside += [complex(-far, z) for _, z in tooth_row.cone_faces[::-1]]
    elif not shape.blank or not isinstance(tooth_row.repeat, Circle):
        # A solid gear or a rack: the material goes on without end behind the teeth.
        behind = [root - far * way for root, way in zip(roots, away, strict=True)]
        return np.array([*outside, *behind[::-1]])
    polygon: list[complex] = []
    for wall in shape.walls():
        if isinstance(wall, list):
            # The axis is not a surface, so corners on it are moved far past it.
            polygon += [complex(radius or -far, z) for radius, z in wall]
        else:
            side = outside if wall is tooth_row else _in_axial_section(wall, np.array([0.0, 1.0])).mean(axis=0).tolist()
            polygon += side[::-1] if wall.internal else side
    return np.array(polygon)


def facing(tooth_row: ToothSurface) -> complex:
    """The unit direction from root to tip, as radius + iz."""
    low, high = _in_axial_section(tooth_row, np.array([0.0, 1.0])).mean(axis=0)
    return complex((1j if tooth_row.internal else -1j) * (high - low) / abs(high - low))


def filled_shape(shape: Shape[ToothSurface]) -> Shape[ToothSurface] | None:
    """The body with its tooth spaces filled: all that it can reach as it turns about its axis.

    None if it has no teeth, is a rack, or has no flat face to close the new blank with.
    """
    if not shape.tooth_rows or not all(isinstance(tooth_row.repeat, Circle) for tooth_row in shape.tooth_rows):
        return None
    corners = corners_along(shape, tip_line)
    # A blank is closed by a flat face, so it must start just after one.
    start = next((i for i in range(len(corners)) if abs(corners[i][1] - corners[i - 1][1]) < _SAME), None)
    return None if start is None else replace(shape, surface=None, blank=tuple(corners[start:] + corners[:start]))


def root_section(shape: Shape[ToothSurface], tolerance: float) -> PlanePoints:
    """The axial section of the body under the teeth, as a polygon (n,) with this chord error."""
    return np.array([complex(*corner) for corner in polyline(corners_along(shape, root_line), tolerance)])


def corners_along(shape: Shape[ToothSurface], line: Callable[[ToothSurface], PlanePoints]) -> list[Corner]:
    """The corners of the axial section, with `line` in place of each row of teeth. The material is on their left."""
    corners: list[Corner] = []
    for wall in shape.walls():
        corners += wall if isinstance(wall, list) else _line_along(wall, line(wall))
    return _closed_on_axis(shape, corners)


def root_line(tooth_row: ToothSurface, samples: int = _FACE_SAMPLES) -> PlanePoints:
    """Points (n,) of the axial section along the roots, from v = 0 to v = 1."""
    return _outermost(tooth_row, -facing(tooth_row), samples)


def tip_line(tooth_row: ToothSurface, samples: int = _FACE_SAMPLES) -> PlanePoints:
    """Likewise along the tips."""
    return _outermost(tooth_row, facing(tooth_row), samples)


def swept_by_wave(body: Body) -> Body:
    """A rigid, round body that holds a cup in every stage of its bending. Any other body is returned as it is.

    The bore moves in by the height of the wave, and all that lies outside the bore moves out by it.
    """
    if not (wave := body.bend) or not (filled := filled_shape(body.part.shape)):
        return body
    bore, amplitude = body.part.shape.corners[-1][0], float(abs(wave.harmonics).sum())
    corners = []
    for radius, z in polyline(filled.corners, body.part.tolerance):
        height = amplitude * max(wave.diaphragm - z, 0) / (wave.diaphragm - wave.middle) * (radius > wave.boss)
        corners.append((radius + (height if radius > bore + _SAME else -height), z))
    return replace(body, part=replace(body.part, shape=replace(filled, blank=tuple(corners))), bend=None)


def with_wave(cup: Body) -> Body:
    """A rigid body that turns as the wave in a cup does."""
    speed = cup.bend.speed if cup.bend else 0.0
    return replace(cup, pose=lambda angle: cup.matrix(angle) @ rotation(speed * angle), bend=None)


def _closed_on_axis(shape: Shape[ToothSurface], corners: list[Corner]) -> list[Corner]:
    """A gear with no blank is solid between its end faces."""
    if not shape.blank and abs(corners[0][1] - corners[-1][1]) > _SAME:
        return [*corners, (0, corners[-1][1]), (0, corners[0][1])]
    return corners


def _outermost(tooth_row: ToothSurface, direction: complex, samples: int) -> PlanePoints:
    """The corners (n,) of the line through the points of the teeth that lie farthest in a direction."""
    sections = _in_axial_section(tooth_row, np.union1d(np.linspace(0, 1, samples), tooth_row.breaks))
    heights = (sections * direction.conjugate()).real
    line = sections[heights.argmax(axis=0), np.arange(sections.shape[1])]
    directions = np.angle(np.diff(line) / (line[-1] - line[0]))
    is_corner = abs(np.diff(directions)) > _STRAIGHT
    return line[np.r_[True, is_corner, True]]


def _line_along(tooth_row: ToothSurface, line: PlanePoints) -> list[Corner]:
    """A line over the tips or the roots, continued over any cone faces, with the material on its left."""
    if tooth_row.cone_faces:
        line = np.r_[complex(*tooth_row.cone_faces[0]), line, complex(*tooth_row.cone_faces[1])]
    return [(point.real, point.imag) for point in (line[::-1] if tooth_row.internal else line)]


def is_among_teeth(shape: Shape[ToothSurface], point: Points, margin: float) -> bool:
    """Whether a point (3,) lies within the radii and the face width of any row of teeth."""
    for tooth_row in shape.tooth_rows:
        teeth = _in_axial_section(tooth_row, np.union1d(np.linspace(0, 1, 5), tooth_row.breaks))
        radius, z = tooth_row.repeat.height(point), point[2]
        within_radii = teeth.real.min() - margin <= radius <= teeth.real.max() + margin
        within_face = teeth.imag.min() - margin <= z <= teeth.imag.max() + margin
        if within_radii and within_face:
            return True
    return False


def roller_surface(shape: Shape[Any], corner: int, module: float) -> ToothSurface:
    """The cylinder or cone from one corner of a turned body to the next, as a tooth surface.

    Each quarter turn counts as one tooth, so that a roller is measured as a gear is.
    """
    (r0, z0), (r1, z1) = shape.blank[corner : corner + 2]

    def quarter(u: Array, v: Array) -> Array:
        return xyz((r0 + v * (r1 - r0)) * np.exp(0.5j * np.pi * u), z0 + v * (z1 - z0))

    return ToothSurface([quarter], Circle(4), module)


def _in_axial_section(tooth_row: ToothSurface, v: Array) -> PlanePoints:
    """Points of one tooth as radius + iz, (along the profile, n), in the sections at v (n,)."""
    points = np.concatenate([patch(_PROFILE_U[:, None], v) for patch in tooth_row.patches])
    return (abs(xy(points)) if isinstance(tooth_row.repeat, Circle) else points[..., 0]) + 1j * points[..., 2]


def _end_face_direction(end: PlanePoints, up: complex) -> complex:
    """The unit direction from root to tip of an end face with the points `end` (n,)."""
    height = (end * up.conjugate()).real
    line = end[height.argmax()] - end[height.argmin()]
    return complex(line / abs(line))
