"""The sizes by which a shop measures involute gears, and their table for a drawing."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from gearcad.errors import Change, Infeasible
from gearcad.keys.per_gear import each
from gearcad.keys.tables import InvoluteKeys
from gearcad.model import Values
from gearcad.parts.wheels import Wheel
from gearcad.profiles import inspection
from gearcad.profiles.involute import Tooth

if TYPE_CHECKING:
    from gearcad.drives.involute.drive import Involute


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
        lean = math.sqrt(1 - gear.base_helix_cosine**2)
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


def add_inspection_sizes(
    keys: Involute, module: float, teeth: list[Tooth], wheels: list[Wheel], tables: list[Any]
) -> None:
    """Enter each gear's sizes in its data sheet, as a design's keys ask for them. A rack has no entry in `teeth`."""
    names = ("span_teeth", "measuring_pin", "upper_allowance", "lower_allowance")
    counts, pins, uppers, lowers = (each(name, getattr(keys, name), len(wheels)) for name in names)
    for i, (tooth, table) in enumerate(zip(teeth, tables, strict=True)):
        part = wheels[i].part
        allowances = None if uppers[i] is None else (uppers[i], lowers[i])
        if allowances and not -module / 2 <= allowances[1] <= allowances[0] <= module / 2:
            problem = "must not exceed upper_allowance, and both must lie within half a module"
            remedy = Change({"upper_allowance": 0, "lower_allowance": -0.02 * module})
            raise Infeasible("lower_allowance", problem, remedy)
        # Flat anvils do not fit a hollow flank.
        width = 0.0 if keys.arch_radius else wheels[i].width / (2 if keys.herringbone else 1)
        gauging = Gauging(part.name, tooth, module, width, _worked_depth(table, module), allowances)
        part.values.update(_sizes(gauging, counts[i], pins[i]))
        if allowances:
            part.values.update(upper_allowance=allowances[0], lower_allowance=allowances[1])


def _sizes(gauging: Gauging, count: int | None, pin: float | None) -> Values:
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
    count = None if gear.internal else count or next(iter(counts), None)
    pin = pin or usual

    def sizes(allowance: float) -> Values:
        thinned = replace(gear, thinning=gear.thinning - allowance / module / math.cos(gear.helix_angle))
        found = {}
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


def _worked_depth(keys: Any, module: float) -> float:
    """How far under the tip, in modules, the flank is no longer the plain involute."""
    keys = keys or InvoluteKeys()
    relief = (keys.tip_relief_length or module / 2) if keys.tip_relief else 0
    return max(relief, keys.tip_chamfer or 0, keys.tip_radius or 0) / module
