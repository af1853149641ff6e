"""Hypoid gears: a spiral bevel wheel, and the pinion that it leaves across an offset."""

import math
from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np

from gearcad.drives.angled import warn_of_undercut
from gearcad.drives.bevel import Bevel
from gearcad.errors import Change, Infeasible, ProfileFault, Vary
from gearcad.geometry import Array, rotation, translation
from gearcad.keys.rules import Number, millimeters
from gearcad.model import Body, Mechanism
from gearcad.parts.sheet import Sheet
from gearcad.parts.wheels import warn_of_thin_tip
from gearcad.profiles.generated import generated_teeth, tabulated
from gearcad.profiles.hypoid import LEVEL, cutting_wheel, on_pinion, pinion_cut, pitch_cones


class Hypoid(Bevel):
    """A spiral bevel wheel and its pinion, on axes that pass each other at an offset."""

    kind: ClassVar[str] = "hypoid"
    template: ClassVar[dict[str, Any]] = {
        "module": 3,
        "teeth": [11, 41],
        "face_width": 18,
        "spiral_angle": 30,
        "offset": 14,
        "profile_shift": 0.45,
        "backlash": 0.15,
    }

    offset: Annotated[float, Number("Between the axes; positive enlarges the pinion.", 14, -1e4, 1e4, "mm")]
    crowning: Annotated[
        float | None, millimeters("Off the pinion's flanks at the wheel's ends; by default module / 200.", 0.015, low=0)
    ] = None

    def _lay_out(self, sheet: Sheet) -> Mechanism:
        gears, (_, cone) = self._cones(sheet, 0.3)
        module, (z1, z2) = sheet.values["module"], self.teeth
        crowning = sheet.resolved["crowning"] = module / 200 if self.crowning is None else self.crowning
        if crowning > module / 10:
            raise Infeasible("crowning", f"must be at most module / 10, {module / 10:g} mm", Change({"crowning": None}))
        wheel, wheel_fillet = self._gear(sheet, 1, gears[1], cone)
        with self._blamed("pinion", 0, "offset", Vary("offset", self.offset, 0.0), *self._other_shifts(sheet)):
            pair = pitch_cones(cone, (z1, z2), math.radians(self.shaft_angle), self.offset / module)

            def height(v: Array) -> Array:
                """It tapers as the wheel's root does."""
                beside = cone.mean + (pair.pinion.distance(v) - pair.pinion.mean) * math.cos(pair.offset_angle)
                return (gears[0].addendum + gears[0].shift) * beside / cone.outer

            def radius(v: Array) -> Array:
                return pair.pinion.at(pair.pinion.distance(v), height(v)).real * math.cos(pair.pinion.spiral)

            for spare in (0.5, 0.3, 0.15, 0.0):  # a longer flank may run past where it can touch the pinion at all
                tool, fillet = cutting_wheel(gears[1], cone, gears[0], spare)
                try:
                    cut = tabulated(pinion_cut(pair, tool, z2, crowning / module))
                    break
                except ProfileFault:
                    if not spare:
                        raise
            teeth = generated_teeth(
                cut, lambda v: LEVEL + height(v), partial(on_pinion, pair.pinion), z1, (0.0, 1.0), radius
            )
        if teeth.undercut:
            warn_of_undercut(sheet, "pinion")
        warn_of_thin_tip(sheet, "pinion", teeth.tip_thickness * cone.outer / cone.inner)
        sizes = {"profile_shift": gears[0].shift, "tip_thickness": module * teeth.tip_thickness}
        pinion = self._on_blank(sheet, 0, pair.pinion, teeth.patches, teeth.breaks, sizes)
        sheet.resolved["mounting_distance"] = backs = [part.values["mounting_distance"] for part in (pinion, wheel)]
        sheet.values["offset"] = self.offset
        sheet.note(
            "for_milling", "These teeth are for milling or printing. They are no gear cutting machine's settings."
        )

        place = np.array(pair.placement)
        place[:3, 3] *= module
        driving = Body("pinion", pinion, lambda angle: place @ translation(z=-backs[0]) @ rotation(angle))
        driven = Body(
            "wheel", wheel, lambda angle: translation(z=-backs[1]) @ rotation(math.pi / z2 + angle / pair.ratio)
        )
        return self._in_mesh(sheet, driving, driven, [fillet, wheel_fillet])
