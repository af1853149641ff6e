"""Mount gears on parallel axes, with or without errors."""

import math
from dataclasses import replace

import numpy as np

from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import Array, rotation, rotation_about, translation
from gearcad.model import Body, Mechanism, MountingError, Pair
from gearcad.parts.motions import Pose
from gearcad.parts.wheels import CylindricalGear


def lone_gear(wheel: CylindricalGear, module: float) -> Mechanism:
    return Mechanism([Body(wheel.part.name, wheel.part, lambda angle: np.eye(4))], module)


def gear_pair(pinion: CylindricalGear, mate: CylindricalGear, distance: float, module: float) -> Mechanism:
    """The pinion on the Z axis, meshing toward +X with a wheel or a ring. Their faces share a middle."""
    ring = mate.part.shape.tooth_rows[0].internal
    ratio = pinion.teeth / mate.teeth * (1 if ring else -1)
    # A ring has a space on +X; a wheel must turn one to -X.
    start = (0 if ring else math.pi + math.pi / mate.teeth) + ratio * pinion.mid_face_turn - mate.mid_face_turn
    place = translation(-distance if ring else distance)
    return _mounted(pinion, mate, lambda angle: place @ rotation(start + ratio * angle), module)


def rack_pair(
    pinion: CylindricalGear, rack: CylindricalGear, distance: float, radius: float, module: float
) -> Mechanism:
    """The pinion in the middle of a rack that stands across +X. `radius` is the pinion's reference radius."""
    pitch = 2 * math.pi * radius / pinion.teeth
    start = (rack.teeth // 2 - 0.5) * pitch + radius * pinion.mid_face_turn + rack.mid_face_turn
    about = rotation(math.pi)
    mechanism = _mounted(pinion, rack, lambda angle: translation(distance, start + radius * angle) @ about, module)
    # From the pose in which the rack's first tooth is on the line of centers, to that of its last.
    return replace(mechanism, travel=(-start / radius, ((rack.teeth - 1) * pitch - start) / radius))


def _mounted(pinion: CylindricalGear, mate: CylindricalGear, pose: Pose, module: float) -> Mechanism:
    """The pinion turns with the input, and the mate by `pose`. Both faces are centered on one plane."""
    lifts = [translation(z=(max(pinion.width, mate.width) - gear.width) / 2) for gear in (pinion, mate)]

    def turning(angle: Array) -> Array:
        return lifts[0] @ rotation(angle)

    first = Body(pinion.part.name, pinion.part, turning)
    second = Body(mate.part.name, mate.part, lambda angle: lifts[1] @ pose(angle))
    return Mechanism(
        [first, second], module, [Pair(first.name, second.name)], cycle=2 * math.pi / pinion.teeth, output=second.name
    )


def with_errors(
    mechanism: Mechanism, misalignment: float, tolerance: float, pressure_angle: float, pivot: Array
) -> Mechanism:
    """A pair with a case for each extreme of its mounting errors.

    `tolerance` is that of the center distance, in millimeters. The second gear tilts by `misalignment`, in degrees,
    about `pivot` (3,), so that its ends move along one line of action. That closes the gap most.
    """
    if not (misalignment or tolerance):
        return mechanism
    tilts = [("", np.eye(4))]
    if misalignment:
        axes = [
            np.array([way * math.cos(pressure_angle), side * math.sin(pressure_angle), 0])
            for way in (1, -1)
            for side in (1, -1)
        ]
        turns = [
            translation(*pivot) @ rotation_about(axis, math.radians(misalignment)) @ translation(*-pivot)
            for axis in axes
        ]
        tilts = [(f"the axes {misalignment:g}° out of parallel", turn) for turn in turns]
    second = mechanism.bodies[1]
    if tolerance > (height := second.part.values.get("height", math.inf)):
        problem = f"would move the pinion through the rack; it must be under the rack's height, {height:g} mm"
        raise Infeasible("center_distance_tolerance", problem, Change({"center_distance_tolerance": 0.02}))
    outward = -1 if second.part.shape.tooth_rows[0].internal else 1
    shifts = [
        (f"the center distance {change:+g} mm", translation(outward * change)) for change in (-tolerance, tolerance)
    ]
    cases = [
        MountingError(" and ".join(filter(None, (moved, tilted))), second.name, shift @ tilt)
        for moved, shift in (shifts if tolerance else [("", np.eye(4))])
        for tilted, tilt in tilts
    ]
    return replace(mechanism, cases=cases)
