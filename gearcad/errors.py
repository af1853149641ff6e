"""How a design is refused, and how any error reads."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any

# The command's exit codes, besides 0.
CHECK_FAILED = 1
REFUSED = 2
OWN_FAULT = 3


class DesignError(ValueError):
    """The input is refused. The message names the key, the limit and a value that works."""

    # The changes of keys that the message offers, by their words. None removes a key.
    _offers: Mapping[str, Mapping[str, Any]] = MappingProxyType({})


def offering(message: str, offers: Mapping[str, Mapping[str, Any]]) -> DesignError:
    error = DesignError(message)
    error._offers = dict(offers)
    return error


def offers_of(error: BaseException) -> Mapping[str, Mapping[str, Any]]:
    return error._offers if isinstance(error, DesignError) else {}


@dataclass(frozen=True)
class Vary:
    """A remedy to be searched for: move one number of the design toward a value that should be safe."""

    key: str
    current: Any  # the key's resolved value: a number, or one for each gear
    toward: float
    index: int | None = None  # which gear's number to move

    @property
    def start(self) -> float:
        return self.current if self.index is None else self.current[self.index]

    def setting(self, number: float) -> dict[str, Any]:
        """The key with that one number moved."""
        if self.index is None:
            return {self.key: number}
        return {self.key: [number if i == self.index else each for i, each in enumerate(self.current)]}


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


def explain(error: BaseException) -> tuple[int, str]:
    """The exit code and the message for any error. What is no refusal is a fault of gearcad's, and says so."""
    if isinstance(error, DesignError):
        return REFUSED, str(error)
    if isinstance(error, MemoryError):
        return (
            REFUSED,
            "there is not enough memory for this design. Try a larger tolerance, fewer teeth or a narrower face.",
        )
    if isinstance(error, ImportError):
        cure = "Install gearcad again, in a fresh environment"
        if "libGL" in str(error):
            cure = "On a headless Linux, install libGL (apt-get install libgl1); --format stl needs no CAD kernel"
        return REFUSED, f"a library does not load: {error}. {cure}."
    reason = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".")
    return OWN_FAULT, f"this is a fault in gearcad, not in your design ({reason}). --traceback shows where it arose."
