"""A mesh as ISO 6336 sees it. A ring has negative teeth and diameters, and so has its center distance.

What each gear has of its own is an array (2, ...), with the pinion first.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gearcad.geometry.arrays import Array
from gearcad.rating.strengths import Strength

Real = Any
"""A number, or an array (...) with one for each candidate."""

Factors = dict[str, Real]
"""Results by their symbols."""


@dataclass(frozen=True)
class Duty:
    life: float  # hours
    application_factor: float  # K_A
    oil_viscosity: float  # ν_40, in mm²/s


@dataclass(frozen=True, eq=False)
class Mesh:
    module: Real  # m_n
    pressure_angle: Real  # α_n
    helix_angle: Real  # β, never negative
    center_distance: Real
    width: Real  # b, over which the teeth meet; of a herringbone, both halves together
    teeth: Array
    shift: Array  # x_E, at which an unthinned tool would cut the tooth as thick as it is
    tool_addendum: Array  # h_fP of that tool, in modules
    tool_radius: Array  # ρ_fP, in modules
    tip_diameter: Array  # where the involute ends, under any chamfer
    transverse_ratio: Real  # ε_α
    force: Real  # F_t
    speed: Real  # n_1; in a planetary set, as the carrier sees it
    face_load_factor: Real  # K_Hβ
    pitch_deviation: Array  # f_pT
    form_deviation: Array  # f_fαT
    accuracy_class: int  # the coarser of the two
    strengths: tuple[Strength, Strength]
    own_width: Array
    root_width: Array  # b_F: the common face, and up to a module of what stands out at each end
    # The load cycles of each gear for one turn of the pinion, over the z_1 / z that a plain pair has.
    meshings: Any = 1.0
    is_reversed: Any = False  # whether a gear's roots are bent both ways
    tip_relief: Any = 0.0  # C_a
    rim: Any = np.inf  # s_R, under the roots
    web: Any = 1.0  # b_s / b
    mass_share: Any = 1.0  # of a gear's inertia, that this mesh moves. That of a ring counts as infinite.
    cutter_teeth: float = 0.0  # z_0 of a ring's cutter
    helices: int = 1
    load_sharing: float = 1.0  # K_γ

    @cached_property
    def is_ring(self) -> Array:
        return self.teeth < 0

    @cached_property
    def ratio(self) -> Real:
        return self.teeth[1] / self.teeth[0]

    @cached_property
    def diameter(self) -> Array:
        return self.module * self.teeth / np.cos(self.helix_angle)

    @cached_property
    def root_diameter(self) -> Array:
        return self.diameter + 2 * self.module * (self.shift - self.tool_addendum)

    @cached_property
    def depth(self) -> Array:
        return (self.tip_diameter - self.root_diameter) / 2

    @cached_property
    def transverse_angle(self) -> Real:
        return np.arctan(np.tan(self.pressure_angle) / np.cos(self.helix_angle))

    @cached_property
    def base_diameter(self) -> Array:
        return self.diameter * np.cos(self.transverse_angle)

    @cached_property
    def working_angle(self) -> Real:
        return np.arccos(self.base_diameter.sum(axis=0) / (2 * self.center_distance))

    @cached_property
    def base_helix_cosine(self) -> Real:
        return np.sqrt(1 - (np.sin(self.helix_angle) * np.cos(self.pressure_angle)) ** 2)

    @cached_property
    def virtual_teeth(self) -> Array:
        """z_n = z / (cos² β_b cos β)"""
        return self.teeth / (self.base_helix_cosine**2 * np.cos(self.helix_angle))

    @cached_property
    def overlap_ratio(self) -> Real:
        """ε_β, of one helix."""
        return self.width / self.helices * np.sin(self.helix_angle) / (np.pi * self.module)

    @cached_property
    def total_ratio(self) -> Real:
        return self.transverse_ratio + self.overlap_ratio

    @cached_property
    def velocity(self) -> Real:
        """v on the reference circle, in m/s."""
        return np.pi * self.diameter[0] * self.speed / 60000

    def cycles(self, duty: Duty) -> Array:
        """N_L"""
        return 60 * duty.life * self.speed * self.meshings * abs(self.teeth[0] / self.teeth)

    def unit_load(self, duty: Duty) -> Real:
        """F_t K_A K_γ / b, in N/mm."""
        return self.force * duty.application_factor * self.load_sharing / self.width

    def both(self, first: Real, second: Real) -> Array:
        """An array (2, ...) from a value for each gear."""
        return np.array(np.broadcast_arrays(first, second, self.teeth[0])[:2], dtype=float)

    def of_gears(self, name: str) -> Array:
        """An attribute of the two strengths."""
        return self.both(*(getattr(strength, name) for strength in self.strengths))
