"""An involute rack as a part."""

import math
from dataclasses import replace
from typing import Annotated

from gearcad.errors import Change, Infeasible
from gearcad.geometry.shape import Shape
from gearcad.keys.load import PartKeys
from gearcad.keys.rules import millimeters
from gearcad.model import Part
from gearcad.parts.feature_limits import THINNEST_WALL
from gearcad.parts.features import USUAL_RIM
from gearcad.parts.gear_cutting import GearCutting
from gearcad.parts.wheels import CylindricalGear, hand_of, tooth_form, warn_of_thin_tip
from gearcad.profiles.involute import Gear, basic_rack
from gearcad.profiles.rack import rack_surface


class RackKeys(PartKeys):
    height: Annotated[
        float | None,
        millimeters("Height, from the back to the tips. By default 3 modules more than the teeth.", 12),
    ] = None


def rack_part(
    cutting: GearCutting, gear: Gear, width: float, herringbone: bool, height: float | None
) -> tuple[CylindricalGear, Gear]:
    """The last gear of `cutting` as a rack; and `gear`, whose tips are shortened already, with its root radius."""
    index, module = len(cutting.gears) - 1, cutting.module
    usual, least = (module * (gear.addendum + gear.dedendum + rim) for rim in (USUAL_RIM, THINNEST_WALL))
    height = height or usual
    if height < least:
        problem = f"{height:g} mm leaves nothing behind the teeth; it must be at least {least:.4f} mm"
        raise Infeasible("rack.height", problem, Change({"rack.height": round(usual, 3)}))
    if index and gear.teeth < 3:
        remedy = Change({"teeth": [cutting.gears[0].teeth, 10]})
        raise Infeasible("teeth", "a rack needs at least 3 teeth to carry a pinion through a cycle", remedy)
    cutting.sheet.resolved["rack"] = {"height": height}
    with cutting.refusing_faults(index, cutting.gears[index].addendum - gear.addendum):
        rack, radius = basic_rack(gear, gear.addendum)
        back = height / module - gear.addendum
        surface = rack_surface(rack, gear.teeth, module, width, gear.helix_angle, herringbone, back)
    tip = gear.rack_thickness - 2 * gear.addendum * math.tan(gear.pressure_angle)
    cutting.remark(index, gear, radius)
    warn_of_thin_tip(cutting.sheet, "rack", tip)
    pitch = math.pi * module / math.cos(gear.helix_angle)
    values = {"teeth": gear.teeth, **hand_of(gear.helix_angle), **tooth_form(gear, radius)}
    values |= {"pitch": pitch, "length": gear.teeth * pitch}
    values |= {"height": height, "reference_height": module * back, "tip_thickness": module * tip, "face_width": width}
    part = Part("rack", Shape(surface), cutting.tolerance, values)
    return CylindricalGear(part, width, math.tan(gear.helix_angle) * width / 2), replace(gear, root_radius=radius)
