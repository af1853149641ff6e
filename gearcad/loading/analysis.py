"""The whole analysis of a drive under its torque. If the model does not hold, it gives a warning and no figures."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gearcad.clearance.result import Load, Study
from gearcad.clearance.tooth_meters import ToothMeters
from gearcad.geometry.arrays import Array
from gearcad.geometry.rounding import significant
from gearcad.loading.case import LoadCase
from gearcad.loading.cycle import BeyondLinearRange, Cycle, OverbentByWave, Pilot, take_up_play
from gearcad.loading.drivetrain import Drivetrain, FlanksOf, elastic_flanks
from gearcad.loading.equilibrium import NoEquilibrium
from gearcad.loading.figures import contacts, drive_values, edge_warnings, part_values
from gearcad.loading.materials import CASE_HARDENING
from gearcad.loading.plots import cycle_plots, pressure_patches, wind_up_plot
from gearcad.loading.pose import PoseModel, first_touch
from gearcad.loading.strips import find_strips
from gearcad.model import Mechanism, Notice, Values

_TORQUE_SHARES = np.array([0.01, 0.04, 0.1, 0.25, 0.5, 0.75, 0.9, 1.0])  # at which the wind-up is plotted
_SAFE_SHARE = 0.6  # of the torque at which the linear range would end, if all grew in proportion
_FAIR_EFFICIENCY = 0.85  # Under it, the figures without friction would mislead.
_FIRST_YIELD = 1.79  # the pressure at which a flank begins to yield, over its yield strength
_OVERBENT = (
    "That is beyond the linear range at any torque, so there are no figures under load. More teeth lower the stress."
)
_NOT_SOLVED = "No forces were found that hold the torque, so there are no figures under load."


def analyze(
    mechanism: Mechanism, meters: ToothMeters, case: LoadCase, study: Callable[[Cycle], Study]
) -> tuple[Load | None, Study]:
    """The figures; and the warnings, with whatever the kind's own `study` adds.

    With mounting errors, all is for the one that gives the highest pressure.
    """
    try:
        cycle, mounting = loaded_cycle(mechanism, case, elastic_flanks(meters, case))
        drivetrain, turns = cycle.drivetrain, _wind_up_curve(cycle)
        play = float(cycle.grid.turns[0] - take_up_play(drivetrain, -1).turns[0])
        own_study = study(cycle)
    except BeyondLinearRange as fault:
        return None, Study(warnings=[_beyond_range(case, fault)])
    except OverbentByWave as fault:
        return None, Study(warnings=[Notice("beyond_linear_range", f"{fault}. {_OVERBENT}")])
    except (NoEquilibrium, np.linalg.LinAlgError):
        return None, Study(warnings=[Notice("no_load_figures", _NOT_SOLVED)])

    play = max(play, 0.0)
    stiffness = drivetrain.torque * (1 - _TORQUE_SHARES[-2]) / (turns[-1] - turns[-2])
    values = drive_values(cycle, play, float(stiffness)) | ({"mounting_error": mounting} if mounting else {})
    parts = part_values(cycle)
    load = Load(
        values,
        parts,
        [contacts(pose) for pose in cycle.reported],
        [wind_up_plot(drivetrain, play, _TORQUE_SHARES, turns), *cycle_plots(cycle)],
        [pressure_patches(pose, list(cycle.grid.rows)) for pose in cycle.reported[:-1]],
    )
    warnings = [*edge_warnings(cycle, case.support.cures), *_yielding(case, parts), *_much_friction(values)]
    return load, own_study + Study(warnings=[*warnings, *_flank_yielding(case, cycle)])


def loaded_cycle(mechanism: Mechanism, case: LoadCase, flanks_of: FlanksOf) -> tuple[Cycle, str]:
    """The cycle with the worst of the mounting errors, and the description of that error."""
    drivetrain = Drivetrain(mechanism, case, flanks_of)
    if not mechanism.cases:
        return Cycle(Pilot.on(drivetrain, take_up_play(drivetrain))), ""
    pilots = []
    for error in mechanism.cases:
        mounted = Drivetrain(mechanism.in_case(error), case, flanks_of)
        pilots.append((Pilot.on(mounted, take_up_play(mounted)), error.description))
    pilot, description = max(pilots, key=lambda each: _severity(each[0]))
    return Cycle(pilot), description


def _severity(pilot: Pilot) -> float:
    """The highest pressure in a few poses of the cycle, on the pilot's coarse rows."""
    drivetrain = pilot.drivetrain
    angles = drivetrain.mechanism.cycle * np.arange(1, 4) / 4
    strips = find_strips(drivetrain, angles, replace(pilot.next_grid(), rows=pilot.grid.rows))
    poses = [
        pilot.pose,
        *(PoseModel(drivetrain, angle, strips[strips.pose == i]).solve() for i, angle in enumerate(angles)),
    ]
    return max(float(pose.pressures.max()) for pose in poses)


def _wind_up_curve(cycle: Cycle) -> Array:
    """The output's turn from first touch in the first pose, under each share of the torque."""
    strips = find_strips(cycle.drivetrain, np.zeros(1), cycle.grid)
    strips = strips[~strips.is_tip_to_tip]
    model = PoseModel(cycle.drivetrain, 0.0, strips)
    turns = [model.solve(share).turns[0] for share in _TORQUE_SHARES]
    return np.array(turns) - first_touch(cycle.drivetrain, strips)[0]


def too_much_torque(case: LoadCase, fault: BeyondLinearRange) -> tuple[str, float]:
    """The key that gives the torque, and a value that is likely to stay in the linear range."""
    key = "input_torque" if case.is_at_input else "output_torque"
    return key, significant(_SAFE_SHARE * case.torque / fault.excess, 1)


def _beyond_range(case: LoadCase, fault: BeyondLinearRange) -> Notice:
    key, torque = too_much_torque(case, fault)
    message = f"Under this torque {fault.what}. That is beyond the linear range, so there are no figures under load."
    return Notice("beyond_linear_range", f"{message} Try {torque:g} N·m at the {key.removesuffix('_torque')}.")


def _yielding(case: LoadCase, parts: dict[str, Values]) -> list[Notice]:
    warnings = []
    for part, values in parts.items():
        stress, strength = values.get("root_stress"), part in case.materials and case.materials[part].yield_strength
        if stress and strength and stress > strength:
            message = (
                f"The {part}'s root stress is {significant(stress, 3):g} MPa, and its material yields at "
                f"{strength:g} MPa. The figures are those of teeth that stay elastic."
            )
            warnings.append(Notice("root_yields", message))
    return warnings


def _flank_yielding(case: LoadCase, cycle: Cycle) -> list[Notice]:
    """Yield begins under the surface of a line contact at p = 1.79 σ_y (Johnson, Contact Mechanics)."""
    pressures: dict[str, float] = {}
    for pose in cycle.poses:
        for number, member in enumerate(cycle.drivetrain.members):
            own = pose.pressures[(pose.strips.member == number).any(axis=1)].max(initial=0)
            pressures[member.part.name] = max(float(own), pressures.get(member.part.name, 0.0))
    soft = [
        f"the {part} at {significant(pressure, 3):g} MPa"
        for part, pressure in pressures.items()
        if (material := case.materials[part]).name not in CASE_HARDENING
        and pressure > _FIRST_YIELD * (material.yield_strength or np.inf)
    ]
    message = (
        f"Unless they are hardened, flanks yield under their surface, and wear in or are dented: {', '.join(soft)}."
    )
    return [Notice("flank_yields", message)] if soft else []


def _much_friction(values: Values) -> list[Notice]:
    if values.get("efficiency", 1.0) >= _FAIR_EFFICIENCY:
        return []
    message = (
        f"The input torque of {significant(values['input_torque'], 3):g} N·m and the forces on the seats leave out "
        f"friction. With it, the motor must give {significant(values['driving_torque'], 3):g} N·m for this output "
        "torque, and the bearings hold more."
    )
    return [Notice("much_friction", message)]
