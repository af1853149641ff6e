"""Cut the gears of a train. Each has one tooth, which must suit all of its mates."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from gearcad.drives.involute.teeth import cleared_with_rack, gears_of
from gearcad.drives.involute.thickness import gauges_of, thinned
from gearcad.drives.train.members import Member
from gearcad.drives.train.shifts import Gears, unshifted_distance
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry.rounding import significant
from gearcad.keys.features import GEAR_FEATURES
from gearcad.keys.per_gear import open_entries
from gearcad.keys.rules import with_values, written
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.feature_limits import THINNEST_WALL
from gearcad.parts.gear_cutting import GearCutting
from gearcad.parts.rack import rack_part
from gearcad.parts.wheels import Blank, CylindricalGear
from gearcad.profiles import pairs
from gearcad.profiles.involute import Gear, Tooth


@dataclass(frozen=True)
class Cut:
    cutting: GearCutting  # of this gear alone
    gear: Gear  # with its tips shortened
    tooth: Tooth | None  # None for a rack
    wheel: CylindricalGear


def plain_gear(member: Member) -> Gear:
    """The gear before its shift is solved."""
    keys = member.keys
    with member.refusing():
        if keys.internal and member.mate and member.given.teeth <= (inner := member.mate.given.teeth):
            problem = f"a ring needs more teeth than the {inner} of {written(member.mate.name)}"
            raise Infeasible("teeth", problem, Vary("teeth", member.given.teeth, inner + 30))
        if keys.herringbone and not keys.helix_angle:
            remedies = Change({"herringbone": False}), Change({"helix_angle": 30})
            raise Infeasible("herringbone", "needs a helix_angle other than 0", *remedies)
        if keys.rack and member.given.teeth < 3:
            raise Infeasible("teeth", "a rack needs at least 3 teeth", Change({"teeth": 10}))
        return gears_of(keys, keys.module, [member.given.teeth])[0]


def cut_gears(
    sheet: DataSheet, gears: Gears, distances: Mapping[Member, float], solved: list[Member], tolerance: float
) -> dict[Member, Cut]:
    """`distances` are those from each gear to its mate, and `solved` the gears whose shifts follow from them."""
    cuttings = {member: _cutting(sheet, member, gears, distances, solved, tolerance) for member in gears}
    teeth: dict[Member, Tooth] = {}
    racks: dict[Member, Gear] = {}
    for member, cutting in cuttings.items():  # A ring or a rack comes after its pinion.
        (given,) = open_entries("tip_shortening", member.keys.tip_shortening, 1)
        with member.refusing():
            if member.keys.rack:
                racks[member] = replace(cutting.gears[0], addendum=cutting.gears[0].addendum - (given or 0.0))
            elif member.keys.internal and member.mate:
                teeth[member] = cutting.ring(0, given, teeth[member.mate], _cutter_teeth(member))[0]
            else:
                teeth[member] = cutting.external(0, _tip_shortening(sheet, member, gears) if given is None else given)
    for member in teeth:
        mates = [(teeth[mate].gear, _between(member, mate, distances)) for mate in member.mates if mate in teeth]
        teeth[member] = cuttings[member].cleared(0, teeth[member], mates) if mates else teeth[member]
    for rack in racks:
        assert rack.mate
        distance = _between(rack, rack.mate, distances)
        (teeth[rack.mate],), racks[rack] = cleared_with_rack(
            cuttings[rack.mate], teeth[rack.mate], racks[rack], distance
        )
    cuts = {}
    for member, cutting in cuttings.items():
        keys = member.keys
        with member.refusing():
            if member in racks:
                wheel, gear = rack_part(cutting, racks[member], _width(member), keys.herringbone, keys.rack)
                cuts[member] = Cut(cutting, gear, None, replace(wheel, part=replace(wheel.part, name=member.name)))
            else:
                cuts[member] = Cut(
                    cutting, teeth[member].gear, teeth[member], cutting.wheel(0, teeth[member], _blank(member, gears))
                )
    return cuts


def _width(member: Member) -> float:
    assert not isinstance(member.keys.face_width, tuple)
    return member.keys.face_width


def _between(member: Member, other: Member, distances: Mapping[Member, float]) -> float:
    """The center distance in modules."""
    return distances[member if member.mate is other else other] / member.keys.module


def _cutting(
    sheet: DataSheet,
    member: Member,
    gears: Gears,
    distances: Mapping[Member, float],
    solved: list[Member],
    tolerance: float,
) -> GearCutting:
    own_sheet, keys, behind = member.sheet(sheet), member.keys, None
    with member.refusing():
        keys, (gear,) = thinned(keys, own_sheet, [gears[member]], ["rack" if keys.rack else member.name])
        pinions = [gears[member.mate]] if keys.rack and member.mate else []  # whose diameter gives a rack's allowances
        _, (*_, gear), (*_, gauge) = gauges_of(keys, own_sheet, [*pinions, gear])
    if member in solved:  # The fault then lies with the center distance that is farthest from the unshifted one.
        given = [
            each
            for each in gears
            if each.given.center_distance and each.mate and (each in solved or each.mate in solved)
        ]
        usual = {each: unshifted_distance(each, gears[each.mate], gears[each]) for each in given if each.mate}
        if worst := max(usual, key=lambda each: abs(distances[each] - usual[each]) / each.keys.module, default=None):
            behind = Vary(f"{worst.table}.center_distance", distances[worst], usual[worst])
    return GearCutting(own_sheet, keys.module, tolerance, [member.name], [gear], behind, [gauge])


def _tip_shortening(sheet: DataSheet, member: Member, gears: Gears) -> float:
    """It keeps the bottom clearance in all the gear's external meshes."""
    external = [gears[mate] for mate in member.mates if not (mate.keys.internal or mate.keys.rack)]
    loss = max((pairs.bottom_clearance_loss(gears[member], mate) for mate in external), default=0.0)
    if loss > 1e-9:
        message = f"The {member.name}'s tips are shortened by {loss:.4g} modules, to keep the bottom clearance."
        sheet.note("tip_shortening", message)
    return loss


def _cutter_teeth(ring: Member) -> int:
    assert ring.mate
    cutter = ring.given.cutter_teeth or ring.mate.given.teeth
    if cutter >= ring.given.teeth:
        problem = f"must be under the ring's {ring.given.teeth}"
        raise Infeasible("cutter_teeth", problem, Vary("cutter_teeth", cutter, ring.mate.given.teeth))
    return cutter


def shaft_of(member: Member, members: Gears) -> Member | None:
    """The gear whose table gives the shaft of this one's axis."""
    return next((each for each in members if each.lead is member.lead and each.given.shaft), None)


def features_of(member: Member, members: Gears) -> object:
    """A gear's table, with the shaft of its axis as its bore."""
    given, shaft = member.given, shaft_of(member, members)
    if not shaft or not (diameter := shaft.given.shaft):
        return given
    if given.shaft not in (None, diameter):
        problem = f"differs from that of {written(shaft.name)} on the same axis, {diameter:g} mm"
        raise Infeasible("shaft", problem, Change({"shaft": None, "shaft_ends": None}))
    for key in ("flat", "hex", "spline"):
        if getattr(given, key):
            raise Infeasible(
                key, "does not fit a plain shaft", Change({key: None}), Change({f"{shaft.table}.shaft": None})
            )
    if given.bore and abs(given.bore - diameter) > 1e-9:
        raise Infeasible("bore", f"must be that of the shaft, {diameter:g} mm", Change({"bore": None}))
    if diameter > (most := 2 * member.keys.module * (members[member].root_circle_radius - THINNEST_WALL)):
        problem = f"{diameter:g} mm breaks into the teeth of {written(member.name)}; it must be at most {most:.4f} mm"
        raise Infeasible(f"{shaft.table}.shaft", problem, Change({f"{shaft.table}.shaft": significant(most / 2, 2)}))
    return with_values(given, bore=given.bore or diameter)


def _blank(member: Member, gears: Gears) -> Blank:
    """The gears of a cluster are cut solid. The bore goes through all, once they are joined."""
    keys, table = member.keys, features_of(member, gears)
    if any(each.piece is member.piece for each in gears if each is not member):
        table = with_values(member.given, **dict.fromkeys(key for key in GEAR_FEATURES if key != "chamfer"))
    return Blank(member.table, table, _width(member), keys.herringbone, keys.internal, groove=keys.groove or 0.0)
