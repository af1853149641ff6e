"""Crossed helical gears: two ordinary helical gears that touch at a point."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, ClassVar

import numpy as np

from gearcad.drives.angled import AngledPair
from gearcad.errors import Change, Infeasible
from gearcad.geometry import Array, rotation, translation
from gearcad.keys.gears import FACE_WIDTH, HELIX_ANGLE, face_widths
from gearcad.keys.per_gear import PerGear, each
from gearcad.keys.rules import Number, Table, millimeters
from gearcad.keys.tables import InvoluteKeys, InvoluteTable
from gearcad.model import Body, Mechanism
from gearcad.numerics import first_root
from gearcad.parts.sheet import Sheet
from gearcad.parts.shop import GearShop
from gearcad.parts.wheels import Blank
from gearcad.profiles.involute import Gear, involute


class CrossedHelical(AngledPair):
    """Two helical gears on axes that cross at any angle."""

    kind: ClassVar[str] = "crossed_helical"
    template: ClassVar[dict[str, Any]] = {
        "module": 2,
        "teeth": [18, 36],
        "helix_angle": [45, 45],
        "face_width": 16,
        "backlash": 0.1,
    }

    helix_angle: Annotated[
        PerGear | None, replace(HELIX_ANGLE, doc="Of each gear; positive is right-handed.", counts=(2,))
    ] = None
    shaft_angle: Annotated[
        float | None, Number("In place of helix_angle, which is then the same for both.", 90, -160, 160, "degrees")
    ] = None
    face_width: Annotated[PerGear, FACE_WIDTH]
    center_distance: Annotated[
        float | None, millimeters("Where the pair is mounted; by default the tight mesh.", 76)
    ] = None
    pinion: Annotated[InvoluteTable, Table("The first gear.", {}, InvoluteKeys)] = None
    wheel: Annotated[InvoluteTable, Table("The second gear.", {}, InvoluteKeys)] = None

    def _lay_out(self, sheet: Sheet) -> Mechanism:
        shifts = each("profile_shift", self.profile_shift or 0.0, 2)
        module, gears = self._gears(sheet, shifts, self._helix_angles(sheet, shifts))
        tight, crossing = self._tight_mesh(gears)
        shortened = self._shortened(
            sheet, gears, max(sum(gear.reference_radius + gear.shift for gear in gears) - tight, 0)
        )
        widths = face_widths(self.face_width, 2, module)
        distance = self.center_distance or module * tight
        shop = GearShop(sheet, module, self._chord_error(sheet, module), ("pinion", "wheel"), gears)
        teeth = [shop.external(i, gears[i].addendum - shortened[i].addendum) for i in (0, 1)]
        pinion, wheel = (
            shop.wheel(i, teeth[i], Blank(name, getattr(self, name), widths[i])) for i, name in enumerate(shop.names)
        )
        sheet.resolved["center_distance"] = distance
        sheet.values |= {"center_distance": distance, "shaft_angle": abs(math.degrees(crossing))}

        # The common normal of the axes runs along X, through both mid-faces.
        def first(angle: Array) -> Array:
            return translation(z=-pinion.width / 2) @ rotation(angle)

        def second(angle: Array) -> Array:
            turn = math.pi + math.pi / wheel.teeth - wheel.lean - (angle + pinion.lean) * pinion.teeth / wheel.teeth
            return (
                translation(distance) @ rotation(-crossing, axis=0) @ translation(z=-wheel.width / 2) @ rotation(turn)
            )

        return self._in_mesh(
            sheet,
            Body("pinion", pinion.part, first),
            Body("wheel", wheel.part, second),
            [each.root_radius for each in teeth],
        )

    def _helix_angles(self, sheet: Sheet, shifts: Sequence[float]) -> list[float]:
        if self.helix_angle is not None:
            self._only_with("shaft_angle", False, "no helix_angle")
            return [math.radians(angle) for angle in each("helix_angle", self.helix_angle, 2)]
        if self.shaft_angle is None:
            raise Infeasible("helix_angle", "is missing; give it, or a shaft_angle", Change({"helix_angle": [45, 45]}))
        angle = wanted = math.radians(self.shaft_angle) / 2
        for _ in range(20):  # shifts turn the axes a little farther than the helix angles do
            angle += wanted - self._tight_mesh(self._gears(sheet, shifts, (angle, angle))[1])[1] / 2
        sheet.resolved |= {"helix_angle": math.degrees(angle), "shaft_angle": None}
        sheet.note("helix_angle", f"Both gears have a helix_angle of {math.degrees(angle):.4f}°.")
        return [angle, angle]

    def _tight_mesh(self, gears: Sequence[Gear]) -> tuple[float, float]:
        """The center distance in modules and the shaft angle, at which one rack fits both gears without play."""
        cosines = [gear.base_helix_cosine for gear in gears]
        wanted = sum(
            gear.teeth * involute(gear.transverse_pressure_angle) + 2 * gear.shift * math.tan(gear.pressure_angle)
            for gear in gears
        )

        def miss(sine: Array) -> Any:  # of that rack's normal pressure angle
            angles = [np.arcsin(sine / cosine) for cosine in cosines]
            return sum(gear.teeth * involute(angle) for gear, angle in zip(gears, angles, strict=True)) - wanted

        sine = first_root(miss, 1e-6, 0.99999 * min(cosines), rounds=6)
        if sine is None:
            raise Infeasible(
                "profile_shift", "leaves play at any center distance", Change({"profile_shift": [0, 0]}), code="no mesh"
            )
        radii = [
            gear.base_radius / math.sqrt(1 - (sine / cosine) ** 2) for gear, cosine in zip(gears, cosines, strict=True)
        ]
        leans = [
            math.atan(math.tan(gear.helix_angle) * radius / gear.reference_radius)
            for gear, radius in zip(gears, radii, strict=True)
        ]
        return sum(radii), sum(leans)
