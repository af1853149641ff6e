"""A kind's keys in writing, from its model: as a commented design, and as a reference table."""

import textwrap
from collections.abc import Iterable, Iterator

from gearcad.drives import KINDS, kind_named, kind_words
from gearcad.keys.advice import Design
from gearcad.keys.bodies import AllowKeys, OwnBodyKeys
from gearcad.keys.casing import CasingKeys, MotorKeys, ReducerKeys
from gearcad.keys.common import DriveKeys
from gearcad.keys.features import NOT_ON_RINGS, GearFeatures, PlanetFeatures
from gearcad.keys.load import LoadKeys, MaterialKeys, PartKeys
from gearcad.keys.rating import RatingKeys
from gearcad.keys.rules import Keys, Rule, Table, Tables, written

_HELICES: dict[str, Design] = {"helical": {"helix_angle": 15}, "herringbone": {"helix_angle": 30, "herringbone": True}}
_FEATURES_TEXT = """\
A part's table takes the groups of keys that its row above lists. Among gears, only a ring has a rim, and a ring has
no bore, keyway, hub or web."""
_FEATURE_GROUPS = {
    "material": ["material"],
    "bore": ["bore", "bore_fit"],
    "bearing": ["bearing"],
    "keyway or flat": ["keyway", "keyway_width", "keyway_depth", "flat"],
    "hexagon or spline": ["hex", "spline", "spline_pin"],
    "bolt holes": ["bolt_circle", "bolt_count", "bolt_diameter"],
    "rim": ["outer_diameter"],
    "hub and web": ["hub_diameter", "hub_length", "set_screw", "web_thickness", "web_holes", "web_hole_diameter"],
    "end chamfer": ["chamfer"],
    "flank modifications": ["tip_chamfer", "tip_radius", "tip_relief", "tip_relief_length", "crowning"],
}


def new_design(name: str) -> str:
    """A design of the kind with this name that builds as it stands, with the optional keys commented out."""
    kind = kind_named(name)
    template = kind.template | _HELICES.get(kind_words(name), {})
    rules = kind.rules()
    lines = [
        *_comment(str(kind.__doc__)),
        "# Lengths are in millimeters, angles in degrees.",
        f'kind = "{kind.kind}"',
    ]
    for key, value in template.items():
        is_list_of_tables = isinstance(rules[key], Tables)
        shown = (
            "\n".join(["[", *(f"  {written(each)}," for each in value), "]"]) if is_list_of_tables else written(value)
        )
        lines += ["", *_comment(rules[key].doc), f"{key} = {shown}"]
    lines += ["", "# Optional keys. To use one, remove its # and give your value."]
    tables = []
    for key, rule in rules.items():
        if isinstance(rule, Table) and (rule.other is None or rule.keys in (CasingKeys, RatingKeys)):
            if key not in kind.idle_tables:
                tables += ["", f"# [{key}]" + (f"  # {rule.doc}" if rule.other else "")]
                offered = {name: own for name, own in rule.keys.rules().items() if name not in _idle_keys(key, rule)}
                tables += [f"# {name} = {written(own.example)}  # {own.doc}" for name, own in offered.items()]
        elif key not in template:
            default = kind.model_fields[key].default
            lines.append(f"# {key} = {written(rule.example if default is None else default)}  # {rule.doc}")
    return "\n".join(lines + tables) + "\n"


def _idle_keys(name: str, table: Table) -> list[str]:
    """The features that a gear's table holds, and that this gear cannot have."""
    if name.endswith("ring"):
        return NOT_ON_RINGS
    return ["outer_diameter"] if issubclass(table.keys, GearFeatures) else []


def manual() -> str:
    """The reference of all keys, in Markdown. What all kinds share, and the features of parts, stand once."""
    reducers = [f"`{name}`" for name, kind in KINDS.items() if issubclass(kind, ReducerKeys)]
    lines = [
        "# Keys",
        "",
        "Lengths are in millimeters and angles in degrees, unless a value names its unit. A list has one value for",
        "each gear, the pinion first. This page is made from the code by `python docs/refresh.py keys`.",
        "",
        "## Every kind",
        *_table(DriveKeys, DriveKeys.model_fields),
        *("", "In each `[[bodies]]`:", *_table(OwnBodyKeys, OwnBodyKeys.model_fields)),
        *("", "In each `[[allow]]`:", *_table(AllowKeys, AllowKeys.model_fields)),
        *("", "## Load and materials", "", "These keys apply to every kind but `imported`. See [Under load](load.md)."),
        *_table(LoadKeys, [key for key in LoadKeys.model_fields if key not in DriveKeys.model_fields]),
        *("", "In `[material]`:", *_table(MaterialKeys, MaterialKeys.model_fields)),
        *("", "In `[rating]`, on `involute`, `train` and `planetary` drives. See [Will it hold?](rating.md)."),
        *_table(RatingKeys, RatingKeys.model_fields),
        *("", "## Every reducer", "", f"These keys apply to {', '.join(reducers)}. See [Whole reducers](casing.md)."),
        *_table(ReducerKeys, [key for key in ReducerKeys.model_fields if key not in LoadKeys.model_fields]),
        *("", "In `[casing]`:", *_table(CasingKeys, CasingKeys.model_fields)),
        *("", "In `[casing.motor]`:", *_table(MotorKeys, MotorKeys.model_fields)),
    ]
    for name, kind in KINDS.items():
        shared = ReducerKeys.rules()
        own = [key for key, rule in kind.rules().items() if rule != shared.get(key)]
        lines += ["", f'## `kind = "{name}"`', *_table(kind, own)]
        for key in own:
            if isinstance(rule := kind.rules()[key], Tables):
                fields = [each for each in rule.keys.model_fields if each not in PlanetFeatures.model_fields]
                lines += [
                    "",
                    f"In each `[[{key}]]`, besides the [features of a gear](#part-features):",
                    *_table(rule.keys, fields),
                ]
        for inner, names in _own_tables(kind).items():
            lines += ["", f"In {' and '.join(f'`[{name}]`' for name in names)}:", *_table(inner, inner.model_fields)]
    lines += ["", "## Part features", "", _FEATURES_TEXT]
    for title, keys in _FEATURE_GROUPS.items():
        lines += ["", f"### {title.capitalize()}", *_table(PlanetFeatures, keys)]
    return "\n".join(lines) + "\n"


def _table(model: type[Keys], keys: Iterable[str]) -> Iterator[str]:
    yield from ("", "| Key | Meaning | Value | Default |", "| --- | --- | --- | --- |")
    rules = model.rules()
    for key in keys:
        field = model.model_fields[key]
        default = ""
        if field.is_required():
            default = "required"
        elif field.default is not None:
            default = f"`{written(field.default)}`"
        yield f"| `{key}` | {rules[key].doc} | {_value(rules[key])} | {default} |"


def _value(rule: Rule) -> str:
    """What a key may hold. A table names the groups of part features that it takes."""
    if not isinstance(rule, Table) or rule.other:
        return rule.describe()
    left, taken = list(rule.keys.model_fields), []
    for title, group in _FEATURE_GROUPS.items():
        if set(group) <= set(left):
            taken.append(f"[{title}](#{title.replace(' ', '-')})")
            left = [key for key in left if key not in group]
    return f"a table: {', '.join([*taken, *(f'`{key}`' for key in left)])}"


def _own_tables(kind: type[Keys]) -> dict[type[Keys], list[str]]:
    """The tables of a kind that hold more than part features, each with the keys under which it stands."""
    tables: dict[type[Keys], list[str]] = {}
    for key, rule in kind.rules().items():
        shared = PlanetFeatures.__module__, PartKeys.__module__, CasingKeys.__module__, RatingKeys.__module__
        if isinstance(rule, Table) and rule.keys.__module__ not in shared:
            tables.setdefault(rule.keys, []).append(key)
    return tables


def _comment(text: str) -> list[str]:
    return textwrap.wrap(" ".join(text.split()), 100, initial_indent="# ", subsequent_indent="# ")
