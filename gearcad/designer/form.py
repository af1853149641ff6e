"""The form of a kind of drive, made from the rules of its keys."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import count
from typing import Any

from gearcad.designer.editing import as_typed
from gearcad.drives import kind_named
from gearcad.keys.advice import Design
from gearcad.keys.common import DriveKeys
from gearcad.keys.load import LoadKeys, MaterialKeys, PartKeys
from gearcad.keys.rules import Choice, Flag, Keys, Rule, Table, Tables
from gearcad.report.formatting import label
from gearcad.report.record import Record

_MOST_DEFINING = 7  # of the keys that head the data sheet, that also head the form


def form(design: Design) -> list[Record]:
    """The groups of fields, with the values that the design gives. The keys that matter most come first."""
    kind = kind_named(design["kind"])
    rules = kind.rules()
    plain = [key for key, rule in rules.items() if not isinstance(rule, Table | Tables)]
    first = [key for key in plain if key in (*kind.template, *kind.defining[:_MOST_DEFINING])]
    files = [key for key in plain if key in DriveKeys.model_fields]
    load = [key for key in plain if key in LoadKeys.model_fields and key not in (*files, *first)]
    groups = [_group("Main sizes", "", kind, first, design) | {"open": True}]
    lists = {
        key: list(_list_groups(key, rule, design.get(key))) for key, rule in rules.items() if isinstance(rule, Tables)
    }
    groups += [group for key in lists if key in kind.template for group in lists[key]]
    tables = [_table_group(key, rule, design) for key, rule in rules.items() if isinstance(rule, Table)]
    groups += [group for group in tables if group["isPart"]]
    groups.append(_group("More keys", "", kind, [key for key in plain if key not in (*first, *files, *load)], design))
    groups += [_group("Under load", "", kind, load, design), *(group for group in tables if not group["isPart"])]
    groups.append(_group("Name, files and drawings", "", kind, files, design))
    groups += [group for key in lists if key not in kind.template for group in lists[key]]
    return [group for group in groups if group["fields"] or "add" in group]


def _group(title: str, table: str, model: type[Keys], keys: Iterable[str], given: Any) -> Record:
    values = given if isinstance(given, Mapping) else {}
    fields = [
        field
        for key in keys
        for field in _fields(f"{table}.{key}" if table else key, model.rules()[key], values.get(key))
    ]
    return {"title": title, "table": table, "fields": fields, "isPart": False}


def _table_group(key: str, rule: Table, design: Design) -> Record:
    """The table of a part is shown only while the drive has that part."""
    group = _group(label(key), key, rule.keys, rule.keys.model_fields, design.get(key))
    is_part = issubclass(rule.keys, PartKeys) and not rule.other
    switch = [_field(key, rule.other, design.get(key), rule.doc)] if rule.other else []
    fields = sorted(group["fields"], key=lambda field: not field["key"].endswith(".bore"))
    return group | {"fields": [*switch, *fields], "isPart": is_part}


def _list_groups(key: str, rule: Tables, given: Any) -> Iterator[Record]:
    entries = given if isinstance(given, list) else [given] if given else []
    required = [name for name, field in rule.keys.model_fields.items() if field.is_required()]
    # The entry's own keys come before those that it shares with other tables.
    keys = dict.fromkeys((*required, *rule.keys.__annotations__, *rule.keys.model_fields))
    names = [each.get("name") if isinstance(each, Mapping) else None for each in entries]
    for number, (entry, name) in enumerate(zip(entries, names, strict=True), 1):
        title = f"{label(key)} {number}" + (f": {name}" if name else "")
        yield _group(title, f"{key}.{number}", rule.keys, keys, rule.entry(entry)) | {"remove": True}
    new = {name: rule.keys.rules()[name].example for name in required}
    if "meshes_with" in keys and names:
        new |= {"name": next(name for i in count(len(names) + 1) if (name := f"gear_{i}") not in names)}
        new |= {"meshes_with": names[-1]}
    add = {f"{key}.{len(entries) + 1}": new}
    yield {"title": f"Add to the {key}", "doc": rule.doc.replace("`", ""), "table": key, "fields": [], "add": add}


def _fields(key: str, rule: Rule, value: Any) -> Iterator[Record]:
    if not isinstance(rule, Table):
        yield _field(key, rule, value, rule.doc)
        return
    if rule.other:
        yield _field(key, rule.other, value, rule.doc)
    if rule.keys is not MaterialKeys:
        yield from _group("", key, rule.keys, rule.keys.model_fields, value)["fields"]


def _field(key: str, rule: Rule, value: Any, doc: str) -> Record:
    choices = (
        ["true", "false", *rule.words]
        if isinstance(rule, Flag)
        else list(rule.words)
        if isinstance(rule, Choice)
        else []
    )
    text = "true" if isinstance(rule, Flag) and isinstance(value, Mapping) else as_typed(value)
    return {
        "key": key,
        "label": label(key.rpartition(".")[2]),
        "unit": getattr(rule, "unit", ""),
        "doc": doc.replace("`", ""),
        "limits": rule.describe(),
        "choices": choices,
        "value": text,
    }


def solved_values(design: Any, prefix: str = "") -> dict[str, str]:
    """What each key of a resolved design has come to, by its dotted name."""
    if isinstance(design, list) and design and isinstance(design[0], Mapping):
        design = dict(enumerate(design, 1))
    if isinstance(design, Mapping):
        return {
            key: text for name, each in design.items() for key, text in solved_values(each, f"{prefix}{name}.").items()
        }
    return {} if design is None else {prefix[:-1]: as_typed(_rounded(design))}


def _rounded(value: Any) -> Any:
    if isinstance(value, list):
        return [_rounded(each) for each in value]
    return float(f"{value:.6g}") if isinstance(value, float) else value
