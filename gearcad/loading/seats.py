"""The forces that the teeth put on the seat of each part, in that part's own frame."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gearcad.geometry.arrays import Array, Points, cross, inverse, norm, transform_back, unit
from gearcad.loading.cycle import BeyondLinearRange, Pilot, take_up_play
from gearcad.loading.drivetrain import SMALL_TURN, Drivetrain
from gearcad.loading.equilibrium import NoEquilibrium
from gearcad.loading.pose import LoadedPose
from gearcad.model import Group, Part, Values

_NOTABLE_THRUST = 0.02  # of the radial force
_NOISE, _NOISY_ARM = 1e-3, 10  # A force under this share of a tooth's is none; nor is its moment at so many modules.


def seat_values(poses: Sequence[LoadedPose], taken_up: Array) -> dict[str, Values]:
    """For each part, the greatest loads in any of the poses. `taken_up` are the turns that close the play."""
    drivetrain, loads = poses[0].drivetrain, defaultdict(list)
    for pose in poses:
        for name, (force, moment) in _seat_loads(pose, taken_up).items():
            is_rack = drivetrain.slides and name == drivetrain.mechanism.output
            radial = abs(force[0]) if is_rack else norm(force[:2])
            loads[drivetrain.mechanism.body(name).part].append((radial, force[2], norm(moment[:2])))
    parts, noise = {}, _NOISE * max(float(pose.tooth_forces.max()) for pose in poses)
    for part, own in loads.items():
        (radial, axial, tilting), thrusts = abs(np.array(own)).max(axis=0).tolist(), np.array(own)[:, 1]
        radial, axial = (force if force > noise else 0.0 for force in (radial, axial))
        values: Values = {"radial_force": radial, "axial_force": axial}
        if axial > _NOTABLE_THRUST * radial:
            values["thrust_toward"] = _side(part, thrusts[abs(thrusts).argmax()])
        is_tilted = tilting > _NOISY_ARM * noise * drivetrain.mechanism.module
        parts[part.name] = values | {"tilting_torque": tilting / 1000 if is_tilted else 0.0}
    return parts


def reversed_seat_values(drivetrain: Drivetrain) -> dict[str, Values]:
    """The loads in the first pose with the other flanks at work, for a pair whose axes are not parallel.

    There, they can be several times as large. With parallel axes, only the thrust changes, and only its side.
    """
    axes = np.array([body.matrix(0)[:3, 2] for body in drivetrain.mechanism.bodies])
    if len(axes) != 2 or norm(cross(axes[0], axes[1])) < 1e-2:
        return {}
    case = replace(drivetrain.case, support=replace(drivetrain.case.support, ratio=-drivetrain.ratio))
    backward = Drivetrain(drivetrain.mechanism, case, drivetrain.flanks_of)
    try:
        pilot = Pilot.on(backward, take_up_play(backward))
    except (BeyondLinearRange, NoEquilibrium, np.linalg.LinAlgError):
        return {each.part.name: {"reversed_thrust_toward": "not solved"} for each in drivetrain.members}
    parts = seat_values([pilot.pose], pilot.grid.turns)
    return {part: {f"reversed_{key}": value for key, value in values.items()} for part, values in parts.items()}


def input_sense(drivetrain: Drivetrain) -> str:
    """How the input turns, as it is seen from the +Z of its own frame."""
    mechanism = drivetrain.mechanism
    body = mechanism.body(mechanism.input) if mechanism.input else mechanism.bodies[0]
    step = inverse(body.matrix(0.0)) @ body.matrix(SMALL_TURN)
    return f"{'counterclockwise' if step[1, 0] > 0 else 'clockwise'} from {_side(body.part, 1)}"


def _side(part: Part, along_z: float) -> str:
    if "pitch_angle" in part.values and "mounting_distance" in part.values:
        return "the apex" if along_z > 0 else "the back"
    return "+Z" if along_z > 0 else "-Z"


def _seat_loads(pose: LoadedPose, taken_up: Array) -> dict[str, tuple[Points, Points]]:
    """For each body, the force and the moment that its seat holds, in its own frame.

    The moment is about its axis, at the height of the middle of its teeth.
    """
    drivetrain, strips, mechanism = pose.drivetrain, pose.strips, pose.drivetrain.mechanism
    names = np.array([member.body for member in drivetrain.members])
    groups: dict[str, Group] = {str(name): (str(name),) for name in names[np.unique(strips.member)]}
    groups |= {shaft.about: shaft.bodies for shaft in drivetrain.shafts if shaft.about and shaft.about not in names}
    loads = {}
    for name, bodies in groups.items():
        strip, side = np.nonzero(np.isin(names, bodies)[strips.member])
        frame = drivetrain.poses(name, np.array([pose.angle]), taken_up)[0]
        points = transform_back(frame, strips.point[strip])
        sign = np.where(side == 1, 1, -1)  # the action on the second member, and the reaction on the first
        in_assembly = (sign * pose.forces[strip])[:, None] * strips.normal[strip]
        forces = in_assembly @ frame[:3, :3]
        middles = [
            each.flanks.section.middle for each in drivetrain.members if each.body == name and each.flanks.section
        ]
        center = np.array([0, 0, np.mean(middles) if middles else (points[:, 2].min() + points[:, 2].max()) / 2])
        if drivetrain.slides and name == mechanism.output:
            center[:2] = points[:, :2].mean(axis=0)
        force, moment = forces.sum(axis=0), cross(points - center, forces).sum(axis=0)
        if (radius := drivetrain.case.support.pin_circle) and name in drivetrain.shafts[0].bodies:
            # The output pins all push against the throw. On equal springs their forces add up to 4 T / (π r).
            force -= 4 * abs(moment[2]) / (np.pi * radius) * unit(frame[:3, 3] * [1, 1, 0]) @ frame[:3, :3]
        loads[name] = force, moment
    return loads
