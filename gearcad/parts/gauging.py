"""The sizes and tolerances by which a shop measures involute gears. Lengths are in millimeters."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gearcad.analysis import inspection
from gearcad.analysis.inspection import GearInspection
from gearcad.errors import Change, Infeasible
from gearcad.keys.per_gear import each
from gearcad.keys.shop import AccuracyClass, ThicknessFit
from gearcad.model import Values
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.wheels import Blank
from gearcad.profiles.involute import Gear, Tooth, involute, tight_mesh
from gearcad.profiles.pairs import working_pressure_angle
from gearcad.stock import gear_tolerances

_THICKNESS_KEYS = ("backlash", "tooth_thickness", "span", "over_pins", "upper_allowance", "lower_allowance")


@dataclass(frozen=True)
class Gauge:
    """What a design says about the measuring of one gear."""

    accuracy_class: int | None = None
    thickness_fit: str | None = None
    allowances: tuple[float, float] | None = None  # the upper and the lower, added to the solid's normal thickness
    span_teeth: int | None = None
    measuring_pin: float | None = None


def toleranced(
    sheet: DataSheet,
    gears: Sequence[Gear],
    modules: Sequence[float],
    accuracy_class: AccuracyClass,
    thickness_fit: ThicknessFit = None,
    with_rack: bool = False,
) -> tuple[list[Gear], list[Gauge]]:
    """The gears, thinned to the middle of their thickness fits; and their gauges. A rack is the last gear."""
    gauges = [Gauge(each_class) for each_class in each("accuracy_class", accuracy_class, len(gears))]
    if thickness_fit is None:
        return list(gears), gauges
    if given := [key for key in _THICKNESS_KEYS if getattr(sheet.keys, key, None) not in (None, 0)]:
        problem = "both set the thickness of the teeth; give one of the two"
        remedies = Change(dict.fromkeys(given)), Change({"thickness_fit": None})
        raise Infeasible(f"thickness_fit and {given[0]}", problem, *remedies, code="both")
    diameters = [2 * module * gear.reference_radius for gear, module in zip(gears, modules, strict=True)]
    if with_rack:  # It has no diameter, so it takes the allowances of its pinion.
        diameters[-1] = diameters[0]
    if max(diameters) > gear_tolerances.LARGEST_DIAMETER:
        problem = f"is given for diameters up to {gear_tolerances.LARGEST_DIAMETER} mm only"
        raise Infeasible("thickness_fit", problem, Change({"thickness_fit": None}))
    thinned = []
    for i, fit in enumerate(each("thickness_fit", thickness_fit, len(gears))):
        upper, lower = gear_tolerances.thickness_allowances(fit, diameters[i])
        if lower < -modules[i] / 2:
            problem = f"{fit} takes up to {-lower:g} mm off a tooth, and at most half a module is allowed"
            finer = [Change({"thickness_fit": other}) for other in ("e25", "f24", "g22", None)]
            raise Infeasible("thickness_fit", problem, *finer)
        middle = (upper + lower) / 2
        thinned.append(replace(gears[i], thinning=-middle / modules[i] / math.cos(gears[i].helix_angle)))
        gauges[i] = replace(gauges[i], thickness_fit=fit, allowances=(upper - middle, lower - middle))
    return thinned, gauges


def gauged(sheet: DataSheet, name: str, tooth: Tooth, module: float, blank: Blank, gauge: Gauge) -> Values:
    """A gear's entries for its data sheet: the sizes to measure, their limits, and the tolerances of its flanks."""
    anvil_width = 0.0 if blank.arch else blank.helix_width  # Flat anvils do not fit a hollow flank.
    inspected = GearInspection(name, tooth, module, anvil_width, _worked_depth(blank, module), gauge.allowances)
    values = _sizes(inspected, gauge.span_teeth, gauge.measuring_pin) | _allowances(tooth.gear, module, gauge)
    if gauge.accuracy_class:
        values |= _flank_tolerances(sheet, name, tooth.gear, module, blank.helix_width, gauge.accuracy_class)
    return values


def gauged_rack(rack: Gear, module: float, gauge: Gauge) -> Values:
    """A rack's thickness is measured on its reference line."""
    thickness = module * rack.rack_thickness
    values: Values = {"chordal_thickness": thickness, "chordal_height": module * rack.addendum}
    if gauge.allowances:
        upper, lower = gauge.allowances
        values |= {"least_chordal_thickness": thickness + lower, "greatest_chordal_thickness": thickness + upper}
    return values | _allowances(rack, module, gauge)


def from_nominal(gear: Gear, module: float, gauge: Gauge) -> tuple[float, float]:
    """The upper and the lower allowance as a drawing counts them: from the tooth that has no backlash."""
    thinning = module * gear.thinning * math.cos(gear.helix_angle)
    upper, lower = gauge.allowances or (0.0, 0.0)
    return round(upper - thinning, 12) + 0.0, round(lower - thinning, 12) + 0.0


def _allowances(gear: Gear, module: float, gauge: Gauge) -> Values:
    """The allowance keys count from the solid. If that is thinned, the drawing's allowances are entered as well."""
    if not gauge.allowances:
        return {}
    upper, lower = from_nominal(gear, module, gauge)
    if gauge.thickness_fit:
        return {"thickness_fit": gauge.thickness_fit, "upper_allowance": upper, "lower_allowance": lower}
    values = {"upper_allowance": gauge.allowances[0], "lower_allowance": gauge.allowances[1]}
    return values | ({"upper_drawing_allowance": upper, "lower_drawing_allowance": lower} if gear.thinning else {})


def _flank_tolerances(sheet: DataSheet, name: str, gear: Gear, module: float, width: float, grade: int) -> Values:
    diameter = 2 * module * gear.reference_radius
    sizes = gear.teeth, diameter, module, width, abs(math.degrees(gear.helix_angle))
    for size, (what, (low, high)) in zip(sizes, gear_tolerances.VALID_FOR.items(), strict=True):
        if not low - 1e-9 <= size <= high + 1e-9:
            sheet.warn(
                "outside_iso_1328",
                f"The {name}'s {what} is {size:g}, and ISO 1328-1 covers {low:g} to {high:g}. "
                "Its tolerances come from the same formulas, so agree on them with the shop.",
            )
    return {"accuracy_class": grade, **gear_tolerances.flank_tolerances(grade, module, diameter, width)}


def thickness_play(gears: Sequence[Gear], module: float, gauges: Sequence[Gauge]) -> tuple[float, float]:
    """The least and greatest backlash that the allowances give, on the last gear's reference circle: -ΣE_sn / cos β."""
    uppers, lowers = zip(
        *(from_nominal(gear, module, gauge) for gear, gauge in zip(gears, gauges, strict=True)), strict=True
    )
    cosine = math.cos(gears[-1].helix_angle)
    return -sum(uppers) / cosine, -sum(lowers) / cosine


def distance_play(pinion: Gear, mate: Gear, module: float, distance: float) -> float:
    """The backlash of unthinned teeth at a center distance a, on the reference circle.

    j_t = ±2 a (inv α_w - inv α_w0) cos α_w / cos α_t, where α_w0 is the working pressure angle of the tight mesh.
    """
    angle, tight = working_pressure_angle(pinion, mate, distance / module), tight_mesh(pinion, mate)
    on_working_circle = 2 * distance * mate.outward * (involute(angle) - involute(tight[1] if tight else 0.0))
    return on_working_circle * math.cos(angle) / math.cos(pinion.transverse_pressure_angle)


def enter_made_backlash(
    sheet: DataSheet, by_thickness: Sequence[float], by_distance: Sequence[float], mesh: str = ""
) -> None:
    """Enter the least and the greatest backlash of made gears. `mesh` names one of several meshes."""
    least, greatest = min(by_thickness) + min(by_distance), max(by_thickness) + max(by_distance)
    prefix = f"{mesh}_" if mesh else ""
    sheet.values |= {f"{prefix}least_backlash": least, f"{prefix}greatest_backlash": greatest}
    if least < -1e-9:
        teeth = f"the teeth of the {mesh}" if mesh else "the teeth"
        message = f"At their upper allowances {teeth} use up all the backlash, and would jam by {-least:.4f} mm."
        sheet.warn("allowance_jams", message)


def _sizes(inspected: GearInspection, count: int | None, pin: float | None) -> Values:
    """The nominal sizes, and their limits if the design gives allowances."""
    count, pin = _span_teeth(inspected, count), _measuring_pin(inspected, pin)
    values: Values = {key: value for key, value in (("span_teeth", count), ("measuring_pin", pin)) if value}
    values |= _sizes_at(inspected, count, pin, allowance=0)
    if "chordal_thickness" in values:
        values["chordal_height"] = inspected.module * inspection.chordal(inspected.tooth.gear)[1]
    if inspected.allowances:
        upper, lower = (_sizes_at(inspected, count, pin, allowance) for allowance in inspected.allowances)
        for key in (key for key in upper if key in lower):
            values[f"least_{key}"], values[f"greatest_{key}"] = sorted((upper[key], lower[key]))
    return values


def _span_teeth(inspected: GearInspection, given: int | None) -> int | None:
    """The number of teeth k between the anvils: the given one if it touches the involutes, or else the best."""
    if inspected.tooth.gear.internal:
        return None
    counts = inspected.span_counts()
    if given is None:
        return next(iter(counts), None)
    if given not in counts:
        fits = f"it must be from {min(counts)} to {max(counts)}" if counts else "no count fits its teeth and face"
        problem = f"over {given} teeth the anvils miss the {inspected.name}'s involute; {fits}"
        best = [Change({"span_teeth": count}) for count in counts[:1]]
        raise Infeasible("span_teeth", problem, *best, Change({"span_teeth": None}))
    return given


def _measuring_pin(inspected: GearInspection, given: float | None) -> float | None:
    """The given pin diameter if it rests on the involutes, or else a usual one that stands out over the tips."""
    usual = next((pin for pin in inspected.pins() if inspected.accepts_pin(pin, standing_out=True)), None)
    if given is not None and not inspected.accepts_pin(given):
        good = [pin for pin in inspected.pins() if inspected.accepts_pin(pin)]
        fits = f"sizes from about {min(good):g} to {max(good):g} mm do" if good else "no size does"
        problem = f"{given:g} mm does not rest on the {inspected.name}'s involutes; {fits}"
        raise Infeasible("measuring_pin", problem, Change({"measuring_pin": usual}), Change({"measuring_pin": None}))
    return given or usual


def _sizes_at(inspected: GearInspection, count: int | None, pin: float | None, allowance: float) -> Values:
    """The sizes of a tooth that is thicker by `allowance`, in millimeters in the normal section."""
    gear, module = inspected.tooth.gear, inspected.module
    made = replace(gear, thinning=gear.thinning - allowance / module / math.cos(gear.helix_angle))
    sizes = {}
    if count:
        sizes["span"] = module * inspection.span(made, count)[0]
    if pin and (over := inspection.over_pins(made, pin / module)):
        sizes["over_pins"] = module * over[0]
    if inspected.on_flank(gear.reference_radius):
        sizes["chordal_thickness"] = module * inspection.chordal(made)[0]
    return sizes


def _worked_depth(blank: Blank, module: float) -> float:
    """How far under the tip, in modules, the flank is no longer the plain involute."""
    given = dict(blank.keys or {})
    relief = (given.get("tip_relief_length") or module / 2) if given.get("tip_relief") else 0
    return max(relief, given.get("tip_chamfer") or 0, given.get("tip_radius") or 0) / module
