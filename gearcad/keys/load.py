"""The keys that put a drive under load, and those that give its materials."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from gearcad.keys.common import DriveKeys
from gearcad.keys.rules import AnyKeys, Choice, Keys, Number, Table, Text, with_values
from gearcad.loading.materials import MATERIALS, Material

_OTHER_NAMES = {
    "aluminium": "aluminum",
    "stainless": "stainless_steel",
    "acetal": "POM",
    **dict.fromkeys(("pa", "pa12"), "nylon"),
}
_INPUT_TORQUE = Number("Torque at the input, which gives the figures under load.", 10, 1e-6, 1e9, "N·m")
_OUTPUT_TORQUE = Number("Torque at the output, in place of `input_torque`.", 100, 1e-6, 1e9, "N·m")
_INPUT_SPEED = Number("Speed of the input under that torque, which gives the lost power.", 1450, 0.001, 1e6, "rpm")
_FRICTION = Number("Coefficient of friction μ between the teeth, which gives the efficiency.", 0.06, 0, 0.5)


class MaterialKeys(Keys):
    elastic_modulus: Annotated[float, Number("Modulus of elasticity E.", 206000, 10, 1e6, "MPa")]
    poisson_ratio: Annotated[float, Number("Poisson's ratio ν.", 0.3, 0, 0.5)] = 0.3
    density: Annotated[float | None, Number("Density ρ, which gives the mass.", 7850, 1, 30000, "kg/m³")] = None
    yield_strength: Annotated[
        float | None, Number("Yield strength, which the root stress is held against.", 500, 0.1, 1e4, "MPa")
    ] = None
    designation: Annotated[str | None, Text("Its name on the drawings and in the bill.", "18CrNiMo7-6", 40)] = None


MaterialKey = str | MaterialKeys | dict[str, Any] | None
_NAMED = Choice("", "steel", tuple(MATERIALS), tuple(_OTHER_NAMES.items()))
_DRIVE_MATERIAL = Table(
    "Material of all parts that are made, by name or by its constants.", "steel", MaterialKeys, _NAMED
)


class PartKeys(Keys):
    """What the table of any part may hold."""

    material: Annotated[MaterialKey, Table("Material of this part.", "steel", MaterialKeys, _NAMED)] = None


PartTable = PartKeys | dict[str, Any] | None


class LoadKeys(DriveKeys):
    input_torque: Annotated[float | None, _INPUT_TORQUE] = None
    output_torque: Annotated[float | None, _OUTPUT_TORQUE] = None
    input_speed: Annotated[float | None, _INPUT_SPEED] = None
    material: Annotated[MaterialKey, _DRIVE_MATERIAL] = None
    friction: Annotated[float, _FRICTION] = 0.06


def is_loaded(keys: LoadKeys) -> bool:
    return bool(keys.input_torque or keys.output_torque)


def as_material(given: MaterialKey) -> Material | None:
    if isinstance(given, MaterialKeys):
        return Material(f"E = {given.elastic_modulus:g} MPa", **dict(given))
    return MATERIALS[given] if isinstance(given, str) else None


def table_of(keys: Keys, part: str) -> str | None:
    """The name of the table that describes a part. Both discs share one, and so do planets that are clocked apart."""
    if listed := keys.listed_tables():
        return listed.get(part)
    if part == "gear" and getattr(keys, "ring", None):
        return "ring"
    rules = keys.rules()
    names = part, re.sub(r"_[a-z]$", "", part), part.removeprefix("second_")
    return next(
        (name for name in names if isinstance(rule := rules.get(name), Table) and issubclass(rule.keys, PartKeys)), None
    )


def part_tables(keys: Keys) -> dict[str, PartKeys]:
    """The tables of parts that a design gives, by their names."""
    tables = {name: table for name, table in keys if isinstance(table, PartKeys)}
    for name in keys.listed_tables().values():
        key, number = name.split(".")
        tables[name] = getattr(keys, key)[int(number) - 1]
    return tables


def with_tables(keys: AnyKeys, tables: Mapping[str, PartKeys]) -> AnyKeys:
    """A copy in which some of the `part_tables` are replaced."""
    for name, table in tables.items():
        key, _, number = name.partition(".")
        listed = (table if str(i) == number else each for i, each in enumerate(getattr(keys, key), 1))
        keys = with_values(keys, **{key: tuple(listed) if number else table})
    return keys


def own_material(keys: Keys, part: str) -> Material | None:
    """The material that a part's table gives."""
    table = part_tables(keys).get(table_of(keys, part) or "")
    return as_material(table.material) if table else None
