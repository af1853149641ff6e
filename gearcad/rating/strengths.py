"""The fatigue limits of ISO 6336-5, and the curves of parts 2 and 3 that depend on the kind of material.

A limit is A × hardness + B. The table is from a public copy, in which most rows have one source.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from gearcad.geometry.arrays import Array
from gearcad.loading.materials import Material

QUALITIES = ("ML", "MQ", "ME")
_Line = tuple[float, float]  # A and B
_LAST_CYCLES, _LAST_FACTOR = 1e10, 0.85  # where all life curves end


class Group(Enum):
    NORMALIZED = auto()  # St
    TEMPERED = auto()  # V and GGG
    HARDENED = auto()  # Eh and IF
    NITRIDED = auto()  # NT and NV
    GRAY_IRON = auto()  # GG


@dataclass(frozen=True)
class Grade:
    contact: _Line
    bending: _Line
    hardness: tuple[float, float]  # the range in which those hold


@dataclass(frozen=True)
class Treatment:
    group: Group
    scale: str  # of the hardness
    usual_hardness: float
    grades: tuple[Grade, Grade, Grade]  # for the `QUALITIES`


def _graded(*rows: tuple[float, ...]) -> tuple[Grade, Grade, Grade]:
    """From rows of A and B for the flank, A and B for the root, and the hardness. Of two rows, the first is also MQ."""
    grades = [Grade((a, b), (c, d), (low, high)) for a, b, c, d, low, high in rows]
    return grades[0], grades[-2], grades[-1]


TREATMENTS = {
    "normalized": Treatment(
        Group.NORMALIZED, "HBW", 160, _graded((1, 190, 0.455, 69, 110, 210), (1.52, 250, 0.386, 147, 110, 210))
    ),
    "tempered_carbon_steel": Treatment(
        Group.TEMPERED,
        "HV",
        200,
        _graded(
            (0.963, 283, 0.25, 108, 135, 210), (0.925, 360, 0.24, 163, 135, 210), (0.838, 432, 0.283, 202, 135, 210)
        ),
    ),
    "through_hardened": Treatment(
        Group.TEMPERED,
        "HV",
        300,
        _graded(
            (1.313, 188, 0.423, 104, 200, 360), (1.313, 373, 0.425, 187, 200, 360), (2.213, 260, 0.358, 231, 200, 390)
        ),
    ),
    # In quality MQ, a hard core raises the root's limit from 425 to as much as 500.
    "case_hardened": Treatment(
        Group.HARDENED,
        "HV",
        700,
        _graded((0, 1300, 0, 312, 600, 800), (0, 1500, 0, 425, 660, 800), (0, 1650, 0, 525, 660, 800)),
    ),
    "induction_hardened": Treatment(
        Group.HARDENED,
        "HV",
        550,
        _graded(
            (0.74, 602, 0.305, 76, 485, 615), (0.541, 882, 0.138, 290, 500, 570), (0.505, 1013, 0.271, 237, 500, 615)
        ),
    ),
    "nitrided": Treatment(
        Group.NITRIDED,
        "HV",
        750,
        _graded((0, 1125, 0, 270, 650, 900), (0, 1250, 0, 420, 650, 900), (0, 1450, 0, 468, 650, 900)),
    ),
    "nitrided_tempered_steel": Treatment(
        Group.NITRIDED,
        "HV",
        550,
        _graded((0, 788, 0, 258, 450, 650), (0, 998, 0, 363, 450, 650), (0, 1217, 0, 432, 450, 650)),
    ),
    "nodular_iron": Treatment(
        Group.TEMPERED, "HBW", 240, _graded((1.434, 211, 0.35, 119, 175, 300), (1.5, 250, 0.38, 134, 200, 300))
    ),
    "cast_iron": Treatment(
        Group.GRAY_IRON, "HBW", 200, _graded((1.033, 132, 0.256, 8, 150, 240), (1.465, 122, 0.2, 53, 175, 275))
    ),
}
# The usual treatment of the materials that are known by another name.
USUAL_TREATMENTS = {"C45": "tempered_carbon_steel", "42CrMo4": "through_hardened", "16MnCr5": "case_hardened"}


@dataclass(frozen=True)
class Strength:
    material: Material
    treatment: str
    contact_limit: float  # σ_Hlim
    bending_limit: float  # σ_Flim
    hardness: float
    flank_roughness: float  # Rz
    root_roughness: float

    @property
    def group(self) -> Group:
        return TREATMENTS[self.treatment].group

    @property
    def density(self) -> float:
        """In kg/mm³."""
        return 1e-9 * (self.material.density or 7850)

    @property
    def _proof_stress(self) -> float:
        """If the material gives none, that of a steel of this hardness."""
        return self.material.yield_strength or 2.5 * self.hardness

    def flank_life(self, cycles: Array) -> tuple[Array, Array]:
        """Z_NT with no pitting allowed; and how far the cycles are from a static load, at 0, to endurance, at 1."""
        static, knee = (1.3, 2e6) if self.group in (Group.NITRIDED, Group.GRAY_IRON) else (1.6, 5e7)
        return _life_curve(cycles, 1e5, static, knee)

    def root_life(self, cycles: Array) -> tuple[Array, Array]:
        """Y_NT, likewise."""
        static = 1.6 if self.group in (Group.NITRIDED, Group.GRAY_IRON) else 2.5
        return _life_curve(cycles, 1e4 if self.group in (Group.NORMALIZED, Group.TEMPERED) else 1e3, static, 3e6)

    def running_in(self, deviation: Array, velocity: Array) -> Array:
        """y_α: how much of a deviation wears away. At higher speeds, less does."""
        if self.group in (Group.HARDENED, Group.NITRIDED):
            return np.minimum(0.075 * deviation, 3.0)
        share = 0.275 if self.group is Group.GRAY_IRON else 160 / self.contact_limit
        return share * np.minimum(deviation, np.select([velocity > 10, velocity > 5], [40, 80], np.inf))

    def notch_sensitivity(self, notch: Array, stress_correction: Array, endurance: Array) -> Array:
        """Y_δrelT = (1 + √(ρ' χ)) / (1 + √(ρ' χ_T)), with χ = (1 + 2 q_s) / 5 and the slip layer ρ'."""
        layer = {Group.HARDENED: 0.003, Group.NITRIDED: 0.1005, Group.GRAY_IRON: 0.3124}.get(self.group) or np.interp(
            self._proof_stress, (300, 400, 500, 600, 800, 1000), (0.0833, 0.0445, 0.0281, 0.0194, 0.0064, 0.0014)
        )
        lasting = (1 + np.sqrt(layer * (1 + 2 * notch) / 5)) / (1 + np.sqrt(layer * 1.2))
        ductility = 0.82 * (300 / self._proof_stress) ** 0.25
        slope = {Group.HARDENED: 0.44, Group.NITRIDED: 0.2, Group.GRAY_IRON: 0.0}.get(
            self.group, ductility / (1 + ductility)
        )
        static = 1 + slope * (stress_correction - 2)
        return lasting**endurance * static ** (1 - endurance)

    @property
    def root_surface_factor(self) -> float:
        """Y_RrelT"""
        curves = {Group.NORMALIZED: (5.306, 4.203, 0.01), Group.NITRIDED: (4.299, 3.259, 0.0058)}
        start, fall, power = (curves | {Group.GRAY_IRON: curves[Group.NITRIDED]}).get(self.group, (1.674, 0.529, 0.1))
        return start - fall * (max(self.root_roughness, 1) + 1) ** power

    def size_factor(self, module: Array) -> Array:
        """Y_X is 1 up to a module of 5, and then falls."""
        ends = {Group.HARDENED: (25, 0.8), Group.NITRIDED: (25, 0.8), Group.GRAY_IRON: (25, 0.7)}
        last, least = ends.get(self.group, (30, 0.85))
        return np.interp(module, (5, last), (1, least))


def _life_curve(cycles: Array, static_cycles: float, static_factor: float, knee: float) -> tuple[Array, Array]:
    """Straight lines on logarithmic axes."""
    place, corners = np.log(cycles), np.log([static_cycles, knee, _LAST_CYCLES])
    return np.exp(np.interp(place, corners, np.log([static_factor, 1, _LAST_FACTOR]))), np.interp(
        place, corners[:2], (0, 1)
    )


def limits(treatment: str, quality: str, hardness: float) -> tuple[float, float]:
    """σ_Hlim and σ_Flim"""
    grade = TREATMENTS[treatment].grades[QUALITIES.index(quality)]
    return grade.contact[0] * hardness + grade.contact[1], grade.bending[0] * hardness + grade.bending[1]
