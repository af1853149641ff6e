"""Change keys in the text of a design file. Its comments, its order and its spellings stay as they are."""

import tomllib
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.items import AoT, Item

from gearcad.drives import kind_named
from gearcad.formats.design import keys_in_text
from gearcad.formats.full_keys import replaced_by
from gearcad.formats.text import key_of
from gearcad.keys.rules import File, Flag, Keys, Number, Rule, Table, Tables, Text, written


def rule_of(model: type[Keys], key: str) -> Rule | None:
    """`key` may be dotted, and may number an entry of a list, as in "gears.2.teeth"."""
    name, _, rest = key.partition(".")
    rule = model.rules().get(name)
    if isinstance(rule, Tables):
        rest = rest.partition(".")[2]
    return rule_of(rule.keys, rest) if rest and isinstance(rule, Table | Tables) else rule


def typed_value(rule: Rule | None, text: str) -> Any:
    """What the user means by the text in a field. A list needs no brackets, and a word no quotes."""
    if not (text := text.strip()):
        return None
    is_word = isinstance(getattr(rule, "example", None), str) and not isinstance(rule, Number)
    if isinstance(rule, Text | File) or (is_word and text[0] not in "[{" and "," not in text):
        return text
    with suppress(ValueError, RecursionError):
        if list(found := tomllib.loads(f"value = {text}")) == ["value"]:
            return found["value"]
    takes_list = not isinstance(rule, Number) or rule.counts
    if takes_list and "," in text:
        return [typed_value(None, each) for each in text.strip("[]").split(",") if each.strip()]
    return text


def as_typed(value: Any) -> str:
    """The reverse of `typed_value`."""
    if (
        isinstance(value, list | tuple)
        and len(value) > 1
        and not any(isinstance(each, Mapping | list) for each in value)
    ):
        return ", ".join(map(as_typed, value))
    return "" if value is None else value if isinstance(value, str) else written(value)


def edited(text: str, typed: Mapping[str, str], changes: Mapping[str, Any]) -> str:
    """The text with what was `typed` into fields, and then with the `changes` of an advice. None removes a key."""
    full = keys_in_text(text)
    kind, document = kind_named(full.keys["kind"]), tomlkit.parse(text)
    values = {key: typed_value(rule_of(kind, key), each) for key, each in typed.items()}
    for key, value in (values | dict(changes)).items():
        gone = set(replaced_by(key)) - {key} if values.get(key) is not None else set()
        # The file may give the key by other names, such as z1 and z2 for the teeth.
        gone |= {name for name, reading in full.readings.items() if reading.split()[0] in (key, *gone)}
        for name in gone:
            _set(document, kind, name.split("."), None)
        _set(document, kind, key.split("."), value)
    return tomlkit.dumps(document)


def _set(table: Any, model: type[Keys], path: list[str], value: Any) -> None:
    name, *rest = path
    spelled, rule = next((each for each in table if key_of(each) == name), name), model.rules().get(name)
    if not rest:
        if value is None:
            table.pop(spelled, None)
        else:
            table[spelled] = _item(value)
        return
    inner = rule.keys if isinstance(rule, Table | Tables) else Keys
    if rest[0].isdigit():
        _set_in_list(table, spelled, inner, int(rest[0]) - 1, rest[1:], value)
        return
    if not isinstance(table.get(spelled), MutableMapping):
        if value is None:
            return
        table[spelled] = tomlkit.inline_table()
    _set(table[spelled], inner, rest, value)
    if not table[spelled]:  # An empty table would still ask for its part.
        del table[spelled]
        if isinstance(rule, Table) and isinstance(rule.other, Flag):
            table[spelled] = True


def _set_in_list(table: Any, name: str, model: type[Keys], index: int, path: list[str], value: Any) -> None:
    """With no `path`, the entry itself is removed, or added at the end."""
    if not isinstance(table.get(name), list):
        first = [table[name]] if name in table else []
        table[name] = tomlkit.array().multiline(True)
        table[name].extend(first)
    entries = table[name]
    if index >= len(entries):
        entries.append(tomlkit.table() if isinstance(entries, AoT) else tomlkit.inline_table())
        index = len(entries) - 1
    elif not path and value is None:
        del entries[index]
    elif not isinstance(entries[index], MutableMapping):  # a body that is given by its file alone
        entries[index] = _item({"file": str(entries[index])})
    for key, each in ({".".join(path): value} if path else value or {}).items():
        _set(entries[index], model, key.split("."), each)
    if not entries:
        del table[name]


def _item(value: Any) -> Item:
    """Tables are written in line, so that they can stand anywhere among the keys."""
    return tomlkit.value(written(value))
