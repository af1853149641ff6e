"""What the check finds."""

from dataclasses import asdict, dataclass
from enum import StrEnum
from typing import Any

from gearcad.geometry import Array


class Verdict(StrEnum):
    CLEAR = "clear"
    TOUCHING = "touching"
    INTERFERENCE = "interference"
    DISENGAGED = "disengaged"


@dataclass(frozen=True)
class Reading:
    """A gauge's measurement of one pair over the cycle. Angles are radians."""

    gaps: Array  # at each angle that was asked for
    least: float
    angle: float
    place: Array  # (3,), in the assembly
    uncertainty: float


@dataclass(frozen=True)
class PairResult:
    """Two bodies at their worst. Lengths are millimeters; `input_angle` is in degrees."""

    bodies: tuple[str, str]
    fit: bool
    verdict: Verdict
    min_clearance: float  # the least gap, or minus the depth of the overlap
    uncertainty: float
    input_angle: float
    place: tuple[float, ...]  # x, y, z in the assembly
    overlap_volume: float
    gaps: tuple[float, ...]  # the least gap at each of the check's `input_angles`


@dataclass(frozen=True)
class CheckResult:
    verdict: Verdict
    min_clearance: float
    uncertainty: float
    input_angles: tuple[float, ...]
    pairs: tuple[PairResult, ...]  # the worst first

    @property
    def passed(self) -> bool:
        return self.verdict in (Verdict.CLEAR, Verdict.TOUCHING)

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)
