"""Complete a planetary design: its module, hand and face, and the places of its planets."""

import math

import numpy as np

from gearcad.analysis.planetary import Scheme
from gearcad.drives.planetary.keys import PlanetaryKeys
from gearcad.drives.planetary.ratio import other_planets, other_teeth
from gearcad.drives.sizing import pitch
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import Array
from gearcad.keys.per_gear import each
from gearcad.keys.rules import only_with, with_values
from gearcad.parts.data_sheet import DataSheet

_SHIFTED_SPAN = (-0.3, 1.5)  # teeth by which 2 a cos β / m may exceed z2 ± z1, if shifts make up for it


def completed(keys: PlanetaryKeys, sheet: DataSheet, scheme: Scheme, teeth: list[int]) -> PlanetaryKeys:
    keys = sheet.fill(keys, helix_angle=pitch.with_hand(keys, "helix_angle", keys.helix_angle))
    if isinstance(keys.module, tuple) and len(set(keys.module)) > 1:
        for key in ("diametral_pitch", "circular_pitch", "transverse_module"):
            only_with(keys, key, False, "one module for all gears")
        modules = list(keys.module)
    elif module := pitch.given_module(_with_one_module(keys), sheet, keys.helix_angle):
        modules = [module]
    elif keys.center_distance is not None:
        modules = _modules_for_distances(keys, sheet, scheme, teeth)
    else:
        modules = [pitch.required_module(None, "a diametral_pitch or a center_distance")]
    keys = sheet.fill(keys, module=tuple(modules) if len(set(modules)) > 1 else modules[0])
    return sheet.fill_open(keys, face_width=pitch.usual_face_width(max(modules)))


def _with_one_module(keys: PlanetaryKeys) -> PlanetaryKeys:
    return with_values(keys, module=keys.module[0]) if isinstance(keys.module, tuple) else keys


def _modules_for_distances(keys: PlanetaryKeys, sheet: DataSheet, scheme: Scheme, teeth: list[int]) -> list[float]:
    """For each stage a standard module, if open shifts can make up the rest; or else the one that fits unshifted."""
    modules = []
    for stage, distance in zip(
        scheme.stages, each("center_distance", keys.center_distance, len(scheme.stages)), strict=True
    ):
        span = max(mesh.twice_distance(teeth) for mesh in stage.meshes)
        module = exact = 2 * distance * math.cos(math.radians(keys.helix_angle)) / span
        pitch.need_usable_module("center_distance", exact)
        if keys.profile_shift is None:
            module = pitch.standard_if_shifted(exact, span, _SHIFTED_SPAN)
        pitch.note_derived_module(sheet, "center_distance", module)
        modules.append(module)
    return modules


def planet_places(
    keys: PlanetaryKeys, sheet: DataSheet, scheme: Scheme, teeth: list[int], planets: list[int], index: int
) -> Array:
    """The angles (planets,) at which the planets of one stage stand. The first is 0."""
    stage, count = scheme.stages[index], planets[index]
    even = 2 * np.pi * np.arange(count) / count
    if stage.assembles(teeth, count):
        return even
    slots = int(stage.slots(teeth))
    if keys.planet_spacing == "even" or slots < count:
        totals = [teeth[stage.meshes[0].wheel] + teeth[mesh.wheel] for mesh in stage.meshes if mesh.internal]
        total = next((each for each in totals if each % count), slots)
        sun = teeth[stage.meshes[0].wheel]
        problem = f"{count} planets cannot be assembled evenly, since {sun} + {total - sun} is no multiple of {count}"
        remedies = *other_planets(scheme, teeth, planets, index), *other_teeth(scheme, teeth, planets)
        raise Infeasible("planets", problem, Change({"planet_spacing": "nearest"}), *remedies, code="assembly")

    places: Array = 2 * np.pi * np.floor(np.arange(count) * slots / count + 0.5) / slots
    degrees = sheet.values[f"{stage.prefix}planet_angle"] = np.degrees(places).round(10).tolist()
    # Equal forces between sun and planets cancel only if the planets stand evenly.
    imbalance = abs(np.exp(1j * places).sum())
    load = f"{imbalance:.1%} of one planet's tooth force is left over as a side load on the sun and the ring."
    sheet.note(
        "planet_spacing",
        f"The {stage.prefix.replace('_', ' ')}planets stand at {', '.join(f'{each:.4g}°' for each in degrees)}, the "
        f"nearest multiples of 360° / {slots}. {load if imbalance > 1e-9 else 'Their forces still balance.'}",
    )
    return places
