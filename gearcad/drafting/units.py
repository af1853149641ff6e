"""Sizes as a drawing writes them, in millimeters or in inches."""

import math
from dataclasses import dataclass

from gearcad.analysis.standard_sizes import INCH
from gearcad.stock import fits


@dataclass(frozen=True)
class Label:
    """The text of a dimension."""

    before: str
    size: float  # millimeters
    number: str
    after: str = ""

    def __str__(self) -> str:
        return self.before + self.number + self.after

    @property
    def template(self) -> str:
        return f"{self.before}<>{self.after}"


@dataclass(frozen=True)
class Units:
    inches: bool = False

    @property
    def name(self) -> str:
        return "in" if self.inches else "mm"

    @property
    def size(self) -> float:
        """In millimeters."""
        return INCH if self.inches else 1.0

    @property
    def decimals(self) -> int:
        return 4 if self.inches else 3

    def number(self, millimeters: float, finer: int = 0) -> str:
        return decimal(millimeters / self.size, self.decimals + finer)

    def from_left(self, distance: float) -> str:
        return f"{self.number(distance)} from the left face" if float(self.number(distance)) else "at the left face"

    def limits(self, lower: float, upper: float) -> str:
        """Two deviations, as in "+0.021/0" or "±0.018"."""
        if math.isclose(-lower, upper):
            return f"±{self.number(upper, 1)}"
        return "/".join(f"{'+' * (each > 0)}{self.number(each, 1)}" for each in (upper, lower))

    def label(self, size: float, before: str = "", fit: str | None = None, after: str = "") -> Label:
        """A fit is followed by its deviations, as far as they are known."""
        if fit:
            found = fits.deviations(size, fit)
            after = f" {fit}" + (f" ({self.limits(*found)})" if found else "") + after
        return Label(before, size, self.number(size), after)

    def diameter(self, radius: float, fit: str | None = None) -> Label:
        return self.label(2 * radius, "Ø", fit)


def decimal(value: float, decimals: int) -> str:
    return f"{round(round(value, 9), decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(
        "."
    )  # adding 0.0 turns -0.0 into 0.0


def degrees(radians: float) -> str:
    """An angle from 0° to 360°."""
    return f"{decimal(round(math.degrees(radians), 3) % 360, 3)}°"


def scales(least: float, greatest: float) -> list[float]:
    """The scales of ISO 5455 within limits, the greatest first."""
    series = [step * 10.0**power for power in range(5, -8, -1) for step in (5, 2, 1)]
    return [scale for scale in series if least <= scale <= greatest]


def scale_name(scale: float) -> str:
    return f"{scale:.0f}:1" if scale >= 1 else f"1:{1 / scale:.0f}"
