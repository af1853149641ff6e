"""The module from any key that gives the size of the teeth, and the sign of the helix from a hand.

With m the normal module and β the helix angle (ISO 21771):

    diametral pitch     P = 25.4 mm / m
    circular pitch      p = π m
    transverse module   m_t = m / cos β

A design may give several of these, as a catalog does. They must then agree to within their rounding.
"""

import math
from collections.abc import Sequence

from gearcad.analysis.standard_sizes import INCH, MODULES, OTHER_PITCHES, PREFERRED_PITCHES, by_nearness
from gearcad.errors import Change, Infeasible, Remedy
from gearcad.geometry.rounding import significant
from gearcad.keys import gears
from gearcad.keys.rules import Keys, only_with, written
from gearcad.parts.data_sheet import DataSheet

PITCH_KEYS = ("module", "diametral_pitch", "circular_pitch", "transverse_module")
_PITCH_ROUNDING = 1e-3  # the share by which two keys for the pitch may differ
# A length may differ by so many modules from the one that follows; but always by the rounding of 0.001 in, and never
# by more than that of 0.1 mm.
_LENGTH_ROUNDING, _LEAST_ROUNDING, _MOST_ROUNDING = 0.03, 0.013, 0.05
_NEAR_STANDARD = 0.005  # a module within this share of a standard one may be a poor measurement of it
_EXACT = 1e-9


def given_module(keys: Keys, sheet: DataSheet, helix_angle: float = 0.0) -> float | None:
    """The normal module that the pitch keys give, if there are any. A standard or the roundest one is exact."""
    cosine = math.cos(math.radians(helix_angle))
    formulas = {
        "module": lambda module: module,
        "diametral_pitch": lambda pitch: INCH / pitch,
        "circular_pitch": lambda pitch: pitch / math.pi,
        "transverse_module": lambda module: module * cosine,
    }
    given = {key: value for key, value in keys if key in formulas and value is not None}
    if not given:
        return None

    def doubt(key: str) -> tuple[bool, int, bool]:
        standards = PREFERRED_PITCHES + OTHER_PITCHES if key == "diametral_pitch" else MODULES
        return key == "circular_pitch" or given[key] not in standards, _digits(given[key]), key == "module"

    exact = min(given, key=doubt)
    module: float = formulas[exact](given[exact])
    for key, value in given.items():
        own = formulas[key](value)
        if not math.isclose(own, module, rel_tol=_PITCH_ROUNDING):
            problem = (
                f"{_as_module(key, value, own)} contradicts {_as_module(exact, given[exact], module)}; "
                "give one of the two"
            )
            raise Infeasible(f"{key} and {exact}", problem, Change({key: None}), Change({exact: None}), code="both")
        if not math.isclose(own, module, rel_tol=_EXACT):
            sheet.note("rounded", f"{key} = {value:g} is taken as a rounding of {exact} = {given[exact]:g}.")
    need_usable_module(exact, module)
    return module


def need_usable_module(key: str, module: float) -> None:
    """Refuse a module that follows from `key`, and lies outside the range of `module` itself."""
    low, high = gears.MODULE.low, gears.MODULE.high
    if not low * (1 - _EXACT) <= module <= high * (1 + _EXACT):
        problem = f"stands for a module of {module:.4g} mm, and that must be from {low:g} to {high:g} mm"
        raise Infeasible(key, problem, Change({key: None, "module": min(max(module, low), high)}), code="module")


def standard_if_shifted(exact: float, span: float, reach: tuple[float, float]) -> float:
    """The nearest standard module for a center distance, if shifts can make up the rest; or else the `exact` one.

    `span` is z2 ± z1, and `reach` the least and the most teeth by which 2 a cos β / m may exceed that.
    """
    return next((each for each in by_nearness(exact) if reach[0] <= span * (exact / each - 1) <= reach[1]), exact)


def required_module(
    module: float | None, others: str = "a diametral_pitch or a circular_pitch", usual: Remedy | None = None
) -> float:
    """`others` are the keys that could stand in its place, and `usual` is what to offer."""
    if module is None:
        raise Infeasible("module", f"is missing; give it, or {others}", usual or Change({"module": 2}))
    return module


def note_derived_module(sheet: DataSheet, key: str, module: float) -> None:
    """Tell of a module that follows from a length, and of a standard size that it only just misses."""
    standards = {f"module = {each:g}": each for each in MODULES}
    standards |= {f"diametral_pitch = {each:g}": INCH / each for each in PREFERRED_PITCHES + OTHER_PITCHES}
    name, standard = min(standards.items(), key=lambda each: abs(each[1] - module))
    miss = abs(standard / module - 1)
    if miss < _EXACT:
        remark = f"That is the standard {name}."
    elif miss < _NEAR_STANDARD:
        remark = f"That is near the standard {name}, and not equal to it. For a measured gear, use `gearcad identify`."
    else:
        remark = "That is no standard size."
    sheet.note("module", f"The module is {module:.6g} mm, from the {key}. {remark}")


def confirm_length(
    sheet: DataSheet, key: str, given: float, made: float, source: str, remedies: Sequence[Remedy] = ()
) -> None:
    """Refuse a length that the other keys contradict. `source` says whose length `made` is, and why."""
    rounding = min(max(_LENGTH_ROUNDING * sheet.resolved["module"], _LEAST_ROUNDING), _MOST_ROUNDING)
    if abs(given - made) > rounding:
        problem = f"{given:g} mm contradicts the {made:.6g} mm {source}"
        raise Infeasible(key, problem, *remedies, Change({key: None}), code="contradiction")
    if not math.isclose(given, made, rel_tol=1e-5):
        sheet.note("rounded", f"{key} = {given:g} is taken as a rounding of the {made:.6g} mm {source}.")


def with_hand(keys: Keys, key: str, angle: float) -> float:
    """The helix or spiral angle `key`, with the sign of the design's `hand`. Right is positive."""
    hand = dict(keys)["hand"]
    only_with(keys, "hand", angle, f"a {key} other than 0")
    if hand == "right" and angle < 0:
        problem = f'"right" contradicts {key} = {angle:g}, whose sign means left'
        raise Infeasible("hand", problem, Change({key: -angle}), Change({"hand": "left"}))
    return -abs(angle) if hand == "left" else angle


def usual_face_width(module: float) -> float:
    return significant(10 * module, 3)


def _digits(number: float) -> int:
    """How many significant digits a number is written with."""
    return len(f"{number:.10e}".partition("e")[0].replace(".", "").rstrip("0"))


def _as_module(key: str, value: float, module: float) -> str:
    return f"{key} = {written(value)}" + ("" if key == "module" else f" (a module of {module:.5g} mm)")
