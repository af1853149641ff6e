"""Turn what pydantic finds wrong with a design's keys into faults, with remedies that keep the user's values."""

import re
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from gearcad.errors import Change, Infeasible, Remedy, Vary
from gearcad.keys.rules import Choice, Keys, Number, Rule, Table, Tables, all_rules, written
from gearcad.keys.spelling import misspelled
from gearcad.keys.synonyms import meaning
from gearcad.keys.units import size_of

# Keys that look as if they were shared, and describe only one gear of a pair.
_ONE_GEARS = ("hand", "helix_angle", "spiral_angle", "face_width", "outside_diameter")
UNKNOWN = "unknown"  # the code of a key that does not exist


def key_faults(model: type[Keys], design: Mapping[str, Any], error: ValidationError) -> list[Infeasible]:
    rules = _rules_of(model, design)
    details = {".".join(map(str, detail["loc"])): detail for detail in error.errors()}
    unknown = {
        key: _unknown(model, design, key, detail["input"])
        for key, detail in details.items()
        if detail["type"] in ("extra_forbidden", "invalid_key")
    }
    meant = {key for fault in unknown.values() for remedy in fault.remedies for key in getattr(remedy, "keys", ())}
    faults = []
    for key, detail in details.items():
        if key in unknown:
            faults.append(unknown[key])
        elif key == "teeth" and "internal" in rules and (ring := _negative_ring(detail["input"])):
            faults.append(ring)
        elif detail["type"] != "missing":
            problem = f"{written(detail['input'])[:60]} is not allowed; it must be {rules[key].describe()}"
            if (
                key == "teeth"
                and "internal" in rules
                and isinstance(teeth := detail["input"], list | tuple)
                and len(teeth) > 2
            ):
                problem += '. For three gears or more, use kind = "train"; `gearcad new train` shows one'
            faults.append(Infeasible(key, problem, *_repairs(key, rules[key], detail["input"]), code="rule"))
        elif key not in meant:  # else its misspelling is the one fault
            problem = f"is missing; it must be {rules[key].describe()}"
            faults.append(Infeasible(key, problem, Change({key: rules[key].example}), code="rule"))
    return faults


def _rules_of(model: type[Keys], design: Mapping[str, Any]) -> dict[str, Rule]:
    """Every key, with those of each table that the design gives in a list."""
    rules = dict(all_rules(model))
    for name, rule in model.rules().items():
        if isinstance(rule, Tables) and name in design:
            for number in range(1, len(design[name]) + 1 if isinstance(design[name], list | tuple) else 2):
                rules[f"{name}.{number}"] = Table("", {}, rule.keys)
                rules |= {f"{name}.{number}.{key}": inner for key, inner in all_rules(rule.keys).items()}
    return rules


def _negative_ring(teeth: Any) -> Infeasible | None:
    """ISO 21771 counts the teeth of a ring as negative."""
    counts = list(teeth) if isinstance(teeth, list | tuple) else [teeth]
    if not counts or not all(isinstance(count, int | float) for count in counts) or not counts[-1] < 0:
        return None
    positive = [abs(count) for count in counts]
    problem = "must be positive, also on a ring. If you count them as negative, change the sign of its shift too"
    remedy = Change({"teeth": positive if len(positive) > 1 else positive[0], "internal": True})
    return Infeasible("teeth", problem, remedy, code="rule")


def _repairs(key: str, rule: Rule, value: Any) -> list[Remedy]:
    """The nearest allowed values. The rule's example is offered only for a value that holds nothing to keep."""
    repairs = rule.repairs(value)
    remedies: list[Remedy] = [Change({key: each}) for each in repairs]
    if not repairs:
        holds_nothing = not isinstance(rule, Choice) and not re.search(r"\d", str(value))
        return [Change({key: None}), Change({key: rule.example})] if holds_nothing else []
    if isinstance(rule, Number) and isinstance(repairs[0], int | float) and isinstance(rule.example, int | float):
        remedies.append(Vary(key, repairs[0], rule.example if rule.whole else float(rule.example)))
    return remedies


def _unknown(model: type[Keys], design: Mapping[str, Any], key: str, value: Any) -> Infeasible:
    rules, (table, _, word) = _rules_of(model, design), key.rpartition(".")
    if (found := meaning(model, key)) and found.gear is not None:
        problem = f"is no key here; give it as entry {found.gear + 1} of a list in {found.key}"
        return Infeasible(key, problem, code=UNKNOWN)
    if word in _ONE_GEARS and table not in ("", "pinion") and word in rules:
        problem = f"is not taken here. At the top of the file, {word} has this meaning: {rules[word].doc.rstrip('.')}"
        return Infeasible(key, problem, code=UNKNOWN)
    meant = {found.key: value} if found else _meant(rules, table, word, value)
    problem = "is no known key"
    if len(meant) == 1:
        problem += f"; {next(iter(meant))} may be meant"
    elif meant:
        problem += f" here; it belongs in a part's table, as {next(iter(meant))}"
    elif isinstance(rule := rules.get(table), Table):
        problem += f", and this table takes only {', '.join(rule.keys.model_fields)}"
    elif not table and isinstance(rule := rules.get("gears"), Tables) and word in rule.keys.model_fields:
        problem += " at the top; it belongs in the table of one of the gears. For a ratio, a note prints those tables"
    elif not table and word == "rating":
        problem += " of this kind: only involute, train and planetary designs are rated to ISO 6336"
    else:
        problem += f" of this kind; `gearcad new {getattr(model, 'kind', '')}` lists them"
    moves = [Change({key: None, other: each}) for other, each in meant.items() if not _is_given(design, other)]
    return Infeasible(key, problem, *moves, Change({key: None}), code=UNKNOWN)


def _meant(rules: Mapping[str, Rule], table: str, word: str, value: Any) -> dict[str, Any]:
    """The keys that an unknown one may stand for, each with the value that it would get."""
    prefix = f"{table}." if table else ""
    beside = [key.removeprefix(prefix) for key in rules if key.rpartition(".")[0] == table]
    is_in_list = table.rpartition(".")[2].isdigit()
    if not is_in_list and (elsewhere := [key for key in rules if key.rpartition(".")[2] == word]):
        return dict.fromkeys(elsewhere, value)
    name, _, unit = word.rpartition("_")
    rule = rules.get(prefix + name)
    if isinstance(rule, Number) and (size := size_of(unit, rule.unit)):  # as in face_width_in
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        return {prefix + name: round(value * size, 10)} if is_number else {}
    near = misspelled(word, beside, rules)
    return {prefix + near: value} if near else {}


def _is_given(design: Mapping[str, Any], key: str) -> bool:
    table, dot, rest = key.partition(".")
    if not dot:
        return design.get(key) is not None
    return isinstance(design.get(table), Mapping) and _is_given(design[table], rest)
