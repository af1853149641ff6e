"""The axial section of a part, with its diameters and lengths.

Z runs to the right, and +X is up. As ISO 2203 asks, the teeth are not hatched, wherever the plane meets them. The lower
half may be turned about the axis, to pass through holes that the upper half misses.
"""

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely
from manifold3d import Manifold

from gearcad.drafting.convention import Row
from gearcad.drafting.dimensions import FIRST_GAP, across, callout, linear, outward
from gearcad.drafting.fits import tip_fit
from gearcad.drafting.hidden_lines import outlines, visible_lines
from gearcad.drafting.lengths import Levels
from gearcad.drafting.paper import Figure, Hatch, Line, Pen, area_of, extent, line, lines_of, pairs
from gearcad.drafting.survey import SAME, Survey, Turning, Wall, along_z
from gearcad.drafting.units import Label, Units, degrees
from gearcad.geometry.arrays import PlanePoints, rotation, xy

_Z_X_Y = np.eye(4)[[2, 0, 1]]  # turns the part so that it is seen from +Y
_OFF_PLANE = 1e-4  # millimeters; the meshes have edges in the plane itself
_AXIS_OVERHANG = 3.0  # on paper
_FAR_FROM_END, _FEW_DIAMETERS = 25.0, 6  # With more diameters, one so far from an end on paper stays in its place.
_LARGEST_CHAMFER = 3.0  # A cone of 45° that is longer is dimensioned by its ends.


@dataclass(frozen=True)
class _Diameter:
    radius: float
    low: float  # It holds from this z
    high: float  # to this one.
    label: Label


def in_view(points: PlanePoints) -> PlanePoints:
    """From radius + iz to z + i radius."""
    return 1j * np.conj(points)


class SectionView:
    def __init__(self, survey: Survey, fits: Mapping[Wall, str], units: Units, has_fits: bool) -> None:
        self.survey, self.fits, self.units = survey, fits, units
        self.lower_angle = _lower_angle(survey)
        body = survey.body
        self.hatched, self.material = (self._cut(solid) for solid in (body.under_roots, body.over_tips))
        self.lines = self._seen(body.over_tips)
        self.levels = Levels(survey)
        self.remarks: list[tuple[complex, complex, str]] = []  # a point of the view, the way out from it, and a text
        self.diameters = self._turned_diameters()
        of_teeth = [each for row in body.rows for each in self._tooth_diameters(row, has_fits)]
        self.diameters += {str(each.label): each for each in of_teeth}.values()  # once for both halves of a herringbone

    def _halves(self, solid: Manifold) -> list[tuple[Manifold, shapely.Geometry]]:
        """The solid as it is seen in each half of the view, and the area of that half."""
        far = 4 * (self.survey.radius + abs(self.survey.low) + abs(self.survey.high))
        if self.lower_angle == math.pi:
            return [(solid.transform(_Z_X_Y), shapely.box(-far, -far, far, far))]
        turned = solid.transform(_Z_X_Y @ rotation(math.pi - self.lower_angle))
        return [(solid.transform(_Z_X_Y), shapely.box(-far, 0, far, far)), (turned, shapely.box(-far, -far, far, 0))]

    def _cut(self, solid: Manifold) -> shapely.Geometry:
        return shapely.union_all(
            [area_of(each.slice(-_OFF_PLANE).to_polygons()) & half for each, half in self._halves(solid)]
        )

    def _seen(self, solid: Manifold) -> list[PlanePoints]:
        lines = []
        for each, half in self._halves(solid):
            behind = visible_lines(each.trim_by_plane((0, 0, -1), _OFF_PLANE))
            lines += lines_of(shapely.MultiLineString([pairs(points) for points in behind]) & half)
        roots = self.hatched.boundary & self.material.buffer(-2 * self.survey.body.tolerance)
        return lines + lines_of(shapely.line_merge(roots) if roots.geom_type == "MultiLineString" else roots)

    def _turned_diameters(self) -> list[_Diameter]:
        """Those of the cylinders, and of the ends of the cones. Fillets and chamfers get a remark."""
        walls = self.survey.main.walls
        found = [
            _Diameter(w.radius, w.low, w.high, self.units.diameter(w.radius, self.fits.get(w)))
            for w in walls
            if w.is_cylinder
        ]
        tips = np.concatenate([[], *(row.tips for row in self.survey.body.rows)])
        for wall in (wall for wall in walls if not (wall.is_cylinder or wall.is_face)):
            way = wall.end - wall.start
            if remark := self._fillet_or_chamfer(wall):
                self.remarks.append(
                    (complex(in_view(wall.at(np.array(0.5)))), complex(in_view(np.array(-1j * way / abs(way)))), remark)
                )
                continue
            for end in (wall.start, wall.end):
                self.levels.add(end.imag, end.real, -end.real)
                is_known = any(abs(each.radius - end.real) < SAME for each in found) or (abs(tips - end) < SAME).any()
                found += (
                    []
                    if is_known or end.real < SAME
                    else [_Diameter(end.real, end.imag, end.imag, self.units.diameter(end.real))]
                )
        return found

    def _fillet_or_chamfer(self, wall: Wall) -> str:
        way = wall.end - wall.start
        if wall.turn:
            return f"R{self.units.number(abs(way) / (2 * abs(math.sin(wall.turn / 2))))}"
        is_chamfer = abs(abs(way.real) - abs(way.imag)) < SAME and abs(way.real) <= _LARGEST_CHAMFER
        return f"{self.units.number(abs(way.real))} × 45°" if is_chamfer and not self.survey.body.rows else ""

    def _tooth_diameters(self, row: Row, has_fits: bool) -> list[_Diameter]:
        """The blank is turned to the tips. The roots follow from the cutting, and are given in parentheses."""
        values, tips, found = row.values, row.tips, []
        outermost = (tips.real.min if row.surface.internal else tips.real.max)()
        radii = [outermost]
        if chamfer := values.get("chamfer"):
            corner = complex(in_view((tips[0] + tips[1]) / 2))
            remark = f"{self.units.number(chamfer)} × 45°, both ends of the {values['teeth']} teeth"
            if not any(remark == other for *_, other in self.remarks):
                self.remarks.append(
                    (corner, cmath.rect(1, 0.75 * math.pi * (-1 if row.surface.internal else 1)), remark)
                )
        else:
            radii += [tips[0].real, tips[-1].real, *([tips.real.min()] if "throat_diameter" in values else [])]
        for radius in {round(each, 5): each for each in radii}.values():
            heights = tips.imag[abs(tips.real - radius) < 1e-5]
            # Of a bevel gear's tips, only the crown is turned to a size. The tip of a lobe is part of its flank.
            is_turned = "reference_diameter" in values and (abs(radius - outermost) < 1e-5 or not row.is_conical)
            fit = tip_fit(2 * radius, row.surface.module, row.surface.internal) if has_fits and is_turned else None
            found.append(_Diameter(radius, heights.min(), heights.max(), self.units.diameter(radius, fit)))
        if np.ptp(row.roots.real) < SAME:
            radius = row.roots[0].real
            found.append(
                _Diameter(radius, row.roots[0].imag, row.roots[-1].imag, self.units.label(2 * radius, "(Ø", after=")"))
            )
        return found

    def figure(self, scale: float) -> Figure:
        figure, survey = Figure(), self.survey
        figure.add(*outlines(self.lines, scale), Hatch(shapely.transform(self.hatched, lambda points: scale * points)))
        low, high = extent(figure.marks)
        figure.add(line(low.real - _AXIS_OVERHANG, high.real + _AXIS_OVERHANG, pen=Pen.CENTER))
        for row in survey.body.rows:
            if row.pitch_line is not None:
                figure.add(
                    *(_center_line(scale * ends) for ends in (in_view(row.pitch_line), in_view(row.pitch_line).conj()))
                )
        for turning in survey.others:
            self._draw_axes(figure, turning, scale)
        for journal in (each for each in survey.others if each.is_journal):
            self._dimension_journal(figure, journal, scale)
        self._dimension_diameters(figure, scale, low.real, high.real)
        self.levels.dimension(figure, self.units, scale, low.imag, high.imag)
        view = shapely.box(low.real, low.imag, high.real, high.imag)
        for words in dict.fromkeys(words for *_, words in self.remarks):
            own = [(scale * point, way) for point, way, other in self.remarks if other == words]
            both_halves = [*own, *((point.conjugate(), way.conjugate()) for point, way in own)]
            callout(figure, view, both_halves, [f"{len(own)} × " * (len(own) > 1) + words])
        figure.caption("Section A–A", (low + high).real / 2)
        figure.clear_behind_texts()
        return figure

    def _draw_axes(self, figure: Figure, turning: Turning, scale: float) -> None:
        """The axes of the holes and pins that the section cuts along."""
        ends = np.array([min(wall.low for wall in turning.walls), max(wall.high for wall in turning.walls)])
        for frame in turning.frames:
            points = frame[:3, 3] + np.outer(ends, frame[:3, 2])
            for angle, sense in ((0.0, 1), (self.lower_angle, -1)):
                seen = xy(points) * cmath.rect(1, -angle)
                if abs(seen.imag).max() < SAME and seen.real.mean() > -SAME and np.ptp(ends):
                    figure.add(_center_line(scale * (points[:, 2] + 1j * sense * seen.real)))
                    break

    def _dimension_diameters(self, figure: Figure, scale: float, left: float, right: float) -> None:
        """A diameter stands beside the view if its extension lines cross no material, and else across its own place."""
        written: set[str] = set()
        for each in sorted(self.diameters, key=lambda each: each.radius):
            is_groove_or_seat = len(self.diameters) > _FEW_DIAMETERS and each.high > each.low
            if str(each.label) in written and not is_groove_or_seat:
                continue
            written.add(str(each.label))
            top, first, last = 1j * scale * each.radius, scale * each.low, scale * each.high
            sides = [(first - left, first, left - FIRST_GAP, -1), (right - last, last, right + FIRST_GAP, 1)]
            in_column = sum(1 for mark in figure.claimed if mark.bounds[2] < left) - sum(
                1 for mark in figure.claimed if mark.bounds[0] > right
            )
            sides.sort(key=lambda side: side[0] - 3 * side[3] * in_column)
            is_open = [self._is_open(each.radius, side[1] / scale, side[2] / scale) for side in sides]
            if not is_open[0] or (sides[0][0] > _FAR_FROM_END and len(self.diameters) > _FEW_DIAMETERS):
                places = (first + last) / 2 + np.array([0, 2, -2, 4, -4, 6, -6, 8, -8])
                inside = [complex(x) for x in places if first <= x <= last]
                if any(linear(figure, (x - top, x + top), 1j, each.label, [x]) for x in inside):
                    continue
            _, edge, column, way = sides[is_open.index(True) if any(is_open) else 0]
            linear(figure, (edge - top, edge + top), 1j, each.label, outward(column, way))

    def _is_open(self, radius: float, start: float, end: float) -> bool:
        crossing = shapely.LineString([(start, radius), (end, radius)]) & self.material.buffer(
            -10 * self.survey.body.tolerance
        )
        return bool(crossing.length < SAME)

    def _dimension_journal(self, figure: Figure, journal: Turning, scale: float) -> None:
        """Its diameters about its own axis; and the offset of that axis, or else its inclination and its lengths."""
        frame = journal.frames[0]
        origin, axis = scale * complex(frame[2, 3], frame[0, 3]), complex(frame[2, 2], frame[0, 2])
        cylinders = [wall for wall in journal.walls if wall.is_cylinder]
        for wall in cylinders:
            middle, half = origin + scale * axis * (wall.low + wall.high) / 2, 1j * axis * scale * wall.radius
            across(figure, (middle - half, middle + half), self.units.diameter(wall.radius, self.fits.get(wall)))
        edge = scale * self.survey.high + FIRST_GAP
        if journal.is_parallel:
            limits = f" ({self.units.limits(-0.005, 0.005)})" if self.fits else ""
            end = scale * max(along_z(wall, frame).high for wall in journal.walls)
            label = self.units.label(abs(frame[0, 3]), after=limits)
            linear(figure, (end, complex(end, origin.imag)), 1j, label, outward(edge, 1), 1 if origin.imag > 0 else -1)
            return
        crossing = -frame[0, 3] / frame[0, 2]  # along its own axis
        pivot = origin + scale * axis * crossing
        axis, sense = (axis, 1) if axis.real > 0 else (-axis, -1)
        faces = {round(wall.low, 6): wall.radius for wall in journal.walls if wall.is_face}
        for height, radius in sorted(faces.items(), key=lambda face: abs(face[0] - crossing)):
            if abs(height - crossing) > SAME:
                ends = pivot, pivot + scale * axis * complex(sense * (height - crossing), radius)
                first = pivot + 1j * axis * (scale * self.survey.radius + FIRST_GAP)
                label = self.units.label(abs(height - crossing))
                linear(
                    figure, ends, axis, label, outward(first, 1j * axis), 1 if sense * (height - crossing) > 0 else -1
                )
        figure.add(_center_line(np.array([origin, pivot]) if abs(pivot - origin) > 1 else pivot + axis * np.arange(2)))
        figure.add(
            line(pivot - 2, scale * np.clip(pivot.real / scale, self.survey.low, self.survey.high) + 2, pen=Pen.CENTER)
        )
        words = f"The axes cross here at {degrees(abs(cmath.phase(axis)))}" + " ±0.01°" * bool(self.fits)
        if not any(words == remark for *_, remark in self.remarks):
            self.remarks.append((pivot / scale, cmath.rect(1, 1.0), words))


def _center_line(ends: PlanePoints) -> Line:
    way = (ends[1] - ends[0]) / abs(ends[1] - ends[0])
    return line(ends[0] - 2 * way, ends[1] + 2 * way, pen=Pen.CENTER)


def _lower_angle(survey: Survey) -> float:
    """The lower half goes through the pattern that tells most and would be missed, or else opposite the upper."""
    if any(each.is_journal for each in survey.others) or (survey.body.part.shape.tooth_rows and not survey.body.rows):
        return math.pi
    missed = []
    for turning in survey.others:
        middle = np.mean([(wall.low + wall.high) / 2 for wall in turning.walls])
        places = np.array([xy(frame[:3, 3] + middle * frame[:3, 2]) for frame in turning.frames])
        frame = turning.frames[0]
        meets_axis = abs((xy(frame[:3, 2]) * places[0].conjugate()).imag) < SAME
        if meets_axis and not (abs(np.angle(places)) < 1e-6).any():
            missed.append((len(turning.walls), float(np.angle(places[abs(np.angle(places)).argmax()]) % (2 * math.pi))))
    angle = max(missed, default=(0, math.pi))[1]
    return math.pi if abs(angle - math.pi) < 1e-6 else angle
