"""A drive's data sheet: its resolved keys, its values, and what the user should be told."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from gearcad.errors import Change, Infeasible
from gearcad.keys.advice import Design
from gearcad.keys.casing import ReducerKeys
from gearcad.keys.common import DriveKeys
from gearcad.keys.rules import AnyKeys, Keys, with_values, written
from gearcad.model import Notice, Values
from gearcad.parts.meshings import Meshing

LOW_CONTACT_RATIO = 1.1


@dataclass(frozen=True)
class Toothing:
    """What a drawing must say of a row of teeth, besides the values of its part."""

    form: str  # such as "Involute"
    values: Values = field(default_factory=dict)
    by_points: bool = True  # No standard tool cuts these flanks, so the drawing refers to the point file.


@dataclass
class DataSheet:
    """It is filled in as the drive is laid out."""

    keys: DriveKeys
    on_trial: bool = False  # the only question is whether the design builds
    resolved: Design = field(default_factory=dict)  # the keys that were derived
    values: Values = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    notes: list[Notice] = field(default_factory=list)
    guesses: dict[str, str] = field(default_factory=dict)  # what was assumed, by the value that rests on it
    toothings: dict[str, list[Toothing]] = field(default_factory=dict)  # by part, with one for each row of teeth
    meshings: list[Meshing] = field(default_factory=list)  # the involute meshes that bear the load
    gear_count: int = 2  # the length of a list that has a value for each gear

    @property
    def play(self) -> float:
        """The play across every seat and hole. Only a reducer has any."""
        return self.keys.fit_clearance if isinstance(self.keys, ReducerKeys) else 0.0

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def note(self, code: str, message: str) -> None:
        self.notes.append(Notice(code, message))

    def describe_teeth(self, part: str, form: str, by_points: bool = True, **values: object) -> None:
        """Enter the next row of teeth of a part, for its drawing."""
        self.toothings.setdefault(part, []).append(Toothing(form, values, by_points))

    def resolve_in(self, table: str, given: Keys | None, **found: object) -> None:
        """Enter keys of a part's table that were derived."""
        self.resolved[table] = dict(given or {}) | self.resolved.get(table, {}) | found

    def choose(self, **values: object) -> None:
        """Enter the values that some keys have come to, and tell of those that the design left open."""
        open_keys = {key: value for key, value in values.items() if getattr(self.keys, key) is None}
        self.resolved |= {key: open_keys.get(key, getattr(self.keys, key)) for key in values}
        if open_keys:
            listed = ", ".join(f"{key} = {written(value)}" for key, value in open_keys.items())
            self.note("solved", f"Chosen to suit: {listed}.")

    def fill(self, keys: AnyKeys, **values: object) -> AnyKeys:
        """The keys with these values, which are also entered as resolved."""
        self.resolved |= values
        return with_values(keys, **values)

    def fill_open(self, keys: AnyKeys, **usual: object) -> AnyKeys:
        """Give usual values to the keys that are open. Only a design that starts from a ratio may leave them so."""
        missing = {key: value for key, value in usual.items() if getattr(keys, key) is None}
        if missing and getattr(keys, "ratio", None) is None:
            raise Infeasible(" and ".join(missing), "is missing", Change(missing))
        self.choose(**missing)
        return self.fill(keys, **missing)

    def assume(self, figures: Iterable[str], *keys: str) -> None:
        """Mark figures that rest on keys about the drive's use or material, if the design does not give those."""
        given = self.keys
        missing = [key for key in keys if key not in given.model_fields_set or getattr(given, key) is None]
        guess = ", ".join(f"{key} = {written(self.resolved.get(key, getattr(given, key)))}" for key in missing)
        self.guesses |= dict.fromkeys(figures if missing else (), guess)

    def chord_error(self, module: float) -> float:
        """Resolve the `tolerance` of the meshes, and return it."""
        usual, finest, coarsest = module / 400, module * 1e-5, module / 10
        tolerance = usual if self.keys.tolerance is None else self.keys.tolerance
        if not finest <= tolerance <= coarsest:
            problem = f"must be from module / 100000 to module / 10, here {finest:g} to {coarsest:g} mm"
            raise Infeasible("tolerance", problem, Change({"tolerance": usual}))
        self.resolved["tolerance"] = tolerance
        return tolerance

    def enter_contact_ratio(self, ratio: float, cure: str) -> None:
        """The mean number of tooth pairs in contact. `cure` says what raises it."""
        self.values["contact_ratio"] = ratio
        self.warnings += low_contact_ratio(ratio, cure)


def low_contact_ratio(ratio: float, cure: str, what: str = "contact ratio") -> list[Notice]:
    """The warning about a contact ratio, or none if it is high enough. `cure` says what raises it."""
    harm = f"under {LOW_CONTACT_RATIO} the load does not pass smoothly from tooth to tooth"
    message = f"The {what} is {ratio:.3f}; {harm}. {cure}"
    return [Notice("low_contact_ratio", message)] if ratio < LOW_CONTACT_RATIO else []
