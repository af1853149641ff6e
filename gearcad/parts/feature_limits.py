"""The limits within which a part's mounting features must stay. Lengths are in millimeters."""

import math
from dataclasses import dataclass
from typing import Any

from gearcad.errors import Change, Infeasible, Remedy

THINNEST_WALL = 0.2  # Least wall between two features, or a feature and the teeth, in modules.


@dataclass(frozen=True)
class FeatureLimits:
    """The material that is free for a part's features, and the design's table that asks for them."""

    table: str  # Name of the table, for messages.
    keys: Any  # The table itself, or None.
    room: float  # Radius at which the free material ends, usually the root radius.
    bottom: float  # Height of the lower face.
    top: float  # Height of the upper face.
    module: float
    play: float = 0.0  # Added to the size across each bore, keyway and bolt hole.

    def __getitem__(self, key: str) -> Any:
        return getattr(self.keys, key, None)

    @property
    def wall(self) -> float:
        return THINNEST_WALL * self.module

    def require_with(self, key: str, other: str, example: Any) -> None:
        """Refuse `key` if it is given without `other`. `example` is suggested as the value of `other`."""
        if self[key] and not self[other]:
            remedies = Change({f"{self.table}.{other}": example}), Change({f"{self.table}.{key}": None})
            raise Infeasible(f"{self.table}.{key}", f"needs {other} as well", *remedies, code="alone")

    def refuse(self, keys: list[str], where: str) -> None:
        """Refuse any of these keys that is given. `where` names the part in the message."""
        if given := [key for key in keys if self[key]]:
            remedy = Change({f"{self.table}.{key}": None for key in given})
            raise Infeasible(f"{self.table}.{given[0]}", f"does not apply to {where}", remedy, code="idle")

    def require_within(self, key: str, size: float, low: float, high: float, what: str, *others: Remedy) -> None:
        """Refuse a size outside its limits.

        `what` names what the feature would break into, and `others` are further remedies.
        """
        if low - 1e-9 <= size <= high + 1e-9:
            return
        name = f"{self.table}.{key}"
        if size > high:
            limit, rounded_limit = f"at most {high:.4f}", math.floor(high * 100) / 100
        else:
            limit, rounded_limit = f"at least {low:.4f}", math.ceil(low * 100) / 100
        if max(low, 0.001) <= high:
            fits = [Change({name: rounded_limit}), Change({name: min(max(size, low), high)})]
            advice = f"it must be {limit} mm"
        else:
            fits, advice = [], "no size fits"
        problem = f"{size:g} mm breaks into {what}; {advice}"
        raise Infeasible(name, problem, *fits, *others, Change({name: None}), Change({self.table: None}))
