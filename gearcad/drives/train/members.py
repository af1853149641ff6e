"""Read the gears of a train: what each is joined to, and its keys: its own, its mate's, or those at the top.

Each gear becomes a lone gear of an involute design, so that it is cut and measured as one.
"""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from gearcad.drives.involute.keys import InvoluteKeys
from gearcad.drives.sizing.pitch import PITCH_KEYS, given_module
from gearcad.drives.train.keys import MOST_GEARS, TrainGear, TrainKeys
from gearcad.errors import Change, Infeasible, Remedy, Vary
from gearcad.keys.features import InvoluteFeatures
from gearcad.keys.gears import face_widths
from gearcad.keys.rules import nearest, only_with, written
from gearcad.parts.data_sheet import DataSheet

_FROM_MATE = ("face_width", "backlash", "addendum", "dedendum", "root_radius")  # unless the top gives them
_FROM_TOP = (
    "profile_shift",
    "tip_shortening",
    "accuracy_class",
    "thickness_fit",
    "misalignment",
    "center_distance_tolerance",
)
_OWN = ("teeth", "internal", "rack", "center_distance", "cutter_teeth", "span_teeth", "measuring_pin")
_THICKNESS = (
    "backlash",
    "thickness_fit",
    "tooth_thickness",
    "span",
    "over_pins",
)  # A gear's own one sets aside the others.
_ALLOWANCES = ("upper_allowance", "lower_allowance")


@dataclass(eq=False)
class Member:
    """A gear of a train."""

    table: str  # as in "gears.2"
    given: TrainGear
    mate: "Member | None" = None  # the gear that drives it
    carrier: "Member | None" = None  # the gear that it is fixed to
    keys: InvoluteKeys = field(init=False)
    driven: list["Member"] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.given.name

    @property
    def lead(self) -> "Member":
        """The first gear of its axis."""
        return self.carrier.lead if self.carrier else self

    @property
    def piece(self) -> "Member":
        """The first gear of its part."""
        return self.carrier.piece if self.carrier and self.given.cluster else self

    @property
    def mates(self) -> list["Member"]:
        return [*([self.mate] if self.mate else []), *self.driven]

    def sheet(self, of_train: DataSheet) -> DataSheet:
        """A data sheet of its own, whose remarks go to that of the train."""
        return replace(of_train, keys=self.keys, resolved={}, values={})

    @contextmanager
    def refusing(self) -> Iterator[None]:
        """Make a refusal name this gear, and the keys in its table."""
        try:
            yield
        except Infeasible as fault:
            key = " and ".join(map(self._in_table, fault.key.split(" and ")))
            problem = (
                fault.problem
                if self.name in re.findall(r"[\w-]+", fault.problem)
                else f"{fault.problem} (gear {written(self.name)})"
            )
            remedies = [each for remedy in fault.remedies for each in self._remedies(remedy)]
            raise Infeasible(key, problem, *remedies, code=f"{self.table} {fault.code}") from None

    def _in_table(self, key: str) -> str:
        return f"{self.table}.{key}" if key.partition(".")[0] in TrainGear.model_fields else key

    def _remedies(self, remedy: Remedy) -> list[Remedy]:
        """A key may have to be changed in this table, or at the top. No remedy takes the gear away."""
        if isinstance(remedy, Vary):
            return [replace(remedy, key=self._in_table(remedy.key))]
        if self.table in remedy.keys:
            return []
        in_table = Change({self._in_table(key): value for key, value in remedy.keys.items()})
        return [in_table, *([remedy] if set(remedy.keys) <= set(TrainKeys.model_fields) else [])]


def members_of(keys: TrainKeys, sheet: DataSheet) -> list[Member]:
    gears = keys.gears or ()
    if len(gears) > MOST_GEARS:
        problem = f"has {len(gears)} gears, and at most {MOST_GEARS} are allowed"
        raise Infeasible("gears", problem, Change({"gears": list(gears[:MOST_GEARS])}))
    members: list[Member] = []
    for number, gear in enumerate(gears, 1):
        member = Member(f"gears.{number}", gear)
        with member.refusing():
            _require_new_name(member, members)
            _join(member, members)
            _refuse_idle_keys(member)
            member.keys = _involute_keys(keys, sheet, member)
        members.append(member)
    if not any(member.mate for member in members):
        problem = 'needs at least two gears that mesh. A lone gear is of kind = "involute"'
        raise Infeasible("gears", problem, Change({"gears": TrainKeys.template["gears"]}))
    only_with(keys, "groove", any(member.keys.herringbone for member in members), "herringbone gears")
    return members


def _require_new_name(member: Member, earlier: list[Member]) -> None:
    """Names must differ as the names of files do."""

    def plain(name: str) -> str:
        return re.sub(r"[ _-]", "_", name.casefold())

    taken = {"assembly", *(plain(each.name) + end for each in earlier for end in ("", "_shaft"))}
    if plain(member.name) in taken or f"{plain(member.name)}_shaft" in taken:
        problem = f"{written(member.name)} is the name of another part"
        raise Infeasible("name", problem, Change({"name": f"gear_{len(earlier) + 1}"}))


def _join(member: Member, earlier: list[Member]) -> None:
    given = member.given
    open_ends = {each.name: each for each in earlier if not (each.given.internal or each.given.rack)}
    if not earlier:
        for key in ("meshes_with", "fixed_to", "internal", "rack"):
            only_with(given, key, False, "a gear after the first")
        return
    if bool(given.meshes_with) == bool(given.fixed_to):
        remedy = Change({"meshes_with": given.meshes_with or list(open_ends)[-1], "fixed_to": None})
        raise Infeasible("meshes_with and fixed_to", "give one of the two", remedy)
    key, name = ("meshes_with", given.meshes_with) if given.meshes_with else ("fixed_to", given.fixed_to or "")
    if name not in open_ends:
        is_end = any(each.name == name for each in earlier)
        fault = "is a ring or a rack, which ends its branch" if is_end else "is not the name of an earlier gear"
        problem = f"{written(name)} {fault}; it must be one of {', '.join(open_ends)}"
        likely = nearest(name, open_ends) or list(open_ends)[-1]
        raise Infeasible(key, problem, *(Change({key: each}) for each in (likely, *open_ends)))
    if given.meshes_with:
        member.mate = open_ends[name]
        member.mate.driven.append(member)
    else:
        member.carrier = open_ends[name]


def _refuse_idle_keys(member: Member) -> None:
    given = member.given
    for key in ("direction", "center_distance", "internal", "rack"):
        only_with(given, key, member.mate, "meshes_with")
    only_with(given, "cluster", member.carrier, "fixed_to")
    only_with(given, "cutter_teeth", given.internal, "a ring (internal = true)")
    only_with(given, "internal", not given.rack, "gears, and not with a rack")
    only_with(given, "shaft", not (given.internal or given.rack), "an external gear")
    only_with(given, "shaft_ends", given.shaft, "a shaft")
    only_with(given, "span_teeth", not (given.internal or given.rack), "an external gear")
    only_with(given, "upper_allowance", given.lower_allowance is not None, "a lower_allowance")
    only_with(given, "lower_allowance", given.upper_allowance is not None, "an upper_allowance")
    for key in ("accuracy_class", "measuring_pin", *InvoluteFeatures.model_fields):
        only_with(
            given, key, not given.rack or key == "material", "a gear; the features of a rack go in its table rack"
        )
    if getattr(given.rack, "material", None):
        remedy = Change({"rack.material": None, "material": getattr(given.rack, "material", None)})
        raise Infeasible("rack.material", "goes into the table of the gear", remedy)


def _involute_keys(keys: TrainKeys, sheet: DataSheet, member: Member) -> InvoluteKeys:
    given, mate = member.given, member.mate
    found: dict[str, Any] = {key: getattr(mate.keys, key) for key in _FROM_MATE} if mate else {}
    found |= _given(keys, *_FROM_MATE, *_FROM_TOP)
    if _given(given, *_THICKNESS) or (keys.thickness_fit and not keys.backlash):
        found.pop("backlash", None)
    if _given(given, *_THICKNESS, *_ALLOWANCES):
        found.pop("thickness_fit", None)
    found |= _given(given, *_FROM_MATE, *_FROM_TOP[:-2], *_OWN, *_THICKNESS, *_ALLOWANCES)
    if given.rack and given.profile_shift is None:
        found["profile_shift"] = 0.0
    found |= _tooth_form(keys, sheet, member)
    if found.get("face_width") is None:
        raise Infeasible(
            "face_width", "is missing; give it here or at the top", Change({"face_width": 10 * found["module"]})
        )
    groove = keys.groove if found["herringbone"] else None
    if groove and given.rack:
        raise Infeasible("groove", "does not apply to a rack", Change({"groove": None}))
    face_widths(found["face_width"], 1, found["module"], groove)
    return InvoluteKeys.model_construct(**found, groove=groove)


def _given(keys: object, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(keys, name)) is not None}


def _tooth_form(keys: TrainKeys, sheet: DataSheet, member: Member) -> dict[str, Any]:
    """The keys in which a gear must agree with its mate."""
    given, mate = member.given, member.mate
    if mate:
        form = {key: getattr(mate.keys, key) for key in ("module", "pressure_angle", "herringbone")}
        form["helix_angle"] = mate.keys.helix_angle * (1 if given.internal else -1) + 0.0
    else:
        form = {"pressure_angle": keys.pressure_angle or 20.0, "herringbone": bool(keys.herringbone)}
        form["helix_angle"] = _handed(keys.helix_angle or 0.0, keys.hand)
        if member.carrier and member.carrier.keys.helix_angle:  # Like hands on one shaft cancel most of the thrust.
            form["helix_angle"] = math.copysign(form["helix_angle"], member.carrier.keys.helix_angle) + 0.0
    own = _given(given, "pressure_angle", "herringbone")
    if given.helix_angle is not None or given.hand:
        own["helix_angle"] = _handed(
            abs(form["helix_angle"]) if given.helix_angle is None else given.helix_angle, given.hand
        )
    helix = (form | own)["helix_angle"]
    member_sheet = replace(sheet, resolved={})
    if module := given_module(given, member_sheet, helix):
        own["module"] = module
    elif not mate:
        own["module"] = given_module(keys, member_sheet, helix)
        if not own["module"]:
            raise Infeasible("module", "is missing; give it here or at the top", Change({"module": 2}))
    if not mate:
        return form | own
    for key, value in own.items():
        if not math.isclose(value, form[key], rel_tol=1e-6):
            problem = f"is {written(value)}, but to mesh with {written(mate.name)} it must be {written(form[key])}"
            others = PITCH_KEYS if key == "module" else ("hand",) if key == "helix_angle" else ()
            unset = {other: None for other in others if getattr(given, other) is not None}
            raise Infeasible(key, problem, Change(unset | {key: form[key]}))
    return form


def _handed(angle: Any, hand: str | None) -> float:
    if hand and not angle:
        raise Infeasible("hand", "applies only with a helix_angle", Change({"hand": None}), code="idle")
    if hand == "right" and angle < 0:
        raise Infeasible("hand", "contradicts the negative helix_angle, which is left-handed", Change({"hand": None}))
    return -abs(angle) if hand == "left" else angle
