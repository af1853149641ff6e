"""The gear data of a row of teeth: the table on its drawing, and its column in the CSV file."""

import math
from collections.abc import Iterator

import numpy as np

from gearcad.drives.layout import CsvTable, Layout
from gearcad.geometry.surface import Circle
from gearcad.model import ROW_PREFIXES, Body, Part, Values, row_values

_TOOTH = (
    *("module", "pressure_angle", "helix_angle", "teeth", "hand", "profile_shift"),
    *("reference_diameter", "base_diameter", "tip_diameter", "root_diameter", "form_diameter"),
)
_THICKNESS = (
    *("upper_allowance", "lower_allowance", "span_teeth", "greatest_span", "least_span"),
    *("measuring_pin", "greatest_over_pins", "least_over_pins"),
    *("chordal_height", "greatest_chordal_thickness", "least_chordal_thickness"),
)
_FURTHER = (
    *("thickness_fit", "span", "over_pins", "chordal_thickness", "axial_thickness", "axial_pressure_angle"),
    *("addendum", "dedendum", "root_radius", "root_fillet_radius", "face_width", "pitch"),
    *("spiral_angle", "pitch_angle", "face_angle", "root_angle", "mounting_distance", "back_to_crossing_distance"),
    *("throat_radius", "tip_relief", "tip_relief_length", "crowning", "tip_chamfer", "tip_radius", "chamfer"),
    *("open_end_tip_diameter", "open_end_tip_thickness", "inner_end_tip_diameter", "inner_end_tip_thickness"),
    "accuracy_class",
)
# What a gear's drawing takes from the data sheet of its drive.
_OF_THE_DRIVE = (
    *("shaft_angle", "offset", "cone_distance", "axis_to_back_distance", "crowning", "wave_amplitude"),
    *("pin_circle_diameter", "pin_diameter", "roller_circle_diameter", "roller_diameter", "roller_angle"),
    *("eccentricity", "nutation_angle", "center_offset", "axoid_angle", "clearance"),
    *("backlash", "least_backlash", "greatest_backlash", "tooth_thinning_distance"),
)
_UNIT_ROWS = {"unit_of_lengths": "mm", "unit_of_angles": "degrees", "unit_of_shift_and_basic_rack": "modules"}


def gear_data(layout: Layout, part: Part) -> list[Values]:
    """The data of each row of a part's teeth. The two halves of a grooved herringbone are one row."""
    rows = []
    for index, toothing in enumerate(layout.sheet.toothings.get(part.name, [])):
        own = row_values(part.values, index)
        own |= {key: own[drawn] for key in _THICKNESS[:2] if (drawn := key.replace("_", "_drawing_")) in own}
        known = toothing.values | own
        values = {key: known[key] for key in (*_TOOTH, *_THICKNESS) if key in known}
        values |= _mounting(layout, part, index) | {"tooth_form": toothing.form} | _lead(layout, part, known)
        values |= {key: value for key, value in toothing.values.items() if key != "herringbone"}
        values |= {key: known[key] for key in _FURTHER if key in known}
        values |= {key: value for key, value in own.items() if key.endswith("_tolerance")}
        if "base_diameter" in values and not toothing.by_points:
            values["whole_depth"] = abs(values["tip_diameter"] - values["root_diameter"]) / 2
        shared = _of_the_drive(layout, part)
        if any(key.endswith("backlash") for key in toothing.values):
            shared = {key: value for key, value in shared.items() if not key.endswith("backlash")}
        rows.append(values | shared)
    return rows


def gear_table(layout: Layout) -> CsvTable | None:
    """A row for each quantity and a column for each gear; or None, unless the design gives the teeth tolerances."""
    columns = {
        f"{name}, row {index + 1}" if index else name: values | _UNIT_ROWS
        for name, part in layout.parts.items()
        for index, values in enumerate(gear_data(layout, part))
    }
    given = dict.fromkeys(key for values in columns.values() for key in values)
    if not {"upper_allowance", "accuracy_class"} & set(given):
        return None
    keys = dict.fromkeys(key for key in (*_TOOTH, *_THICKNESS, "center_distance", *given) if key in given)
    return ["quantity", *columns], [[key, *(_cell(values.get(key, "")) for values in columns.values())] for key in keys]


def _cell(value: object) -> object:
    return "; ".join(f"{each:.6f}" for each in value) if isinstance(value, list) else value


def _lead(layout: Layout, part: Part, values: Values) -> Values:
    """The lead of a helix is p_z = π d / tan β. The hand of a herringbone is that of its half at z = 0."""
    form = {"herringbone": "yes"} if values.get("herringbone", getattr(layout.sheet.keys, "herringbone", False)) else {}
    if "lead_length" in values:
        return {"lead": values["lead_length"]}
    if values.get("helix_angle") and isinstance(part.tooth_rows[0].repeat, Circle):
        return form | {"lead": math.pi * values["reference_diameter"] / math.tan(math.radians(values["helix_angle"]))}
    return form


def _of_the_drive(layout: Layout, part: Part) -> Values:
    """In a drive with several meshes, the backlash is that of the part's own; a planet gets the widest range."""
    known = layout.values
    wanted = *_OF_THE_DRIVE, *(("cup_length", "wall_thickness", "cup_wall") if part.bent else ())
    values = {key: known[key] for key in wanted if known.get(key) is not None}
    if "offset" in values and "cone_distance" in values:  # The two gears of a hypoid pair have different ones.
        values["wheel_cone_distance"] = values.pop("cone_distance")
    if tolerance := getattr(layout.sheet.keys, "center_distance_tolerance", 0):
        values["center_distance_tolerance"] = tolerance
    meshes = [part.name, *(mate.part.name for _, mate in _meshes(layout, part, None))]
    for key, extreme in (("least_backlash", min), ("greatest_backlash", max)):
        if own := [known[name] for mesh in meshes if (name := f"{mesh}_{key}") in known]:
            values[key] = extreme(own)
    return {key: value for key, value in values.items() if key != "backlash" or "least_backlash" not in values}


def _meshes(layout: Layout, part: Part, row: int | None) -> Iterator[tuple[Body, Body]]:
    """A body of the part and its mate, for each mesh of one of its rows of teeth, or of any."""
    mechanism, halves = layout.mechanism, 2 if "groove_width" in part.values else 1
    for pair in mechanism.pairs:
        bodies = mechanism.body(pair.first), mechanism.body(pair.second)
        for side in (0, 1):
            if not pair.fit and bodies[side].part is part and row in (None, pair.tooth_rows[side] // halves):
                yield bodies[side], bodies[1 - side]


def _mounting(layout: Layout, part: Part, row: int) -> Values:
    """The mates of a row of teeth, and the distance between the axes."""
    meshes = list(_meshes(layout, part, row))
    mates: dict[str, str] = {}
    for body, mate in meshes:
        rows = [i for i in range(len(ROW_PREFIXES)) for _, other in _meshes(layout, mate.part, i) if other is body]
        count = row_values(mate.part.values, rows[0]).get("teeth") if mate.part.tooth_rows else None
        copies = len({other.name for own, other in meshes if own is body and other.part is mate.part})
        mates[mate.part.name] = f"{mate.part.name}, z = {count}" if count else f"{copies} × {mate.part.name}"
    values: Values = {"mate": "; ".join(mates.values())} if mates else {}
    distance = layout.values.get("center_distance")
    if isinstance(distance, list) and meshes:  # one for each stage
        distance = float(np.hypot(*(meshes[0][0].matrix(0) - meshes[0][1].matrix(0))[:2, 3]))
    return ({"center_distance": distance} if distance else {}) | values
