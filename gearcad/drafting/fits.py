"""Give a fit to each cylinder that needs one: from the design, or else from what it meets in the assembly.

Apart from a `bore_fit`, these are the usual choices of a general machine shop, and the drawing says so.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from gearcad.drafting.survey import SAME, Survey, Wall
from gearcad.geometry.arrays import Points
from gearcad.model import Body, Mechanism, Part
from gearcad.stock.fits import LARGEST, deviations

_RUNNING_GAP = 0.12  # millimeters; a bore and a pin whose radii differ by no more are made to guide each other
_TIP_ERROR = 0.1  # modules by which a tip diameter may fall short
_THIN_WALL = 0.8  # Of a flexspline's radius; the cylinders outside this bound its wall.
_UNFITTED = ("screw hole", "tapped hole", "bolt hole", "lightening hole", "set screw hole", "access hole", "post")
_ORBITING_BEARINGS = ("planet_bearing", "disc_bearing", "satellite_bearing")
_LOOSE_DOWELS = ("pin", "roller")  # They are made to m6, and must enter the holes of two parts at once.


@dataclass(frozen=True)
class _Cylinder:
    """A cylinder in its place in the assembly."""

    body: Body
    wall: Wall
    ends: Points  # (2, 3), on its axis


def chosen_fits(mechanism: Mechanism, surveys: Mapping[str, Survey], play: float) -> dict[Wall, str]:
    """The fit of each wall that has one. A design with play in its seats is for printing, and gets no fits."""
    if play:
        return {}
    fits: dict[Wall, str] = {}
    cylinders = [each for body in mechanism.bodies if body.part.name in surveys for each in _cylinders(body, surveys)]
    for bore, pin in _mated(cylinders):
        if "DIN 47" in f"{bore.body.part.bought}{pin.body.part.bought}":  # the groove of a retaining ring
            fits |= {bore.wall: "H11", pin.wall: "h11"}
        else:
            fits[bore.wall] = _hole_fit(pin.body.part)
            fits[pin.wall] = _journal_fit(bore.body.part) or fits.get(pin.wall, "h6")
    for survey in surveys.values():
        fits |= {
            wall: fit for wall, fit in _own_fits(survey) if wall not in fits or "bore_fit" in survey.body.part.values
        }
        for turning in survey.turnings:  # A bearing must pass over the land beside a groove, to reach its seat.
            seats = {(round(wall.radius, 6), wall.is_hollow) for wall in turning.walls if wall in fits}
            lands = [
                wall for wall in turning.walls if wall.is_cylinder and (round(wall.radius, 6), wall.is_hollow) in seats
            ]
            fits = {wall: "H7" if wall.is_hollow else "h6" for wall in lands} | fits
    return fits


def _hole_fit(held: Part) -> str:
    """The outer ring of a bearing in a planet, a disc or a satellite turns against its load, and would creep in H7."""
    if held.bought and held.name.endswith(_ORBITING_BEARINGS):
        return "M7"
    return "E8" if held.bought and held.name in _LOOSE_DOWELS else "H7"


def _journal_fit(around: Part) -> str | None:
    if not (around.bought and "bearing" in around.name):
        return None
    return "g6" if around.name == "pilot_bearing" else "k6"  # The crank's end goes into that one unseen.


def _own_fits(survey: Survey) -> Iterator[tuple[Wall, str]]:
    """The fits that follow from a part alone."""
    part = survey.body.part
    for turning in survey.turnings:
        is_seat = turning.feature is not None and not turning.feature.name
        for wall in (wall for wall in turning.walls if wall.is_cylinder):
            sizes = [
                key
                for key, value in part.values.items()
                if isinstance(value, int | float) and abs(value - 2 * wall.radius) < SAME
            ]
            if wall.is_hollow and "bore" in sizes and not is_seat:
                yield wall, part.values.get("bore_fit", "H11" if "spline" in part.values else "H7")
            elif wall.is_hollow and "pilot_diameter" in sizes:
                yield wall, "H8"
            elif not wall.is_hollow and "nose_diameter" in sizes:
                yield wall, "h7"
            elif not wall.is_hollow and "stub_diameter" in sizes:
                yield wall, "k6"
            elif is_seat or (not wall.is_hollow and "shaft_diameter" in sizes):
                yield wall, "H7" if wall.is_hollow else "h6"
            elif part.bent and wall.radius > _THIN_WALL * survey.radius:
                yield wall, "H7" if wall.is_hollow else "h7"


def tip_fit(diameter: float, module: float, is_internal: bool) -> str | None:
    """The coarsest fit that takes no more than a twentieth of a module off the tips. It never adds to them."""
    if diameter > LARGEST:
        return None
    grades = [
        grade for grade in range(7, 12) if (deviations(diameter, f"H{grade}") or (0, 0))[1] <= _TIP_ERROR * module
    ]
    return f"{'H' if is_internal else 'h'}{max(grades, default=6)}"


def _cylinders(body: Body, surveys: Mapping[str, Survey]) -> Iterator[_Cylinder]:
    if "screw" in body.part.name and body.part.bought:
        return
    pose = body.matrix(0)
    for turning in surveys[body.part.name].turnings:
        if turning.feature and turning.feature.name in _UNFITTED:
            continue
        for frame in turning.frames:
            place = pose @ frame
            for wall in (wall for wall in turning.walls if wall.is_cylinder):
                yield _Cylinder(body, wall, place[:3, 3] + np.outer([wall.low, wall.high], place[:3, 2]))


def _mated(cylinders: list[_Cylinder]) -> Iterator[tuple[_Cylinder, _Cylinder]]:
    """Each bore with each cylinder of another body that lies closely in it."""
    pins = [each for each in cylinders if not each.wall.is_hollow]
    radii, ends = np.array([pin.wall.radius for pin in pins]), np.array([pin.ends for pin in pins]).reshape(-1, 2, 3)
    for bore in (each for each in cylinders if each.wall.is_hollow):
        length = bore.wall.high - bore.wall.low
        axis, gaps = (bore.ends[1] - bore.ends[0]) / length, bore.wall.radius - radii
        along = (ends - bore.ends[0]) @ axis
        off_axis = np.linalg.norm(ends - bore.ends[0] - along[..., None] * axis, axis=-1).max(axis=1)
        shared = np.minimum(along.max(axis=1), length) - np.maximum(along.min(axis=1), 0)
        for index in np.flatnonzero((gaps > -SAME) & (gaps < _RUNNING_GAP) & (off_axis < 1e-3) & (shared > 1e-3)):
            if pins[index].body is not bore.body:
                yield bore, pins[index]
