"""How a design is refused."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

OUT_OF_MEMORY = "there is not enough memory for this design. Try a larger tolerance, fewer teeth or a narrower face."


class DesignError(ValueError):
    """The input is refused. The message names the key, the limit and a value that works."""


@dataclass(frozen=True)
class Vary:
    """A remedy to be searched for: move one number of the design toward a value that should be safe."""

    key: str
    current: Any  # the key's resolved value: a number, or one for each gear
    toward: float
    index: int | None = None  # which gear's number to move


@dataclass(frozen=True)
class Change:
    """A remedy that is known outright: new values for some keys. None removes a key."""

    keys: dict[str, Any]


Remedy = Vary | Change


class Infeasible(Exception):
    """A design cannot be built. `gearcad.keys.advice` tries the remedies and words the refusal."""

    def __init__(self, key: str, problem: str, *remedies: Remedy, code: str = "") -> None:
        super().__init__(f"{key}: {problem}")
        self.key = key
        self.problem = problem
        self.remedies: Sequence[Remedy] = remedies
        self.code = code or key  # tells this fault from others while a remedy is tried


class ProfileFault(Exception):
    """A tool leaves no usable tooth. The drive knows which of its keys are to blame."""

    def __init__(self, code: str, problem: str) -> None:
        super().__init__(problem)
        self.code = code
