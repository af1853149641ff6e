"""Find the tip relief and the crowning with the least transmission error, among those that leave no edge loaded.

Both take only micrometers off a flank. So the strips and their compliance are found once, on teeth without them, and
each trial only adds to the gaps:

    tip relief   C_a (1 − d / L)², at the depth d < L under the tip
    crowning     C_β (2 v − 1)², with v from 0 to 1 along the face

Each gear gets the same multiple of the depth by which its loaded teeth would overlap if they were rigid. That leaves
three numbers to search: two such multiples, and the length L. A trial counts as its worst mounting error.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import minimize

from gearcad.geometry.arrays import Array, Mask
from gearcad.loading.case import LoadCase
from gearcad.loading.cycle import Pilot, take_up_play
from gearcad.loading.drivetrain import Drivetrain, FlanksOf
from gearcad.loading.equilibrium import equilibrium
from gearcad.loading.flattening import CrossGaps
from gearcad.loading.pose import PoseModel
from gearcad.loading.strips import find_strips
from gearcad.model import Mechanism

_POSES, _ROWS = 16, 12
_ACROSS = np.linspace(-1, 1, 41) * abs(np.linspace(-1, 1, 41))  # shares of the room, where the least gap is sought
# What is tried first. The amounts are multiples of the overlap, and the lengths are shares of the involute's height.
_RELIEFS, _CROWNINGS = (0.6, 0.9, 1.2, 1.6, 2.1, 2.8), (0.0, 0.2, 0.45, 0.8, 1.3)
_LENGTHS = (0.1, 0.25, 0.4, 0.55, 0.7)
_BOUNDS = (0.05, 4.0), (0.08, 0.85), (0.0, 2.5)
_MOST_TRIALS = 70  # after those
_GREATEST_AMOUNT = 0.08  # modules
# What counts against a trial, beside its transmission error over the wind-up:
_AMOUNT_COST = 0.02  # for each multiple, since both raise the pressure
_EDGE_COST = 20.0  # for the share of the load on tip edges
_EDGE_RESERVE = 1.5  # by which a tip must clear
_END_COST = 3.0  # for the load at an end of the face, as far as it is too high
_EVEN, _INWARD = 1.1, 0.85  # An end may bear so many times the mean load, or else this share of the greatest.


@dataclass(frozen=True)
class Wanted:
    """What is to be found for one gear. The length of its relief is found too, unless it is given."""

    tip_relief: bool
    crowning: bool
    tip_relief_length: float | None
    involute_height: float  # from the form circle to the tip


@dataclass(frozen=True)
class Modification:
    """In millimeters. What was not wanted is 0."""

    tip_relief: float
    tip_relief_length: float
    crowning: float


def best_modifications(
    mechanism: Mechanism, case: LoadCase, flanks_of: FlanksOf, wanted: Mapping[str, Wanted]
) -> dict[str, Modification]:
    """By the names of the parts. Raises `BeyondLinearRange` or `NoEquilibrium`, as the analysis does."""
    mountings = [mechanism.in_case(error) for error in mechanism.cases] or [mechanism]
    drivetrains = [Drivetrain(each, case, flanks_of) for each in mountings]
    cycles = [_LinearCycle(Pilot.on(each, take_up_play(each)), wanted) for each in drivetrains]
    overlaps = {part: max(cycle.overlap(part) for cycle in cycles) for part in wanted}
    sections = {each.part.name: each.flanks.section for each in drivetrains[0].members if each.flanks.section}

    def modifications(trial: Array) -> dict[str, Modification]:
        found, (relief, length, crowning) = {}, trial
        for part, own in wanted.items():
            most = _GREATEST_AMOUNT * sections[part].size
            found[part] = Modification(
                min(relief * overlaps[part], most) if own.tip_relief else 0.0,
                own.tip_relief_length or length * own.involute_height,
                min(crowning * overlaps[part], most) if own.crowning else 0.0,
            )
        return found

    def cost(trial: Array) -> float:
        return max(cycle.cost(modifications(trial)) for cycle in cycles) + _AMOUNT_COST * (trial[0] + trial[2])

    best = np.array([_RELIEFS[3], _LENGTHS[1], 0.0])
    if any(own.crowning for own in wanted.values()):
        best = min((np.r_[best[:2], each] for each in _CROWNINGS), key=cost)
    if any(own.tip_relief for own in wanted.values()):
        best = min((np.r_[each, best[2]] for each in product(_RELIEFS, _LENGTHS)), key=cost)
    simplex = best + np.vstack([np.zeros(3), np.diag([0.2, -0.04, 0.15])])
    options = {"initial_simplex": simplex, "maxfev": _MOST_TRIALS, "xatol": 0.01, "fatol": 0.002}
    return modifications(minimize(cost, best, method="Nelder-Mead", bounds=_BOUNDS, options=options).x)


class _LinearCycle:
    """The strips of one mounting through the cycle, with a compliance that does not depend on their forces."""

    def __init__(self, pilot: Pilot, wanted: Mapping[str, Wanted]) -> None:
        self._pilot, self._wanted, drivetrain = pilot, wanted, pilot.drivetrain
        grid = pilot.next_grid()
        grid = replace(grid, rows=[_ROWS] * len(grid.rows), reach=[2 * each for each in grid.reach])
        angles = drivetrain.mechanism.cycle * np.arange(_POSES) / _POSES
        strips = self._strips = find_strips(drivetrain, angles, grid)
        self._poses = [np.flatnonzero(strips.pose == number) for number in range(_POSES)]
        line_loads = np.array(grid.line_load)[strips.mesh]
        self._compliances = [
            PoseModel(drivetrain, angle, strips[rows]).linearized(line_loads[rows])[0]
            for angle, rows in zip(angles, self._poses, strict=True)
        ]
        self._bearing: Mask = np.ones(len(strips), dtype=bool)
        self._parts = np.array([member.part.name for member in drivetrain.members])[strips.member]

        offsets = np.where(_ACROSS < 0, strips.room[:, :1], strips.room[:, 1:]) * _ACROSS
        self._gaps = strips.gap[:, None] + CrossGaps(strips.room, strips.rises).at(offsets)
        depths, slopes, self._v = np.zeros((3, len(strips), 2))
        for number, member in enumerate(drivetrain.members):
            own, section = strips.member == number, member.flanks.section
            assert section
            arcs = strips.arc[own, None] + np.array([-1e-4, 0, 1e-4]) * section.size
            before, depths[own], after = (section.height * (1 - section.share_of_height(arcs))).T
            slopes[own], self._v[own] = (after - before) / (2e-4 * section.size), strips.along[own] / section.length
        slopes[:, 1] = -np.copysign(slopes[:, 1], slopes[:, 0])  # toward the tip of one gear is toward the other's root
        arcs = (offsets - strips.offset[:, None]) / strips.arc_scale[:, None]
        self._depths = np.maximum(depths[..., None] + slopes[..., None] * arcs[:, None], 0)  # (n, side, across)

        # Whether the room ends at the tip of a gear that is to be relieved, backward and forward.
        owners = np.where(strips.is_own_edge, self._parts[:, :1], self._parts[:, 1:])
        relieved = [part for part, own in wanted.items() if own.tip_relief]
        self._at_tip = np.isin(owners, relieved) & (strips.to_edge <= strips.room * (1 + 1e-9))
        crowned = np.isin(self._parts, [part for part, own in wanted.items() if own.crowning]).any(axis=1)
        self._crowned_meshes = np.unique(strips.mesh[crowned])

    def overlap(self, part: str) -> float:
        """By how much the teeth of a part would overlap their mates, if rigid ones were turned as far."""
        pose = self._pilot.pose
        names = np.array([member.part.name for member in pose.drivetrain.members])
        own = (names[pose.strips.member] == part).any(axis=1)
        return float((pose.strips.levers @ pose.turns - pose.strips.gap)[own].max())

    def cost(self, modifications: Mapping[str, Modification]) -> float:
        strips, gaps = self._strips, self._gaps.copy()
        for part, own in modifications.items():
            strip, side = np.nonzero(self._parts == part)
            gaps[strip] += own.tip_relief * np.maximum(1 - self._depths[strip, side] / own.tip_relief_length, 0) ** 2
            gaps[strip] += own.crowning * (2 * self._v[strip, side, None] - 1) ** 2
        least, forces, turns = gaps.min(axis=1), np.zeros(len(strips)), []
        torques = self._pilot.drivetrain.torques()
        for rows, compliance in zip(self._poses, self._compliances, strict=True):
            guess = self._bearing[rows]
            forces[rows], turn = equilibrium(compliance, least[rows], strips.levers[rows], torques, guess)
            turns.append(turn[0])
        self._bearing = forces > 0

        # By Hertz, a contact ends where the gap has risen by 2 q / (π E*).
        flattened = _EDGE_RESERVE * 2 * forces / strips.length * strips.softness
        on_tip = (self._at_tip & (gaps[:, [0, -1]] - least[:, None] < flattened[:, None])).any(axis=1)
        edge_share = (np.bincount(strips.pose, forces * on_tip) / np.bincount(strips.pose, forces)).max()
        error = np.ptp(turns) / self._pilot.pose.turns[0]
        return float(error + _EDGE_COST * edge_share + _END_COST * self._excess_at_ends(forces))

    def _excess_at_ends(self, forces: Array) -> float:
        excess = 0.0
        for mesh in self._crowned_meshes:
            own = self._strips.mesh == mesh
            loads = np.bincount((self._strips.v[own] * _ROWS).astype(int), forces[own], _ROWS)
            loads = loads / loads.mean()
            excess = max(excess, loads[[0, -1]].max() - max(_EVEN, _INWARD * loads.max()))
        return excess
