"""The sheet of one part."""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from gearcad.clearance.outlines import facing
from gearcad.drafting.convention import Row
from gearcad.drafting.cuts import Cut, Describer
from gearcad.drafting.data_table import data_tables
from gearcad.drafting.end_view import EndView
from gearcad.drafting.paper import Figure, extent
from gearcad.drafting.rack_views import rack_views, shown_length
from gearcad.drafting.section_view import SectionView
from gearcad.drafting.sheet import Contents, Sheet, arranged
from gearcad.drafting.survey import SAME, Survey, Wall
from gearcad.drafting.tooth_view import enlarged_teeth, tooth_details
from gearcad.drafting.units import Units, decimal, degrees
from gearcad.drives.layout import Layout
from gearcad.geometry.arrays import unwrapped_angles, xy
from gearcad.geometry.rounding import significant
from gearcad.loading.materials import STEEL
from gearcad.model import Part, Values
from gearcad.report.gear_data import gear_data

_VIEW_GAP = 8.0
_LEAST_SIZE, _SIZE_PER_DIAMETER, _ENOUGH_SIZE = 44.0, 6.0, 130.0  # on paper: a part with many steps is drawn larger
_LEAST_RACK_HEIGHT = 15.0
_FLANK_ERROR = 0.03  # modules that both flanks together may lose; or the clearance of lobes, if that is less
_ROUGH = 8  # times the chord error of a part, for a mass that rests on a guess anyway
_POUND = 0.45359237  # kg


@dataclass(frozen=True)
class Job:
    """What all sheets of a drive share."""

    layout: Layout
    units: Units
    fits: Mapping[Wall, str]
    cautions: list[str]  # that head the notes

    @property
    def has_fits(self) -> bool:
        return not self.layout.sheet.play


def part_sheet(job: Job, part: Part, survey: Survey | None, point_file: str | None) -> Sheet:
    """A rack has no survey. `point_file` is the name of the file that gives flanks which no standard tool cuts."""
    layout, units, rows = job.layout, job.units, gear_data(job.layout, part)
    count = sum(body.part is part for body in layout.mechanism.bodies)
    fields = {"Material": material_of(layout, part), "Mass": _mass(part, units), "Quantity": str(count)}
    contents = partial(
        Contents,
        heading={"Design": layout.name, "Part": part.name},
        fields=fields | {"General tolerances": "ISO 2768-m"},
        units=units,
        tables=list(data_tables(part, rows, units)),
        notes=[*job.cautions, *_notes(job, part, survey, rows, point_file)],
    )
    if survey is None:
        size = complex(shown_length(part) + part.values["face_width"], part.values["height"])
        least_size = min(_LEAST_RACK_HEIGHT * size.real / size.imag, 2 * _ENOUGH_SIZE)
        teeth = enlarged_teeth(part.tooth_rows[0], 0.5, units, "Teeth", rows[0])
        return arranged(
            contents(views=partial(rack_views, part, units), size=size, least_size=least_size, details=[teeth])
        )
    section = SectionView(survey, job.fits, units, job.has_fits)
    ends = _end_views(
        survey, [*Describer(survey, job.fits, units, job.has_fits).cuts(), *_cam(survey, job)], units, section
    )
    steps = sum(wall.is_cylinder for turning in survey.turnings for wall in turning.walls)
    least_size = min(max(_LEAST_SIZE, _SIZE_PER_DIAMETER * (steps + 4)), _ENOUGH_SIZE)
    if steps > 4:  # The diameters of a slender shaft must have room for their texts.
        least_size = max(
            least_size, min(_LEAST_SIZE * (survey.high - survey.low) / (2 * survey.radius), 2 * _ENOUGH_SIZE)
        )
    return arranged(
        contents(
            views=partial(_main_views, section, ends, units),
            size=complex(max(survey.high - survey.low, 2 * survey.radius), 2 * survey.radius),
            least_size=least_size,
            details=list(_details(survey, rows, units)),
        )
    )


def _cam(survey: Survey, job: Job) -> list[Cut]:
    """A cam's two axes. Its major axis lies along X."""
    values = survey.body.part.values
    if "major_diameter" not in values:
        return []
    fit = "h6" if job.has_fits else None
    axes = (values["major_diameter"], 1), (values["minor_diameter"], 1j)
    return [
        Cut([], sizes=[(-way * size / 2, way * size / 2, job.units.label(size, fit=fit)) for size, way in axes], side=1)
    ]


def _end_views(survey: Survey, cuts: list[Cut], units: Units, section: SectionView) -> list[EndView]:
    """One view, from the end that shows the features; or two, if each end has its own."""
    sides = sorted({cut.side for cut in cuts} - {0}, reverse=True) or [1]
    own = {side: [cut for cut in cuts if (cut.side or sides[0]) == side] for side in sides}
    return [EndView(survey, side, own[side], units, section.lower_angle) for side in sides]


def _main_views(section: SectionView, ends: list[EndView], units: Units, scale: float) -> Figure:
    """In the first angle, the view from the right stands on the left. Drawings in inches use the third angle."""
    figure = section.figure(scale)
    for end in ends:
        view = end.figure(scale)
        (low, high), (own_low, own_high) = extent(figure.marks), extent(view.marks)
        on_right = (end.side > 0) == units.inches
        figure.join(view, (high - own_low).real + _VIEW_GAP if on_right else (low - own_high).real - _VIEW_GAP)
    return figure


def _shown_rows(survey: Survey) -> list[Row]:
    return survey.body.rows[:: 2 if "groove_width" in survey.body.part.values else 1]


def _details(survey: Survey, rows: list[Values], units: Units) -> Iterator[Figure]:
    for index, (row, values) in enumerate(zip(_shown_rows(survey), rows, strict=True)):
        yield from tooth_details(row, values, units, f"Row {index + 1}" if len(rows) > 1 else "")


def material_of(layout: Layout, part: Part) -> str:
    return material.label if (material := layout.materials.get(part.name)) else "not given"


def _mass(part: Part, units: Units) -> str:
    """With no density in the design, it is that in steel."""
    known = part.values.get("mass")
    mass = known or 1e-9 * (STEEL.density or 0.0) * part.geometry.mesh(_ROUGH * part.tolerance).volume
    size, unit = (mass / _POUND, "lb") if units.inches else (mass, "kg")
    digits = np.format_float_positional(size, precision=3 if known else 2, fractional=False, trim="-")
    return f"{digits} {unit}" + ("" if known else " if steel")


def _notes(job: Job, part: Part, survey: Survey | None, rows: list[Values], point_file: str | None) -> Iterator[str]:
    number, sheet = job.units.number, job.layout.sheet
    if point_file:
        origin = "" if not survey or abs(survey.low) < SAME else f" The left face is at z = {decimal(survey.low, 4)}."
        yield f"The flanks are given by the points in {point_file}, in mm.{origin}"
        limit = significant(
            min(_FLANK_ERROR * part.tooth_rows[0].module, job.layout.values.get("clearance") or math.inf) / 2, 1
        )
        yield f"The points include all play. A flank may lie up to {number(limit, 1)} inside them, and never outside."
    if rows and "mounting_distance" in rows[0]:
        yield "The general tolerance is too coarse for the distance to the apex. Mount the gear on shims."
    if "rack" in sheet.guesses:
        yield "The basic rack was not read from its standard. Compare the two before cutting."
    if survey and survey.body.rows and (part.shape.features or len(rows) > 1):
        for index, row in enumerate(_shown_rows(survey), 1):
            which = f" of row {index}, counted from the left," if len(rows) > 1 else ""
            yield f"The middle of a tooth{which} is at {_first_tooth(row, survey, job.units)}."
    if survey:
        yield "Z runs to the right in the section. Angles count from +X, at 0°, toward +Y."
    if rows and "Involute" in rows[0]["tooth_form"] and not point_file:
        lacks = [
            words
            for key, words in (("accuracy_class", "accuracy class"), ("upper_allowance", "thickness limits"))
            if key not in rows[0] and (survey or key != "accuracy_class")
        ]
        if lacks:
            yield f"The design gives no {' and no '.join(lacks)}. Agree on that before cutting."
        if survey and not part.tooth_rows[0].internal and (deeper := _infeed(rows[0])) > SAME:
            yield (
                "The root is drawn for teeth of nominal depth. A standard hob thins them by cutting deeper, so the "
                f"root and form diameters may be up to {number(2 * deeper)} smaller."
            )
    if not job.has_fits:
        yield f"Seats and holes include {number(sheet.play)} of play, so they have no fits."
    elif survey:
        given = "The bore's fit is the design's. Other fits" if "bore_fit" in part.values else "The fits"
        yield f"{given} are usual ones, to ISO 286: check them for the duty. Turn diameters with a fit in one setting."


def _infeed(values: Values) -> float:
    """How much deeper a rack must cut to give the least normal thickness: −E_sni / (2 tan α_n)."""
    transverse = values.get("tooth_thinning_distance", np.max(values.get("backlash", 0)) / 2)
    thinning = -values.get("lower_allowance", -transverse * math.cos(math.radians(values.get("helix_angle", 0))))
    return float(thinning) / (2 * math.tan(math.radians(values["pressure_angle"])))


def _first_tooth(row: Row, survey: Survey, units: Units) -> str:
    """Where the teeth stand against the holes and keyways."""
    surface, v = row.surface, 0.5 if row.is_conical else 0.0
    pitch = np.concatenate([patch(np.linspace(0, 1, 201), np.array(v)) for patch in surface.patches])
    points = np.concatenate([surface.repeat.move(pitch, step) for step in range(3)])
    up = facing(surface)
    heights = abs(xy(points)) * up.real + points[:, 2] * up.imag
    level = (heights.max() + heights.min()) / 2
    crossings = np.flatnonzero((heights[:-1] < level) != (heights[1:] < level))
    crossings = crossings[1:3] if heights[0] >= level else crossings[:2]  # up one flank of a tooth, and down the other
    share = (level - heights[crossings]) / (heights[crossings + 1] - heights[crossings])
    angles = unwrapped_angles(xy(points))
    middle = float(np.mean(angles[crossings] + share * (angles[crossings + 1] - angles[crossings])))
    count = surface.repeat.count
    phase = cmath.phase(cmath.rect(1, middle * count))
    angle = 0.0 if abs(phase) < 0.002 else phase % (2 * np.pi) / count
    where = "at mid-face" if row.is_conical else units.from_left(points[0, 2] - survey.low)
    return f"{degrees(angle)}, {where}"
