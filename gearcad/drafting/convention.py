"""A part as ISO 2203 draws it: a body without teeth, whose outside is the surface of their tips.

A point of an axial section is radius + iz, in millimeters.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from manifold3d import CrossSection, Manifold

from gearcad.clearance.outlines import corners_along, root_line, tip_line
from gearcad.drafting.paper import pairs
from gearcad.geometry.arrays import PlanePoints
from gearcad.geometry.shape import Corner, polyline
from gearcad.geometry.surface import Circle, ToothSurface
from gearcad.meshes import as_manifold, circle_segments
from gearcad.meshes.bodies import with_features
from gearcad.model import Part

_FINENESS = 1 / 4000  # the chord error, as a share of the part's diameter
_FACE_SAMPLES = 25


@dataclass(frozen=True, eq=False)
class Row:
    """A row of teeth in the axial section. Its lines run from v = 0 to v = 1."""

    surface: ToothSurface
    tips: PlanePoints
    roots: PlanePoints
    pitch_line: PlanePoints | None  # its two ends, if the teeth have a reference surface

    @property
    def is_conical(self) -> bool:
        return bool(self.surface.cone_faces)


class Conventional:
    def __init__(self, part: Part) -> None:
        self.part = part
        # A cam is held as a row of teeth too, but is drawn as it is. So is a rack.
        surfaces = part.shape.tooth_rows if "teeth" in part.values and part.exact else []
        surfaces = [each for each in surfaces if isinstance(each.repeat, Circle)]
        self.rows = [self._row(index, surface) for index, surface in enumerate(surfaces)]

    def _row(self, index: int, surface: ToothSurface) -> Row:
        tips, roots = tip_line(surface, _FACE_SAMPLES), root_line(surface, _FACE_SAMPLES)
        values, is_second = self.part.values, index >= (2 if "groove_width" in self.part.values else 1)
        pitch_line = None
        if diameter := values.get("second_reference_diameter" if is_second else "reference_diameter"):
            pitch_line = diameter / 2 + 1j * tips[[0, -1]].imag
            if "pitch_angle" in values:  # It runs from the back cone toward the apex, for the face width.
                angle = np.radians(values["pitch_angle"])
                heel = diameter / 2 + 1j * (values["mounting_distance"] - diameter / 2 / np.tan(angle))
                pitch_line = heel + np.array([0, values["face_width"]]) * 1j * np.exp(1j * angle)
        return Row(surface, tips, roots, pitch_line)

    @cached_property
    def corners(self) -> list[Corner]:
        """Of the axial section over the tips, before any feature is cut or added."""
        return self._corners(tips=True) if self.rows else self.part.shape.corners

    def _corners(self, tips: bool) -> list[Corner]:
        lines = {row.surface: row.tips if tips else row.roots for row in self.rows}
        return corners_along(self.part.shape, lines.__getitem__)

    @cached_property
    def tolerance(self) -> float:
        """The chord error of its meshes."""
        radius = max((radius for radius, _ in self.corners), default=0.0)
        return 2 * _FINENESS * radius or self.part.tolerance

    @cached_property
    def over_tips(self) -> Manifold:
        if self.rows:
            return self._turned(self.corners)
        mesh = self.part.geometry.mesh(self.tolerance)
        return as_manifold(mesh.vertices, mesh.faces)

    @cached_property
    def under_roots(self) -> Manifold:
        """What a section hatches."""
        return self._turned(self._corners(tips=False)) if self.rows else self.over_tips

    def _turned(self, corners: list[Corner]) -> Manifold:
        points = np.array([complex(*corner) for corner in polyline(corners, self.tolerance)])
        section = CrossSection([pairs(points)])
        body = Manifold.revolve(section, circle_segments(points.real.max(), self.tolerance))
        return with_features(body, self.part.shape.features, self.tolerance)
