"""Word a refusal. Each value that it says will work has been tried on the whole design."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import ValidationError

from gearcad.errors import Change, Infeasible, Vary
from gearcad.keys.rules import Keys, Rule, Table, nearest, written

Design = dict[str, Any]
Attempt = Callable[[Design], list[Infeasible]]
"""Builds a design, and returns its faults."""

_DEPTH = 4  # further faults that may be mended on the way to a design that works


@dataclass(frozen=True)
class _Cure:
    changes: Design
    limit: str = ""

    def __str__(self) -> str:
        steps = [
            f"leaving out {key}" if value is None else f"{key} = {written(value)}"
            for key, value in self.changes.items()
        ]
        return f"{' together with '.join(steps)} works{self.limit}"


def refusal(design: Design, faults: list[Infeasible], attempt: Attempt) -> str:
    """One line for each fault."""
    lines = []
    for fault in faults[:10]:
        cures = [str(cure) for _, cure in zip(range(2), _cures(design, fault, attempt, _DEPTH), strict=False)]
        if not cures:
            untried = [_Cure(remedy.keys) for remedy in fault.remedies if isinstance(remedy, Change)]
            cures = [str(cure).replace(" works", " mends this") for cure in untried[:1]]
        lines.append(f"{fault}. {'; or '.join(cures)}." if cures else f"{fault}.")
    return "\n".join(lines)


def key_faults(model: type[Keys], design: Design, error: ValidationError) -> list[Infeasible]:
    """pydantic's findings, as faults with their remedies."""
    faults = []
    details = error.errors()
    unknown = [detail for detail in details if detail["type"] in ("extra_forbidden", "invalid_key")]
    meant = {_meant(model, detail["loc"]): detail["input"] for detail in unknown}
    dropped = dict.fromkeys(".".join(map(str, detail["loc"])) for detail in unknown)
    for detail in details:
        key, value = ".".join(map(str, detail["loc"])), detail["input"]
        if key in dropped:
            problem = f"is no known key; the nearest is {_meant(model, detail['loc'])}"
            if isinstance(table := all_rules(model).get(key.rpartition(".")[0]), Table):
                problem += f", and this table takes only {', '.join(table.keys.model_fields)}"
            faults.append(Infeasible(key, problem, Change(dropped | meant), Change(dropped)))
        elif detail["type"] != "missing" or key not in meant:
            rule = all_rules(model)[key]
            found = "is missing" if detail["type"] == "missing" else f"{written(value)[:60]} is not allowed"
            values = [rule.example] if detail["type"] == "missing" else rule.repairs(value)
            remedies = [Change({key: each}) for each in values]
            faults.append(Infeasible(key, f"{found}; it must be {rule.describe()}", *remedies, code="rule"))
    return faults


def changed(design: Design, changes: Mapping[str, Any]) -> Design:
    """A copy with new values for some keys, which may be dotted. None removes a key."""
    design = dict(design)
    for key, value in changes.items():
        table, dot, rest = key.partition(".")
        if dot and key not in design:
            inner = design.get(table)
            design[table] = changed(dict(inner) if isinstance(inner, Mapping | Keys) else {}, {rest: value})
        elif value is None:
            design.pop(key, None)
        else:
            design[key] = value
    return design


def all_rules(model: type[Keys]) -> dict[str, Rule]:
    """Every key, and those of its tables as `table.key`."""
    rules = model.rules()
    for name, rule in list(rules.items()):
        if isinstance(rule, Table):
            rules |= {f"{name}.{key}": inner for key, inner in all_rules(rule.keys).items()}
    return rules


def _meant(model: type[Keys], location: tuple[int | str, ...]) -> str:
    """The known key that an unknown one is nearest to: in its own table, or the same one in another."""
    *tables, word = map(str, location)
    prefix, known = "".join(f"{table}." for table in tables), list(all_rules(model))
    beside = [key.removeprefix(prefix) for key in known if key.rpartition(".")[0] == prefix[:-1]]
    elsewhere = [key for key in known if key.rpartition(".")[2] == word]
    return elsewhere[0] if elsewhere else prefix + str(nearest(word, beside, cutoff=0))


def _cures(design: Design, fault: Infeasible, attempt: Attempt, depth: int) -> Iterator[_Cure]:
    """The remedies that lead to a design that builds: first those that do so alone."""
    partial, offered = [], set[str]()
    for remedy in fault.remedies:
        if offered and isinstance(remedy, Change) and (offered & set(remedy.keys) or not any(remedy.keys.values())):
            continue  # those are in order of preference, and one for each key is enough
        cure = _needed(design, remedy) if isinstance(remedy, Change) else _search(design, fault, remedy, attempt)
        if cure is None:
            continue
        left = attempt(changed(design, cure.changes))
        if not left:
            yield cure
            offered = offered | {key.partition(".")[0] for key in cure.changes} | set(cure.changes)
            depth = 0
        elif not _same(fault, left):
            partial.append((cure, left[0]))
    for cure, following in partial if depth else ():
        if more := next(_cures(changed(design, cure.changes), following, attempt, depth - 1), None):
            yield _Cure(cure.changes | more.changes, cure.limit)
            return


def _needed(design: Design, remedy: Change) -> _Cure:
    """A key that was never given need not be left out."""
    absent = {key for key in remedy.keys if key not in design and key.partition(".")[0] not in design}
    return _Cure({key: value for key, value in remedy.keys.items() if value is not None or key not in absent})


def _same(fault: Infeasible, faults: list[Infeasible]) -> bool:
    return any((each.key, each.code) == (fault.key, fault.code) for each in faults)


def _search(design: Design, fault: Infeasible, remedy: Vary, attempt: Attempt) -> _Cure | None:
    """Find where the fault ends on the way to the safe value, and take a round number a little beyond."""
    start = remedy.current if remedy.index is None else remedy.current[remedy.index]
    whole = isinstance(start, int) and isinstance(remedy.toward, int)

    def setting(number: float) -> Design:
        number = round(number) if whole else number
        if remedy.index is None:
            return {remedy.key: number}
        return {remedy.key: [number if i == remedy.index else each for i, each in enumerate(remedy.current)]}

    def faults(number: float) -> list[Infeasible]:
        return attempt(changed(design, setting(number)))

    # Other faults may hide this one, so the limit is that of the designs that build, if there are any.
    trials = np.linspace(start, remedy.toward, 13).tolist()
    found: list[list[Infeasible]] = []
    for number in trials[1:]:
        found.append(faults(number))
        if not found[-1]:
            break
    builds = not found[-1]

    def passes(left: list[Infeasible]) -> bool:
        return not left if builds else not _same(fault, left)

    index = next((i for i, left in enumerate(found) if passes(left)), None)
    if index is None:
        return None
    bad, safe = trials[index : index + 2]
    good = safe
    for _ in range(24):
        if abs(good - bad) < (0.5 if whole else 2e-5 * abs(good) + 1e-7):
            break
        middle = (good + bad) / 2
        good, bad = (middle, bad) if passes(faults(middle)) else (good, middle)
    if whole:
        return _Cure(setting(good), ", and is the limit")
    grain = 10.0 ** (math.floor(math.log10(max(abs(good), 0.1))) - 1)
    outward = math.ceil if good > bad else math.floor
    rounded = [round(outward(good / step + math.copysign(0.1, good - bad)) * step, 9) for step in (grain, grain / 10)]
    value = next(number for number in (*rounded, safe) if number == safe or passes(faults(number)))
    return _Cure(setting(value), f" (the limit is {round(good, 6):.4g})")
