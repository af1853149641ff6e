"""Thin the teeth of an involute design to a given tooth thickness, span or size over pins. No diameter changes."""

import math
from dataclasses import replace

from gearcad.analysis import inspection
from gearcad.drives.involute.keys import InvoluteKeys, part_names
from gearcad.errors import Change, Infeasible, Remedy
from gearcad.keys.per_gear import each, first_or_each, open_entries, resolved
from gearcad.keys.rules import with_values
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.gauging import Gauge, toleranced
from gearcad.profiles.involute import Gear

_AGREEMENT = 0.01  # mm by which two keys may differ on the thickness of one tooth
_MOST_CHANGE = 0.75  # modules; a size farther from the nominal one is that of another gear
SUSPECT_THINNING, _SUSPECT_THICKENING = 0.2, 0.01  # modules, past which a profile shift is the likelier cause


def thinned(
    keys: InvoluteKeys, sheet: DataSheet, gears: list[Gear], names: list[str]
) -> tuple[InvoluteKeys, list[Gear]]:
    """The gears at their given thickness; and the keys with the backlash and the span counts that follow."""
    if keys.tooth_thickness is None and keys.span is None and keys.over_pins is None:
        return keys, gears
    nominal = [replace(gear, thinning=0.0) for gear in gears]
    keys = with_values(keys, span_teeth=_span_counts(keys, sheet, nominal, names))
    thinnings = [_given_thinning(keys, sheet, nominal, names, index) for index in range(len(gears))]
    shared = _with_backlash(keys, thinnings)
    gears = [replace(gear, thinning=amount / keys.module) for gear, amount in zip(gears, shared, strict=True)]
    return with_values(keys, backlash=sum(shared)), gears


def gauges_of(keys: InvoluteKeys, sheet: DataSheet, gears: list[Gear]) -> tuple[InvoluteKeys, list[Gear], list[Gauge]]:
    """The keys and the gears after any thickness fit; and how each gear is to be measured."""
    module, count = keys.module, len(gears)
    gears, gauges = toleranced(sheet, gears, [module] * count, keys.accuracy_class, keys.thickness_fit, bool(keys.rack))
    if keys.thickness_fit:
        keys = with_values(keys, backlash=module * sum(gear.thinning for gear in gears))
    names = ("span_teeth", "measuring_pin", "upper_allowance", "lower_allowance")
    counts, pins, uppers, lowers = (each(name, getattr(keys, name), count) for name in names)
    for i, gauge in enumerate(gauges):
        if uppers[i] is not None and not -module / 2 <= lowers[i] <= uppers[i] <= module / 2:
            problem = "must not exceed upper_allowance, and both must lie within half a module"
            remedy = Change({"upper_allowance": 0, "lower_allowance": -0.02 * module})
            raise Infeasible("lower_allowance", problem, remedy)
        allowances = gauge.allowances if uppers[i] is None else (uppers[i], lowers[i])
        gauges[i] = replace(gauge, allowances=allowances, span_teeth=counts[i], measuring_pin=pins[i])
    return keys, gears, gauges


def given_thinnings(keys: InvoluteKeys, gears: list[Gear]) -> list[float | None]:
    """The thinning, in modules, that the keys ask of each gear of a pair as it stands; None where they ask none."""
    nominal, names, unread = [replace(gear, thinning=0.0) for gear in gears], part_names(keys, 2), DataSheet(keys)
    keys = with_values(keys, span_teeth=_span_counts(keys, unread, nominal, names))
    amounts = [_given_thinning(keys, unread, nominal, names, index) for index in (0, 1)]
    return [None if amount is None else amount / keys.module for amount in amounts]


def _span_counts(keys: InvoluteKeys, sheet: DataSheet, gears: list[Gear], names: list[str]) -> tuple[int | None, ...]:
    """The teeth under each span. If they are not given, the span tells: each tooth adds a base pitch."""
    spans = first_or_each("span", keys.span, len(gears))
    is_pinions = keys.span is not None and not isinstance(keys.span, tuple)
    counts = (first_or_each if is_pinions else each)("span_teeth", keys.span_teeth, len(gears))
    for index, span in enumerate(spans):
        if span is not None and counts[index] is None:
            counts[index] = inspection.teeth_under_span(gears[index], span / keys.module)
            sheet.note("span_teeth", f"The {names[index]}'s span is taken to be over {counts[index]} teeth.")
    return tuple(counts)


def _given_thinning(
    keys: InvoluteKeys, sheet: DataSheet, gears: list[Gear], names: list[str], index: int
) -> float | None:
    """By how much one gear is thinner than nominal, in millimeters in the transverse section. None if no key says."""
    sizes = {
        "tooth_thickness": open_entries("tooth_thickness", keys.tooth_thickness, len(gears))[index],
        "span": first_or_each("span", keys.span, len(gears))[index],
        "over_pins": first_or_each("over_pins", keys.over_pins, len(gears))[index],
    }
    given = {key: size for key, size in sizes.items() if size is not None}
    if not given:
        return None
    gear, name = gears[index], names[index]
    amounts = {key: _thinning_for(keys, gears, name, index, key, size) for key, size in given.items()}
    (first, amount), *others = amounts.items()
    for key, other in others:
        if abs(other - amount) > _AGREEMENT:
            thicknesses = [_thickness(keys, gear, each) for each in (amount, other)]
            problem = (
                f"{first} = {given[first]:g} makes the {name}'s teeth {thicknesses[0]:.4f} mm thick, and "
                f"{key} = {given[key]:g} makes them {thicknesses[1]:.4f} mm thick; give one of the two"
            )
            raise Infeasible(f"{first} and {key}", problem, Change({key: None}), Change({first: None}), code="both")
    _tell(keys, sheet, gear, name, first, amount)
    return amount


def _thickness(keys: InvoluteKeys, gear: Gear, thinning: float) -> float:
    return keys.module * inspection.tooth_thickness(replace(gear, thinning=thinning / keys.module))


def _thinning_for(keys: InvoluteKeys, gears: list[Gear], name: str, index: int, key: str, size: float) -> float:
    """The thinning, in millimeters, at which a gear measures `size` by the method `key`."""
    gear, module = gears[index], keys.module
    if key != "tooth_thickness" and (name == "rack" or (key == "span" and gear.internal)):
        raise Infeasible(key, f"cannot be measured on a {'ring' if gear.internal else 'rack'}", Change({key: None}))
    remedies: list[Remedy] = []
    nominal: float | None
    if key == "tooth_thickness":
        nominal = inspection.tooth_thickness(gear)
        thinning = inspection.thinning_for_thickness(gear, size / module)
    elif key == "span":
        count = each("span_teeth", keys.span_teeth, len(gears))[index]
        nominal = inspection.span(gear, count)[0]
        thinning = inspection.thinning_for_span(gear, count, size / module)
        likely = inspection.teeth_under_span(gear, size / module)
        remedies.append(Change({"span_teeth": likely if len(gears) == 1 else None}))
    else:
        pin = each("measuring_pin", keys.measuring_pin, len(gears))[index]
        if pin is None:
            raise Infeasible("measuring_pin", "is missing; over_pins needs the diameter of the pins that were used")
        over = inspection.over_pins(gear, pin / module)
        nominal = over[0] if over else None
        thinning = inspection.thinning_for_over_pins(gear, pin / module, size / module)
    if abs(thinning) <= _MOST_CHANGE:
        return module * thinning
    unthinned = f"the {module * nominal:.4f} mm" if nominal else "any size"
    problem = f"{size:g} mm is too far from {unthinned} that the {name} has with no backlash"
    if math.isfinite(thinning):
        shifts = [each.shift for each in gears]
        shifts[index] = round(equal_shift(gear, thinning), 4)
        remedies.append(Change({"profile_shift": resolved(shifts)}))
    raise Infeasible(key, problem, *remedies, Change({key: None}), code="far")


def equal_shift(gear: Gear, thinning: float) -> float:
    """The profile shift that gives an unthinned gear the same thickness: Δs_n = 2 Δx tan α_n, in modules."""
    return gear.shift - gear.outward * thinning * math.cos(gear.helix_angle) / (2 * math.tan(gear.pressure_angle))


def _tell(keys: InvoluteKeys, sheet: DataSheet, gear: Gear, name: str, key: str, amount: float) -> None:
    way = "thinner" if amount >= 0 else "thicker"
    message = f"For its {key}, the {name}'s teeth are {abs(amount):.4f} mm {way} than with no backlash."
    if -_SUSPECT_THICKENING <= amount / keys.module <= SUSPECT_THINNING or name == "rack":
        sheet.note("thickness", f"{message} Their height is unchanged.")
    else:
        shift = equal_shift(gear, amount / keys.module)
        cause = f"A profile_shift of {shift:.3f} gives the same thickness, with other diameters: compare the tips."
        sheet.warn("unusual_thickness", f"{message} {cause}")


def _with_backlash(keys: InvoluteKeys, thinnings: list[float | None]) -> list[float]:
    """Every gear's thinning. One whose thickness is not given takes what is left of the backlash."""
    known = sum(amount for amount in thinnings if amount is not None)
    play = 2 * known if len(thinnings) == 1 else known  # a lone gear stands for one of two like it
    left = keys.backlash - play if keys.backlash else 0.0
    if left < -_AGREEMENT or (left > _AGREEMENT and None not in thinnings):
        problem = f"{keys.backlash:g} mm contradicts the {play:.4f} mm that the given thickness leaves"
        raise Infeasible("backlash", problem, Change({"backlash": None}), code="both")
    return [left if amount is None else amount for amount in thinnings]
