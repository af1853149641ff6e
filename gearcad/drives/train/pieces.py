"""The bodies of a train: single gears, clusters of gears in one piece, and plain shafts."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

import numpy as np

from gearcad.drives.train.cutting import Cut, features_of
from gearcad.drives.train.members import Member
from gearcad.drives.train.mounting import Mounted, top_of
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import inverse, translation
from gearcad.geometry.rounding import round_up
from gearcad.geometry.shape import tube
from gearcad.hardware.kit import moved
from gearcad.keys.features import GEAR_FEATURES, BoreFeatures
from gearcad.keys.rules import written
from gearcad.model import ROW_PREFIXES, Body, Part
from gearcad.parts.clusters import cluster, neck_radius
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import bore_mounting


def rows_of(piece: Member, mounted: Mapping[Member, Mounted]) -> list[Member]:
    """The gears of a part, from z = 0 up."""
    return sorted((member for member in mounted if member.piece is piece), key=lambda member: mounted[member].bottom)


def gear_body(sheet: DataSheet, piece: Member, cuts: Mapping[Member, Cut], mounted: Mapping[Member, Mounted]) -> Body:
    """A cluster has the name of its first gear, whose table also gives its bore and its material."""
    rows = rows_of(piece, mounted)
    if len(rows) == 1:
        return Body(piece.name, cuts[piece].wheel.part, mounted[piece].pose)
    for member in rows:
        with member.refusing():
            _refuse_in_cluster(member, rows)
    for lower, upper in pairwise(rows):
        _require_apart(lower, upper, cuts, mounted)
    wheels, module = [cuts[member].wheel for member in rows], min(member.keys.module for member in rows)
    places = [inverse(mounted[rows[0]].place) @ mounted[member].place for member in rows]
    gears = {member: cut.gear for member, cut in cuts.items()}
    with piece.refusing():
        table, top = features_of(piece, gears), places[-1][2, 3] + wheels[-1].width
        bore = bore_mounting(FeatureLimits(piece.table, table, neck_radius(wheels, module), 0.0, top, module))
    shape, values = cluster(wheels, places, module, bore)
    values |= {f"{prefix}gear": member.name for prefix, member in zip(ROW_PREFIXES, rows, strict=False)}
    sheet.toothings[piece.name] = [sheet.toothings[member.name][0] for member in rows]
    return Body(piece.name, Part(piece.name, shape, wheels[0].part.tolerance, values), mounted[rows[0]].pose)


def _refuse_in_cluster(member: Member, rows: list[Member]) -> None:
    limits, apart = FeatureLimits(member.table, member.given, 0, 0, 0, 1), Change({"cluster": None})
    if member is member.piece:
        limits.refuse([key for key in GEAR_FEATURES if key not in (*BoreFeatures.model_fields, "chamfer")], "a cluster")
    else:
        own = [key for key in (*GEAR_FEATURES, "material") if key != "chamfer"]
        limits.refuse(own, f"this gear of a cluster. Give it for {written(member.piece.name)}, whose part it is")
        if len(rows) > len(ROW_PREFIXES):
            raise Infeasible("cluster", f"can join at most {len(ROW_PREFIXES)} gears", apart)
    if member.keys.groove and not all(each.keys.groove for each in rows):
        raise Infeasible("groove", "does not apply to a cluster of unlike gears", Change({"groove": None}))


def _require_apart(lower: Member, upper: Member, cuts: Mapping[Member, Cut], mounted: Mapping[Member, Mounted]) -> None:
    """Two gears may touch only if the smaller lies within the root circle of the larger."""
    gap = mounted[upper].bottom - top_of(cuts[lower], mounted[lower])
    small, large = sorted(
        (cuts[each].wheel.part.values for each in (lower, upper)), key=lambda each: each["tip_diameter"]
    )
    least = 0.1 * lower.keys.module
    if gap >= least or (abs(gap) < 1e-9 and small["tip_diameter"] < large["root_diameter"] - least):
        return
    later = max(lower, upper, key=list(mounted).index)
    problem = f"must leave at least {least:g} mm between the faces of {written(lower.name)} and {written(upper.name)}"
    with later.refusing():
        raise Infeasible("axial_position", problem, Change({"axial_position": None}))


def shaft_bodies(
    cuts: Mapping[Member, Cut], mounted: Mapping[Member, Mounted], tolerance: float
) -> Iterator[tuple[Body, list[Member]]]:
    """Each shaft, with the gears that stand on it."""
    for lead in dict.fromkeys(member.lead for member in mounted if member.given.shaft):
        own = [member for member in mounted if member.lead is lead]
        diameter = next(member.given.shaft for member in own if member.given.shaft)
        low, high = _shaft_ends(own, diameter, cuts, mounted)
        values = {"shaft_diameter": diameter, "length": high - low, "axial_position": low}
        part = Part(f"{lead.name}_shaft", tube(diameter / 2, 0, high - low), tolerance, values)
        yield Body(part.name, part, moved(mounted[lead].pose, translation(z=low - mounted[lead].bottom))), own


def _shaft_ends(
    own: list[Member], diameter: float, cuts: Mapping[Member, Cut], mounted: Mapping[Member, Mounted]
) -> tuple[float, float]:
    """By default it reaches a diameter past all gears, to the walls of a box; but not toward a gear in line."""
    spans = {member: (each.bottom, top_of(cuts[member], each)) for member, each in mounted.items()}
    low, high = min(spans[member][0] for member in own), max(spans[member][1] for member in own)
    if given := next((member for member in own if member.given.shaft_ends), None):
        first, last = sorted(given.given.shaft_ends or ())
        if first > low + 1e-9 or last < high - 1e-9:
            problem = f"must reach through the gears of its axis, from {low:g} or less to {high:g} or more"
            with given.refusing():
                raise Infeasible("shaft_ends", problem, Change({"shaft_ends": [min(first, low), max(last, high)]}))
        return first, last
    center, overhang = mounted[own[0]].place[:2, 3], round_up(diameter)
    in_line = [
        spans[member]
        for member, each in mounted.items()
        if member not in own
        and not (member.keys.internal or member.keys.rack)
        and np.allclose(each.place[:2, 3], center, atol=diameter / 2)
    ]
    return (
        low if any(start < low for start, _ in in_line) else min(start for start, _ in spans.values()) - overhang,
        high if any(end > high for _, end in in_line) else max(end for _, end in spans.values()) + overhang,
    )
