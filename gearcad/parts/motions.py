"""Rigid motions that several kinds of drive use.

A `Pose` takes input angles (...) in radians and returns the placements (..., 4, 4) of a body.
"""

from collections.abc import Callable

from gearcad.geometry.arrays import Array, Matrices, rotation, translation

RUNNING_CLEARANCE = 0.02  # Clearance between parts that must not rub, in modules.

Pose = Callable[[Array], Matrices]


def turning(speed: float, start: float = 0.0) -> Pose:
    """Rotation about Z by the angle `start` + `speed` × input angle."""
    return lambda angle: rotation(start + speed * angle)


def standing(matrix: Matrices) -> Pose:
    """A body at rest. The result is the same matrix (4, 4) for all input angles."""
    return lambda angle: matrix


def carried(carrier: Pose, center: complex, z: float = 0.0, spin: Pose | None = None) -> Pose:
    """A body on a pin of a carrier, at `center` and height `z`. `spin` is its motion on that pin."""
    place = translation(center.real, center.imag, z)
    if spin:
        return lambda angle: carrier(angle) @ place @ spin(angle)
    return lambda angle: carrier(angle) @ place


def lifted(pose: Pose, height: float) -> Pose:
    """The same motion, higher by `height`."""
    lift = translation(z=height)
    return lambda angle: lift @ pose(angle)
