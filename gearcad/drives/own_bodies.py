"""Put the user's own bodies into a drive: fixed, moving with one of its bodies, or in place of one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np

from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives.exemptions import chosen, is_ignored
from gearcad.drives.layout import Layout, no_study
from gearcad.drives.own_advice import own_body_advice
from gearcad.drives.replacements import MISPLACED, in_place_of
from gearcad.errors import Change, DesignError, Infeasible
from gearcad.geometry.arrays import translation
from gearcad.geometry.surface import Circle
from gearcad.keys.bodies import OwnBodyKeys
from gearcad.keys.rules import nearest, written
from gearcad.model import ROW_PREFIXES, Body, Mechanism, Pair
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.files import FilePart, file_parts, whole_part
from gearcad.parts.motions import standing, turning
from gearcad.parts.sources import FoundBody, contents_of, distinct

MOST_OWN_BODIES = 100
_SMALLEST, _LARGEST, _LEAST_TEETH = (
    400,
    100,
    10,
)  # A body gets a warning if it is so many times smaller, or larger, than the gears.
_KEPT_NAME = "assembly"  # The files of the whole drive are named so.


@dataclass(frozen=True)
class _Entry:
    """One table of `bodies`."""

    key: str  # as a refusal names it
    keys: OwnBodyKeys
    found: dict[str, FoundBody]  # by the names that they get
    hosts: list[Body]  # what they move with or replace; none if they are fixed

    def body_names(self, part: str) -> list[str]:
        """Several hosts, such as planets, get a numbered copy each."""
        return [f"{part}_{i}" for i in range(1, len(self.hosts) + 1)] if len(self.hosts) > 1 else [part]


def with_own_bodies(layout: Layout) -> Layout:
    sheet, mechanism = layout.sheet, layout.mechanism
    if not sheet.keys.bodies:
        return layout
    if len(mechanism.bodies) == 1:
        mechanism = _set_turning(sheet, mechanism)
    entries = [_entry(sheet, f"bodies.{i}", keys, mechanism) for i, keys in enumerate(sheet.keys.bodies, 1)]
    _need_distinct(entries, mechanism)
    if sheet.on_trial:  # meshing is slow, and refuses nothing that a key could mend
        names = [name for entry in entries for part in entry.found for name in entry.body_names(part)]
        return replace(layout, mechanism=replace(mechanism, unread=(*mechanism.unread, *names)))

    new_names: dict[str, str] = {}
    for entry in (entry for entry in entries if entry.keys.replaces):
        ((name, found),) = entry.found.items()
        renamed = {host.name: own for host, own in zip(entry.hosts, entry.body_names(name), strict=True)}
        mechanism, new_names = (
            in_place_of(sheet, mechanism, whole_part(sheet, name, found), renamed),
            new_names | renamed,
        )
    mechanism = _with_added(sheet, mechanism, [entry for entry in entries if not entry.keys.replaces], new_names)
    sheet.resolved["bodies"] = [table for entry in entries for table in _resolved(entry, mechanism)]
    study = no_study if new_names else layout.study  # the kinds' studies need the exact teeth
    return replace(layout, mechanism=mechanism, study=study, advice=partial(_advice, layout, mechanism))


def _set_turning(sheet: DataSheet, mechanism: Mechanism) -> Mechanism:
    """A lone gear has no motion of its own. Among other bodies it turns."""
    (gear,) = mechanism.bodies
    repeat = gear.part.tooth_rows[0].repeat if gear.part.tooth_rows else None
    if not isinstance(repeat, Circle):
        sheet.note("still", f"The {gear.name} has nothing to drive it, and is checked as it stands.")
        return mechanism
    return replace(mechanism, bodies=[replace(gear, pose=turning(1))], cycle=2 * np.pi / repeat.count)


def _entry(sheet: DataSheet, key: str, keys: OwnBodyKeys, mechanism: Mechanism) -> _Entry:
    if keys.moves_with and keys.replaces:
        problem = "cannot be given with replaces: a body that replaces another moves as that one does"
        raise Infeasible(f"{key}.moves_with", problem, Change({f"{key}.moves_with": None}))
    hosts = _hosts(sheet, key, keys, mechanism)
    try:
        contents = contents_of(keys.file, whole=True)
    except DesignError as error:
        raise DesignError(f"{key}.file: {error}") from None
    for note in contents.notes:
        sheet.note("left_out", note)
    stem = keys.name or (Path(keys.file).stem if isinstance(keys.file, str) else "")
    found = chosen(f"{key}.body", keys.body, contents.bodies, only_one=bool(keys.replaces))
    if keys.scale or keys.offset:
        place = translation(*keys.offset or ()) @ np.diag([keys.scale or 1] * 3 + [1])
        found = [body.moved(place) for body in found]
    if len(found) > 1:
        names = distinct([body.name or stem or "body" for body in found])
        names = [f"{keys.name}/{name}" for name in names] if keys.name else names
    elif len(contents.bodies) > 1 and not keys.name:
        names = [found[0].name or stem]
    else:
        names = [stem or found[0].name or keys.replaces or f"body_{key.rpartition('.')[2]}"]
    return _Entry(key, keys, dict(zip(names, found, strict=True)), hosts)


def _hosts(sheet: DataSheet, key: str, keys: OwnBodyKeys, mechanism: Mechanism) -> list[Body]:
    """The body that a table names, or else all bodies of the part that it names."""
    which, name = ("replaces", keys.replaces) if keys.replaces else ("moves_with", keys.moves_with)
    if name is None:
        return []
    key = f"{key}.{which}"
    hosts = [body for body in mechanism.bodies if body.name == name]
    hosts = hosts or [body for body in mechanism.bodies if body.part.name == name]
    if not hosts:
        known = list(mechanism.parts)
        problem = f"{written(name)} is no body of this drive, whose parts are {', '.join(known)}"
        of_clusters = {
            part.values.get(f"{row}gear"): part.name for part in mechanism.parts.values() for row in ROW_PREFIXES
        }
        meant = of_clusters.get(name) or nearest(name, [*known, *(body.name for body in mechanism.bodies)])
        meant = meant or mechanism.output or known[0]
        raise Infeasible(key, problem, Change({key: meant}))
    if keys.replaces and hosts[0].part.bent:
        problem = f"the {name} is bent in the drive, which a body of your own cannot be. Give only what you add to it"
        raise Infeasible(key, problem, Change({key: None, key.replace("replaces", "moves_with"): name}))
    return hosts


def _need_distinct(entries: Sequence[_Entry], mechanism: Mechanism) -> None:
    """No body is replaced twice, and no two bodies or parts have one name. File names know no upper and lower case."""
    replaced: set[str] = set()
    for entry in (entry for entry in entries if entry.keys.replaces):
        if twice := replaced & {host.name for host in entry.hosts}:
            raise Infeasible(f"{entry.key}.replaces", f"{min(twice)} is replaced twice", Change({entry.key: None}))
        replaced |= {host.name for host in entry.hosts}
    kept = [body for body in mechanism.bodies if body.name not in replaced]
    taken = {name.casefold() for body in kept for name in (body.name, body.part.name, body.assembled.name)}
    taken.add(_KEPT_NAME)
    for entry in entries:
        own = {name.casefold(): name for part in entry.found for name in (part, *entry.body_names(part))}
        if twice := taken & set(own):
            remedy = Change(
                {f"{entry.key}.name": f"{entry.keys.name or own[min(twice)]}-{entry.key.rpartition('.')[2]}"}
            )
            problem = f"is needed, since {written(own[min(twice)])} is the name of another body or file"
            raise Infeasible(f"{entry.key}.name", problem, remedy)
        taken |= set(own)
    if (count := sum(len(entry.found) * max(len(entry.hosts), 1) for entry in entries)) > MOST_OWN_BODIES:
        problem = f"there are {count} bodies, and at most {MOST_OWN_BODIES} can be checked with a drive"
        raise DesignError(f'bodies: {problem}. Choose some with body = "pattern", or export fewer.')


def _with_added(sheet: DataSheet, mechanism: Mechanism, entries: list[_Entry], new_names: dict[str, str]) -> Mechanism:
    """Each added body is a fit with every other body."""
    wanted = {name: found for entry in entries for name, found in entry.found.items() if not is_ignored(sheet, name)}
    parts, added, unread, ignored = file_parts(sheet, wanted), list[Body](), list[str](), list[str]()
    for entry in entries:
        hosts = [mechanism.body(new_names.get(host.name, host.name)) for host in entry.hosts]
        for part in entry.found:
            names = entry.body_names(part)
            if part in parts:
                added += _mounted(parts[part], names, hosts)
            else:
                (unread if part in wanted else ignored).extend(names)
    _warn_of_sizes(sheet, mechanism, parts.values())
    pairs = [Pair(own.name, other.name, fit=True) for own in added for other in mechanism.bodies]
    pairs += [Pair(one.name, other.name, fit=True) for one, other in combinations(added, 2)]
    return replace(
        mechanism,
        bodies=[*mechanism.bodies, *added],
        pairs=[*mechanism.pairs, *pairs],
        added=tuple(body.name for body in added),
        unread=(*mechanism.unread, *unread),
        ignored=(*mechanism.ignored, *ignored),
    )


def _warn_of_sizes(sheet: DataSheet, mechanism: Mechanism, parts: Iterable[FilePart]) -> None:
    """A file in the wrong unit would else be clear without a word."""
    drive = mechanism.module * max(
        [_LEAST_TEETH, *(row.repeat.count for part in mechanism.parts.values() for row in part.tooth_rows)]
    )
    for part in parts:
        size = float(np.ptp(part.facets[0], axis=0).max())
        if not drive / _SMALLEST <= size <= drive * _LARGEST:
            problem = f"{part.name} is {size:.4g} mm across, beside gears of about {drive:.3g} mm"
            sheet.warn("size", f"{problem}. If its file is not in millimeters, give its scale, such as 25.4 or 1000.")


def _mounted(part: FilePart, names: list[str], hosts: list[Body]) -> list[Body]:
    if not hosts:
        return [Body(names[0], part, standing(np.eye(4)))]
    return [Body(name, part, host.pose, fixed_to=host.name) for name, host in zip(names, hosts, strict=True)]


def _resolved(entry: _Entry, mechanism: Mechanism) -> list[dict[str, object]]:
    """The entry as a report holds it. An object from Python has no file until a build gives each of its bodies one."""
    if isinstance(entry.keys.file, str):
        return [dict(entry.keys)]
    return [
        dict(entry.keys) | dict.fromkeys(("file", "body", "scale", "offset")) | {"name": name}
        for name in entry.found
        if name in mechanism.parts
    ]


def _advice(layout: Layout, mechanism: Mechanism, result: CheckResult) -> str:
    """The kind's own advice is for its own parts."""
    pair = result.pairs[0]
    own = [body for body in map(mechanism.body, pair.bodies) if body.name in mechanism.added or _replaces(body)]
    if not own:
        return layout.advice(result)
    if not pair.fit and any(warning.code == MISPLACED for warning in layout.sheet.warnings):
        return "The warning above says what is likely wrong."
    for body in own:
        if body.fixed_to in pair.bodies and result.verdict == Verdict.INTERFERENCE:
            return f"{own_body_advice(result)} If {body.part.name} holds the {body.fixed_to} too, use replaces."
    return own_body_advice(result)


def _replaces(body: Body) -> bool:
    return isinstance(body.part, FilePart) and body.part.replaced is not None
