"""Word a refusal. Each change that it offers has been tried on the whole design.

A change "works" if the design then builds, and its teeth engage without overlap. If there was no time to measure the
teeth, it only "builds". If there was none to lay the design out, or another fault remains, the refusal says "Try".
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

import numpy as np

from gearcad.deadline import OutOfTime, check_deadline, time_left, time_limit
from gearcad.errors import Change, DesignError, Infeasible, Vary, offering
from gearcad.geometry.rounding import significant
from gearcad.keys.faults import UNKNOWN
from gearcad.keys.rules import Keys, written

Design = dict[str, Any]


@dataclass(frozen=True)
class Trial:
    """What comes of laying a design out."""

    faults: list[Infeasible]
    # What is wrong with its teeth in mesh, or "". It may raise `OutOfTime`.
    mesh_fault: Callable[[], str] = str
    # What a key or a value of the data sheet has come to, in each place that has it.
    figures: Callable[[str], list[Any]] = lambda name: []


Attempt = Callable[[Design], Trial]

REFUSAL_SECONDS = 1.6  # for a whole refusal, the layout that failed included
MESHING_SECONDS = REFUSAL_SECONDS  # of those, for measuring teeth
_LEAST_SECONDS = 0.2  # for the remedies, however slow that layout was
_MOST_FAULTS = 10  # that are told at once
_OFFERED = 2  # changes for one fault
_DEPTH = 4  # further faults that may be mended on the way to a design that works
_STEPS = 12  # on the way from the given value to the safe one
_FIRST_STEPS = (1, 2, 4, 8, _STEPS)  # a value that works is soonest found in growing strides
# The figure that shows best what the change of a key does, with its unit.
_EFFECTS = {
    **dict.fromkeys(("profile_shift", "addendum", "tip_shortening"), ("tip_diameter", " mm")),
    **dict.fromkeys(("module", "helix_angle"), ("reference_diameter", " mm")),
    **dict.fromkeys(("backlash", "pressure_angle"), ("tip_thickness", " mm")),
    **dict.fromkeys(("teeth", "scheme"), ("ratio", "")),
    "dedendum": ("root_diameter", " mm"),
    "center_distance": ("profile_shift", ""),
    "planet_spacing": ("planet_angle", "°"),
}


@dataclass(frozen=True)
class _Cure:
    changes: Design
    limit: str = ""
    safer: list[Design] = field(default_factory=list)  # larger changes of the same kind, should the teeth not mesh
    mesh_fault: str | None = None  # None until the teeth are measured


def refusal(design: Design, faults: list[Infeasible], attempt: Attempt, spent: float) -> DesignError:
    """One line for each fault. `spent` is the time, in seconds, that it took to find them."""
    known: dict[str, Trial] = {}

    def attempt_once(trial: Design) -> Trial:
        name = repr(sorted(trial.items(), key=str))
        if name not in known:
            check_deadline()
            known[name] = attempt(trial)
        return known[name]

    cures: list[_Cure] = []
    offers: list[str] = []
    if len(faults) == 1:  # with several, no change for one of them could be tried alone
        with time_limit(max(REFUSAL_SECONDS - spent, _LEAST_SECONDS)):
            cures = _best_cures(design, faults[0], attempt_once)
            offers = [_offer(design, cure, attempt_once) for cure in cures]
    faults = faults[:_MOST_FAULTS]
    changes = [cure.changes for cure in cures] or [_first_change(design, fault) for fault in faults]
    message = "\n".join(_line(fault, "; or ".join(offers) or _untried(design, fault)) for fault in faults)
    return offering(message, {_in_words(each): each for each in changes if each})


def _line(fault: Infeasible, advice: str) -> str:
    advice = advice.replace("leaving", "Leaving", 1) if advice.startswith("leaving") else advice
    return f"{fault}. {advice}." if advice else f"{fault}."


def _best_cures(design: Design, fault: Infeasible, attempt: Attempt) -> list[_Cure]:
    """Cures that leave the teeth in mesh. One that does not is offered only if there is no other."""
    cures = _cures(design, fault, attempt, 0 if fault.code == UNKNOWN else _DEPTH)
    first = list(islice(cures, _OFFERED))
    with time_limit(MESHING_SECONDS):
        judged = [_judged(design, cure, attempt) for cure in first]
        if all(cure.mesh_fault for cure in judged):
            judged += [_judged(design, cure, attempt) for cure in islice(cures, 1)]
    return [cure for cure in judged if not cure.mesh_fault] or judged[:1]


def _judged(design: Design, cure: _Cure, attempt: Attempt) -> _Cure:
    """The cure with its teeth measured, as far as time allows; or a larger change, if that brings them into mesh."""
    with suppress(OutOfTime):
        cure = replace(cure, mesh_fault=attempt(changed(design, cure.changes)).mesh_fault())
        for changes in cure.safer if cure.mesh_fault else ():
            trial = attempt(changed(design, changes))
            if not trial.faults and not trial.mesh_fault():
                return _Cure(changes, mesh_fault="")
    return cure


def _offer(design: Design, cure: _Cure, attempt: Attempt) -> str:
    words = f"{_in_words(cure.changes)} {'works' if cure.mesh_fault == '' else 'builds'}{cure.limit}"
    if cure.mesh_fault:
        return f"{words}, but {cure.mesh_fault}"
    with suppress(OutOfTime):
        words += _effect(design, cure.changes, attempt(changed(design, cure.changes)))
    return words


def _effect(design: Design, changes: Design, trial: Trial) -> str:
    """What a change does: the figure that a new value moves most plainly, or what takes the place of a key."""
    for key, value in sorted(changes.items(), key=lambda each: each[1] is None):
        name, unit = (key, "") if value is None else _EFFECTS.get(key, ("", ""))
        figures = trial.figures(name) if name and (value is None or name not in design) else []
        if figures and all(isinstance(each, int | float) and not isinstance(each, bool) for each in figures):
            listed = " and ".join(dict.fromkeys(f"{round(each, 6) + 0:.5g}" for each in figures))
            return f", and makes the {name.replace('_', ' ')} {listed}{unit}"
    return ""


def _in_words(changes: Design) -> str:
    new = " together with ".join(f"{key} = {written(value)}" for key, value in changes.items() if value is not None)
    gone = " and ".join(key for key, value in changes.items() if value is None)
    if new and gone:
        return f"{new} in place of {gone}"
    return new or f"leaving out {gone}"


def _first_change(design: Design, fault: Infeasible) -> Design:
    needed = (_needed(design, remedy).changes for remedy in fault.remedies if isinstance(remedy, Change))
    return next(filter(None, needed), {})


def _untried(design: Design, fault: Infeasible) -> str:
    """What to say when no design that builds was found, or none in time."""
    if changes := _first_change(design, fault):
        return f"Try {_in_words(changes)}"
    ways = [
        f"{'raising' if remedy.toward > remedy.start else 'lowering'} {remedy.key}"
        for remedy in fault.remedies
        if isinstance(remedy, Vary) and remedy.toward != remedy.start
    ]
    return f"Try {', or '.join(ways[:2])}" if ways else ""


def changed(design: Design, changes: Mapping[str, Any]) -> Design:
    """A copy with new values for some keys, which may be dotted. None removes a key."""
    design = dict(design)
    for key, value in changes.items():
        table, dot, rest = key.partition(".")
        if dot and rest.partition(".")[0].isdigit():
            design[table] = _changed_list(design.get(table), rest, value)
        elif dot and key not in design:
            inner = design.get(table)
            design[table] = changed(dict(inner) if isinstance(inner, Mapping | Keys) else {}, {rest: value})
        elif value is None:
            design.pop(key, None)
        else:
            design[key] = value
    return design


def _changed_list(tables: Any, key: str, value: Any) -> list[Any]:
    """A list of tables with a new value for a key such as "2.file", or without the table "2"."""
    entries = list(tables) if isinstance(tables, list | tuple) else [tables] * (tables is not None)
    numbered = {
        str(i): each if isinstance(each, Mapping | Keys) else {"file": each} for i, each in enumerate(entries, 1)
    }
    return list(changed(numbered, {key: value}).values())


def _cures(design: Design, fault: Infeasible, attempt: Attempt, depth: int) -> Iterator[_Cure]:
    """The remedies that lead to a design that builds: first those that do so alone."""
    partial, offered = [], set[str]()
    for place, remedy in enumerate(fault.remedies, 1):
        if isinstance(remedy, Vary) and remedy.key in offered and fault.code == "rule":
            continue  # the nearest allowed value builds already
        if offered and isinstance(remedy, Change) and not _sets_other_keys(remedy, offered):
            continue  # those are in order of preference, and one for each key is enough
        # A search that leads nowhere must leave time for the next remedy.
        share = 0.6 if isinstance(remedy, Vary) and place < len(fault.remedies) else 1.0
        try:
            with time_limit(share * time_left()):
                cure = (
                    _needed(design, remedy) if isinstance(remedy, Change) else _search(design, fault, remedy, attempt)
                )
                if cure is None or not cure.changes:
                    continue
                left = attempt(changed(design, cure.changes)).faults
        except OutOfTime:
            continue
        if not left:
            yield cure
            offered = offered | {key.partition(".")[0] for key in cure.changes} | set(cure.changes)
            depth = 0
        elif not _same(fault, left):
            partial.append((cure, left[0]))
    for cure, following in partial if depth else ():
        if more := next(_cures(changed(design, cure.changes), following, attempt, depth - 1), None):
            yield _Cure(_in_sequence(cure.changes, more.changes), cure.limit)
            return


def _in_sequence(first: Design, then: Design) -> Design:
    """Two changes as one. A change inside a table is void if the whole table is then replaced or left out."""
    tables = tuple(f"{key}." for key in then)
    return {key: value for key, value in first.items() if not key.startswith(tables)} | then


def _sets_other_keys(remedy: Change, offered: set[str]) -> bool:
    """Whether a change gives values, and only to keys that no offer has touched."""
    given = {key for key, value in remedy.keys.items() if value is not None}
    return any(remedy.keys.values()) and not given & offered


def _needed(design: Design, remedy: Change) -> _Cure:
    """A key that was never given need not be left out."""
    absent = {key for key in remedy.keys if key not in design and key.partition(".")[0] not in design}
    return _Cure({key: value for key, value in remedy.keys.items() if value is not None or key not in absent})


def _same(fault: Infeasible, faults: list[Infeasible]) -> bool:
    return any((each.key, each.code) == (fault.key, fault.code) for each in faults)


def _search(design: Design, fault: Infeasible, remedy: Vary, attempt: Attempt) -> _Cure | None:
    """Find where the fault ends on the way to the safe value, and take a round number a little beyond."""
    whole = isinstance(remedy.start, int) and isinstance(remedy.toward, int)

    def setting(number: float) -> Design:
        return remedy.setting(round(number) if whole else number)

    def faults(number: float) -> list[Infeasible]:
        return attempt(changed(design, setting(number))).faults

    between = np.linspace(remedy.start, remedy.toward, _STEPS + 1)[1:-1]
    trials = [remedy.start, *(significant(number, 4) for number in between), remedy.toward]
    order = [*_FIRST_STEPS, *(step for step in range(1, _STEPS) if step not in _FIRST_STEPS)]
    # Other faults may hide this one, so the limit is that of the designs that build, if there are any.
    building = next((step for step in order if not faults(trials[step])), None)

    def passes(number: float) -> bool:
        return not faults(number) if building else not _same(fault, faults(number))

    cure = _Cure(setting(trials[building])) if building else None
    with suppress(OutOfTime):  # then a value that works is enough, without the limit
        first = next((step for step in range(1, _STEPS + 1) if passes(trials[step])), None)
        if first is None:
            return None
        bad, safe = trials[first - 1], trials[first]
        cure = _Cure(setting(safe))
        limit = _bisected(passes, bad, safe, whole)
        safer = [setting(trials[step]) for step in sorted({min(first + 2, _STEPS), (first + _STEPS) // 2, _STEPS})]
        if whole:
            return _Cure(setting(limit), " (that is the limit)", safer)
        value = next(filter(passes, _round_numbers_beyond(limit, upward=safe > bad)), safe)
        return _Cure(setting(value), f" (the limit is {round(limit, 6):.4g})", safer)
    return cure


def _bisected(passes: Callable[[float], bool], bad: float, good: float, whole: bool) -> float:
    """The value nearest to `bad` that still passes: to five digits, or to the next whole number."""
    while abs(good - bad) >= (0.5 if whole else 2e-5 * abs(good) + 1e-7):
        middle = (good + bad) / 2
        if passes(middle):
            good = middle
        else:
            bad = middle
    return good


def _round_numbers_beyond(limit: float, upward: bool) -> list[float]:
    """Of two digits and of three, each at least a tenth of its last digit past the limit."""
    last_digit = 10.0 ** (math.floor(math.log10(max(abs(limit), 0.1))) - 1)
    return [
        round(step * (math.ceil(limit / step + 0.1) if upward else math.floor(limit / step - 0.1)), 9)
        for step in (last_digit, last_digit / 10)
    ]
