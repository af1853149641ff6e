"""The rule of a key that names a ball bearing."""

import re
from dataclasses import dataclass
from typing import Any

from gearcad.keys.rules import Number, Rule, nearest
from gearcad.stock.bearings import BEARINGS, stock_code

BearingKey = str | tuple[float, ...] | None

_SIZES = Number("", [15, 24, 5], 1, 2000, "mm", counts=(3,), single=False)
_LEAST_SECTION = 1.0  # millimeters between the bore and the outside


@dataclass(frozen=True)
class BearingRule(Rule):
    def clean(self, value: Any) -> str | tuple[float, ...]:
        if isinstance(value, str | int):
            if code := stock_code(str(value)):
                return code
            raise ValueError
        bore, outside, width = _SIZES.clean(value)
        if outside < bore + 2 * _LEAST_SECTION:
            raise ValueError
        return bore, outside, width

    def describe(self) -> str:
        return 'a designation from the table of stock bearings, such as "6802", or [bore, outside, width] in mm'

    def repairs(self, value: Any) -> list[Any]:
        numbers = [float(each) for each in re.findall(r"\d+(?:\.\d+)?", str(value))]
        if len(numbers) == 3:  # as in "15x24x5", or with the diameters in the wrong order
            return [[*sorted(numbers[:2]), numbers[2]]]
        if ball := stock_code(f"6{str(value)[1:]}"):  # another type of bearing, with the same sizes
            return [ball]
        return [nearest(str(value), BEARINGS, 0.3) or self.example]
