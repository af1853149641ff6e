"""The bodies that mesh: their elastic models, and how they may turn while the input is held."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from gearcad.clearance.distance_field import DistanceField
from gearcad.clearance.outlines import facing
from gearcad.clearance.tooth_meters import ToothMeters
from gearcad.geometry.arrays import Array, Matrices, Points, cross, inverse, rotation, translation
from gearcad.geometry.surface import Row
from gearcad.loading.body_compliance import LAYER, BodyCompliance, axial_section
from gearcad.loading.case import LoadCase, Seat, Shaft
from gearcad.loading.materials import Material
from gearcad.loading.tooth_compliance import ToothCompliance
from gearcad.loading.tooth_section import ToothSection
from gearcad.model import Body, Mechanism, Pair, Part

SMALL_TURN = 1e-6  # of the input, from which speeds are found
_DEEPEST_RACK = 2.0  # layers: the back of a higher rack is taken to lie at this depth


@dataclass(frozen=True, eq=False)
class Flanks:
    """A row of teeth of one part, or the working side of a roller, which has only a `field` and a `radius`."""

    field: DistanceField
    material: Material
    section: ToothSection | None = None
    teeth: ToothCompliance | None = None
    body: BodyCompliance | None = None  # a rack has none
    radius: float = 0.0


@dataclass(frozen=True, eq=False)
class Member:
    """The flanks of one body."""

    body: str
    part: Part
    flanks: Flanks


@dataclass(frozen=True, eq=False)
class Mesh:
    """Pairs of the same two parts. The strips are laid on the `own` members, and measured against the `mates`."""

    own: list[int]
    mates: list[int]
    section: ToothSection  # of the own members
    is_reversed: bool  # whether the mates are the first bodies of their pairs


FlanksOf = Callable[[Part, int, bool], Flanks]
"""Gives the flanks of a part, from its tooth row and whether it is bent."""


def elastic_flanks(meters: ToothMeters, case: LoadCase) -> FlanksOf:
    """Each part is modeled once, however many bodies and mounting errors it is met in."""

    @cache
    def flanks(part: Part, tooth_row: int, is_bent: bool) -> Flanks:
        field, material = meters.field(part, tooth_row), case.materials[part.name]
        if not part.shape.tooth_rows:
            radii = [radius for radius, _ in part.shape.corners[tooth_row : tooth_row + 2]]
            return Flanks(field, material, radius=float(np.mean(radii)))
        surface, body = part.shape.tooth_rows[tooth_row], None
        section = ToothSection(field, facing(surface))
        if isinstance(surface.repeat, Row):
            back = min(patch(np.array(0.5), np.array(0.5))[0] for patch in surface.back)
            root = section.points(np.zeros(1), np.full(1, 0.5))[0, 0]
            depth = min(root - back, _DEEPEST_RACK * LAYER * section.pitch)
        else:
            under = axial_section(part, tooth_row, section, Seat.BOSS if is_bent else case.support.seat)
            depth, body = under.depth, BodyCompliance(under, section, material.poisson_ratio, case.fineness)
        teeth = ToothCompliance(section, depth, material.poisson_ratio, meters.mechanism.module, case.fineness)
        return Flanks(field, material, section, teeth, body)

    return flanks


class Drivetrain:
    def __init__(self, mechanism: Mechanism, case: LoadCase, flanks_of: FlanksOf) -> None:
        assert mechanism.output
        self.mechanism, self.case, self.flanks_of = mechanism, case, flanks_of
        self.members: list[Member] = []
        loaded = [
            pairs
            for pairs in ToothMeters(mechanism).groups()
            if not (pairs[0].fit or pairs[0].second in case.support.idle)
        ]
        self.meshes = [self._mesh(pairs, flanks_of) for pairs in loaded]
        self.cycles = sorted(
            {round(pairs[0].cycle, 12) for pairs in loaded if pairs[0].cycle}
        )  # where the meshes differ
        self.shafts: Sequence[Shaft] = case.support.shafts or [Shaft((mechanism.output,))]
        output = mechanism.body(mechanism.output)
        self.slides = _slides(output)
        step = inverse(output.matrix(0.0)) @ output.matrix(SMALL_TURN)
        self.speed = float(step[1, 3] if self.slides else step[1, 0]) / SMALL_TURN  # for an input speed of 1
        self.ratio = case.support.ratio or 1 / self.speed
        # On the output, in N·mm; or on a rack, in N.
        self.torque = 1000 * case.torque * (abs(self.ratio) if case.is_at_input else 1)

    def torques(self, share: float = 1.0) -> Array:
        """On all shafts (k,), for a share of the load. A negative share reverses it."""
        return share * self.torque * np.eye(len(self.shafts))[0]

    def poses(self, name: str, angles: Array, turns: Array) -> Matrices:
        """The poses (n, 4, 4) of a body at input angles (n,), once the shafts have turned by `turns` (k,)."""
        body = self.mechanism.body(name)
        poses = body.matrix(angles)
        for shaft, turn in self._turning(name, turns):
            if shaft.about:
                frame = self.mechanism.body(shaft.about).matrix(angles)
                poses = frame @ rotation(turn) @ inverse(frame) @ poses
            else:
                poses = poses @ (translation(y=turn) if _slides(body) else rotation(turn))
        return poses

    def levers(self, name: str, angles: Array, poses: Matrices, points: Points, forces: Points) -> Array:
        """The torques (n, k) on the shafts, of forces (n, 3) at points (n, 3) of a body in the poses (n, 4, 4)."""
        levers = np.zeros((len(points), len(self.shafts)))
        for shaft, turn in self._turning(name, np.ones(len(self.shafts))):
            frame = self.mechanism.body(shaft.about).matrix(angles) if shaft.about else poses
            if _slides(self.mechanism.body(name)):
                moments, axis = forces, frame[:, :3, 1]
            else:
                moments, axis = cross(points - frame[:, :3, 3], forces), frame[:, :3, 2]
            levers[:, self.shafts.index(shaft)] = turn * (moments * axis).sum(axis=1)
        return levers

    def _turning(self, name: str, turns: Array) -> list[tuple[Shaft, float]]:
        """The shafts that move a body, and by how much. The output's turn counts in the sense of the load."""
        senses = [-np.sign(self.ratio), *np.ones(len(self.shafts) - 1)]
        moving = zip(self.shafts, senses * turns, strict=True)
        return [(shaft, shaft.turn * turn) for shaft, turn in moving if name in shaft.bodies]

    def _mesh(self, pairs: Sequence[Pair], flanks_of: FlanksOf) -> Mesh:
        sides = [
            [self._member((pair.first, pair.second)[side], pair.tooth_rows[side], flanks_of) for pair in pairs]
            for side in (0, 1)
        ]

        def unfitness(side: int) -> tuple[bool, float]:
            """A bent body cannot be measured against. Else the shorter teeth bound the contact. A roller has none."""
            member = self.members[sides[side][0]]
            length = member.flanks.section.length if member.flanks.section else np.inf
            return not self.mechanism.body(member.body).bend, length * (1 + side / 1000)

        own = min((0, 1), key=unfitness)
        section = self.members[sides[own][0]].flanks.section
        assert section
        return Mesh(sides[own], sides[1 - own], section, bool(own))

    def _member(self, name: str, tooth_row: int, flanks_of: FlanksOf) -> int:
        """The number of a member, which is entered if it is new."""
        body = self.mechanism.body(name)
        flanks = flanks_of(body.part, tooth_row, bool(body.bend))
        known = [(each.body, each.flanks) for each in self.members]
        if (name, flanks) in known:
            return known.index((name, flanks))
        self.members.append(Member(name, body.part, flanks))
        return len(known)


def _slides(body: Body) -> bool:
    return any(isinstance(row.repeat, Row) for row in body.part.shape.tooth_rows)
