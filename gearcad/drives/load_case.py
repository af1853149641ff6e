"""Give a drive its materials and its load, from the keys that all kinds share."""

import math
from dataclasses import replace

from gearcad.drives.layout import Layout
from gearcad.errors import Change, Infeasible
from gearcad.keys.load import LoadKeys, as_material, is_loaded, own_material, part_tables, table_of
from gearcad.keys.rules import only_with
from gearcad.loading.case import LoadCase
from gearcad.loading.materials import BY_TREATMENT, STEEL, Material
from gearcad.parts.data_sheet import DataSheet

_THIN_RIM = 1.2  # tooth depths; under it, ISO 6336-3 raises the root stress by its rim factor Y_B
_A_TORQUE = "an input_torque or an output_torque"


def with_load(layout: Layout) -> Layout:
    sheet, keys, mechanism = layout.sheet, layout.sheet.keys, layout.mechanism
    if not isinstance(keys, LoadKeys):
        return layout
    layout = replace(layout, materials=_materials(layout, keys))
    output_torque = keys.output_torque or layout.support.output_torque
    _refuse_idle_keys(layout, keys)
    if not (torque := keys.input_torque or output_torque):
        return layout

    names = {
        name
        for pair in mechanism.pairs
        if not (pair.fit or pair.second in layout.support.idle)
        for name in (pair.first, pair.second)
    }
    parts = list(dict.fromkeys(body.part.name for body in mechanism.bodies if body.name in names))
    if unknown := [part for part in parts if part not in layout.materials and not layout.parts[part].bought]:
        sheet.note("steel", f"With no material given, these are taken as steel: {', '.join(unknown)}.")
    if not layout.support.is_verified:
        sheet.note(
            "load_unverified",
            "For this kind, the figures under load have no outside check. "
            "The method was held against finite elements on external spur, helical and Novikov pairs only.",
        )
    _tell_of_the_model(layout, keys, parts)
    sheet.assume(["friction_torque", "efficiency", "lost_power"], "friction")
    materials = {part: layout.materials.get(part, STEEL) for part in parts}
    speed = layout.support.differential_speed or sheet.resolved.get("input_speed", keys.input_speed)
    return replace(
        layout, load=LoadCase(torque, bool(keys.input_torque), materials, keys.friction, speed, layout.support)
    )


def _tell_of_the_model(layout: Layout, keys: LoadKeys, meshing: list[str]) -> None:
    """Say where the design asks for more than the model gives. `meshing` names the parts that give way."""
    sheet = layout.sheet
    if rigid := [name for name in layout.parts if name not in meshing and own_material(keys, name)]:
        sheet.note("rigid", f"Under load these are taken as rigid, whatever their material: {', '.join(rigid)}.")
    if (
        keys.input_torque
        and "torque" in keys.model_fields_set
        and getattr(keys, "torque", None) not in (None, keys.input_torque)
    ):
        sheet.note("two_torques", "The data sheet is for `torque`, and the figures under load are for `input_torque`.")
    for name in meshing:
        values = layout.parts[name].values
        if {"bore", "dedendum", "base_diameter"} <= set(values) and "neck_diameter" not in values:
            rim, depth = (
                (values["root_diameter"] - values.get("spline_root_diameter", values["bore"])) / 2,
                (values["tip_diameter"] - values["root_diameter"]) / 2,
            )
            if rim < _THIN_RIM * depth:
                sheet.warn(
                    "thin_rim",
                    f"The {name}'s rim is {rim / depth:.2f} times its tooth depth. Its bore is taken to be rigid, "
                    "so its root stress under load reads too low, unless it is shrunk on.",
                )


def input_speed(sheet: DataSheet, key: str) -> float:
    """The speed of a kind that has a key of its own for it. Either that key or `input_speed` may give it."""
    keys = sheet.keys
    assert isinstance(keys, LoadKeys)
    own, is_given = getattr(keys, key), getattr(keys, key) != type(keys).model_fields[key].default
    if is_given and keys.input_speed not in (None, own):
        raise Infeasible(key, f"differs from input_speed, {keys.input_speed:g} rpm", Change({key: None}), code="both")
    sheet.resolved[key] = keys.input_speed or own
    if is_given and is_loaded(keys):
        sheet.resolved["input_speed"] = own
    return sheet.resolved[key]


def with_constants(material: Material | None, modulus: float | None, ratio: float | None) -> Material | None:
    """The material, where a kind also has the keys `elastic_modulus` and `poisson_ratio`. They must agree with it."""
    if not material:
        if modulus is None and ratio is None:
            return None
        modulus = modulus or STEEL.elastic_modulus
        return Material(f"E = {modulus:g} MPa", modulus, STEEL.poisson_ratio if ratio is None else ratio)
    if material.name in BY_TREATMENT:
        poisson_ratio = material.poisson_ratio if ratio is None else ratio
        return replace(material, elastic_modulus=modulus or material.elastic_modulus, poisson_ratio=poisson_ratio)
    for key, given in (("elastic_modulus", modulus), ("poisson_ratio", ratio)):
        if given not in (None, getattr(material, key)):
            problem = f"differs from that of the material, {getattr(material, key):g}"
            raise Infeasible(key, problem, Change({key: None}), code="both")
    return material


def _materials(layout: Layout, keys: LoadKeys) -> dict[str, Material]:
    """What the kind has found comes first; then a part's own table; and then, unless it is bought, the drive's."""
    materials = {}
    for name, part in layout.parts.items():
        own = layout.materials.get(name) or own_material(keys, name)
        if material := own or (None if part.bought else as_material(keys.material)):
            materials[name] = material
            if keys.material or own_material(keys, name):
                part.values["material"] = material.label
    tables = {table_of(keys, name) for name in layout.parts}
    for table, given in part_tables(keys).items():
        if given.material and table not in tables:
            key = f"{table}.material"
            raise Infeasible(key, "belongs to no part of this drive", Change({key: None}), code="idle")
    return materials


def _refuse_idle_keys(layout: Layout, keys: LoadKeys) -> None:
    own_torque, output = layout.support.output_torque, layout.mechanism.output
    for key in ("input_torque", "output_torque"):
        only_with(keys, key, output, "a pair of gears")
    if keys.input_torque and keys.output_torque:
        raise Infeasible(
            "output_torque", "cannot be given with input_torque", Change({"output_torque": None}), code="both"
        )
    if own_torque and is_loaded(keys) and own_torque != keys.output_torque:
        raise Infeasible(
            "torque", f"is the output's torque, which {_A_TORQUE} gives too", Change({"torque": None}), code="both"
        )
    if keys.output_torque and "travel_per_turn" in layout.sheet.values:
        radius = layout.sheet.values["travel_per_turn"] / (2 * math.pi)  # in mm, and so the N·m for each kN
        problem = f"does not apply to a rack. Give input_torque: each kN on the rack takes {radius:.4g} N·m"
        raise Infeasible("output_torque", problem, Change({"output_torque": None, "input_torque": keys.output_torque}))
    has_load = is_loaded(keys) or own_torque
    only_with(keys, "input_speed", has_load or "input_speed" in layout.sheet.values, _A_TORQUE)
    only_with(keys, "friction", has_load or "efficiency" in layout.sheet.values, _A_TORQUE)
