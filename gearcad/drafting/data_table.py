"""The gear data of a part as the tables of its drawing."""

from collections.abc import Iterator

from gearcad.analysis.standard_sizes import INCH
from gearcad.drafting.paper import Figure
from gearcad.drafting.tables import tables
from gearcad.drafting.units import Units, decimal
from gearcad.model import Part, Values
from gearcad.report.formatting import label, unit_of

_HEAD = (
    *("tooth_form", "module", "teeth", "pressure_angle", "basic_rack", "helix_angle", "spiral_angle", "lead_angle"),
    *("hand", "lead", "profile_shift", "reference_diameter", "base_diameter", "form_diameter"),
)
_MEASURED = (
    "tooth_thinning_distance",
    "thickness_fit",
    "allowance",
    "span",
    "over_pins",
    "chordal_thickness",
    "chordal_height",
)
_TAIL = ("mate", "center_distance", "backlash", "normal_backlash")
# These are shown in another row, or in a view.
_ELSEWHERE = (
    *("module_section", "herringbone", "span_teeth", "measuring_pin", "center_distance_tolerance", "accuracy_class"),
    *("addendum", "dedendum", "root_radius", "tip_diameter", "chamfer"),
)
_LABELS = {
    "teeth": "Number of teeth",
    "profile_shift": "Profile shift coefficient",
    "allowance": "Thickness allowances, from nominal",
    "tooth_thinning_distance": "Thinner than nominal, transverse",
    "chordal_thickness": "Normal chordal thickness",
    "tip_relief": "Tip relief, at the tip",
    "tip_relief_length": "Tip relief, radial length",
    "crowning": "Crowning, at each end",
    "pitch": "Pitch, along the rack",
    "cutter_teeth": "Teeth of the shaper cutter",
    "wheel_cone_distance": "Cone distance of the wheel",
    "thickness_fit": "Thickness fit, DIN 3967",
    "axis_to_back_distance": "Axis of the pinion, from the rack's back",
    "mounting_distance": "Apex, from the back face",
    "back_to_crossing_distance": "Axis of the mate, from the back face",
    "convex_center_height": "Convex arc's center, over the line",
    "concave_center_height": "Concave arc's center, over the line",
    "convex_center_offset": "Convex arc's center, from mid-tooth",
    "concave_center_offset": "Concave arc's center, from mid-tooth",
}
_RANGES = {"upper_": "lower_", "greatest_": "least_"}


def data_tables(part: Part, rows: list[Values], units: Units) -> Iterator[Figure]:
    """`rows` holds the gear data of each row of teeth."""
    for index, values in enumerate(rows):
        which = "" if len(rows) == 1 else f", row {index + 1}"
        is_ring = part.tooth_rows[0].internal
        yield from tables(f"Gear data{which}", _gear_rows(values, units, is_ring))
        if grade := values.get("accuracy_class"):
            sizes = {
                key: value for key, value in values.items() if key.endswith("_tolerance") and key not in _ELSEWHERE
            }
            cells = [[label(key.removesuffix("_tolerance")), units.number(size, 1)] for key, size in sizes.items()]
            yield from tables(f"ISO 1328-1:2013, class {grade}{which}", cells)
    if spline := {key: value for key, value in part.values.items() if key.startswith("spline_")}:
        cells = [[label(key.removeprefix("spline_")), units.number(size)] for key, size in spline.items()]
        yield from tables(f"Spline {part.values['spline']}, 30°, nominal", cells)


def _gear_rows(values: Values, units: Units, is_ring: bool) -> list[list[str]]:
    cells = {
        key: _cell(key, value, units)
        for key, value in values.items()
        if key not in _ELSEWHERE and "_tolerance" not in key
    }
    for key in list(cells):  # An upper and a lower limit become one row, in place of the nominal size.
        for upper, lower in _RANGES.items():
            if key.startswith(upper):
                name = key.removeprefix(upper)
                cells[name] = f"{cells.pop(lower + name)} to {cells.pop(key)}"
    labels = {key: _LABELS.get(key, label(key)) for key in (*cells, "basic_rack")} | _own_labels(values, units, is_ring)
    cells["tooth_form"] += ", internal" * is_ring
    if "addendum" in values:
        parts = (("ha", "addendum"), ("hf", "dedendum"), ("ρf", "root_radius"))
        rack = ", ".join(f"{symbol} {decimal(values[key], 3)}" for symbol, key in parts if key in values)
        cells["basic_rack"] = ", ".join(filter(None, (cells.get("basic_rack"), rack)))
        labels["basic_rack"] = "Basic rack, with ha as cut"
    if "module" in values:
        pitch = f" (diametral pitch {decimal(INCH / values['module'], 4)})" if units.inches else ""
        cells["module"] = f"{decimal(values['module'], 5)} mm{pitch}"
    if "herringbone" in values:
        cells["hand"] = f"herringbone: {values['hand']} on the side toward z = 0"
    if tolerance := values.get("center_distance_tolerance"):
        cells["center_distance"] += f" {units.limits(-tolerance, tolerance)}"
    middle = [key for key in cells if key not in (*_HEAD, *_MEASURED, *_TAIL)]
    return [[labels[key], cells[key]] for key in (*_HEAD, *middle, *_MEASURED, *_TAIL) if key in cells]


def _own_labels(values: Values, units: Units, is_ring: bool) -> dict[str, str]:
    labels = {"module": ", ".join(filter(None, ("Module", values.get("module_section"))))}
    if values.get("helix_angle") or values.get("spiral_angle") or "lead_angle" in values:
        labels["pressure_angle"] = "Normal pressure angle"
    if "span_teeth" in values:
        labels["span"] = f"Span over {values['span_teeth']} teeth"
    if "measuring_pin" in values:
        gauges = "balls" if values.get("helix_angle") or "arch_radius" in values else "pins"
        labels["over_pins"] = (
            f"{'Between' if is_ring else 'Over'} two {gauges} of Ø{units.number(values['measuring_pin'], 1)}"
        )
    return labels


def _cell(key: str, value: object, units: Units) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(_cell(key, each, units) for each in value)
    if isinstance(value, str) or not isinstance(value, int | float):
        return str(value)
    if unit_of(key) == "mm":
        return units.number(value, 1 if "allowance" in key or key in ("tip_relief", "crowning") else 0)
    return decimal(value, 4) + "°" * (unit_of(key) == "°")
