"""How one body moves as another sees it: about which axes, and in what period.

A body's displacement D(φ) takes it from its place at input angle 0 to that at φ. The second body's
displacement as the first sees it is E = D₁⁻¹ D₂. In a drive, nearly every such motion is one of these:

    none        E = I
    one turn    E = exp(B φ)
    two turns   E = exp(A φ) exp(B φ), so dE/dφ = A E + E B

A and B are twists: steady rotations about axes of the assembly. With two turns, there is a frame in which both
bodies only spin: the casing for two gears, or the carrier for a planet and its sun. The equation for dE/dφ is
linear in A and B, so they are found from a few poses. Angles are in radians.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gearcad.geometry.arrays import (
    Array,
    Matrices,
    Points,
    box_corners,
    frame_along,
    norm,
    rotation,
    transform,
    translation,
    xy,
)
from gearcad.model import Body

Displacement = Callable[[Array], Matrices]

_ANGLES = np.array([0.0, 0.37, 1.13, 2.9, 7.7, 23.3])  # uneven, so that no symmetry hides a motion
_STEP = 1e-3  # of the differences that give a derivative
_NOISE = 1e-8
_MOST_TURNS = 20_000  # A longer period is cut off here.
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Turn:
    """A steady rotation."""

    frame: Matrices  # (4, 4) in the assembly at input angle 0. Its Z is the axis.
    speed: float  # for each radian of the input

    def at(self, angle: Array | float) -> Matrices:
        """The displacements (..., 4, 4) at input angles (...)."""
        return self.frame @ rotation(self.speed * angle) @ np.linalg.inv(self.frame)

    def standing(self, angle: Array) -> Matrices:
        """The pose of what stands still in the turn's frame."""
        return self.frame

    def around(self, corners: Points) -> Points:
        """The corners (8, 3) of a box around all that a convex body with these corners (n, 3) sweeps."""
        own = transform(np.linalg.inv(self.frame), corners)
        radius = abs(xy(own)).max()
        return transform(self.frame, box_corners(np.c_[[-radius, radius], [-radius, radius], _ends(own[:, 2])]))


@dataclass(frozen=True, eq=False)
class RelativeMotion:
    """The motion of a second body, as a first one sees it."""

    # None at all; one, of the second body; or one for each body. None if the motion is of another kind.
    turns: Sequence[Turn] | None
    span: tuple[float, float]  # the input angles between which the bodies go through all their poses
    is_whole: bool = True  # false if the drive's travel ends before a whole period

    @property
    def is_still(self) -> bool:
        return self.turns is not None and not self.turns


def motion_key(body: Body) -> Hashable:
    """A value that is equal for bodies that move as one."""
    return (_displacement(body)(_ANGLES[1:]).round(7) + 0.0).tobytes()  # adding 0.0 turns -0.0 into 0.0


def relative_motion(first: Body | None, second: Body, travel: tuple[float, float] | None) -> RelativeMotion:
    """A `first` of None is the ground. `travel` limits the input angle, if the drive has ends as a rack does."""
    own, other = _displacement(first), _displacement(second)
    turns = _turns(lambda angle: np.linalg.solve(own(angle), other(angle)))
    if turns is not None and not turns:
        return RelativeMotion((), (0.0, 0.0))
    # Any other motion repeats when both bodies are back in their places.
    period = _period(turns or [*(_turns(own) or ()), *(_turns(other) or ())])
    if travel and (turns is None or travel[1] - travel[0] < period):
        return RelativeMotion(turns, travel, is_whole=False)
    return RelativeMotion(turns, (0.0, period))


def about_own_axes(turns: Sequence[Turn], bodies: Sequence[Body]) -> Sequence[Turn] | None:
    """Two turns that are alike leave a mere orbit, which any two axes with the same offset give.

    The bodies' own axes are then taken, if those have it; else None. Any other turns are returned as they are.
    """
    first, second = turns
    if abs(first.speed - second.speed) > _NOISE or abs(first.frame - second.frame)[:3, 2].max() > _NOISE:
        return turns
    seen = [np.linalg.solve(turn.frame, body.matrix(0))[:2, 2:] for turn, body in zip(turns, bodies, strict=True)]
    if max(abs(seen[0] - seen[1]).max(), abs(seen[0][:, 0]).max()) > 100 * _NOISE:
        return None
    return [Turn(turn.frame @ translation(*seen[0][:, 1]), turn.speed) for turn in turns]


def scattered(span: tuple[float, float], count: int) -> Array:
    """Input angles (count,) all over a span. Steps of the golden section fall in with no count of teeth or turns."""
    return span[0] + np.arange(count) * _GOLDEN % 1 * (span[1] - span[0])


def _displacement(body: Body | None) -> Displacement:
    if body is None:
        return lambda angle: rotation(0 * angle)
    back = np.linalg.inv(body.matrix(0))
    return lambda angle: body.matrix(angle) @ back


def _turns(displacement: Displacement) -> list[Turn] | None:
    """Solve dE/dφ = E B; or else dE/dφ = A E + E B."""
    poses = displacement(_ANGLES)
    size = 1 + abs(poses).max()
    if abs(poses - np.eye(4)).max() < _NOISE * size:
        return []
    near = displacement(_ANGLES + _STEP * np.array([-2, -1, 1, 2])[:, None])
    rates = (np.tensordot([1, -8, 8, -1], near, 1) / (12 * _STEP)).ravel()  # the central difference of fourth order
    twists = _unit_twists()[:, None]
    for terms in (poses @ twists, np.concatenate([twists @ poses, poses @ twists])):
        equations = terms.reshape(len(terms), -1).T
        solution = np.linalg.lstsq(equations, rates, rcond=_NOISE / size)[0]
        if abs(equations @ solution - rates).max() < _NOISE * size:
            found = solution.reshape(-1, 6) * np.array([[-1], [1]])[-len(terms) // 6 :]  # the first body turns by -A
            turns = [_turn_of(twist, size) for twist in found]
            return [turn for turn in turns if turn] if all(turns) else None
    return None


def _unit_twists() -> Matrices:
    """The matrices (6, 4, 4) of the rotations about X, Y and Z, and of the translations along them."""
    twists = np.zeros((6, 4, 4))
    for axis in range(3):
        twists[axis, (axis + 2) % 3, (axis + 1) % 3], twists[axis, (axis + 1) % 3, (axis + 2) % 3] = 1, -1
        twists[3 + axis, axis, 3] = 1
    return twists


def _turn_of(twist: Array, size: float) -> Turn | None:
    """The turn with this angular velocity ω and velocity v of the origin; or None, if it slides along its axis."""
    spin, velocity = twist[:3], twist[3:]
    if (speed := float(norm(spin))) < _NOISE or abs(spin @ velocity) > _NOISE * size * speed:
        return None
    sense = np.sign(spin[abs(spin).argmax()])  # so that opposite turns about one axis have one frame
    frame = np.eye(4)
    frame[:3, :3] = frame_along((sense * spin / speed).round(10))
    frame[:3, 3] = np.cross(spin, velocity) / speed**2  # the point of the axis that is nearest to the origin
    return Turn(frame, float(sense * speed))


def _period(turns: Sequence[Turn]) -> float:
    """The least input angle in which each turn is made a whole number of times."""
    fastest = max((abs(turn.speed) for turn in turns), default=1.0)
    shares = [Fraction(abs(turn.speed) / fastest).limit_denominator(_MOST_TURNS) for turn in turns]
    return 2 * math.pi / fastest * min(math.lcm(*(share.denominator for share in shares)), _MOST_TURNS)


def _ends(values: Array) -> list[float]:
    return [values.min(), values.max()]
