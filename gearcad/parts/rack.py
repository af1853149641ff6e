"""An involute rack as a part."""

import math
from dataclasses import replace
from typing import Annotated

from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import rotation, translation
from gearcad.geometry.rounding import significant
from gearcad.geometry.shape import Feature, Prism, Shape, tube
from gearcad.keys.load import PartKeys
from gearcad.keys.rules import Number, Size, millimeters
from gearcad.model import Part, Values
from gearcad.parts.feature_limits import THINNEST_WALL, FeatureLimits
from gearcad.parts.features import USUAL_RIM
from gearcad.parts.gauging import gauged_rack
from gearcad.parts.gear_cutting import GearCutting
from gearcad.parts.wheels import CylindricalGear, hand_of, tooth_form, warn_of_thin_tip
from gearcad.profiles.involute import Gear, basic_rack
from gearcad.profiles.rack import rack_surface

_HEIGHT = millimeters("Height, from the back to the tips. By default 3 modules more than the teeth.", 12)
_CHAMFER = millimeters("End chamfer, at 45°, on the tips at both ends of the teeth.", 0.5)
_BOLT_DIAMETER = millimeters("Bolt hole diameter. The holes run across the face, behind the teeth.", 3.4)
_BOLT_COUNT = Number("Number of bolt holes. By default 2.", 3, 1, 1000, whole=True)
_BOLT_SPACING = millimeters("Distance between bolt holes. By default the length over their number.", 50)
_BOLT_HEIGHT = millimeters("Distance of the bolt holes from the back. By default midway to the roots.", 4)
_USUAL_BOLT_COUNT = 2


class RackKeys(PartKeys):
    height: Annotated[Size, _HEIGHT] = None
    chamfer: Annotated[Size, _CHAMFER] = None
    bolt_diameter: Annotated[Size, _BOLT_DIAMETER] = None
    bolt_count: Annotated[int | None, _BOLT_COUNT] = None
    bolt_spacing: Annotated[Size, _BOLT_SPACING] = None
    bolt_height: Annotated[Size, _BOLT_HEIGHT] = None


def rack_part(
    cutting: GearCutting, gear: Gear, width: float, herringbone: bool, table: object
) -> tuple[CylindricalGear, Gear]:
    """The last gear of `cutting` as a rack; and `gear`, whose tips are shortened already, with its root radius."""
    index, module = len(cutting.gears) - 1, cutting.module
    limits = FeatureLimits("rack", table, 0.0, 0.0, width, module)
    usual, least = (module * (gear.addendum + gear.dedendum + rim) for rim in (USUAL_RIM, THINNEST_WALL))
    height = limits["height"] or usual
    if height < least:
        problem = f"{height:g} mm leaves nothing behind the teeth; it must be at least {least:.4f} mm"
        raise Infeasible("rack.height", problem, Change({"rack.height": round(usual, 3)}))
    if index and gear.teeth < 3:
        remedy = Change({"teeth": [cutting.gears[0].teeth, 10]})
        raise Infeasible("teeth", "a rack needs at least 3 teeth to carry a pinion through a cycle", remedy)
    cutting.sheet.resolve_in("rack", table if isinstance(table, RackKeys) else None, height=height)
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
    values |= gauged_rack(gear, module, cutting.gauge(index))
    values |= {"helix_angle": abs(math.degrees(gear.helix_angle))} if gear.helix_angle else {}
    slant = math.tan(gear.helix_angle) * width / (2 if herringbone else 1)
    features = *_bolt_holes(limits, values, slant), *_chamfers(limits, values, slant)
    part = Part("rack", Shape(surface, (), features), cutting.tolerance, values)
    cutting.describe(index, gear)
    return CylindricalGear(part, width, math.tan(gear.helix_angle) * width / 2), replace(gear, root_radius=radius)


def _bolt_holes(limits: FeatureLimits, values: Values, slant: float) -> list[Feature]:
    """Holes along Z, in a row about the middle of the rack. Its ends run along the teeth, by `slant` in Y.

    At the usual spacing, the holes of racks that are laid end to end form one even row.
    """
    behind_roots = values["reference_height"] - limits.module * values["dedendum"]
    for key in ("bolt_count", "bolt_spacing", "bolt_height"):
        limits.require_with(key, "bolt_diameter", significant(behind_roots / 2, 2))
    if not (diameter := limits["bolt_diameter"]):
        return []
    taller = Change({"rack.height": math.ceil(values["height"] - behind_roots + 2 * diameter)})
    limits.require_within("bolt_diameter", diameter, 0, behind_roots - 2 * limits.wall, "the teeth or the back", taller)
    height, margin = limits["bolt_height"] or behind_roots / 2, diameter / 2 + limits.wall
    limits.require_within("bolt_height", height, margin, behind_roots - margin, "the teeth or the back")
    count, room = limits["bolt_count"] or _USUAL_BOLT_COUNT, values["length"] - abs(slant) - 2 * margin
    most = math.floor(room / (diameter + limits.wall)) + 1
    if count > most:
        problem = f"{count} holes do not fit into the length; at most {max(most, 0)} do"
        raise Infeasible("rack.bolt_count", problem, Change({"rack.bolt_count": most}), Change({"rack": True}))
    if count == 1:
        limits.refuse(["bolt_spacing"], "a single hole")
    spacing = limits["bolt_spacing"] or values["length"] / count
    if count > 1:
        limits.require_within("bolt_spacing", spacing, diameter + limits.wall, room / (count - 1), "an end or a hole")
    from_end = (values["length"] + slant - (count - 1) * spacing) / 2  # on the lower face
    values |= {"bolt_count": count, "bolt_diameter": diameter, "bolt_height": height, "bolt_end_distance": from_end}
    values |= {"bolt_pitch": spacing} if count > 1 else {}
    drill, first = tube(diameter / 2, -limits.wall, limits.top + limits.wall), from_end - values["pitch"] / 2
    places = [translation(height - values["reference_height"], first + i * spacing) for i in range(count)]
    return [Feature(drill, place, name="bolt hole") for place in places]


def _chamfers(limits: FeatureLimits, values: Values, slant: float) -> list[Feature]:
    """Two wedges, which run along the rack and take the corners off the tips."""
    if not (size := limits["chamfer"]):
        return []
    module, width, over = limits.module, limits.top, limits.wall
    deepest = min(module * (values["addendum"] + values["dedendum"] - 0.05), 0.45 * width)
    limits.require_within("chamfer", size, 0.002 * module, deepest, "the root or the other end")
    values["chamfer"] = size
    tip, reach = module * values["addendum"], values["length"] + abs(slant) + values["pitch"]
    # The outline of a wedge is x + iz. A quarter turn about X lays its length along Y.
    lower = complex(tip - size - over, -over), complex(tip + over, -over), complex(tip + over, size + over)
    upper = tuple(corner.conjugate() + 1j * width for corner in reversed(lower))
    laid = rotation(math.pi / 2, axis=0).round()
    return [Feature(Prism(wedge, -reach, reach), laid, name="chamfer") for wedge in (lower, upper)]
