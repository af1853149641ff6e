"""The tooth counts of a planetary drive: as they are given, for a ratio, or the nearest that work."""

import numpy as np

from gearcad.analysis.planetary import SCHEMES, Scheme, nearest_sets
from gearcad.drives.planetary.keys import PlanetaryKeys
from gearcad.drives.sizing.ratio import LISTED, WORST_ERROR, ToothSet, confirm_ratio, note_sets
from gearcad.errors import Change, Infeasible
from gearcad.keys.per_gear import resolved
from gearcad.keys.rules import only_with
from gearcad.parts.data_sheet import DataSheet

_TOOTH_COST = 0.02  # each tooth by which a set differs from the user's counts as this much error in a ratio


def tooth_counts(keys: PlanetaryKeys, sheet: DataSheet, scheme: Scheme, fixed: str, planets: list[int]) -> list[int]:
    example = Change({"teeth": list(scheme.example), "planets": 3})
    if keys.teeth is None:
        if not keys.ratio or fixed == "none":
            raise Infeasible("teeth", "is missing; give it, or a ratio and a fixed shaft", example)
        return _teeth_for_ratio(keys, sheet, scheme, fixed, planets, keys.ratio)
    only_with(keys, "ratio", fixed != "none", "a fixed shaft")
    teeth = list(keys.teeth)
    if len(teeth) != len(scheme.example):
        problem = f'must be {len(scheme.example)} numbers for scheme = "{keys.scheme}"'
        schemes = [Change({"scheme": name}) for name, other in SCHEMES.items() if len(other.example) == len(teeth)]
        raise Infeasible("teeth", problem, *schemes, Change({"teeth": teeth[: len(scheme.example)]}))
    if any(mesh.twice_distance(teeth) < 1 for stage in scheme.stages for mesh in stage.meshes):
        remedies = *other_planets(scheme, teeth, planets, 0), *other_teeth(scheme, teeth, planets)
        raise Infeasible("teeth", "a ring is too small for its planet", *remedies, code="ring")
    if keys.ratio is not None:
        confirm_ratio(sheet, keys.ratio, teeth, float(scheme.ratio(teeth, fixed)))
    return teeth


def other_planets(scheme: Scheme, teeth: list[int], planets: list[int], index: int) -> list[Change]:
    """The remedy of the nearest count of planets that one stage can take, if there is any. One planet comes last."""
    stage, given = scheme.stages[index], planets[index]
    for count in sorted(range(1, 13), key=lambda count: (count == 1, abs(count - given))):
        if count != given and stage.assembles(teeth, count) and stage.has_room(teeth, count):
            return [Change({"planets": resolved([*planets[:index], count, *planets[index + 1 :]])})]
    return []


def other_teeth(scheme: Scheme, teeth: list[int], planets: list[int]) -> list[Change]:
    """The remedies of the nearest unshifted sets that take these planets."""
    sets = nearest_sets(scheme, planets, lambda sets: _TOOTH_COST * abs(sets - np.array(teeth)[:, None]).sum(axis=0))
    others = [each for each in sets if each != teeth]
    return [Change({"teeth": each, "profile_shift": None, "center_distance": None}) for each in others[:LISTED]]


def _teeth_for_ratio(
    keys: PlanetaryKeys, sheet: DataSheet, scheme: Scheme, fixed: str, planets: list[int], wanted: float
) -> list[int]:
    sets = nearest_sets(scheme, planets, lambda sets: abs(scheme.ratio(list(sets), fixed) / wanted - 1))
    ratios = [float(scheme.ratio(teeth, fixed)) for teeth in sets]
    if not sets or abs(ratios[0] / wanted - 1) > WORST_ERROR:
        nearest = f"; the nearest is {ratios[0]:.5g}" if sets else ""
        closer = Change({"ratio": round(ratios[0], 4)} if sets else {"planets": 3})
        schemes = [name for name in ("two_stage", "three_wheels", "two_rings") if name != keys.scheme]
        others = [Change({"scheme": name, "fixed": None}) for name in schemes]
        raise Infeasible("ratio", f"is out of reach of this scheme with these planets{nearest}", closer, *others)
    note_sets(sheet, wanted, [ToothSet(tuple(teeth), ratio) for teeth, ratio in zip(sets, ratios, strict=True)])
    return sets[0]
