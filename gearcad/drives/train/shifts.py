"""Solve one profile shift for each gear, from all the center distances that a train gives.

A center distance fixes x2 + x1 of its mesh, or x2 − x1 with a ring. So along a chain of such meshes, one shift gives
all the others. If the design gives none of them, that one is chosen for the most even sliding in the whole chain.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from gearcad.drives.train.members import Member
from gearcad.errors import Change, Infeasible
from gearcad.keys.rules import AUTO, written
from gearcad.profiles import pairs
from gearcad.profiles.involute import Gear, tight_mesh

_TRIED_SHIFTS = np.arange(-1.5, 2.5, 0.01)
_AGREEMENT = 1e-3  # modules by which a shift may differ from the one that a center distance asks for

Gears = dict[Member, Gear]


def tight_distance(member: Member, gears: Mapping[Member, Gear]) -> float:
    """The distance from its mate at which unthinned teeth have no play, in millimeters."""
    assert member.mate
    mate, module = gears[member.mate], member.keys.module
    if member.given.rack:
        return module * (mate.reference_radius + mate.shift)
    if mesh := tight_mesh(mate, gears[member]):
        return module * mesh[0]
    problem = f"leaves play against {written(member.mate.name)} at any center distance"
    raise Infeasible("profile_shift", problem, Change({"profile_shift": -gears[member].outward * mate.shift}))


def with_shifts(gears: Gears, distances: Mapping[Member, float]) -> tuple[Gears, list[Member]]:
    """The gears with their shifts, and those whose shifts were solved. `distances` are to each gear's mate."""
    gears, solved = dict(gears), []
    for first in (member for member in gears if member not in distances):
        chain = _chain(first, gears, distances)
        open_ones = [member for member in chain if not _is_given(member)]
        if len(chain) == 1 and first.keys.profile_shift == AUTO:
            problem = f'can be "auto" only with a center_distance to solve it for (gear {written(first.name)})'
            raise Infeasible(f"{first.table}.profile_shift", problem, Change({f"{first.table}.profile_shift": 0}))
        if len(chain) > 1 and open_ones:
            shifts = _shifts(chain, gears, distances)
            gears |= {member: replace(gears[member], shift=shifts[member]) for member in open_ones}
            solved += open_ones
    for member, distance in distances.items():
        with member.refusing():
            _require_met(member, gears, distance, member in solved or member.mate in solved)
    return gears, solved


def _is_given(member: Member) -> bool:
    return member.keys.profile_shift not in (None, AUTO)


def _chain(first: Member, gears: Gears, distances: Mapping[Member, float]) -> dict[Member, tuple[float, float]]:
    """The gears that center distances tie to the first, each with (c, k): its shift is c + k x, if the first has x."""
    chain = {first: (0.0, 1.0)}
    for member in gears:
        if member.mate in chain and member in distances:
            assert member.mate
            (start, slope), mate, gear = chain[member.mate], gears[member.mate], gears[member]
            distance = distances[member] / member.keys.module
            if member.given.rack:
                total = distance - mate.reference_radius
            else:
                _require_reach(member, mate, gear, distance)
                total = pairs.shift_sum(mate, gear, distance)
            chain[member] = total - gear.outward * start, -gear.outward * slope
    return chain


def _require_reach(member: Member, mate: Gear, gear: Gear, distance: float) -> None:
    if distance <= (least := pairs.base_distance(mate, gear)) * (1 + 1e-6):
        assert member.mate
        problem = (
            f"no profile shifts bring it nearer to {written(member.mate.name)} than {member.keys.module * least:.4f} mm"
        )
        with member.refusing():
            raise Infeasible(
                "center_distance", problem, Change({"center_distance": unshifted_distance(member, mate, gear)})
            )


def unshifted_distance(member: Member, mate: Gear, gear: Gear) -> float:
    radii = mate.reference_radius if member.given.rack else gear.reference_radius + gear.outward * mate.reference_radius
    return round(member.keys.module * radii, 4)


def _shifts(
    chain: dict[Member, tuple[float, float]], gears: Gears, distances: Mapping[Member, float]
) -> dict[Member, float]:
    def at(shift: float) -> dict[Member, float]:
        return {member: start + slope * shift for member, (start, slope) in chain.items()}

    first, *others = chain
    if given := next((member for member in chain if _is_given(member)), None):
        return at((gears[given].shift - chain[given][0]) / chain[given][1])
    if len(others) == 1:  # A pair gets the shifts that it has by itself.
        distance = distances[others[0]] / first.keys.module
        pair = sorted(chain, key=lambda member: (gears[member].internal, gears[member].teeth))
        shifts = pairs.shifts_for_distance(gears[pair[0]], gears[pair[1]], distance, True)
        return dict(zip(pair, shifts, strict=False))

    def cost(shift: float) -> float:
        shifted = {member: replace(gears[member], shift=own) for member, own in at(shift).items()}
        meshes = [(member.mate, member) for member in others if member.mate]
        return sum(
            pairs.unfitness(shifted[mate], shifted[own], distances[own] / own.keys.module) for mate, own in meshes
        )

    return at(round(min(_TRIED_SHIFTS.tolist(), key=cost), 6))


def _require_met(member: Member, gears: Gears, distance: float, is_solved: bool) -> None:
    """Two gears whose shifts are both given may stand apart, as a pair may. They must not jam, though."""
    assert member.mate
    tight, module = tight_distance(member, gears), member.keys.module
    play = (gears[member].thinning + gears[member.mate].thinning) / (2 * math.tan(gears[member].pressure_angle))
    apart = gears[member].outward * (distance - tight) / module
    if apart < -_AGREEMENT - (0 if is_solved else play) or (is_solved and apart > _AGREEMENT):
        problem = f"with the shifts that are given, it meshes with {written(member.mate.name)} at {tight:.4f} mm"
        remedies = Change({"center_distance": round(tight, 4)}), Change({"profile_shift": AUTO})
        raise Infeasible("center_distance", problem, *remedies)
