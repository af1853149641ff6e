"""Spell out the symbols and usual names of a design file or a table, and note what each was taken for."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from gearcad.drives import INVOLUTE_KINDS, Drive, from_keys, kind_named, kind_words
from gearcad.drives.drive import layout_of
from gearcad.drives.files import PlacedBodies
from gearcad.drives.involute import Involute
from gearcad.drives.sizing.pitch import PITCH_KEYS
from gearcad.errors import DesignError, offering, offers_of
from gearcad.keys.advice import Design, changed
from gearcad.keys.features import GEAR_FEATURES
from gearcad.keys.rules import AUTO, Number, Tables, written
from gearcad.keys.synonyms import Meaning, meaning
from gearcad.model import Notice

_OUTSIDE = ("od", "outside_diameter", "outside_dia")
_ONE_GEAR_ONLY = ("teeth", "reference_diameter", "tip_diameter", "span", "over_pins")  # a lone number is the first's


@dataclass(frozen=True)
class FullKeys:
    keys: Design
    readings: dict[str, str] = field(default_factory=dict)  # for each name that is no key, what it was taken for

    def drive(self) -> Drive:
        try:
            drive = from_keys(self.keys)
        except DesignError as error:
            # A refusal is in full keys, so it must say which of the user's names those stand for.
            named = {name: key for name, key in self.readings.items() if key.split()[0] in str(error)}
            if not named:
                raise
            raise offering(f"{error} Here {_in_words(named)}.", offers_of(error)) from None
        if self.readings:
            layout_of(drive).sheet.notes.insert(0, Notice("read_as", f"Names: {_in_words(self.readings)}."))
        return drive


@dataclass(frozen=True)
class _Entry:
    name: str  # as the user wrote it
    key: str
    gear: int | None
    value: Any


def full_keys(given: Mapping[str, Any], settings: Mapping[str, Any]) -> FullKeys:
    """`settings` take the place of the given values. A name that means nothing is kept, for the drive to refuse."""
    word = settings.get("kind", given.get("kind"))
    if word == PlacedBodies.kind:
        return FullKeys(changed(dict(given), settings))
    kind = kind_named(word)
    entries, overrides = list(_entries(kind, given)), list(_entries(kind, settings))
    entries = _in_context(kind, _overridden(entries, overrides))
    set_names = {entry.name: entry.key for entry in entries if entry.name in settings and entry.gear is None}
    # Only now is it known that `bore` and `gear.bore` are one key.
    entries = [each for each in entries if each.name in set_names or not _is_set_again(each, set_names.values())]

    keys: Design = {}
    for key in sorted(dict.fromkeys(entry.key for entry in entries), key=lambda key: key != "teeth"):
        own = [entry for entry in entries if entry.key == key]
        value = _joined(kind, own, keys, any(entry.key == "center_distance" for entry in entries))
        keys = changed(keys, {key: value}) if _is_in_table(kind, key) else keys | {key: value}
    readings = {entry.name: _reading(entry) for entry in entries if entry.name != entry.key}
    readings = {name: key for name, key in readings.items() if name.replace(".", "_") != key.replace(".", "_")}
    return _with_kind(FullKeys(keys | {"kind": kind.kind}, readings), kind_words(word))


def _is_set_again(entry: _Entry, set_keys: Iterable[str]) -> bool:
    return entry.key.startswith("gear.") and entry.key in set_keys


def _is_in_table(kind: type[Drive], key: str) -> bool:
    table, dot, _ = key.partition(".")
    return bool(dot and (meaning(kind, key) or isinstance(kind.rules().get(table), Tables)))


def _in_words(readings: Mapping[str, str]) -> str:
    return ", ".join(f"{name} is read as {key}" for name, key in readings.items())


def _reading(entry: _Entry) -> str:
    return entry.key if entry.gear is None else f"{entry.key} of gear {entry.gear + 1}"


def _entries(kind: type[Drive], given: Mapping[str, Any]) -> Iterator[_Entry]:
    """A gear's own numbers are also taken from its table, as `teeth` from `[pinion]`."""
    for name, value in given.items():
        if name in kind.gear_names and isinstance(value, dict):
            own = {word: meaning(kind, f"{name}.{word}") for word in value}
            moved = {word: found for word, found in own.items() if found and found.gear is not None}
            yield from (_Entry(f"{name}.{word}", found.key, found.gear, value[word]) for word, found in moved.items())
            value = {word: each for word, each in value.items() if word not in moved}
            if moved and not value:
                continue
        found = meaning(kind, name) or Meaning(name)
        yield _Entry(name, found.key, found.gear, value)


def replaced_by(key: str) -> tuple[str, ...]:
    """The keys that a new value of this one takes the place of."""
    return next((keys for keys in (PITCH_KEYS, ("input_torque", "output_torque")) if key in keys), (key,))


def _overridden(entries: list[_Entry], overrides: list[_Entry]) -> list[_Entry]:
    for override in overrides:
        replaced = replaced_by(override.key)
        kept = [entry for entry in entries if entry.key not in replaced]
        if override.gear is not None:  # the other gears keep their values
            own = [each for entry in entries if entry.key == override.key for each in _by_gear(entry)]
            kept += [entry for entry in own if entry.gear != override.gear]
        entries = [*kept, override]
    return entries


def _by_gear(entry: _Entry) -> list[_Entry]:
    if entry.gear is not None:
        return [entry]
    values = entry.value if isinstance(entry.value, list) else [entry.value] * (1 if entry.key in _ONE_GEAR_ONLY else 2)
    return [replace(entry, gear=gear, value=value) for gear, value in enumerate(values)]


def _in_context(kind: type[Drive], entries: list[_Entry]) -> list[_Entry]:
    """Correct the readings that depend on other keys."""
    values = {entry.key: entry.value for entry in entries}
    if kind.kind == "planetary" and kind_words(values.get("scheme", "simple")) != "simple":
        for entry in entries:
            if entry.gear is not None and entry.name != entry.key and not entry.name[-1].isdigit():
                raise DesignError(
                    f"{entry.name}: is read only in a simple scheme. Give all of {entry.key} as one list."
                )
    if kind.kind != "involute":
        return entries
    entries = _with_named_mate(entries)
    values = {entry.key: entry.value for entry in entries}
    teeth = [each for entry in entries if entry.key == "teeth" for each in _by_gear(entry)]
    is_lone = len(teeth) < 2 and values.get("ratio") is None and not any(entry.name[-1] == "2" for entry in teeth)

    def corrected(entry: _Entry) -> _Entry:
        is_last = is_lone or entry.gear == 1 or isinstance(entry.value, list)
        if (
            values.get("internal") is True
            and is_last
            and entry.key == "tip_diameter"
            and any(word in entry.name for word in _OUTSIDE)
        ):
            if isinstance(entry.value, list):
                raise DesignError(
                    f"{entry.name}: a ring's outside is not its tips. Give tip_diameter, or ring.outer_diameter."
                )
            return replace(entry, key="gear.outer_diameter" if is_lone else "ring.outer_diameter", gear=None)
        if is_lone and entry.key in GEAR_FEATURES:
            return replace(entry, key=f"gear.{entry.key}")
        return replace(entry, gear=None) if is_lone and _part_of(entry) in ("gear", "ring", "rack") else entry

    return [corrected(entry) for entry in entries]


def _part_of(entry: _Entry) -> str:
    """The part by whose name an entry picks its gear, if any."""
    words = entry.name.replace(".", "_").split("_")
    return next((word for word in (words[0], words[-1]) if word in Involute.gear_names and entry.gear is not None), "")


def _with_named_mate(entries: list[_Entry]) -> list[_Entry]:
    """Whoever gives the teeth of a ring, or of a rack, means one."""
    for part, key in (("ring", "internal"), ("rack", "rack")):
        if named := next((entry for entry in entries if _part_of(entry) == part), None):
            given = next((entry for entry in entries if entry.key == key), None)
            if given is None:
                entries = [*entries, _Entry(f'the word "{part}"', key, None, True)]
            elif given.value is False:
                raise DesignError(f"{named.name}: contradicts {key} = false. Leave out {key}.")
    return entries


def _joined(kind: type[Drive], entries: list[_Entry], keys: Design, has_distance: bool) -> Any:
    """The one value of a key, from all that give it. `keys` holds the teeth already."""
    key = entries[0].key
    if all(entry.gear is None for entry in entries):
        return _agreed(entries)
    if kind.kind == "worm" and key == "teeth":  # beside the starts, a lone count is the wheel's
        entries = [
            replace(each, gear=1) if each.gear is None and not isinstance(each.value, list) else each
            for each in entries
        ]
    by_gear = [each for entry in entries for each in _by_gear(entry)]
    given = {each.gear or 0: _agreed([other for other in by_gear if other.gear == each.gear]) for each in by_gear}
    teeth = keys.get("teeth")
    count = len(teeth) if isinstance(teeth, list) else 1 if keys.get("ratio") is None and teeth else 2
    if list(given) == [0] and (key in _ONE_GEAR_ONLY or count == 1):
        return given[0]

    rule = kind.rules()[key]
    values = []
    for gear in range(max(max(given) + 1, 0 if key == "teeth" else count)):
        if gear in given:
            values.append(given[gear])
        elif key == "profile_shift" and not has_distance and kind.kind not in ("bevel", "hypoid"):
            values.append(0)
        elif isinstance(rule, Number) and rule.solvable:
            values.append(AUTO)
        else:
            names = " and ".join(dict.fromkeys(entry.name for entry in entries))
            raise DesignError(
                f"{names}: {key} is missing for gear {gear + 1}. Give it too, or all of {key} as one list."
            )
    return values


def _agreed(entries: list[_Entry]) -> Any:
    first, *others = entries
    for other in others:
        if other.value != first.value:
            both = f"{first.name} = {written(first.value)} contradicts {other.name} = {written(other.value)}"
            raise DesignError(f"{first.key}: is given twice, and {both}. Keep one.")
    return first.value


def _with_kind(full: FullKeys, word: str) -> FullKeys:
    """`spur`, `helical` and `herringbone` are involute gears that must have a helix, or must not."""
    if word not in INVOLUTE_KINDS:
        return full
    keys, helix = dict(full.keys), full.keys.get("helix_angle")
    if word == "spur" and helix not in (None, 0, "0", "0°"):
        raise DesignError(f'kind: "spur" contradicts helix_angle = {written(helix)}. Write kind = "helical".')
    if word != "spur" and not helix and all(key in Involute.model_fields for key in keys if key != "kind"):
        raise DesignError(f'helix_angle: is missing, and kind = "{word}" needs one. Give it, as in helix_angle = 15.')
    if word == "herringbone" and keys.setdefault("herringbone", True) is False:
        raise DesignError('kind: "herringbone" contradicts herringbone = false. Leave out herringbone.')
    meant = '"involute" with herringbone = true' if word == "herringbone" else '"involute"'
    return FullKeys(keys, {f'kind "{word}"': meant} | full.readings)
