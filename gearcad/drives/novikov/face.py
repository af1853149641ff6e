"""The face width and the overlap ratio of a Novikov pair.

Novikov teeth have no transverse contact ratio, so the face must span at least one axial pitch. With
m_n the normal module, β the helix angle and b the face width in millimeters (ISO 21771):

    axial pitch     p_x = π m_n / sin β
    overlap ratio   ε_β = b / p_x

b is the width of the narrower gear. For a herringbone gear it is the width of one half.
"""

import math
from dataclasses import dataclass

from gearcad.drives.novikov.keys import NovikovKeys
from gearcad.errors import Change, Infeasible, Vary
from gearcad.keys.gears import FACE_WIDTHS, face_widths
from gearcad.keys.per_gear import resolved
from gearcad.keys.rules import only_with
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.wheels import helix_width

USUAL_OVERLAP = 1.3
# The ranges of ε_β in which the face width is used best.
GOOD_OVERLAP = ((1.3, 1.4), (2.2, 2.3), (3.1, 3.2), (4.0, 4.1))
_OVERLAP_TOLERANCE = 0.005  # An ε_β this near to a good range counts as inside it.
_LEAST_HELIX_SINE = 1e-3  # Teeth with a smaller sin β count as straight.
_USUAL_HELIX_ANGLE = 15  # Degrees. It is suggested in remedies.


@dataclass(frozen=True)
class Face:
    widths: list[float]  # Face widths of the pinion and the wheel.
    overlap: float  # Overlap ratio ε_β.
    axial_pitch: float  # Axial pitch p_x.


def face_of(keys: NovikovKeys, sheet: DataSheet) -> Face:
    """The face, from the face width or the overlap ratio, whichever the design gives."""
    if keys.face_width is None and keys.overlap_ratio is None:
        remedy = Change({"overlap_ratio": USUAL_OVERLAP})
        raise Infeasible("face_width", "is missing; give it, or an overlap_ratio", remedy)
    only_with(keys, "groove", keys.herringbone, "herringbone teeth")
    given_widths = None if keys.face_width is None else face_widths(keys.face_width, 2, keys.module, keys.groove)
    axial_pitch = _axial_pitch(keys, given_widths)
    overlap = keys.overlap_ratio or 0
    if given_widths:
        overlap = helix_width(min(given_widths), keys.herringbone, keys.groove) / axial_pitch
    if keys.overlap_ratio is not None and not math.isclose(overlap, keys.overlap_ratio, rel_tol=1e-6):
        problem = f"is {overlap:.4f} at this face_width; give one of the two"
        raise Infeasible("overlap_ratio", problem, Change({"overlap_ratio": None}), code="both")
    if overlap < 1 - 1e-9:
        raise _too_narrow(keys, overlap, _face_width(keys, axial_pitch))
    widths = given_widths or [_face_width(keys, overlap * axial_pitch)] * 2
    _refuse_extra_width(keys, widths)
    sheet.resolved |= {"face_width": resolved(widths), "overlap_ratio": overlap}
    return Face([widths[0] + keys.pinion_extra_width, widths[1]], overlap, axial_pitch)


def warn_of_overlap(keys: NovikovKeys, sheet: DataSheet, face: Face) -> None:
    """Warn outside the good ranges, where more width adds no point of contact for most of the cycle."""
    if any(low - _OVERLAP_TOLERANCE <= face.overlap <= high + _OVERLAP_TOLERANCE for low, high in GOOD_OVERLAP):
        return
    best = min((end for ends in GOOD_OVERLAP for end in ends), key=lambda end: abs(end - face.overlap))
    ranges = ", ".join(f"{low} to {high}" for low, high in GOOD_OVERLAP)
    sheet.warn(
        "overlap_ratio",
        f"The overlap ratio is {face.overlap:.3f}; the face is best used at {ranges}. "
        f"A face_width of {_face_width(keys, best * face.axial_pitch):.2f} mm gives {best}.",
    )


def _face_width(keys: NovikovKeys, one_helix: float) -> float:
    """The face width at which each helix has this width."""
    return 2 * one_helix + (keys.groove or 0.0) if keys.herringbone else one_helix


def _axial_pitch(keys: NovikovKeys, widths: list[float] | None) -> float:
    """The axial pitch p_x. Straight teeth have none, and are refused."""
    sine = abs(math.sin(math.radians(keys.helix_angle)))
    if sine >= _LEAST_HELIX_SINE:
        return math.pi * keys.module / sine
    angle = _USUAL_HELIX_ANGLE
    if widths:  # Suggest the helix angle, up to 45°, that gives the usual overlap ratio.
        needed = USUAL_OVERLAP * math.pi * keys.module / helix_width(min(widths), keys.herringbone, keys.groove)
        angle = math.ceil(math.degrees(math.asin(min(needed, 0.7))))
    problem = "straight teeth cannot run, since Novikov teeth have no transverse contact ratio"
    raise Infeasible("helix_angle", problem, Change({"helix_angle": math.copysign(angle, keys.helix_angle)}))


def _too_narrow(keys: NovikovKeys, overlap: float, least: float) -> Infeasible:
    """The error for an overlap ratio under 1. `least` is the face width that gives exactly 1."""
    problem = (
        f"the overlap ratio is {math.floor(1e4 * overlap) / 1e4:g}, so contact would break; to reach 1 the face_width "
        f"must be at least {math.ceil(1e3 * least) / 1e3:.3f} mm ({math.ceil(10 * least) / 10} will do)"
    )
    if keys.face_width is None:
        return Infeasible("overlap_ratio", problem, Change({"overlap_ratio": USUAL_OVERLAP}))
    wider = Change({"face_width": math.ceil(10 * USUAL_OVERLAP * least) / 10, "overlap_ratio": None})
    steeper = Vary("helix_angle", keys.helix_angle, math.copysign(45, keys.helix_angle))
    return Infeasible("face_width", problem, wider, steeper)


def _refuse_extra_width(keys: NovikovKeys, widths: list[float]) -> None:
    """Refuse a pinion that is too wide, or extra width on a pinion that is the narrower gear."""
    if widths[0] + keys.pinion_extra_width > FACE_WIDTHS[1] * keys.module:
        key, usual = ("overlap_ratio", USUAL_OVERLAP) if keys.face_width is None else ("face_width", 16 * keys.module)
        problem = f"makes the face wider than the {FACE_WIDTHS[1]:g} modules allowed"
        raise Infeasible(
            key, problem, Change({"helix_angle": _USUAL_HELIX_ANGLE, key: usual, "pinion_extra_width": 0}), code="wide"
        )
    if keys.pinion_extra_width and widths[0] < widths[1]:
        problem = "cannot be added to a pinion that face_width makes the narrower gear"
        raise Infeasible("pinion_extra_width", problem, Change({"pinion_extra_width": None}))
