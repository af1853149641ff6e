"""What the loaded contact tells of a harmonic drive: how its cup deforms, and whether the tips collide on entry.

Angles are counted from the major axis, and teeth enter ahead of it. Distances are from the open end of the cup. Tips
that pass each other carry no load in the model, so their gap can fall below zero.
"""

import math
from dataclasses import replace

import numpy as np

from gearcad.analysis.harmonic import gap_map
from gearcad.clearance.result import Plot, Study
from gearcad.geometry.arrays import Array, xy
from gearcad.loading.cycle import BeyondLinearRange, Cycle, Pilot, require_linear
from gearcad.loading.equilibrium import NoEquilibrium
from gearcad.loading.pose import solve_among
from gearcad.loading.strips import Strips, find_strips
from gearcad.model import Notice, Values

_SECTIONS = 7
_PRECISION = 0.02  # of the collision torque
_MOST_STEPS = 10
_GREATEST_STEP = 2.5  # times the torque, from one trial to the next


def study(cycle: Cycle) -> Study:
    pilot, cup = cycle.pilot, cycle.pilot.pose.cup
    assert cup
    torque, amplitudes, wave = cycle.drivetrain.torque / 1000, pilot.pose.amplitudes[cup.member], cup.wave
    w = cup.radial(amplitudes, np.linspace(0, np.pi, 180))
    open_end, inner_end = (cup.twist(amplitudes, z) for z in (0.0, 2 * wave.middle))
    values: Values = {
        "cup_twist_angle": math.degrees(abs(inner_end) / wave.root_radius),
        "tooth_skew_distance": abs(open_end - inner_end),
        "generator_give_distance": float(-w.min()),
        "rim_bulge_height": float(w.max()),
    }
    tips, warnings = _entering_tips(pilot), []
    if len(tips):
        gaps, share = pilot.pose.gaps_left(tips), _colliding_share(pilot, tips)
        gap, angle = float(gaps.min()), float(_degrees(tips)[gaps.argmin()])
        values["loaded_worst_gap"], values["loaded_worst_angle"] = gap, angle
        values["loaded_worst_distance"] = round(float(tips.own_point[gaps.argmin(), 0, 2]), 2)
        values["collision_torque"] = share and share * torque
        if gap < 0:
            message = (
                f"Under {torque:g} N·m the tips collide on entry, by {-gap:.4f} mm and {angle:.0f}° from "
                "the major axis. A stiffer generator helps most, and more backlash a little."
            )
            warnings.append(Notice("collides_under_load", message))
    return Study(values, [_gap_map(pilot, torque)], warnings)


def _degrees(strips: Strips) -> Array:
    """The angles (n,) of strips of the first pose from the nearer end of the major axis."""
    return (np.degrees(np.angle(xy(strips.own_point[:, 0]))) + 90) % 180 - 90


def _entering_tips(pilot: Pilot) -> Strips:
    """Where tips pass each other ahead of the major axis, in sections from one end face to the other."""
    grid = replace(pilot.grid, rows=[_SECTIONS], line_load=[0.0], reaches_ends=True)
    strips = find_strips(pilot.drivetrain, np.zeros(1), grid)
    return strips[strips.is_tip_to_tip & (_degrees(strips) > 0)]


def _colliding_share(pilot: Pilot, tips: Strips) -> float | None:
    """The share of the torque at which entering tips first touch. None if the linear range ends before that."""

    def gap(share: float) -> float:
        pose = solve_among(pilot.drivetrain, 0.0, pilot.strips, share)[0]
        least = float(pose.gaps_left(tips).min())
        if least > 0:
            require_linear(pose)
        return least

    known = [(0.0, float(tips.gap.min())), (1.0, float(pilot.pose.gaps_left(tips).min()))]
    if known[0][1] <= 0:
        return 0.0
    for _ in range(_MOST_STEPS):  # the secant method, kept within a bracket once there is one
        low = max(each for each in known if each[1] > 0)
        high = min((each for each in known if each[1] <= 0), default=None)
        (x_0, y_0), (x_1, y_1) = known[-2:]
        share = x_1 + y_1 * (x_1 - x_0) / (y_0 - y_1) if y_0 != y_1 else math.inf
        if not low[0] < share < (high[0] if high else _GREATEST_STEP * low[0]):
            share = (low[0] + high[0]) / 2 if high else _GREATEST_STEP * low[0]
        if abs(share - x_1) < _PRECISION * share:
            return share
        try:
            known.append((share, gap(share)))
        except (BeyondLinearRange, NoEquilibrium):
            return None
    return share


def _gap_map(pilot: Pilot, torque: float) -> Plot:
    """The least gap of each tooth of one wave, in each row. It is zero where the tooth bears."""
    strips, section, rows = pilot.strips, pilot.drivetrain.meshes[0].section, pilot.grid.rows[0]
    pitch, widest = 360 / section.repeat.count, pilot.grid.reach[0]
    reach = round(90 / pitch)
    gaps = np.full((rows, 2 * reach + 1), widest)
    left = np.where(strips.is_tip_to_tip, pilot.gaps_left, np.maximum(pilot.gaps_left, 0))
    np.minimum.at(gaps, ((strips.v * rows).astype(int), np.rint(_degrees(strips) / pitch).astype(int) + reach), left)
    distances = section.along((np.arange(rows) + 0.5) / rows)
    angles = pitch * np.arange(-reach, reach + 1)
    return gap_map(f"Gap map under {torque:g} N·m", angles, distances, gaps, pilot.drivetrain.mechanism.module)
