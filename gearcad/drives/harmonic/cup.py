"""The cup of a harmonic drive, round and bent.

The axis is Z, and the open end of the cup is at z = 0. Lengths are in millimeters. The proportions
are gearcad's own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from gearcad.geometry.arrays import Array, Points, xy, xyz
from gearcad.geometry.bending import Wave
from gearcad.geometry.shape import Corner, Shape, arc, edges, simplified
from gearcad.geometry.surface import Circle, Patch, ToothSurface
from gearcad.parts.features import Mounting

_RIM_FILLET = 4.0  # The radius of the blend from the rim to the tube, in thicknesses of the rim.
_RIM_LEDGE = 0.2  # The share of the step under the teeth that is left flat, as the end of their root.


@dataclass(frozen=True)
class CupSizes:
    """The sizes of the cup before it is bent. Its corners are sharp, and its boss is outside."""

    inside: float  # Radius of the bore.
    wall: float  # Thickness of the tube and of the diaphragm.
    face_width: float
    length: float  # Height of the inner face of the diaphragm.
    boss: float  # Radius of the boss on the diaphragm.
    hole: Mounting  # The hole through the boss, with its features.

    @property
    def back_face(self) -> float:
        """The height of the diaphragm's outer face."""
        return self.length + self.wall

    def outer_wall(self) -> list[Corner]:
        """From the inner end of the teeth to the diaphragm's outer face. There is a corner where the bending ends."""
        return [(self.inside + self.wall, z) for z in (self.face_width, self.length, self.back_face)]

    def inner_wall(self) -> list[Corner]:
        """From the open end to the diaphragm."""
        return [(self.inside, 0.0), (self.inside, self.length)]

    def back(self) -> Sequence[Corner]:
        """The corners from the diaphragm's outer face, over the boss and through its hole."""
        top = self.back_face + 0.1 * self.inside
        bore = self.hole.corners[0][0] if self.hole.corners else 0.0  # a bore with a flat is cut as a feature
        return (self.boss, self.back_face), (self.boss, top), (bore, top), (bore, self.length)

    def blank(self) -> tuple[Corner, ...]:
        """The corners of the whole cup, from the inner end of the teeth around to the open end."""
        return *simplified(self.outer_wall()), *self.back(), *self.inner_wall()[::-1]


@dataclass(frozen=True)
class FilletedCup(CupSizes):
    """A cup with fillets where cups crack. Its boss is inside, so that it prints on its flat diaphragm."""

    rim: float  # Thickness of the wall under the teeth.
    fillet: float  # The inner radius where the diaphragm meets the tube, and where it meets the boss.
    boss_face: float  # Height of the boss's inner face.

    def outer_wall(self) -> list[Corner]:
        tube_radius, center = self.inside + self.wall, (self.inside - self.fillet, self.length - self.fillet)
        corner_radius = self.fillet + self.wall
        bending_ends = math.asin(self.fillet / corner_radius)
        # The blend is tangent to the tube, and meets the end face of the teeth just under their root.
        radius, height = _RIM_FILLET * self.rim, (1 - _RIM_LEDGE) * (self.rim - self.wall)
        turn = math.acos(1 - height / radius)
        blend_center = tube_radius + radius, self.face_width + radius * math.sin(turn)
        return [
            *arc(blend_center, radius, math.pi + turn, math.pi),
            *arc(center, corner_radius, 0, bending_ends),
            *arc(center, corner_radius, bending_ends, math.pi / 2)[1:],
        ]

    def inner_wall(self) -> list[Corner]:
        center = self.inside - self.fillet, self.length - self.fillet
        return [(self.inside, 0.0), *arc(center, self.fillet, 0, math.pi / 2)]

    def back(self) -> Sequence[Corner]:
        center = self.boss + self.fillet, self.length - self.fillet
        boss = (self.hole.radius, self.back_face), (self.hole.radius, self.boss_face), (self.boss, self.boss_face)
        return [*boss, *arc(center, self.fillet, math.pi, math.pi / 2)]


def bent_cup(teeth: ToothSurface, cup: CupSizes, wave: Wave) -> Shape[ToothSurface]:
    """The bent flexspline. With an even number of teeth, one half is built and repeated."""
    halves = 1 if teeth.repeat.count % 2 else 2

    def bent(patch: Patch, tooth: int) -> Patch:
        return lambda u, v: wave.bend(teeth.repeat.move(patch(u, v), tooth), 0.0)

    unbent = [_remembered(patch) for patch in teeth.patches]
    patches = [bent(patch, tooth) for tooth in range(teeth.repeat.count // halves) for patch in unbent]
    outside = bent_wall(cup.outer_wall(), wave, teeth.module, internal=False)
    inside = bent_wall(cup.inner_wall(), wave, teeth.module, internal=True)
    surface = replace(teeth, patches=patches, repeat=Circle(halves), like_patches=len(unbent))
    return Shape(surface, (outside, *cup.back(), inside), cup.hole.features)


def _remembered(patch: Patch) -> Patch:
    """The patch, which keeps its last points. Tooth after tooth is asked for the same u and v."""
    last: list[tuple[Array, Array, Points]] = []

    def points(u: Array, v: Array) -> Points:
        for known_u, known_v, known in last:
            if np.array_equal(u, known_u) and np.array_equal(v, known_v):
                return known
        found = patch(u, v)
        last[:] = [(np.array(u), np.array(v), found)]
        return found

    return points


def bent_wall(
    corners: Sequence[Corner], wave: Wave, module: float, internal: bool, at: float | None = None
) -> ToothSurface:
    """The turned wall through rising corners, once it is bent. With `at`, all of it is bent as that height is."""
    pieces = list(edges(corners))

    def quarter(start: int) -> Patch:
        def patch(u: Array, v: Array) -> Points:
            along = np.asarray(v) * len(pieces)
            index = np.clip(along.astype(int), 0, len(pieces) - 1)
            section = np.choose(index, [piece.at(along - i) for i, piece in enumerate(pieces)])
            plane = section.real * np.exp(0.5j * np.pi * (start + u))
            return xyz(xy(wave.bend(xyz(plane, section.imag if at is None else at), 0.0)), section.imag)

        return patch

    breaks = tuple(np.linspace(0, 1, len(pieces) + 1).tolist())
    return ToothSurface([quarter(0), quarter(1)], Circle(2), module, internal, breaks)
