"""A drive's data sheet."""

from dataclasses import dataclass, field
from typing import Any

from gearcad.keys.advice import Design
from gearcad.keys.rules import Keys
from gearcad.model import Notice, Values


@dataclass
class Sheet:
    """A drive's data sheet, filled in as the drive is laid out."""

    resolved: Design = field(default_factory=dict)  # the keys that were derived
    values: Values = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    notes: list[Notice] = field(default_factory=list)
    kept: Any = None  # whatever of the layout the drive's study needs

    def resolve_in(self, table: str, given: Keys | None, **found: Any) -> None:
        """Keys of a part's table that were derived."""
        self.resolved[table] = dict(given or {}) | found

    def warn(self, code: str, message: str) -> None:
        self.warnings.append(Notice(code, message))

    def note(self, code: str, message: str) -> None:
        self.notes.append(Notice(code, message))
