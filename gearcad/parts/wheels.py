"""Build a cylindrical gear from its transverse section and its blank.

The axis is Z, and the face runs from z = 0 to the face width b. The parameter v is z / b. Lengths
are in millimeters, except in the section, which is in modules. With d the reference diameter, the
section at height z is turned about the axis by

    2 z tan β / d                                  for the helix angle β (ISO 21771)
    2 (√(R² - (z - b/2)²) - √(R² - b²/4)) / d      for arched teeth of radius R

A herringbone gear is mirrored at mid-face.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearcad.geometry.arrays import Array
from gearcad.geometry.shape import Shape
from gearcad.geometry.surface import ToothSurface, face_breaks, helical_surface
from gearcad.model import Part, Values
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import USUAL_RIM, bore_mounting, rim_mounting
from gearcad.profiles.involute import Gear
from gearcad.profiles.section import Section
from gearcad.profiles.shaped import Law, shaped_surface

THIN_TIP = 0.2  # A tip that is thinner than this many modules gives a warning.


@dataclass(frozen=True)
class CylindricalGear:
    """A part with teeth on a cylinder, ready to be mounted."""

    part: Part
    width: float
    mid_face_turn: float  # Rotation of the teeth (for a rack, their shift) from z = 0 to mid-face.

    @property
    def teeth(self) -> int:
        return self.part.shape.tooth_rows[0].repeat.count


@dataclass(frozen=True)
class Blank:
    """The blank of a gear, and the form of its teeth along the face."""

    table: str  # Name of the design's table for this gear.
    keys: Any  # That table, or None.
    width: float  # Face width.
    herringbone: bool = False
    internal: bool = False
    rim: float = USUAL_RIM  # Rim thickness of a ring in modules, if no outer diameter is given.
    seat: float = 0.0  # Radius of the bore that the drive needs, if no bore is given.
    crowning: float = 0.0  # Angle about the axis by which each flank is relieved at both ends.
    arch: float = 0.0  # Radius of arched teeth. It is negative if they bow clockwise.
    groove: float = 0.0  # Width of the groove that will part the two halves of a herringbone.

    @property
    def helix_width(self) -> float:
        return helix_width(self.width, self.herringbone, self.groove)


def helix_width(face_width: float, herringbone: bool, groove: float | None) -> float:
    """The width of one helix: the whole face, or one half of a herringbone."""
    return (face_width - (groove or 0.0)) / 2 if herringbone else face_width


def swept_wheel(
    sheet: DataSheet,
    name: str,
    section: Section,
    module: float,
    helix: float,
    blank: Blank,
    tolerance: float,
    sizes: Values,
) -> CylindricalGear:
    """Sweep a section into a gear. `helix` is the helix angle in radians, positive for right hand.

    `sizes` go into the data sheet. They must hold the reference, tip and root diameters.
    """
    twist = 2 * math.tan(helix) / sizes["reference_diameter"]
    limits = FeatureLimits(blank.table, blank.keys, sizes["root_diameter"] / 2, 0.0, blank.width, module, sheet.play)

    def turn(v: Array) -> Array:
        """The angle by which the section is turned at each v, in the shape of v."""
        if blank.arch:
            at_ends, at_v = (
                np.sqrt(blank.arch**2 - (blank.width * from_middle) ** 2) for from_middle in (0.5, v - 0.5)
            )
            return np.sign(blank.arch) * (at_v - at_ends) * 2 / sizes["reference_diameter"]
        return twist * blank.width * (np.minimum(v, 1 - v) if blank.herringbone else v)

    surface = _tooth_surface(section, twist, turn, blank, limits)
    mount = rim_mounting(limits, blank.rim) if blank.internal else bore_mounting(limits, blank.seat)
    if blank.internal:
        sheet.resolve_in(blank.table, blank.keys, outer_diameter=2 * mount.radius)
    # The normal tip thickness uses the helix angle on the tip circle: tan β_a = tan β d_a / d.
    tip_thickness = module * section.tip_thickness / math.hypot(1, twist * sizes["tip_diameter"] / 2)
    if section.flank[0].edge >= 0:  # A chamfered or rounded tip is meant to be narrow.
        warn_of_thin_tip(sheet, name, tip_thickness / module)
    values = {
        "teeth": section.teeth,
        **hand_of(helix),
        **({"helix_angle": abs(math.degrees(helix))} if helix else {}),
        **_tooth_modifications(limits),
        **sizes,
        "tip_thickness": tip_thickness,
        "face_width": blank.width,
        **mount.values,
    }
    part = Part(name, Shape(surface, mount.corners, mount.features), tolerance, values)
    return CylindricalGear(part, blank.width, float(turn(np.array(0.5))))


def _tooth_modifications(limits: FeatureLimits) -> Values:
    """The data sheet entries for the tip relief, crowning, chamfers and tip rounding in use."""
    sizes = {key: limits[key] for key in ("tip_relief", "tip_relief_length", "crowning", "tip_chamfer", "tip_radius")}
    if sizes["tip_relief"]:
        sizes["tip_relief_length"] = sizes["tip_relief_length"] or limits.module / 2
    return {key: size for key, size in (sizes | {"chamfer": limits["chamfer"]}).items() if size}


def _tooth_surface(section: Section, twist: float, turn: Law, blank: Blank, limits: FeatureLimits) -> ToothSurface:
    """The surface of the teeth. `twist` is the rotation of the section in radians per millimeter."""
    module = limits.module
    width = blank.width
    start = math.pi / section.teeth if blank.internal else 0.0
    if not (limits["chamfer"] or blank.crowning or blank.arch):
        return helical_surface(
            section.curves(start), section.teeth, module, width, twist, blank.herringbone, blank.internal
        )
    tip_radius: Law | None = None
    # Crowning may open a root land that closes again at mid-face.
    root_land_closes = blank.crowning and np.angle(section.flank[-1].ends()[1]) > math.pi / section.teeth - 1e-6
    breaks = set(face_breaks(blank.herringbone or bool(root_land_closes)))
    if chamfer := limits["chamfer"]:
        limits.refuse(["tip_radius"], "teeth with an end chamfer, which take a tip_chamfer")
        tip, outward = abs(section.flank[0].ends()[0]), -1 if blank.internal else 1
        depths = [module * abs(abs(piece.ends()[1]) - tip) for piece in section.flank[:-1]]
        limits.require_within(
            "chamfer",
            chamfer,
            0.002 * module,
            min(depths[-1] - 0.05 * module, 0.45 * width, 0.9 * blank.helix_width),
            "the root or the other end",
        )
        # The faces are split wherever the chamfer passes from one piece of the profile to the next.
        ends = [(chamfer - depth) / width for depth in (0, *depths) if depth < chamfer - 1e-6 * module]
        breaks |= {*ends, *(1 - end for end in ends)}

        def tip_radius(v: Array) -> Array:
            return tip - outward * np.maximum(chamfer - width * np.minimum(v, 1 - v), 0) / module

    # Crowning is a parabola along the face.
    thinning = (lambda v: blank.crowning * (2 * v - 1) ** 2) if blank.crowning else None
    return shaped_surface(
        section,
        module,
        width,
        tip_radius=tip_radius,
        thinning=thinning,
        turn=lambda v: start + turn(v),
        internal=blank.internal,
        breaks=tuple(sorted(breaks)),
    )


def hand_of(helix_angle: float) -> dict[str, str]:
    return {"hand": "right" if helix_angle > 0 else "left"} if helix_angle else {}


def warn_of_thin_tip(sheet: DataSheet, name: str, thickness: float) -> None:
    """Warn if the normal tip thickness, in modules, is under `THIN_TIP`."""
    if thickness < THIN_TIP:
        sheet.warn(
            "thin_tip",
            f"The {name} has a thin tip: {thickness:.3f} modules, and under {THIN_TIP} it chips easily. "
            "A smaller addendum or profile_shift thickens it.",
        )


def diameters(gear: Gear, module: float) -> Values:
    """The diameters of an involute gear in millimeters, for its data sheet."""
    return {
        "reference_diameter": 2 * module * gear.reference_radius,
        "base_diameter": 2 * module * gear.base_radius,
        "tip_diameter": 2 * module * gear.tip_radius,
        "root_diameter": 2 * module * gear.root_circle_radius,
    }


def tooth_form(gear: Gear, root_radius: float) -> Values:
    """The tooth proportions in modules, for the data sheet. The addendum includes any tip shortening."""
    return {
        "profile_shift": gear.shift,
        "addendum": gear.addendum,
        "dedendum": gear.dedendum,
        "root_radius": root_radius,
    }
