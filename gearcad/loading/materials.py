"""Materials by name. The constants are typical handbook values at room temperature, and no supplier's guarantee.

Printed plastics vary by a third and more with the printer, the direction of the layers and moisture, and they creep.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Material:
    name: str
    elastic_modulus: float  # MPa
    poisson_ratio: float
    density: float | None = None  # kg/m³
    yield_strength: float | None = None  # MPa; for a brittle material, the tensile strength
    designation: str | None = None  # what the user calls a material that is given by its constants

    @property
    def label(self) -> str:
        """For data sheets and drawings."""
        return self.designation or self.name

    @property
    def plane_modulus(self) -> float:
        """E' = E / (1 − ν²), which governs the flattening in a contact."""
        return self.elastic_modulus / (1 - self.poisson_ratio**2)


# Steels that are named by their heat treatment alone. A design may give their elastic constants.
BY_TREATMENT = ("through_hardened", "case_hardened", "induction_hardened", "nitrided")
CASE_HARDENING = ("16MnCr5",)  # The yield strength of these is that of their core.
MATERIALS = {
    each.name: each
    for each in (
        Material("steel", 206000, 0.3, 7850),
        Material("C45", 206000, 0.3, 7850, 430),
        Material("42CrMo4", 206000, 0.3, 7850, 750),
        Material("16MnCr5", 206000, 0.3, 7850, 590),
        *(Material(name, 206000, 0.3, 7850) for name in BY_TREATMENT),
        Material("nodular_iron", 173000, 0.3, 7200),
        Material("stainless_steel", 200000, 0.3, 7900, 210),
        Material("cast_iron", 118000, 0.3, 7200, 250),
        Material("bronze", 103000, 0.35, 8700, 150),
        Material("brass", 96000, 0.35, 8470, 200),
        Material("aluminum", 69000, 0.33, 2700, 240),
        Material("POM", 2800, 0.4, 1410, 65),
        Material("nylon", 1700, 0.4, 1010, 45),
        Material("PLA", 3300, 0.36, 1240, 50),
        Material("PETG", 2000, 0.38, 1270, 45),
        Material("ABS", 2000, 0.37, 1040, 35),
    )
}
STEEL = MATERIALS["steel"]
