"""Dimension the lengths of a part along its axis, so that each flat face is fixed once and only once.

The lengths that matter by themselves come first: the whole length, the width of the teeth, of grooves and of thin
walls. They stand over the section. Each face that is still free is then measured from the nearer end, under it.
"""

from itertools import combinations

import numpy as np
from networkx.utils import UnionFind

from gearcad.drafting.dimensions import FIRST_GAP, linear, outward
from gearcad.drafting.paper import Figure
from gearcad.drafting.survey import SAME, Survey, Wall, along_z
from gearcad.drafting.units import Units

_NARROW = 0.12  # of the part's length; a groove or a wall that is narrower has its own dimension
_DECIMALS = 5  # Faces whose heights agree to so many are one level.


class Levels:
    """The heights z that need a dimension, each with the places x at which the section shows it."""

    def __init__(self, survey: Survey) -> None:
        self.survey = survey
        self.places: dict[float, list[float]] = {}
        self.faces = [[wall for wall in survey.main.walls if wall.is_face]]  # for each axis
        for face in self.faces[0]:
            self.add(face.low, face.radius, -face.radius)
        for row in survey.body.rows:
            for end in row.tips[[0, -1]]:
                self.add(end.imag, end.real, -end.real)
        for journal in (each for each in survey.others if each.is_journal):
            frame = journal.frames[0]
            if not journal.is_parallel:  # the point in which the axes cross
                self.add(frame[2, 3] - frame[2, 2] * frame[0, 3] / frame[0, 2], 0.0)
                continue
            self.faces.append([along_z(wall, frame) for wall in journal.walls if wall.is_face])
            for face in self.faces[-1]:
                self.add(face.low, frame[0, 3] + face.radius, frame[0, 3] - face.radius)
        if _level(survey.low) not in self.places:  # Pins stand out there, and their callout counts from it.
            self.add(survey.low, *self._places_at(survey.low))

    def _places_at(self, z: float) -> list[float]:
        vertices = self.survey.mesh.vertices
        return list(vertices[abs(vertices[:, 2] - z) < SAME, 0])

    def add(self, z: float, *places: float) -> None:
        self.places.setdefault(_level(z), []).extend(places)

    def _on_the_part(self) -> list[float]:
        """The levels from left to right. The point in which two axes cross may lie outside the part."""
        return [z for z in sorted(self.places) if self.survey.low - 0.01 < z < self.survey.high + 0.01]

    def _own_lengths(self) -> list[tuple[float, float]]:
        levels, rows = self._on_the_part(), self.survey.body.rows
        lengths = [(levels[0], levels[-1])]
        halves = 2 if "groove_width" in self.survey.body.part.values else 1
        for first, last in zip(rows[::halves], rows[halves - 1 :: halves], strict=True):
            if not first.is_conical:
                lengths.append((first.tips[0].imag, last.tips[-1].imag))
            if halves == 2:
                lengths.append((first.tips[-1].imag, last.tips[0].imag))
        narrow = []
        for lower, upper in (
            pair for faces in self.faces for pair in combinations(sorted(faces, key=lambda face: face.low), 2)
        ):
            limit = _NARROW * (levels[-1] - levels[0])
            is_web = abs(upper.low - lower.low - self.survey.body.part.values.get("web_thickness", -1)) < SAME
            if _are_opposite(lower, upper) and (SAME < upper.low - lower.low < limit or is_web):
                narrow.append((lower.low, upper.low))
        lengths += sorted(narrow, key=lambda ends: ends[1] - ends[0])
        return [(_level(low), _level(high)) for low, high in lengths]

    def dimension(self, figure: Figure, units: Units, scale: float, bottom: float, top: float) -> None:
        """`bottom` and `top` bound the section on paper."""
        fixed, levels = UnionFind(), self._on_the_part()
        left, right = levels[0], levels[-1]
        from_ends = [
            (min(z, end), max(z, end)) for z in self.places for end in [left if z - left <= right - z else right]
        ]
        from_ends.sort(key=lambda ends: ends[1] - ends[0])
        for lengths, side, edge in ((self._own_lengths(), 1, top), (from_ends, -1, bottom)):
            needed = []
            for low, high in lengths:
                if fixed[low] != fixed[high]:
                    fixed.union(low, high)
                    needed.append((low, high))
            for low, high in sorted(needed, key=lambda ends: ends[1] - ends[0]):
                first, last = (scale * complex(z, side * np.max(side * np.array(self.places[z]))) for z in (low, high))
                spill = -1 if low - left < right - high else 1
                linear(
                    figure,
                    (first, last),
                    1,
                    units.label(high - low),
                    outward(1j * (edge + side * FIRST_GAP), 1j * side),
                    spill,
                )
        if self.survey.high > right + 0.01:  # The whole length follows from that of the pins which stand out.
            ends = (
                complex(left, max(self.places[left])),
                complex(self.survey.high, max(self._places_at(self.survey.high))),
            )
            label = units.label(self.survey.high - left, "(", after=")")
            linear(figure, (scale * ends[0], scale * ends[1]), 1, label, outward(1j * (top + FIRST_GAP), 1j))


def _level(z: float) -> float:
    return round(float(z), _DECIMALS) + 0.0


def _are_opposite(first: Wall, second: Wall) -> bool:
    """Whether two faces look opposite ways, at some of the same radii."""
    ways = [(face.end - face.start).real for face in (first, second)]
    inner = max(min(face.start.real, face.end.real) for face in (first, second))
    return ways[0] * ways[1] < 0 and min(first.radius, second.radius) > inner + SAME
