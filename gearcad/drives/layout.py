"""A design as it is laid out. The check, the files and the reports are made from this, not from the user's `Drive`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from gearcad.clearance.result import CheckResult, Study, Verdict
from gearcad.geometry.arrays import Array, Matrices
from gearcad.keys.advice import Design
from gearcad.keys.rules import Keys, Table
from gearcad.loading.case import LoadCase, Support
from gearcad.loading.materials import Material
from gearcad.model import Mechanism, Part, Values
from gearcad.parts.data_sheet import DataSheet

if TYPE_CHECKING:
    from gearcad.clearance.gap_meters import GapMeters
    from gearcad.loading.cycle import Cycle

CsvTable = tuple[Sequence[str], Array | Sequence[Sequence[object]]]
"""Headers and rows."""


def usual_advice(result: CheckResult) -> str:
    """What to change after a verdict other than clear, if the kind knows no better."""
    if result.verdict == Verdict.TOUCHING:
        return "Real teeth need some play: give a backlash."
    if result.verdict == Verdict.DISENGAGED:
        return "The teeth do not reach into each other: make them longer, or mount them nearer."
    return "More backlash clears flanks that overlap, and shorter teeth clear tips."


def no_study(meters: GapMeters, result: CheckResult) -> Study:
    return Study()


def contact_study(meters: GapMeters, result: CheckResult) -> Study:
    """Transmission error and contact pattern. Its libraries load only when there is a check."""
    from gearcad.analysis import contact

    return contact.contact_study(meters, result)


@dataclass(frozen=True, eq=False)
class Layout:
    sheet: DataSheet
    mechanism: Mechanism
    advice: Callable[[CheckResult], str] = usual_advice  # what to change after a verdict other than clear
    study: Callable[[GapMeters, CheckResult], Study] = no_study  # what the kind measures besides the gaps
    tables: Mapping[str, Callable[[], CsvTable]] = field(default_factory=dict)  # that every build writes, by name
    left_out: str = ""  # what a reducer with no casing lacks, to be a whole machine
    support: Support = field(default_factory=Support)  # how the meshing bodies are held under load
    materials: Mapping[str, Material] = field(default_factory=dict)  # by part, as far as the design gives them
    # For a drive whose axes lie in no one plane: the places (4, 4) of its bodies, once that is unfolded along +X.
    unfolded: Mapping[str, Matrices] = field(default_factory=dict)
    load: LoadCase | None = None
    rating: Sequence[Values] = ()  # for each mesh, if the design asks for one
    loaded_study: Callable[[Cycle], Study] = lambda cycle: Study()  # what the kind measures under load

    @property
    def kind(self) -> str:
        return self.sheet.keys.kind

    @property
    def name(self) -> str:
        return self.sheet.keys.name or self.kind

    @property
    def parts(self) -> Mapping[str, Part]:
        return self.mechanism.parts

    @property
    def design(self) -> Design:
        """Every key, resolved, as JSON would hold it. One that does not apply is None."""
        keys = self.sheet.keys
        design = _plain(
            {key: getattr(keys, key) for key in type(keys).model_fields} | {"name": self.name} | self.sheet.resolved
        )
        for key, rule in keys.rules().items():
            if isinstance(rule, Table) and isinstance(design[key], dict):
                defaults = {name: field.default for name, field in rule.keys.model_fields.items()}
                design[key] = _plain(defaults) | design[key]
        return design

    @property
    def values(self) -> Values:
        """The data sheet of the whole drive: the keys that define it, and then what follows from them."""
        design = self.design
        defining = {key: design[key] for key in self.sheet.keys.defining if design[key] not in (None, 0)}
        return defining | self.sheet.values


def _plain(value: Any) -> Any:
    """With dictionaries for tables, and lists for tuples."""
    if isinstance(value, Keys | dict):
        return {key: _plain(each) for key, each in dict(value).items()}
    return [_plain(each) for each in value] if isinstance(value, list | tuple) else value
