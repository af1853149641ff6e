"""The view of a part along its axis, with its holes, pins and keyways. +X is up, as in the section."""

import cmath
import math
from collections.abc import Sequence

import numpy as np
import shapely

from gearcad.drafting.cuts import Cut
from gearcad.drafting.dimensions import FIRST_GAP, arrow, callout, linear, outward
from gearcad.drafting.hidden_lines import outlines, visible_lines
from gearcad.drafting.paper import HEADING_HEIGHT, Figure, Line, Pen, line, ring, text
from gearcad.drafting.survey import Survey
from gearcad.drafting.units import Units

_OVERHANG = 3.0  # of the center lines, on paper
_MOST_TARGETS = 12  # of the holes of a pattern, that are tried for its leader


class EndView:
    """`side` is 1 for the view from +Z, which is the right of the section, and -1 for that from the left."""

    def __init__(self, survey: Survey, side: int, cuts: Sequence[Cut], units: Units, lower_angle: float) -> None:
        self.survey, self.side, self.cuts, self.units, self.lower_angle = survey, side, cuts, units, lower_angle
        turn = np.array([[0, -side, 0, 0], [1, 0, 0, 0], [0, 0, side, 0]], dtype=float)
        self.lines = visible_lines(survey.body.over_tips.transform(turn))

    def _seen(self, point: complex) -> complex:
        return 1j * (point if self.side > 0 else point.conjugate())

    def figure(self, scale: float) -> Figure:
        figure, radius = Figure(), scale * self.survey.radius
        figure.add(*outlines(self.lines, scale))
        reach = radius + _OVERHANG
        figure.add(line(-reach, reach, pen=Pen.CENTER), line(-1j * reach, 1j * reach, pen=Pen.CENTER))
        pitch_radii = {row.pitch_line.real.max() for row in self.survey.body.rows if row.pitch_line is not None}
        figure.add(*(ring(0, scale * each, Pen.CENTER) for each in sorted(pitch_radii)))
        self._mark_plane_and_angles(figure, reach)
        for cut in self.cuts:
            self._mark_centers(figure, cut, scale)
        sizes = sorted((size for cut in self.cuts for size in cut.sizes), key=lambda size: size[2].size)
        for first, last, label in sizes:
            ends = scale * self._seen(first), scale * self._seen(last)
            is_level = abs((ends[1] - ends[0]).real) > abs((ends[1] - ends[0]).imag)
            way = (1j if sum(ends).imag >= 0 else -1j) if is_level else self.side
            linear(figure, ends, 1 if is_level else 1j, label, outward(way * (radius + FIRST_GAP), way))
        self._dimension_circles(figure, scale, radius)
        view = shapely.Point(0, 0).buffer(radius)
        for cut in (cut for cut in self.cuts if cut.words):
            places = [scale * self._seen(place) for place in cut.places[:: math.ceil(len(cut.places) / _MOST_TARGETS)]]
            targets = [(place, place / abs(place) if abs(place) else 1) for place in places]
            diameter = (cut.diameter, scale * cut.diameter.size / 2) if cut.diameter else None
            callout(figure, view, targets, cut.words, diameter)
        figure.caption("From the right" if self.side > 0 else "From the left", 0)
        figure.clear_behind_texts()
        return figure

    def _mark_plane_and_angles(self, figure: Figure, reach: float) -> None:
        """The ends of the cutting plane, with arrows in the direction of view; and the sense of angles."""
        for angle, sense in ((0.0, -1), (self.lower_angle, 1)):
            way = self._seen(cmath.rect(1, angle))
            sight = 1j * way * sense * self.side
            end = way * (reach + 4)
            figure.add(line(way * reach, end, pen=Pen.OUTLINE), line(end, end - 6 * sight), arrow(end, sight))
            figure.add(text("A", end - 9 * sight - 1.75j, 0.5, HEADING_HEIGHT))
            figure.claimed.append(shapely.Point(end.real, end.imag).buffer(1.5))
            if angle not in (0.0, math.pi):
                figure.add(line(0, way * reach, pen=Pen.CENTER))
        for words, place in (("0°", 1j * reach + 4.5 * self.side + 0.5j), ("90°", -self.side * (reach + 3) + 1j)):
            mark = text(words, place, 0.5)
            figure.add(*([mark] if figure.is_free(mark.box()) else []))

    def _mark_centers(self, figure: Figure, cut: Cut, scale: float) -> None:
        for first, last in cut.axes:
            figure.add(line(scale * self._seen(first), scale * self._seen(last), pen=Pen.CENTER))
        if not cut.diameter:
            return
        for place in (scale * self._seen(place) for place in cut.places):
            half = (scale * cut.diameter.size / 2 + 1.5) * place / abs(place)
            figure.add(line(place - half, place + half))
            if cut.threads:  # ISO 6410 draws three quarters of the thread's outer circle.
                figure.add(Line(place + scale * cut.threads * np.exp(1j * np.linspace(0.2, 5.0, 25)), Pen.THIN))

    def _dimension_circles(self, figure: Figure, scale: float, radius: float) -> None:
        """The circles that holes and pins lie on."""
        for circle in sorted({round(cut.circle_radius, 6) for cut in self.cuts} - {0}):
            figure.add(ring(0, scale * circle, Pen.CENTER))
            places = outward(-1j * (radius + FIRST_GAP), -1j)
            linear(figure, (-scale * circle, scale * circle), 1, self.units.diameter(circle), places)
