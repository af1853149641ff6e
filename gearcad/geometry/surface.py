"""The tooth surface, by which every kind of gear describes its teeth to the builders and the check.

One pitch is a list of smooth patches r(u, v), and a rule repeats it around a circle or along a rack.
The parameter u runs along the profile and v along the face width b, both from 0 to 1. The axis of a
gear is Z. Lengths are in millimeters and angles in radians.

A helical surface is the screw motion of a transverse section c(u):

    x + iy = m c(u) e^(i k z),    z = v b

Here m is the module, c is in modules, and k = 2π / lead is the twist.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from gearcad.geometry.arrays import (
    Array,
    Matrices,
    PlanePoints,
    Points,
    rotation,
    translation,
    unwrapped_angles,
    xy,
    xyz,
)

Curve = Callable[[Array], PlanePoints]
"""A smooth plane curve, which maps u (...) in [0, 1] to points x + iy (...)."""

Patch = Callable[[Array, Array], Points]
"""A smooth piece of a tooth, which maps u and v in [0, 1], broadcast to (...), to points (..., 3)."""

_WINDING_SAMPLES = 513  # With so many samples along the face, each step is far less than half a turn.
_SAME_POINT = 1e-9  # Points that are closer than this, in modules, differ only by rounding.


@dataclass(frozen=True)
class Circle:
    """Teeth repeated counterclockwise about Z."""

    count: int

    def matrix(self, steps: ArrayLike) -> Matrices:
        """Return matrices (..., 4, 4) that rotate by `steps` (...) pitches."""
        return rotation(np.multiply(steps, 2 * np.pi / self.count))

    def move(self, points: Points, steps: ArrayLike) -> Points:
        """Rotate points (..., 3) by `steps` pitches, which is broadcast against (...)."""
        return xyz(xy(points) * np.exp(np.multiply(steps, 2j * np.pi / self.count)), points[..., 2])

    def position(self, points: Points) -> Array:
        """Return how many pitches (...) the points (..., 3) lie from the first tooth."""
        return np.arctan2(points[..., 1], points[..., 0]) * (self.count / (2 * np.pi))

    def pitches_wound(self, tooth_trace: Points) -> float:
        """Return how many pitches a tooth trace (n, 3) winds through. Both directions add up."""
        return float(abs(np.diff(unwrapped_angles(xy(tooth_trace)))).sum()) * self.count / (2 * np.pi)

    def height(self, points: Points) -> Array:
        """Return the radii (...) of points (..., 3), which rise from root to tip of an external tooth."""
        return np.hypot(points[..., 0], points[..., 1])


@dataclass(frozen=True)
class Row:
    """The teeth of a rack, which point along +X and are repeated along +Y.

    The methods match those of `Circle`, with a translation in place of the rotation.
    """

    count: int
    pitch: float

    def matrix(self, steps: ArrayLike) -> Matrices:
        return translation(y=np.multiply(steps, self.pitch))

    def move(self, points: Points, steps: ArrayLike) -> Points:
        return xyz(xy(points) + np.multiply(steps, 1j * self.pitch), points[..., 2])

    def position(self, points: Points) -> Array:
        return points[..., 1] / self.pitch

    def pitches_wound(self, tooth_trace: Points) -> float:
        return float(abs(np.diff(self.position(tooth_trace))).sum())

    def height(self, points: Points) -> Array:
        return points[..., 0]


@dataclass(frozen=True, eq=False)
class ToothSurface:
    """One pitch of a toothed body.

    The patches run in the direction of the repeat, and v runs toward +Z. Each patch starts where the
    one before it ends, and the last ends where the next tooth begins. A patch is smooth in u, and in
    v between the `breaks`. A patch may exist over only a part of the face. It then has no width
    elsewhere, and there is a break where it vanishes. The last patch must exist everywhere.
    """

    patches: Sequence[Patch]
    repeat: Circle | Row
    module: float  # Tolerances are relative to this size.
    internal: bool = False  # In an internal gear, the material lies outside the teeth.
    breaks: tuple[float, ...] = (0.0, 1.0)
    back: Sequence[Patch] = ()  # These close a rack, from its last tooth back to its first.
    # Bevel teeth end on cones, not on planes. Each cone runs from the teeth to a circle (radius, z).
    # The first circle is for the end at v = 0, and the second for the end at v = 1.
    cone_faces: tuple[tuple[float, float], tuple[float, float]] | None = None
    one_section: bool = False  # If true, all sections are the same curve, rotated or moved.
    like_patches: int = 0  # If one pitch holds many teeth that are nearly alike, each has so many patches.

    def turns_wound(self, low: float, high: float) -> float:
        """Return the turns that a tooth winds about the axis between two values of v, or 0 for a rack."""
        if not isinstance(self.repeat, Circle):
            return 0.0
        tooth_trace = self.patches[-1](np.zeros(1), np.linspace(low, high, _WINDING_SAMPLES))
        return self.repeat.pitches_wound(tooth_trace) / self.repeat.count

    @property
    def twist(self) -> float:
        """The angle by which a tooth winds about the axis for each millimeter, from end to end of the face.

        It is 0 for spur and herringbone teeth, and for a rack.
        """
        trace = self.patches[-1](np.ones(1), np.linspace(0, 1, _WINDING_SAMPLES))
        if not isinstance(self.repeat, Circle) or self.cone_faces:
            return 0.0
        angles = unwrapped_angles(xy(trace))
        return round(float((angles[-1] - angles[0]) / (trace[-1, 2] - trace[0, 2])), 12) + 0.0

    @property
    def turns_back(self) -> bool:
        """Tell whether the teeth wind one way and then back, as herringbone and arched teeth do."""
        return not self.twist and not self.cone_faces and self.turns_wound(0, 1) > _SAME_POINT

    @property
    def straight(self) -> bool:
        """Tell whether all sections are the same and in line, as those of a spur gear are."""
        # The samples are unevenly spaced, so that a symmetry of the tooth cannot hide a change.
        u, v = np.array([[0.0], [0.6]]), np.array([0, 0.31, 0.5, 1])
        points = xy(np.array([patch(u, v) for patch in self.patches]))
        return bool(abs(points - points[..., :1]).max() < _SAME_POINT * self.module)


def sweep(
    curve: Curve, width: float, place_section: Callable[[PlanePoints, Array], PlanePoints], herringbone: bool
) -> Patch:
    """Sweep a curve of the transverse section along Z, over the face width.

    `place_section(points, axial_distance)` moves the curve that far along the helix. On a herringbone
    gear, the distance is measured from the nearer end of the face.
    """

    def patch(u: Array, v: Array) -> Points:
        z = v * width
        return xyz(place_section(curve(u), np.minimum(z, width - z) if herringbone else z), z)

    return patch


def helical_surface(
    section: Sequence[Curve],
    teeth: int,
    module: float,
    width: float,
    twist: float,
    herringbone: bool = False,
    internal: bool = False,
) -> ToothSurface:
    """Make teeth from one section, in modules, that rotates by `twist` radians per millimeter of Z."""

    def place_section(points: PlanePoints, axial_distance: Array) -> PlanePoints:
        return points * (module * np.exp(1j * twist * axial_distance))

    patches = [sweep(curve, width, place_section, herringbone) for curve in section]
    return ToothSurface(patches, Circle(teeth), module, internal, face_breaks(herringbone), one_section=True)


def face_breaks(herringbone: bool) -> tuple[float, ...]:
    """Return the v at which the face ends or has a corner."""
    return (0.0, 0.5, 1.0) if herringbone else (0.0, 1.0)
