"""The values of a drive under load, as the report holds them: in newtons, millimeters, degrees and N·m."""

from collections import defaultdict
from typing import Any

import numpy as np

from gearcad.geometry.arrays import Array, norm, transform_back
from gearcad.loading.cycle import Cycle
from gearcad.loading.drivetrain import Drivetrain
from gearcad.loading.pose import LoadedPose
from gearcad.loading.seats import input_sense, reversed_seat_values, seat_values
from gearcad.model import POSE_STEPS, Notice, Values

_ON_EDGE = 0.003  # modules: a contact that ends this near to an edge bears on it
_EDGE_SHARE = 0.01  # of the load. An edge that bears more gives a warning.
_UNEVEN = 1.2  # So does an end of the face whose load is the greatest, and more than so many times the mean.
_STRAIGHT = 0.05  # the tangent of a helix angle that counts as none
_LONGEST_STRETCH = 0.1  # of the face, over which the load along it is averaged
_BEARS = 0.001  # A tooth counts as loaded if it has this share of the greatest force.


def reference_radius(drivetrain: Drivetrain) -> float:
    """The radius at which the output's turn is given as a length. It is 1 for a rack, whose turn is a length.

    That is the reference circle of the output's gear; or half the height of lobes; or the circle of a carrier's pins.
    """
    shaft, mechanism = drivetrain.shafts[0], drivetrain.mechanism
    name = mechanism.output if mechanism.output in {each.body for each in drivetrain.members} else shaft.bodies[0]
    body = mechanism.body(str(name))
    values = body.part.values
    if drivetrain.slides:
        return 1.0
    if (
        shaft.about
        and (arm := norm(transform_back(mechanism.body(shaft.about).matrix(0), body.matrix(0)[:3, 3])[:2])) > 1e-6
    ):
        return float(arm)
    if "reference_diameter" in values:
        return float(np.mean(values["reference_diameter"]) / 2)
    section = next(each.flanks.section for each in drivetrain.members if each.body == name)
    assert section
    return section.radius


def drive_values(cycle: Cycle, play: float, stiffness: float) -> Values:
    """`play` is the output's free turn, and `stiffness` the slope of its torque over its turn, in N·mm."""
    drivetrain, poses = cycle.drivetrain, cycle.poses
    least, greatest = float(cycle.wind_ups.min()), float(cycle.wind_ups.max())
    values: Values = {"input_torque": drivetrain.torque / abs(drivetrain.ratio) / 1000}
    if drivetrain.slides:
        values |= {"output_force": drivetrain.torque, "play_distance": play, "linear_stiffness": stiffness}
        values |= {"least_wind_up_distance": least, "greatest_wind_up_distance": greatest}
    else:
        values |= {"output_torque": drivetrain.torque / 1000, "play_angle": float(np.degrees(play))}
        values |= {"torsional_stiffness": stiffness / 1000, "least_wind_up_angle": float(np.degrees(least))}
        values |= {"greatest_wind_up_angle": float(np.degrees(greatest))}
    counts = [_loaded_teeth(pose) for pose in poses]
    return values | {
        "transmission_error": (greatest - least) * reference_radius(drivetrain),
        "unloaded_transmission_error": round(float(np.ptp(cycle.first_touches)) * reference_radius(drivetrain), 5),
        "greatest_contact_pressure": max(float(pose.pressures.max()) for pose in poses),
        "greatest_tooth_force": max(float(pose.tooth_forces.max()) for pose in poses),
        "loaded_teeth": [min(map(min, counts)), max(map(max, counts))],
        "loaded_contact_ratio": _over_cycle(cycle, [np.mean(_loaded_teeth(pose)) for pose in cycle.in_order]),
        "face_load_factor": max(float(shares.max()) for shares in face_loads(cycle)),
        "edge_load_percent": 100 * max(edge_shares(cycle).values(), default=0.0),
        **_losses(cycle),
        "input_turning": input_sense(drivetrain),
    }


def _loaded_teeth(pose: LoadedPose) -> list[int]:
    """The pairs of teeth that bear between two gears, or the rollers that bear on one.

    There is a count for each of like meshes, such as those of the planets. They are of the kind that has the fewest.
    """
    strips, forces = pose.strips, np.bincount(pose.tooth, pose.forces)
    counts = []
    for number, mesh in enumerate(pose.drivetrain.meshes):
        own = strips.mesh == number
        bears = own & (forces[pose.tooth] > _BEARS * forces[pose.tooth[own]].max(initial=0))
        if pose.drivetrain.members[mesh.mates[0]].flanks.section:
            groups = [(strips.member == pair).all(axis=1) for pair in zip(mesh.own, mesh.mates, strict=True)]
        else:
            groups = [strips.member[:, 0] == gear for gear in set(mesh.own)]
        counts.append([len(np.unique(pose.tooth[bears & group])) for group in groups])
    return min(counts, key=np.mean)


def _over_cycle(cycle: Cycle, values: list[Any]) -> float:
    """The mean of values that belong to the poses `in_order`."""
    return float(np.trapezoid(values, [pose.angle for pose in cycle.in_order]) / cycle.drivetrain.mechanism.cycle)


def _losses(cycle: Cycle) -> Values:
    """Coulomb's friction takes the power μ Σ f v, with the sliding speeds v. It is taken not to change the forces."""
    drivetrain, case = cycle.drivetrain, cycle.drivetrain.case
    loss = case.friction * _over_cycle(cycle, [pose.forces @ pose.strips.sliding for pose in cycle.in_order])
    useful = drivetrain.torque / abs(drivetrain.ratio)
    values: Values = {"friction_torque": loss / 1000}
    if not case.support.differential_speed:
        values |= {"driving_torque": (useful + loss) / 1000, "efficiency": useful / (useful + loss)}
    if case.speed:
        values["lost_power"] = loss / 1000 * case.speed * np.pi / 30
    return values


def face_loads(cycle: Cycle) -> list[Array]:
    """For each mesh, the load on each row (rows,) through the cycle, over the mean of all rows.

    On a cone, it is taken in proportion to the size of the teeth there.
    """
    found = []
    for number, (mesh, rows) in enumerate(zip(cycle.drivetrain.meshes, cycle.grid.rows, strict=True)):
        loads = np.zeros(rows)
        for pose in cycle.reported[:-1]:
            own = pose.strips.mesh == number
            sizes = mesh.section.scale(pose.strips.along[own, 0]) * pose.strips.extent[own]
            loads += np.bincount((pose.strips.v[own] * rows).astype(int), pose.forces[own] / sizes, rows)
        # On helical teeth the contact travels along the face, and each pose stands for a stretch of that way.
        slope = max(abs(np.tan(mesh.section.helix_at_ends)).min(), 1e-9)
        stretch = rows * min(mesh.section.pitch / slope / POSE_STEPS / mesh.section.length, _LONGEST_STRETCH)
        if slope > _STRAIGHT and stretch > 1:
            apart = abs(np.arange(rows) - np.arange(rows)[:, None])
            weights = np.clip((stretch + 1) / 2 - apart, 0, 1)
            loads = weights @ loads / weights.sum(axis=1)
        found.append(loads / max(loads.mean(), 1e-300))
    return found


def edge_shares(cycle: Cycle) -> dict[str, float]:
    """For each part whose edges bear, the greatest share of a mesh's load that they take in any pose."""
    shares: dict[str, float] = defaultdict(float)
    for pose in cycle.poses:
        strips, nearer = pose.strips, pose.edge_distances.argmin(axis=1)
        on_edge, strip = pose.edge_distances.min(axis=1) < _ON_EDGE, np.arange(len(strips))
        owners = strips.member[strip, np.where(strips.is_own_edge[strip, nearer], 0, 1)]
        parts = np.array([member.part.name for member in cycle.drivetrain.members])[owners]
        for part, mesh in set(zip(parts[on_edge].tolist(), strips.mesh[on_edge], strict=True)):
            own = strips.mesh == mesh
            shares[part] = max(
                shares[part], float(pose.forces[own & on_edge & (parts == part)].sum() / pose.forces[own].sum())
            )
    return dict(sorted(shares.items()))


def bearing_ends(cycle: Cycle) -> dict[str, float]:
    """The parts that bear hardest at an end of the face, each with its load there over the mean."""
    drivetrain = cycle.drivetrain
    return {
        drivetrain.members[mesh.own[0]].part.name: float(loads.max())
        for mesh, loads in zip(drivetrain.meshes, face_loads(cycle), strict=True)
        if max(loads[0], loads[-1]) >= max(loads.max(), _UNEVEN)
    }


def edge_warnings(cycle: Cycle, cures: tuple[str, str]) -> list[Notice]:
    """`cures` say what keeps the load off the tips, and off the ends."""
    warnings = []
    if edges := {part: share for part, share in edge_shares(cycle).items() if share > _EDGE_SHARE}:
        listed = " and ".join(f"{100 * share:.0f}% on the {part}" for part, share in edges.items())
        message = f"Under load, tip edges bear a share of the force: up to {listed}."
        warnings.append(Notice("edge_contact", f"{message} The greatest pressure leaves them out. {cures[0]}".strip()))
    for part, factor in bearing_ends(cycle).items():
        message = f"Under load the {part} bears hardest at an end of its face, with {factor:.2f} times the mean load."
        warnings.append(Notice("edge_contact", f"{message} {cures[1]}".strip()))
    return warnings


def part_values(cycle: Cycle) -> dict[str, Values]:
    """For each part that meshes or carries rollers: the greatest root stress, and the greatest forces on its seat."""
    parts = defaultdict[str, Values](dict)
    for member in cycle.drivetrain.members:
        parts[member.part.name]["material"] = member.flanks.material.label
    for pose in cycle.poses:
        for part, stress in pose.root_stresses.items():
            parts[part]["root_stress"] = max(float(stress), parts[part].get("root_stress", 0.0))
    for part, values in seat_values(cycle.poses, cycle.grid.turns).items():
        parts[part] |= values
    for part, values in reversed_seat_values(cycle.drivetrain).items():
        parts[part] |= values
    return dict(parts)


def contacts(pose: LoadedPose) -> list[dict[str, Any]]:
    """An entry for each strip that bears. The force acts on the second body. A roller has None for its tooth."""
    drivetrain, strips, entries = pose.drivetrain, pose.strips, []
    for i, (force, pressure) in enumerate(zip(pose.forces, pose.pressures, strict=True)):
        way = -1 if drivetrain.meshes[strips.mesh[i]].is_reversed else 1
        members = [drivetrain.members[each] for each in strips.member[i]]
        teeth = [
            each.flanks.section and each.flanks.section.tooth_number(arc)
            for each, arc in zip(members, strips.arc[i], strict=True)
        ]
        entries.append(
            {
                "bodies": [each.body for each in members][::way],
                "teeth": teeth[::way],
                "point": [float(f"{each:.7g}") for each in strips.point[i]],
                "force": [float(f"{each:.5g}") for each in way * force * strips.normal[i]],
                "pressure": float(f"{pressure:.4g}"),
                "on_edge": bool(pose.edge_distances[i].min() < _ON_EDGE),
            }
        )
    return entries
