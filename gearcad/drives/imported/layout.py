"""The parts and the motion of two gears from files made elsewhere, which are put in phase here."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from gearcad.clearance.result import CheckResult, Contact, Study, Verdict
from gearcad.drives.exemptions import chosen
from gearcad.drives.imported.keys import FileKeys, ImportedKeys
from gearcad.drives.layout import Layout
from gearcad.drives.own_advice import own_body_advice
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import Points, frame_along, norm, rotation_about, translation, unit
from gearcad.geometry.rounding import significant
from gearcad.geometry.surface import Circle
from gearcad.model import Body, Mechanism, Pair, Pitching
from gearcad.parts.data_sheet import DataSheet, low_contact_ratio
from gearcad.parts.files import FilePart, refuse_tolerance, whole_part
from gearcad.parts.sources import contents_of

if TYPE_CHECKING:
    from gearcad.clearance.gap_meters import GapMeters

_POSES = 12  # in one tooth cycle
_MOST_STARTS = 4  # a pinion with no more teeth is taken for a worm


@dataclass(frozen=True, eq=False)
class _FileGear:
    part: FilePart
    origin: Points  # (3,): a point on its axis, in its file
    axis: Points  # (3,), of length 1
    move: Points  # (3,): from its place in its file to that in the assembly

    def turning(self, speed: float, start: float = 0.0) -> Body:
        there, back = translation(*-self.origin), translation(*self.origin + self.move)
        return Body(
            self.part.name, self.part, lambda angle: back @ rotation_about(self.axis, start + speed * angle) @ there
        )


def lay_out(keys: ImportedKeys, sheet: DataSheet) -> Layout:
    pinion, wheel = (
        _gear(sheet, name, FileKeys.model_validate(getattr(keys, name)), teeth)
        for name, teeth in zip(("pinion", "wheel"), keys.teeth, strict=True)
    )
    refuse_tolerance(keys.tolerance, [gear.part.found for gear in (pinion, wheel) if gear.part.found])
    module = _estimated_module(pinion, keys.teeth[0])
    move, distance = _spacing(keys, pinion, wheel, module)
    wheel = replace(wheel, move=wheel.move + move)
    shaft_angle = math.degrees(math.asin(min(float(norm(np.cross(pinion.axis, wheel.axis))), 1)))
    if shaft_angle > 1e-6:
        message = f"The two axes stand at {shaft_angle:.4f}° to each other, as in the files. Neither gear is tilted."
        sheet.note("axes", message)

    alike = 1 if pinion.axis @ wheel.axis >= 0 else -1  # whether the two axes point one way
    speed = -alike * keys.teeth[0] / keys.teeth[1]  # of an external wheel
    bodies = [pinion.turning(1), wheel.turning(speed)]
    cycle = 2 * math.pi / keys.teeth[0]
    mechanism = Mechanism(bodies, module, [Pair("pinion", "wheel")], cycle=cycle, output="wheel", steps=_POSES)
    if sheet.on_trial:  # finding the phase is slow, and refuses nothing
        return Layout(sheet, mechanism)

    start, sense = _phase(keys, sheet, mechanism, speed)
    sheet.values |= {"ratio": alike * sense / speed, "center_distance": distance, "phase_angle": math.degrees(start)}
    sheet.guesses["contact_ratio"] = "that flanks bear where their facets come nearest"
    mechanism = replace(mechanism, bodies=[bodies[0], wheel.turning(sense * speed, start)])
    return Layout(sheet, mechanism, _advice, partial(_study, keys))


def _gear(sheet: DataSheet, name: str, keys: FileKeys, teeth: int) -> _FileGear:
    if not any(keys.axis):
        raise Infeasible(f"{name}.axis", "must have a direction", Change({f"{name}.axis": [0, 0, 1]}))
    contents = contents_of(keys.file)
    if not isinstance(keys.file, str):
        sheet.resolve_in(name, keys, file=None)
    for note in contents.notes:
        sheet.note("left_out", note)
    (found,) = chosen(f"{name}.body", keys.body, contents.bodies, only_one=True)
    origin, axis = np.array(keys.origin), unit(np.array(keys.axis))
    frame = translation(*origin)
    frame[:3, :3] = frame_along(axis)
    part = replace(whole_part(sheet, name, found), teeth=Pitching(Circle(teeth), frame))
    return _FileGear(part, origin, axis, keys.axial_offset * axis)


def _estimated_module(pinion: _FileGear, teeth: int) -> float:
    """m = d_a / (z + 2). A worm's few starts tell nothing of its size, so it is taken to be 16 modules across."""
    radius = float(norm(np.cross(pinion.part.facets[0] - pinion.origin, pinion.axis)).max())
    return 2 * radius / (teeth + 2) if teeth > _MOST_STARTS else radius / 8


def _spacing(keys: ImportedKeys, pinion: _FileGear, wheel: _FileGear, module: float) -> tuple[Points, float]:
    """How the wheel is moved, (3,); and the distance between the axes then."""
    apart, across = wheel.origin - pinion.origin, np.cross(pinion.axis, wheel.axis)
    parallel = norm(across) < 1e-9

    def square_to_pinion(vector: Points) -> Points:
        return vector - (vector @ pinion.axis) * pinion.axis

    offset = square_to_pinion(apart) if parallel else (apart @ unit(across)) * unit(across)  # the common normal
    axes_meet = norm(offset) < 1e-9
    if keys.center_distance is None:
        if parallel and axes_meet:
            problem = "is missing, and both gears stand on one axis; give it, or each gear's origin"
            usual = significant(module * sum(keys.teeth) / 2, 4)
            raise Infeasible("center_distance", problem, Change({"center_distance": usual}))
        return np.zeros(3), float(norm(offset))
    way = offset
    if axes_meet:
        way = square_to_pinion(np.eye(3)[abs(pinion.axis).argmin()]) if parallel else across
    return keys.center_distance * unit(way) - offset, keys.center_distance


def _phase(keys: ImportedKeys, sheet: DataSheet, mechanism: Mechanism, speed: float) -> tuple[float, int]:
    """The wheel's angle at the start; and -1 if it turns against `speed`, as a ring does."""
    from gearcad.clearance.gap_meters import USUAL, GapMeters
    from gearcad.clearance.phasing import in_phase, miscounted

    meter = GapMeters(mechanism).meshes(mechanism.pairs[0], USUAL)
    lead, sense = in_phase(meter, mechanism)
    start = (lead * speed) % (2 * math.pi / keys.teeth[1])
    message = f"The wheel is turned by {math.degrees(start):.4f}° from its file, which centers its teeth in their play."
    sheet.note("phase", message)
    for index in miscounted(meter, mechanism, keys.teeth):
        sheet.warn(
            "teeth",
            f"The {mechanism.bodies[index].name} does not repeat {keys.teeth[index]} times about its axis. "
            "Check teeth, origin and axis: if one is wrong, so is the verdict.",
        )
    return start, sense


def _study(keys: ImportedKeys, meters: GapMeters, result: CheckResult) -> Study:
    from gearcad.analysis.facet_contact import estimated_contact_ratio
    from gearcad.clearance.gap_meters import USUAL

    if not result.passed or result.pairs[0].off_teeth:
        return Study()
    mechanism = meters.mechanism
    larger = int(keys.teeth[1] >= keys.teeth[0])  # a worm's flank never leaves the mesh
    meter, ripple = meters.meshes(mechanism.pairs[0], USUAL), float(np.ptp(result.pairs[0].gaps))
    ratio = estimated_contact_ratio(meter, larger, mechanism.cycle, mechanism.module, ripple + meter.uncertainty)
    cure = "That is an estimate from the facets, and counts relieved tips as not bearing."
    return Study({"contact_ratio": round(ratio, 2)}, warnings=low_contact_ratio(ratio, cure))


def _advice(result: CheckResult) -> str:
    pair = result.pairs[0]
    if result.verdict == Verdict.DISENGAGED:
        return f"{own_body_advice(result)} Check center_distance, origin and axial_offset."
    if pair.contact == Contact.FACE:
        return f"{own_body_advice(result)} axial_offset moves a gear along its axis."
    if pair.contact == Contact.FLANKS and result.verdict == Verdict.INTERFERENCE:
        return (
            "No phase clears them. Check teeth, origin, axis and center_distance; "
            "if those are right, the teeth must be thinner."
        )
    return own_body_advice(result)
