"""The parts and the motion of a planetary drive, of one stage or two."""

import math
from functools import partial

import numpy as np

from gearcad.analysis.planetary import SCHEMES, Scheme
from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.layout import Layout, usual_advice
from gearcad.drives.planetary.carrier import with_open_carriers
from gearcad.drives.planetary.cased import in_casing
from gearcad.drives.planetary.keys import PART_TABLES, PlanetaryKeys, fixed_shaft, refuse_idle_keys
from gearcad.drives.planetary.meshings import meshings
from gearcad.drives.planetary.mounting import Mounted, mount
from gearcad.drives.planetary.ratio import other_planets, other_teeth, tooth_counts
from gearcad.drives.planetary.shifts import behind_shifts, center_distance
from gearcad.drives.planetary.sizing import completed, planet_places
from gearcad.drives.planetary.speeds import shaft_speeds
from gearcad.drives.planetary.stage import Train, cut_gears
from gearcad.drives.planetary.support import support
from gearcad.errors import Infeasible, Vary
from gearcad.geometry.arrays import Array
from gearcad.geometry.rounding import significant
from gearcad.hardware.kit import Kit
from gearcad.keys.gears import face_widths
from gearcad.keys.per_gear import each, open_entries, resolved
from gearcad.model import Mechanism
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.gauging import toleranced
from gearcad.parts.gear_cutting import standard_gears
from gearcad.parts.grooves import with_grooves
from gearcad.parts.wheels import CylindricalGear

_POSES = 12  # in the longest tooth cycle
_LEFT_OUT = "a frame and a cover, the shafts and their bearings, a second cheek, and all that holds the gears endwise"


def lay_out(keys: PlanetaryKeys, sheet: DataSheet) -> Layout:
    scheme = SCHEMES[keys.scheme]
    fixed = sheet.resolved["fixed"] = fixed_shaft(keys, scheme)
    refuse_idle_keys(keys, scheme, fixed)
    planets = each("planets", keys.planets, len(scheme.stages))
    teeth = tooth_counts(keys, sheet, scheme, fixed, planets)
    keys = completed(keys, sheet, scheme, teeth)
    train = _train(keys, sheet, scheme, teeth)
    speeds, outer = shaft_speeds(sheet, keys, scheme, teeth, fixed)

    places = [planet_places(keys, sheet, scheme, teeth, planets, i) for i in range(len(scheme.stages))]
    distances = [center_distance(keys, train, scheme, planets, i) for i in range(len(scheme.stages))]
    wheels = [_cut_stage(keys, train, scheme, planets, i, distances[i], places[i]) for i in range(len(distances))]
    stages = [mount(train, stage, wheels[i], distances[i], places[i], speeds) for i, stage in enumerate(scheme.stages)]
    sheet.resolved |= {
        "profile_shift": resolved([gear.shift for gear in train.gears]),
        "tip_shortening": resolved([amount or 0.0 for amount in train.shortenings]),
        "root_radius": resolved([train.teeth[i].root_radius for i in range(len(teeth))]),
        "center_distance": resolved(distances),
    }
    sheet.values |= {
        "module": resolved([train.modules[0], train.modules[-1]]),
        "center_distance": resolved(distances),
        "planets": resolved(planets),
    }
    mechanism = with_grooves(_mechanism(keys, train, stages, outer.output), keys.groove)
    if keys.rating:
        sheet.gear_count, made = len(teeth), mechanism.parts
        sheet.meshings = meshings(train, scheme, wheels, made, planets, distances, speeds, outer)
    left_out, held = "" if keys.casing else _LEFT_OUT, support(stages, scheme.levers(teeth), outer, fixed == "none")
    return Layout(sheet, mechanism, partial(_advice, keys), left_out=left_out, support=held)


def _train(keys: PlanetaryKeys, sheet: DataSheet, scheme: Scheme, teeth: list[int]) -> Train:
    """Every gear's numbers, before any shift is solved."""
    meshes, count = [mesh for stage in scheme.stages for mesh in stage.meshes], len(teeth)
    rows = sorted({mesh.planet_row for mesh in meshes})
    # Each row of planet teeth has a module, and gives it to the wheels that it meshes with.
    by_row = dict(zip(rows, each("module", keys.module, len(rows)), strict=True))
    by_gear = by_row | {mesh.wheel: by_row[mesh.planet_row] for mesh in meshes}
    modules = [by_gear[i] for i in range(count)]
    rings = {mesh.wheel for mesh in meshes if mesh.internal}
    suns = {mesh.wheel for mesh in meshes} - rings
    shifts = [shift or 0.0 for shift in open_entries("profile_shift", keys.profile_shift, count)]
    helix_angles = [math.radians(keys.helix_angle) * (1 if i in suns else -1) for i in range(count)]
    gears = standard_gears(keys, teeth, modules, helix_angles, shifts, rings)
    gears, gauges = toleranced(sheet, gears, modules, keys.accuracy_class, keys.thickness_fit)
    cuts = each("tip_shortening", None if keys.tip_shortening == "auto" else keys.tip_shortening, count)
    widths = face_widths(keys.face_width, count, min(modules), keys.groove)
    tables = {name: getattr(keys, name) for name in PART_TABLES}
    tolerance = sheet.chord_error(min(modules))
    return Train(sheet, gears, modules, widths, cuts, keys.herringbone, keys.groove or 0.0, tolerance, tables, gauges)


def _cut_stage(
    keys: PlanetaryKeys, train: Train, scheme: Scheme, planets: list[int], index: int, distance: float, places: Array
) -> dict[int, CylindricalGear]:
    """One stage's gears, by their places in the teeth. Planets that would collide are refused."""
    stage, teeth = scheme.stages[index], [gear.teeth for gear in train.gears]
    wheels = cut_gears(train, stage, distance, behind_shifts(keys, train, scheme))
    tip = max(wheels[row].part.values["tip_diameter"] for row in stage.planet_rows)
    nearest = np.diff(places, append=2 * np.pi).min()
    if len(places) > 1 and tip >= (apart := 2 * distance * math.sin(nearest / 2)):
        problem = f"{len(places)} planets of {tip:.4f} mm collide, since their centers are {apart:.4f} mm apart"
        remedies = *other_planets(scheme, teeth, planets, index), *other_teeth(scheme, teeth, planets)
        raise Infeasible("planets", problem, *remedies, code="room")
    return wheels


def _mechanism(keys: PlanetaryKeys, train: Train, stages: list[Mounted], output: str) -> Mechanism:
    module, ring_teeth = min(train.modules), max(gear.teeth for gear in train.gears)
    larger = (
        [] if isinstance(keys.module, tuple) else [Vary("module", module, significant(module + 100 / ring_teeth, 2))]
    )
    kit, pairs = Kit(train.sheet, train.tolerance, larger), [pair for stage in stages for pair in stage.pairs]
    if keys.casing:
        bodies, output = in_casing(kit, stages), "output_shaft"
    else:
        bodies, fits = with_open_carriers(kit, train, stages, in_series=keys.scheme == "two_stage")
        pairs += fits
    cycle = max(pair.cycle for pair in pairs)
    mechanism = Mechanism(bodies, module, pairs, cycle, output, _POSES, input=train.sheet.values["input"])
    return kit.completing(mechanism)


def _advice(keys: PlanetaryKeys, result: CheckResult) -> str:
    if result.verdict == Verdict.INTERFERENCE and result.pairs[0].fit:
        return "Give these parts room: fewer or smaller planets, or a shorter hub."
    if not result.passed and keys.center_distance is not None and keys.profile_shift is not None:
        return "Leave out profile_shift to have it solved for this center_distance."
    return usual_advice(result)
