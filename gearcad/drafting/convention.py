"""A part as ISO 2203 draws it: a body without teeth, whose outside is the surface of their tips.

A point of an axial section is radius + iz, in millimeters.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from manifold3d import CrossSection, Manifold

from gearcad.clearance.outlines import corners_along, root_line, tip_line
from gearcad.drafting.paper import pairs
from gearcad.geometry.arrays import PlanePoints
from gearcad.geometry.shape import Corner, Feature, Shape, polyline, tube
from gearcad.geometry.surface import Circle, ToothSurface
from gearcad.meshes import as_manifold, circle_segments, triangulate
from gearcad.meshes.bodies import with_features
from gearcad.model import Part, Values, row_values

_FINENESS = 1 / 4000  # the chord error, as a share of the part's diameter
_FACE_SAMPLES = 25


@dataclass(frozen=True, eq=False)
class Row:
    """A row of teeth in the axial section. Its lines run from v = 0 to v = 1."""

    surface: ToothSurface
    values: Values
    tips: PlanePoints
    roots: PlanePoints
    pitch_line: PlanePoints | None  # its two ends, if the teeth have a reference surface

    @property
    def is_conical(self) -> bool:
        return bool(self.surface.cone_faces)


class Conventional:
    def __init__(self, part: Part, with_teeth: bool = False) -> None:
        self.part = part
        # A cam is held as a row of teeth too, but is drawn as it is. So is a rack.
        surfaces = part.shape.tooth_rows if "teeth" in part.values and part.exact and not with_teeth else []
        surfaces = [each for each in surfaces if isinstance(each.repeat, Circle)]
        self.rows = [self._row(index, surface) for index, surface in enumerate(surfaces)]

    def _row(self, index: int, surface: ToothSurface) -> Row:
        tips, roots = tip_line(surface, _FACE_SAMPLES), root_line(surface, _FACE_SAMPLES)
        values = row_values(self.part.values, index // (2 if "groove_width" in self.part.values else 1))
        pitch_line = None
        if diameter := values.get("reference_diameter"):
            pitch_line = diameter / 2 + 1j * tips[[0, -1]].imag
            if "pitch_angle" in values:  # It runs from the back cone toward the apex, for the face width.
                angle = np.radians(values["pitch_angle"])
                heel = diameter / 2 + 1j * (values["mounting_distance"] - diameter / 2 / np.tan(angle))
                pitch_line = heel + np.array([0, values["face_width"]]) * 1j * np.exp(1j * angle)
        return Row(surface, values, tips, roots, pitch_line)

    @cached_property
    def tip_lines(self) -> dict[ToothSurface, PlanePoints]:
        """For each row of teeth, and for a cam."""
        return {row.surface: row.tips for row in self.rows} or {
            each: tip_line(each) for each in self.part.shape.tooth_rows
        }

    @cached_property
    def corners(self) -> list[Corner]:
        """Of the axial section over the tips, before any feature is cut or added."""
        return corners_along(self.part.shape, self.tip_lines.__getitem__) if self.part.exact else []

    @cached_property
    def features(self) -> list[Feature]:
        """A spline has no teeth either."""
        return self._features("spline_tip_diameter")

    def _features(self, spline_size: str) -> list[Feature]:
        def plain(spline: Feature) -> Feature:
            assert isinstance(spline.tool, Shape)
            bottom, top = tip_line(spline.tool.tooth_rows[0])[[0, -1]].imag
            return replace(spline, tool=tube(self.part.values[spline_size] / 2, bottom, top))

        return [plain(each) if each.name == "spline" else each for each in self.part.shape.features]

    @cached_property
    def tolerance(self) -> float:
        """The chord error of its meshes."""
        return (
            2 * _FINENESS * max(abs(radius) for radius, _ in self.corners) if self.part.exact else self.part.tolerance
        )

    @cached_property
    def over_tips(self) -> Manifold:
        return self._solid(self.corners, self.features)

    @cached_property
    def under_roots(self) -> Manifold:
        """What a section hatches."""
        if not self.part.exact or not (self.rows or "spline" in self.part.values):
            return self.over_tips
        lines = self.tip_lines | {row.surface: row.roots for row in self.rows}
        return self._solid(corners_along(self.part.shape, lines.__getitem__), self._features("spline_root_diameter"))

    def _solid(self, corners: list[Corner], features: list[Feature]) -> Manifold:
        if not self.part.exact:
            mesh = self.part.geometry.mesh(self.tolerance)
        elif len(self.rows) < len(self.tip_lines):
            mesh = triangulate(replace(self.part.shape, features=tuple(features)), self.tolerance)
        else:
            points = np.array([complex(*corner) for corner in polyline(corners, 0.0)])
            body = Manifold.revolve(CrossSection([pairs(points)]), circle_segments(points.real.max(), self.tolerance))
            return with_features(body, features, self.tolerance)
        return as_manifold(mesh.vertices, mesh.faces)
