"""What the data sheet of involute gears gives a shop: sizes to measure, and a first idea of the stresses."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gearcad.drives.base import Sheet
from gearcad.errors import Change, Infeasible
from gearcad.model import Values
from gearcad.profiles import inspection, strength
from gearcad.profiles.involute import Gear, Tooth


@dataclass(frozen=True)
class Gauging:
    """What the design asks for one gear. Lengths are millimeters."""

    name: str
    tooth: Tooth
    module: float
    width: float  # of one helix
    worked: float  # the depth under the tip, in modules, to which the involute has been changed
    allowances: tuple[float, float] | None  # upper and lower, on the normal thickness

    def on_flank(self, radius: float) -> bool:
        gear = self.tooth.gear
        low, high = sorted((self.tooth.form_radius, gear.tip_radius - gear.outward * self.worked))
        return low + 0.02 <= radius <= high - 0.02

    def span_counts(self) -> list[int]:
        """Those whose anvils bear on the involute, the nearest to mid-flank first."""
        gear = self.tooth.gear
        lean = math.sqrt(1 - inspection.base_helix_cosine(gear) ** 2)
        spans = {count: inspection.span(gear, count) for count in range(1, gear.teeth // 2 + 2)}
        counts = [n for n, (size, at) in spans.items() if self.on_flank(at) and size * lean * self.module < self.width]
        return (
            [] if gear.internal else sorted(counts, key=lambda n: abs(spans[n][1] - gear.reference_radius - gear.shift))
        )

    def takes(self, pin: float, standing_out: bool = False) -> bool:
        gear, pin = self.tooth.gear, pin / self.module
        found = inspection.over_pins(gear, pin)
        if found is None or not self.on_flank(found[1]):
            return False
        clears_root = gear.outward * (found[2] - gear.root_circle_radius) > pin / 2
        return clears_root and (not standing_out or gear.outward * (found[2] - gear.tip_radius) + pin / 2 > 0.02)

    def pins(self) -> list[float]:
        """Round sizes that a micrometer can reach, the usual one first."""
        grain = 10.0 ** math.floor(math.log10(self.module / 5))
        sizes = {round(round(self.module * share / grain) * grain, 6) for share in np.arange(1.1, 3, 0.05).tolist()}
        usual = self.module * (1.5 if self.tooth.gear.internal else 1.73)
        return sorted(sizes, key=lambda pin: abs(pin - usual))


def inspection_sizes(gauging: Gauging, count: int | None, pin: float | None) -> Values:
    gear, module, name = gauging.tooth.gear, gauging.module, gauging.name
    counts = gauging.span_counts()
    if count is not None and count not in counts and not gear.internal:
        fits = f"it must be from {min(counts)} to {max(counts)}" if counts else "no count fits its teeth and face"
        problem = f"over {count} teeth the anvils miss the {name}'s involute; {fits}"
        raise Infeasible(
            "span_teeth", problem, *(Change({"span_teeth": each}) for each in counts[:1]), Change({"span_teeth": None})
        )
    usual = next((each for each in gauging.pins() if gauging.takes(each, standing_out=True)), None)
    if pin is not None and not gauging.takes(pin):
        good = [each for each in gauging.pins() if gauging.takes(each)]
        fits = f"sizes from about {min(good):g} to {max(good):g} mm do" if good else "no size does"
        problem = f"{pin:g} mm does not rest on the {name}'s involutes; {fits}"
        raise Infeasible("measuring_pin", problem, Change({"measuring_pin": usual}), Change({"measuring_pin": None}))
    count, pin = None if gear.internal else count or next(iter(counts), None), pin or usual

    def sizes(allowance: float) -> Values:
        thinned, found = replace(gear, thinning=gear.thinning - allowance / module / math.cos(gear.helix_angle)), {}
        if count:
            found["span"] = module * inspection.span(thinned, count)[0]
        if pin and (over := inspection.over_pins(thinned, pin / module)):
            found["over_pins"] = module * over[0]
        if gauging.on_flank(gear.reference_radius):
            found["chordal_thickness"] = module * inspection.chordal(thinned)[0]
        return found

    values = {key: value for key, value in (("span_teeth", count), ("measuring_pin", pin)) if value} | sizes(0)
    if "chordal_thickness" in values:
        values["chordal_height"] = module * inspection.chordal(gear)[1]
    if gauging.allowances:
        upper, lower = map(sizes, gauging.allowances)
        for key in (key for key in upper if key in lower):
            values[f"least_{key}"], values[f"greatest_{key}"] = sorted((upper[key], lower[key]))
    return values


def loads(sheet: Sheet, teeth: list[Tooth], parts: list[Values], torque: float, material: tuple[float, float]) -> None:
    """For a torque in N·m on the pinion. A rack has no entry in `teeth`."""
    values, pinion = sheet.values, teeth[0].gear
    module, diameter = values["module"], parts[0]["reference_diameter"]
    angle, contact, overlap = (
        math.radians(values["working_pressure_angle"]),
        values["transverse_contact_ratio"],
        values["overlap_ratio"],
    )
    if not contact or not angle:
        raise Infeasible("torque", "cannot be carried, since the involutes never meet", Change({"torque": None}))
    force, width = 2000 * torque / diameter, min(part["face_width"] for part in parts)
    curvature = 1 + (teeth[1].gear.outward * pinion.teeth / teeth[1].gear.teeth if len(teeth) > 1 else 0)
    factor = strength.contact_factor(pinion, angle, contact, overlap) * strength.elasticity_factor(*material)
    values |= {
        "torque": torque,
        "tangential_force": force,
        "radial_force": force * math.sin(angle) / math.cos(pinion.transverse_pressure_angle),
        "axial_force": 0.0 if sheet.resolved.get("herringbone") else force * abs(math.tan(pinion.helix_angle)),
        "nominal_contact_stress": factor * math.sqrt(force / (diameter * width) * curvature),
    }
    for tooth, part in zip(teeth, parts, strict=False):
        if not tooth.gear.internal:
            form, notch = strength.root_factors(tooth.gear, tooth.root_radius)
            bearing = min(part["face_width"], width + 2 * module)  # an overhang carries for a module at each end
            part["nominal_root_stress"] = (
                force / (bearing * module) * form * notch * strength.load_sharing_factor(tooth.gear, contact, overlap)
            )
    sheet.note(
        "no_load_rating", "The stresses are nominal, with no load, life or safety factor. This is no load rating."
    )


def gear_data(design: dict[str, Any], parts: dict[str, Values]) -> tuple[list[str], list[list[Any]]]:
    """The table for a drawing: a row for each quantity, and a column for each gear."""
    shared = {
        "module": design["module"],
        "pressure_angle": design["pressure_angle"],
        "helix_angle": abs(design["helix_angle"]),
    }
    own = [
        "teeth",
        "hand",
        "profile_shift",
        *(f"{key}_diameter" for key in ("reference", "base", "tip", "root", "form")),
    ]
    own += ["upper_allowance", "lower_allowance", "span_teeth", "greatest_span", "least_span", "measuring_pin"]
    own += [
        "greatest_over_pins",
        "least_over_pins",
        "chordal_height",
        "greatest_chordal_thickness",
        "least_chordal_thickness",
    ]
    rows = [[key, *[value] * len(parts)] for key, value in shared.items()]
    rows += [
        [key, *(values.get(key, "") for values in parts.values())]
        for key in own
        if any(key in values for values in parts.values())
    ]
    rows += [["center_distance", *[design["center_distance"]] * len(parts)]] if design["center_distance"] else []
    return ["quantity", *parts], rows


def tooth_counts(ratio: float, spread: float, gear: Gear) -> list[tuple[int, int]]:
    """Sets for a ratio at a center distance of `spread` modules, the best first. `gear` is the mate."""
    total = 2 * spread * math.cos(gear.helix_angle)
    found = []
    for count in range(max(math.ceil(total - 2.5), 1), math.floor(total + 1) + 1):
        nearest = round(count / (ratio + gear.outward))
        for pinion in range(max(nearest - 1, 5), nearest + 2):
            if (mate := count - gear.outward * pinion) >= 5:
                # A little positive shift is welcome, but the ratio comes first.
                found.append((abs(mate / pinion / ratio - 1) + 0.003 * abs(total - count - 0.3), pinion, mate))
    return [(pinion, mate) for _, pinion, mate in sorted(found)]
