"""Change keys in the text of a design file. Its comments, its order and its spellings stay as they are."""

import difflib
import re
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
from gearcad.keys.load import MaterialKeys
from gearcad.keys.rules import File, Flag, Keys, Number, Rule, Table, Tables, Text, written
from gearcad.loading.materials import MATERIALS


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
    may_be_decimal = isinstance(rule, Number) and not rule.whole and re.fullmatch(r"-?\d+,\d+", text)
    if takes_list and "," in text and not may_be_decimal:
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
    kind = kind_named(keys_in_text(text).keys["kind"])
    values = {key: typed_value(rule_of(kind, key), each) for key, each in typed.items()}
    text = _with_values(text, kind, values, are_typed=True)
    for key, value in changes.items():
        shorter = _without_entry(text, key) if value is None else None
        text = _with_values(text, kind, {key: value}, are_typed=False) if shorter is None else shorter
    return text


def _with_values(text: str, kind: type[Keys], values: Mapping[str, Any], are_typed: bool) -> str:
    """A typed key also removes those that it replaces. An advice names them itself."""
    full, document = keys_in_text(text), tomlkit.parse(text)
    for key, value in values.items():
        gone = set(replaced_by(key)) - {key} if are_typed and value is not None else set()
        # The file may give the key by other names, such as z1 and z2 for the teeth.
        gone |= {name for name, reading in full.readings.items() if reading.split()[0] in (key, *gone)}
        for name in gone:
            _set(document, kind, name.split("."), None)
        _set(document, kind, key.split("."), value)
    return _with_comments(text, tomlkit.dumps(document))


def _without_entry(text: str, key: str) -> str | None:
    """The text without a table such as "gears.2", or None if the key names none that has a header.

    The comments over its header go with it. The library would take those over the next one.
    """
    name, _, number = key.partition(".")
    headers = list(re.finditer(r"(?m)^(?:[ \t]*#.*\n)*[ \t]*(\[\[?)\s*([\w.-]+)\s*\]", text))
    own = [each for each in headers if each[1] == "[[" and each[2] == name]
    if not number.isdigit() or not 0 < int(number) <= len(own):
        return None
    start = own[int(number) - 1].start()
    later = (each.start() for each in headers if each.start() > start and not each[2].startswith(f"{name}."))
    return text[:start] + text[next(later, len(text)) :]


def _with_comments(before: str, after: str) -> str:
    """A line that is gone stays as a comment, if it had one."""
    old, new, lines = before.splitlines(True), after.splitlines(True), []
    for _, i, i_end, k, k_end in difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
        comments = (
            (line, re.fullmatch(r"""(?:[^#"']|"[^"]*"|'[^']*')*(#.*)""", line.rstrip())) for line in old[i:i_end]
        )
        lines += [f"# {line.strip()}\n" for line, found in comments if found and found[1] not in after]
        lines += new[k:k_end]
    return "".join(lines)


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
        table[spelled] = _item(_as_table(inner, table.get(spelled)))
    _set(table[spelled], inner, rest, value)
    if not table[spelled]:  # An empty table would still ask for its part.
        del table[spelled]
        if isinstance(rule, Table) and isinstance(rule.other, Flag):
            table[spelled] = True


def _as_table(model: type[Keys], word: Any) -> dict[str, Any]:
    """What a name stands for, once one of its sizes is to be changed: a motor like it, or a material's constants."""
    if not isinstance(word, str):
        return {}
    if model is MaterialKeys and word in MATERIALS:
        return {key: value for key in model.model_fields if (value := getattr(MATERIALS[word], key))}
    return {"like": str(word)} if "like" in model.model_fields else {}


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
