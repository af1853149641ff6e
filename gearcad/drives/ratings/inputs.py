"""What the method needs to know, from a design's keys and its meshes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gearcad.drives.layout import Layout
from gearcad.errors import Change, Infeasible
from gearcad.geometry.rounding import significant
from gearcad.keys.load import LoadKeys, table_of
from gearcad.keys.per_gear import each
from gearcad.keys.rating import USUAL, USUAL_ACCURACY, RatingKeys
from gearcad.keys.rules import written
from gearcad.loading.materials import STEEL, Material
from gearcad.model import MountingError
from gearcad.parts.meshings import Meshing, RunningGear
from gearcad.rating.mesh import Duty, Mesh
from gearcad.rating.strengths import QUALITIES, TREATMENTS, USUAL_TREATMENTS, Strength, limits
from gearcad.stock.gear_tolerances import flank_tolerances

_RACK_TEETH = 100_000  # A rack is rated as a gear with so many.
_LEAST_METAL_MODULUS = 90_000  # MPa; that of any iron is higher
_SHORTEST_RELIEF = 0.15  # modules; a shorter one only breaks the edge
_BEHIND_THE_RIM = ("outer_diameter", "web_outer_diameter", "spline_root_diameter", "bore")
_HARD_LIMIT = 1200  # MPa; a higher σ_Hlim is that of a hardened flank
# K_γ of a planetary set in which nothing floats, by the number of planets. These are recalled from AGMA 6123.
_UNEVEN_PLANETS = (1.0, 1.16, 1.23, 1.32, 1.35, 1.38, 1.47, 1.52, 1.61)


def input_of(layout: Layout) -> tuple[float, float]:
    """The torque in N·m, and the speed in rpm."""
    keys, case = layout.sheet.keys, layout.load
    assert isinstance(keys, LoadKeys)
    if not case or not case.speed:
        torque = (
            {}
            if case
            else {"input_torque": getattr(keys, "torque", None) or significant(3 * layout.mechanism.module**3, 1)}
        )
        problem = "needs an input_torque or an output_torque, and an input_speed"
        raise Infeasible("rating", problem, Change(torque | {"input_speed": 1450}), Change(torque), code="alone")
    ratio = case.support.ratio or layout.values.get("ratio", 1.0)
    return case.torque / (1 if case.is_at_input else abs(ratio)), case.speed


@dataclass
class Choices:
    """The keys of the rating. It keeps what had to be assumed in their place."""

    layout: Layout
    keys: RatingKeys
    _assumed: dict[str, None] = field(default_factory=dict)

    def assume(self, key: str, value: Any, where: str = "") -> Any:
        self._assumed[f"{key} = {written(value)}{where}"] = None
        return value

    def tell(self) -> None:
        if self._assumed:
            self.layout.sheet.note("rating_assumes", f"The rating assumes: {', '.join(self._assumed)}.")

    def given(self, key: str, gear: RunningGear | None = None) -> Any:
        value = getattr(self.keys, key)
        return each(f"rating.{key}", value, self.layout.sheet.gear_count)[gear.index] if gear else value

    def value(self, key: str, gear: RunningGear | None = None) -> Any:
        return self.given(key, gear) or self.assume(key, USUAL[key])

    def duty(self) -> Duty:
        has_planets = any(gear.mates > 1 for meshing in self.layout.sheet.meshings for gear in meshing.gears)
        if self.keys.mesh_load_factor and not has_planets:
            key = "rating.mesh_load_factor"
            raise Infeasible(key, "applies only with several planets", Change({key: None}), code="idle")
        return Duty(*map(self.value, ("life", "application_factor", "oil_viscosity")))

    def load_sharing(self, planets: int) -> float:
        if planets == 1:
            return 1.0
        usual = _UNEVEN_PLANETS[min(planets, len(_UNEVEN_PLANETS)) - 1]
        return self.keys.mesh_load_factor or self.assume("mesh_load_factor", usual, f" for {planets} planets")

    def strength(self, gear: RunningGear) -> Strength:
        materials = self.layout.materials  # Planets that are clocked apart have a letter after their name.
        material = materials.get(gear.part) or materials.get(f"{gear.part}_a") or STEEL
        treatment = self._treatment(gear, material)
        kind, own = TREATMENTS[treatment], [self.given(key, gear) for key in ("contact_limit", "bending_limit")]
        quality, hardness = self.given("quality", gear), self.given("hardness", gear)
        if all(own) and quality:
            raise Infeasible(
                "rating.quality", "is not needed with both limits", Change({"rating.quality": None}), code="idle"
            )
        quality = quality or ("MQ" if all(own) else self.assume("quality", "MQ"))
        grade = kind.grades[QUALITIES.index(quality)]
        if hardness and not grade.hardness[0] <= hardness <= grade.hardness[1]:
            low, high = grade.hardness
            problem = f"must be from {low} to {high} {kind.scale} for the {gear.name}, which is {treatment}"
            problem += "; a list gives one for each gear"
            raise Infeasible(
                "rating.hardness",
                problem,
                Change({"rating.hardness": kind.usual_hardness}),
                Change({"rating.hardness": None}),
            )
        if not hardness and grade.contact[0] and not all(own):
            self.assume("hardness", kind.usual_hardness, f" {kind.scale} for {treatment}")
        hardness = hardness or kind.usual_hardness
        contact, bending = (
            given or usual for given, usual in zip(own, limits(treatment, quality, hardness), strict=True)
        )
        roughness = self.value("flank_roughness", gear), self.value("root_roughness", gear)
        return Strength(material, treatment, contact, bending, hardness, *roughness)

    def _treatment(self, gear: RunningGear, material: Material) -> str:
        table = table_of(self.layout.sheet.keys, gear.part)
        hardened = [Change({key: "case_hardened"}) for key in ("material", f"{table}.material")]
        is_iron = material.name in ("steel", *TREATMENTS, *USUAL_TREATMENTS) or material.name.startswith("E = ")
        if not is_iron or material.elastic_modulus < _LEAST_METAL_MODULUS:
            problem = f"covers gear steels and cast irons only, and the {gear.name} is of {material.name}"
            raise Infeasible("rating", problem, *hardened, Change({"rating": None}), code="material")
        if treatment := self.given("treatment", gear) or (material.name in TREATMENTS and material.name):
            if not material.name.startswith("E = ") and ("iron" in treatment) != ("iron" in material.name):
                problem = f"{treatment} does not go with the {gear.name}'s material, {material.name}"
                raise Infeasible("rating.treatment", problem, Change({"rating.treatment": None}))
            return str(treatment)
        if material.name in USUAL_TREATMENTS:
            return str(self.assume("treatment", USUAL_TREATMENTS[material.name], f" for {material.name}"))
        if limit := self.given("contact_limit", gear):
            likely = "case_hardened" if limit > _HARD_LIMIT else "through_hardened"
            return str(self.assume("treatment", likely, f" for a contact_limit of {limit:g}"))
        problem = f"is needed for the rating of the {gear.name}, and must tell its treatment; or give rating.treatment"
        raise Infeasible("material", problem, *hardened, Change({"rating.treatment": "case_hardened"}))


def rated_mesh(meshing: Meshing, choices: Choices, torque: float, speed: float) -> Mesh:
    """The mesh under the input's torque and speed, as yet with a face load factor of 1."""
    module, (pinion, mate) = meshing.module, meshing.gears
    ratio = meshing.transverse_ratio - sum(_lost_contact(gear, module) for gear in meshing.gears)
    if ratio < 1:
        problem = f"needs a transverse contact ratio of at least 1, and the {pinion.name}'s is {ratio:.3f}"
        raise Infeasible("rating", problem, Change({"rating": None}), code="contact")
    own = [_of_gear(gear, meshing, choices) for gear in meshing.gears]
    arrays: dict[str, Any] = {key: np.array([values[key] for values in own]) for key in own[0]}
    distance = meshing.center_distance * mate.gear.outward
    if mate.is_rack:
        distance += module * _RACK_TEETH / (2 * math.cos(mate.gear.helix_angle))
    return Mesh(
        module=module,
        pressure_angle=pinion.gear.pressure_angle,
        helix_angle=abs(pinion.gear.helix_angle),
        center_distance=distance,
        width=meshing.width,
        transverse_ratio=ratio,
        force=meshing.force * torque,
        speed=max(meshing.turns * speed, 1e-6),
        face_load_factor=1.0,
        strengths=(choices.strength(pinion), choices.strength(mate)),
        cutter_teeth=mate.cutter_teeth,
        helices=meshing.helices,
        load_sharing=choices.load_sharing(max(pinion.mates, mate.mates)),
        accuracy_class=int(arrays.pop("accuracy_class").max()),
        **arrays,
    )


def _broken_tip(own: RunningGear, module: float) -> float:
    """How much of the involute a tip chamfer or radius takes, radially and in modules."""
    rounding = own.values.get("tip_radius", 0.0) * (1 - math.sin(own.gear.pressure_angle))
    return (own.values.get("tip_chamfer", 0.0) + rounding) / module


def _lost_contact(own: RunningGear, module: float) -> float:
    """What that takes off the transverse contact ratio."""
    gear = own.gear
    lost = abs(gear.roll(gear.tip_radius) - gear.roll(gear.tip_radius - gear.outward * _broken_tip(own, module)))
    return lost * gear.teeth / (2 * math.pi * gear.base_radius)


def _rim(own: RunningGear, module: float) -> float:
    """s_R, from the roots to a bore, a web, the outside of a ring or the back of a rack."""
    values = own.values
    if own.is_rack:
        return values["reference_height"] - module * own.gear.dedendum
    behind = next((values[key] for key in _BEHIND_THE_RIM if values.get(key)), None)
    return abs(values["root_diameter"] - behind) / 2 if behind else math.inf


def _of_gear(own: RunningGear, meshing: Meshing, choices: Choices) -> dict[str, float]:
    """In the signs of ISO 21771, by which a positive shift thickens the teeth of a ring too."""
    gear, values, module = own.gear, own.values, meshing.module
    teeth, shift = gear.outward * (_RACK_TEETH if own.is_rack else gear.teeth), gear.outward * gear.shift
    diameter = module * teeth / math.cos(gear.helix_angle)
    thinning = gear.thinning * math.cos(gear.helix_angle)
    if "upper_allowance" in values and "thickness_fit" not in values:  # The solid does not have these yet.
        thinning -= (values["upper_allowance"] + values["lower_allowance"]) / 2 / module
    thinner = thinning / (2 * math.tan(gear.pressure_angle))
    like = meshing.gears[0].values if own.is_rack else values  # A rack is taken to be as good as its pinion.
    grade = like.get("accuracy_class") or choices.assume("accuracy_class", USUAL_ACCURACY)
    tolerances = flank_tolerances(grade, module, like["reference_diameter"], meshing.width)
    extra = (values["face_width"] - next(each for each in meshing.gears if each is not own).values["face_width"]) / 2
    overhang = sum(min(max(extra + side * meshing.face_offset, 0), module) for side in (1, -1))
    is_relieved = values.get("tip_relief_length", 0.0) >= _SHORTEST_RELIEF * module
    return {
        "teeth": teeth,
        "shift": shift - thinner,
        "tool_addendum": gear.dedendum - thinner,
        "tool_radius": values["root_radius"],
        "tip_diameter": diameter + 2 * module * (shift + gear.addendum - _broken_tip(own, module)),
        "root_width": meshing.width + overhang,
        "own_width": values["face_width"] - (choices.layout.design.get("groove") or 0.0) * (meshing.helices - 1),
        "pitch_deviation": 1000 * tolerances["single_pitch_tolerance"],
        "form_deviation": 1000 * tolerances["profile_form_tolerance"],
        "accuracy_class": grade,
        # A tooth of a rack is taken to bear once for each length of the rack that passes.
        "meshings": _RACK_TEETH / gear.teeth if own.is_rack else own.mates,
        "is_reversed": own.is_reversed,
        "tip_relief": 1000 * values["tip_relief"] if is_relieved else 0.0,
        "rim": _rim(own, module),
        "web": values.get("web_thickness", values["face_width"]) / values["face_width"],
        "mass_share": 1 / own.mates,
    }


def face_load_factors(layout: Layout, keys: RatingKeys) -> tuple[list[float], str]:
    """K_Hβ of each mesh, and where it comes from."""
    sheet, case = layout.sheet, layout.load
    is_crowned = any("crowning" in gear.values for meshing in sheet.meshings for gear in meshing.gears)
    if keys.face_load_factor and (is_crowned or getattr(sheet.keys, "misalignment", 0)):
        sheet.note(
            "face_load_factor", "The rating takes the given face_load_factor, whatever the crowning and misalignment."
        )
    if getattr(sheet.keys, "center_distance_tolerance", 0):
        sheet.note("nominal_distance", "The rating is for the nominal center distance.")
    if keys.face_load_factor or sheet.on_trial:
        return [keys.face_load_factor or 1.0] * len(sheet.meshings), "given"
    from gearcad.clearance.tooth_meters import ToothMeters
    from gearcad.loading.analysis import loaded_cycle
    from gearcad.loading.cycle import BeyondLinearRange
    from gearcad.loading.drivetrain import elastic_flanks
    from gearcad.loading.equilibrium import NoEquilibrium
    from gearcad.loading.figures import face_loads

    assert case
    mechanism = layout.mechanism.as_assembled
    try:
        flanks_of = elastic_flanks(ToothMeters(mechanism), case)
        cycles = [loaded_cycle(replace(mechanism, cases=own), case, flanks_of)[0] for own in _by_body(mechanism.cases)]
    except (BeyondLinearRange, NoEquilibrium, np.linalg.LinAlgError):
        problem = "must be given, since the loaded contact has no figures for these teeth under this torque"
        raise Infeasible("rating.face_load_factor", problem, Change({"rating.face_load_factor": 1.3})) from None
    found: dict[frozenset[str], float] = {}
    for cycle in cycles:
        members = cycle.drivetrain.members
        for mesh, loads in zip(cycle.drivetrain.meshes, face_loads(cycle), strict=True):
            parts = frozenset(_gear_part(members[side[0]].part.name, layout) for side in (mesh.own, mesh.mates))
            found[parts] = max(found.get(parts, 1.0), float(loads.max()))
    if not getattr(sheet.keys, "misalignment", 0):
        sheet.warn(
            "perfect_alignment",
            "The rating's face load factor is that of the loaded contact with rigid, perfectly parallel shafts, "
            "which no gearbox has. Give a rating.face_load_factor"
            + (", or a misalignment." if hasattr(sheet.keys, "misalignment") else "."),
        )
    return [found[frozenset(gear.part for gear in meshing.gears)] for meshing in sheet.meshings], "loaded contact"


def _by_body(cases: Sequence[MountingError]) -> list[list[MountingError]]:
    """Each mesh of a train has its own worst error."""
    return [[case for case in cases if case.body == body] for body in dict.fromkeys(case.body for case in cases)] or [
        []
    ]


def _gear_part(name: str, layout: Layout) -> str:
    """The name of a part, without the letter of a planet that is clocked apart."""
    known = {gear.part for meshing in layout.sheet.meshings for gear in meshing.gears}
    return name if name in known else name.rpartition("_")[0]
