"""Turn values and verdicts into text, in the same way for the terminal, the pictures and the page."""

import numpy as np

from gearcad.model import ROW_PREFIXES
from gearcad.report.record import Record

# A value's unit follows from the last word of its name.
_UNITS = {
    "°": ("angle", "tilt", "asymmetry", "direction"),
    "mm/s": ("velocity",),
    "m/s²": ("acceleration",),
    "rpm": ("speed",),
    "N": ("force",),
    "kg": ("mass",),
    "kg·mm²": ("inertia",),
    "MPa": ("stress", "limit", "modulus", "pressure"),
    "W": ("power",),
    "N·m": ("torque",),
    "%": ("percent",),
    "mm": (
        *("span", "pin", "over_pins", "allowance", "wall", "depth", "clearance"),
        *("module", "distance", "diameter", "radius", "width", "thickness", "bore", "backlash"),
        *("pitch", "length", "height", "turn", "error", "wander", "gap", "amplitude", "offset", "eccentricity"),
        *("relief", "crowning", "chamfer", "circle", "oversize", "tolerance", "between_pins", "lead"),
    ),
}

# The units of the values that do not follow that rule.
_OWN_UNITS = {
    "diametral_pitch": "1/in",
    "torsional_stiffness": "N·m/rad",
    "linear_stiffness": "N/mm",
    "mounting_error": "",
    **dict.fromkeys(("axis_x", "axis_y", "axial_position"), "mm"),
    **dict.fromkeys(("addendum", "dedendum", "root_radius", "profile_shift", "tip_shortening"), "modules"),
    **dict.fromkeys(("equalizing_shift", "tooth_thinning"), "modules"),
}

_ROUNDING_NOISE = 1e-9  # a smaller number is shown as 0
_SMALL_NUMBER = 0.005  # below this, four decimals would leave too few significant digits
_FEWEST_DECIMALS, _MOST_DECIMALS = 4, 9  # for a measured length


def label(key: str) -> str:
    """The heading for a value: "tip_diameter" becomes "Tip diameter"."""
    return key.replace("_", " ").capitalize()


def unit_of(key: str) -> str:
    """The unit of the value with this name. It is empty for a pure number."""
    if own_unit := _OWN_UNITS.get(key.partition("_")[2] if key.startswith(ROW_PREFIXES[1:]) else key):
        return own_unit
    for unit, last_words in _UNITS.items():
        if f"_{key}".endswith(tuple(f"_{word}" for word in last_words)):
            return unit
    return ""


def unit_and_guess(key: str, guesses: dict[str, str]) -> str:
    """The text after a value on the data sheet: its unit, and any assumption that it rests on."""
    if key in guesses:
        return f"{unit_of(key)} (assumes {guesses[key]})".strip()
    return unit_of(key)


def value_rows(columns: dict[str, Record], guesses: dict[str, str]) -> list[list[str]]:
    """For each value of some named sets: its label, its figure in each set, and its unit."""
    keys = dict.fromkeys(key for values in columns.values() for key in values)
    return [
        [label(key), *(figure(values.get(key)) for values in columns.values()), unit_and_guess(key, guesses)]
        for key in keys
    ]


def load_sheet(record: Record) -> list[dict[str, Record]]:
    """The figures under load as two tables of named columns: for the drive, and for its parts."""
    if not (load := record.get("load")):
        return []
    return [
        {name: {key: in_four_digits(each) for key, each in values.items()} for name, values in table.items()}
        for table in ({"": load["values"]}, load["parts"])
    ]


def in_four_digits(value: object) -> str:
    """A value as text, for figures that are known to some percent. A number gets four significant digits."""
    if isinstance(value, float) and abs(value) > _ROUNDING_NOISE:
        return np.format_float_positional(value, precision=4, fractional=False, trim="-")
    return figure(value)


def warnings_in_brief(warnings: list[Record]) -> str:
    """A summary such as "2 warnings (undercut, thin_tip)". It is empty if there are no warnings."""
    if not warnings:
        return ""
    codes = ", ".join(dict.fromkeys(warning["code"] for warning in warnings))
    noun = "warnings" if len(warnings) > 1 else "warning"
    return f"{len(warnings)} {noun} ({codes})"


def figure(value: object) -> str:
    """A value as text. A number gets up to four decimals, or three significant digits if small."""
    if value is None:
        return ""
    if isinstance(value, list | tuple):
        return ", ".join(map(figure, value))
    if not isinstance(value, float):
        return str(value)
    if _ROUNDING_NOISE < abs(value) < _SMALL_NUMBER:
        return f"{value:.3g}"
    return f"{_rounded(value, 4):.4f}".rstrip("0").rstrip(".")


def length(millimeters: float, uncertainty: float) -> str:
    """A length ± its uncertainty, with enough decimals to show the uncertainty's first digit."""
    enough = (n for n in range(_FEWEST_DECIMALS, _MOST_DECIMALS) if uncertainty >= 10.0**-n)
    decimals = next(enough, _MOST_DECIMALS)
    return f"{_rounded(millimeters, decimals):.{decimals}f} ± {uncertainty:.{decimals}f} mm"


def _rounded(value: float, decimals: int) -> float:
    return round(value, decimals) + 0.0  # adding 0.0 turns -0.0 into 0.0


def finding(check: Record) -> str:
    """The reason for the verdict in a sentence or two, with the mounting error if there is one."""
    sentences = [_reason(check)]
    if check["case"]:
        sentences.append(f"That is the worst case, with {check['case']}.")
    if others := sum(pair["verdict"] == "interference" for pair in check["pairs"][1:]):
        sentences.append(f"{others} more {'pairs overlap' if others > 1 else 'pair overlaps'}.")
    if check.get("unchecked"):
        sentences.append(f"Not checked: {', '.join(check['unchecked'])}.")
    return " ".join(sentences)


def place_of(check: Record, pair: Record) -> str:
    """Where a pair is at its worst; and at what input angle, if the bodies move."""
    place = ", ".join(f"{_rounded(coordinate, 3):g}" for coordinate in pair["place"])
    return f"({place})" + (
        f", input angle {_rounded(pair['input_angle'], 2):.2f}°" if len(check["input_angles"]) > 1 else ""
    )


def _reason(check: Record) -> str:
    """Describe the worst pair: its gap or overlap, and where that lies."""
    pair = check["pairs"][0]
    first, second = pair["bodies"]
    size = length(abs(pair["min_clearance"]), pair["uncertainty"])
    where = f"{'outside their mesh, ' if pair.get('off_teeth') else ''}at {place_of(check, pair)}"
    if pair["verdict"] == "incomplete":
        return f"No overlap of {first} and {second} was found, but their motion could not be followed to its end."
    if pair["verdict"] == "allowed":
        return f"{first} and {second} overlap by {size}, which is allowed."
    if pair["verdict"] == "interference":
        return f"{first} and {second} overlap by {size} ({pair['overlap_volume']:.3g} mm³) {where}."
    if pair["verdict"] == "disengaged":
        slip = f"can slip a tooth without touching, at input angle {pair['slip_angle']:.2f}°"
        return f"{first} and {second} {slip}. Their least gap is {size}."
    if pair["verdict"] == "touching":
        signed = length(pair["min_clearance"], pair["uncertainty"])
        return f"{first} and {second} have no play: their least gap is {signed}, {where}."
    return f"The least gap is {size}, between {first} and {second} {where}."
