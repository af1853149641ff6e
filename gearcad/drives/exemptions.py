"""Bodies that are picked by name: those that the check ignores, and the pairs that may overlap."""

from collections.abc import Sequence
from dataclasses import replace

from gearcad.drives.layout import Layout
from gearcad.errors import Change, Infeasible
from gearcad.keys.bodies import matching, unnumbered
from gearcad.keys.rules import nearest, written
from gearcad.model import Allowance, Mechanism
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.sources import FoundBody, distinct

_MOST_NAMES = 40  # that a refusal lists


def with_exemptions(layout: Layout) -> Layout:
    """A pattern that fits no body is refused, since it would else do nothing without saying so."""
    sheet, mechanism = layout.sheet, layout.mechanism
    ignored = dict.fromkeys(mechanism.ignored)
    for pattern in sheet.keys.ignore or ():
        others = [each for each in sheet.keys.ignore or () if each != pattern]
        if not (names := _named(pattern, mechanism)):
            meant = [Change({"ignore": [*others, name]}) for name in _meant(pattern, _all_names(mechanism))]
            raise Infeasible(
                "ignore", _fits_none(pattern, _all_names(mechanism)), *meant, Change({"ignore": others or None})
            )
        meshing = [
            name for pair in mechanism.pairs if not pair.fit and mechanism.cycle for name in (pair.first, pair.second)
        ]
        if gears := [name for name in names if name in meshing]:
            problem = f"{written(pattern)} fits {gears[0]}, whose teeth are what is checked"
            raise Infeasible("ignore", problem, Change({"ignore": others or None}))
        ignored |= dict.fromkeys(names)
    if ignored:
        sheet.note("ignored", f"Ignored: {_listed(list(ignored))}.")

    allowances = []
    for i, entry in enumerate(sheet.keys.allow or (), 1):
        sides = [_named(pattern, mechanism) for pattern in entry.bodies]
        for pattern in (pattern for pattern, names in zip(entry.bodies, sides, strict=True) if not names):
            key, known = f"allow.{i}.bodies", _all_names(mechanism)
            mended = [[name if each == pattern else each for each in entry.bodies] for name in _meant(pattern, known)]
            raise Infeasible(
                key, _fits_none(pattern, known), *(Change({key: each}) for each in mended), Change({f"allow.{i}": None})
            )
        allowances.append(Allowance(frozenset(sides[0]), frozenset(sides[1]), entry.overlap))
    unread = tuple(name for name in mechanism.unread if name not in ignored)
    return replace(layout, mechanism=replace(mechanism, allowances=allowances, ignored=tuple(ignored), unread=unread))


def is_ignored(sheet: DataSheet, name: str) -> bool:
    return any(matching(pattern, [name]) for pattern in sheet.keys.ignore or ())


def chosen(key: str, pattern: str | None, bodies: Sequence[FoundBody], only_one: bool) -> list[FoundBody]:
    """The bodies of a file that a key picks: the one that has this name, or else all that fit it."""
    named = dict(zip(distinct([body.name or "body" for body in bodies]), bodies, strict=True))
    names = [pattern] if pattern in named else matching(pattern or "*", named)
    if not names or (only_one and len(names) > 1):
        where = bodies[0].path.name if bodies[0].path else "the object"
        problem = f"must name {'one body' if only_one else 'bodies'} of {where}, which holds {_listed(list(named))}"
        problem += ". Join those that are one part, in CAD" if names else ""
        guesses = [*_meant(pattern or key.partition(".")[0], list(named)), next(iter(named))]
        raise Infeasible(key, problem, *(Change({key: name}) for name in guesses))
    return [named[name] for name in names if name]


def _all_names(mechanism: Mechanism) -> list[str]:
    return [*(body.name for body in mechanism.bodies), *mechanism.unread, *mechanism.ignored]


def _named(pattern: str, mechanism: Mechanism) -> list[str]:
    """The bodies that a pattern fits, by their own names or by those of their parts."""
    of_parts = [body.name for body in mechanism.bodies if matching(pattern, [body.part.name])]
    return list(dict.fromkeys([*matching(pattern, _all_names(mechanism)), *of_parts]))


def _meant(pattern: str, names: Sequence[str]) -> list[str]:
    lower = {name.lower(): name for name in names}
    word = pattern.strip("*").lower()
    found = next((name for name in lower if word and word in name), None) or nearest(word, lower)
    return [lower[found]] if found else []


def _fits_none(pattern: str, names: Sequence[str]) -> str:
    return f"{written(pattern)} fits no body; there are {_listed(list(dict.fromkeys(map(unnumbered, names))))}"


def _listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
    return ", ".join(names[:_MOST_NAMES]) + more
