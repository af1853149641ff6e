"""Deep-groove ball bearings, as bore d × outside diameter D × width B.

The sizes are those of ISO 15, as they are listed in bd_warehouse (from SKF), BOLTS and BOSL2. Those
under 9 mm across, MR106, 6809 and up, and 6011 to 6020 were not compared with a list. Widths are
those of sealed bearings.
"""

import math
import re
from dataclasses import dataclass
from functools import cache

from gearcad.geometry.rounding import round_down
from gearcad.stock import MADE_TO_ORDER
from gearcad.stock.retaining_rings import SHAFT_SIZES

_MINIATURE = {
    **{"623": (3, 10, 4), "684": (4, 9, 4), "694": (4, 11, 4), "604": (4, 12, 4), "624": (4, 13, 5)},
    **{"MR105": (5, 10, 4), "685": (5, 11, 5), "695": (5, 13, 4), "625": (5, 16, 5), "686": (6, 13, 5)},
    **{"696": (6, 15, 5), "626": (6, 19, 6), "687": (7, 14, 5), "607": (7, 19, 6), "MR128": (8, 12, 3.5)},
    **{"MR63": (3, 6, 2.5), "683": (3, 7, 3), "693": (3, 8, 4), "MR74": (4, 7, 2.5), "MR84": (4, 8, 3)},
    **{"MR85": (5, 8, 2.5), "MR106": (6, 10, 3), "688": (8, 16, 5), "698": (8, 19, 6), "608": (8, 22, 7)},
}
# For each series, (D, B) by the bore code, which is the last two digits of the designation.
_SERIES = {
    "67": {0: (15, 4), 1: (18, 4), 2: (21, 4), 3: (23, 4), 4: (27, 4), 5: (32, 4), 6: (37, 4)},
    "68": {
        **{0: (19, 5), 1: (21, 5), 2: (24, 5), 3: (26, 5), 4: (32, 7), 5: (37, 7), 6: (42, 7), 7: (47, 7)},
        **{8: (52, 7), 9: (58, 7), 10: (65, 7), 11: (72, 9), 12: (78, 10), 13: (85, 10), 14: (90, 10), 16: (100, 10)},
    },
    "69": {
        **{0: (22, 6), 1: (24, 6), 2: (28, 7), 3: (30, 7), 4: (37, 9), 5: (42, 9), 6: (47, 9), 7: (55, 10)},
        8: (62, 12),
    },
    "60": {
        **{0: (26, 8), 1: (28, 8), 2: (32, 9), 3: (35, 10), 4: (42, 12), 5: (47, 12), 6: (55, 13), 7: (62, 14)},
        **{8: (68, 15), 9: (75, 16), 10: (80, 16), 11: (90, 18), 12: (95, 18), 14: (110, 20), 16: (125, 22)},
        **{18: (140, 24), 20: (150, 24)},
    },
    "62": {
        **{0: (30, 9), 1: (32, 10), 2: (35, 11), 3: (40, 12), 4: (47, 14), 5: (52, 15), 6: (62, 16), 7: (72, 17)},
        **{8: (80, 18), 9: (85, 19), 10: (90, 20)},
    },
}
_FIRST_BORES = (10, 12, 15, 17)  # For the codes 00 to 03. From 04 on, the bore is five times the code.
_SEALS = r"(?:[- /]?(?:2?R[SZ][H1]?|2?Z|ZZ|LLU|LLB|DDU|C[234]))*"
_SHOULDER_SHARE = 0.22  # Of the radial section: a shoulder of this height rests on one race alone.
_BENDING_SECTION = 0.15  # Of the outside diameter. A true flexible bearing has about 0.125.
_RACE_SHARE = 0.3  # Of the radial section: about the thickness of each race.


@dataclass(frozen=True)
class Bearing:
    bore: float
    outside: float
    width: float
    code: str = ""  # The designation. It is empty if no stock bearing has these sizes.

    @property
    def section(self) -> float:
        """The radial thickness, (D - d) / 2."""
        return (self.outside - self.bore) / 2

    @property
    def shoulder(self) -> float:
        """The height of a shoulder on the shaft or in the housing."""
        least = 1.0 if self.section >= 4 else min(0.5, _RACE_SHARE * self.section)
        return max(round_down(_SHOULDER_SHARE * self.section, 0.5), least)

    @property
    def race(self) -> float:
        return _RACE_SHARE * self.section

    @property
    def bends(self) -> bool:
        return self.section <= _BENDING_SECTION * self.outside

    @property
    def sizes(self) -> str:
        return f"{self.bore:g} x {self.outside:g} x {self.width:g}"

    @property
    def designation(self) -> str:
        return self.code or f"bearing {self.sizes}, {MADE_TO_ORDER}"

    @property
    def as_key(self) -> str | list[float]:
        """The value by which a design asks for this bearing."""
        return self.code or [self.bore, self.outside, self.width]

    def unlikeness(self, bore: float, outside: float) -> float:
        """How far this bearing is from the wanted diameters. The outside diameter counts double."""
        return abs(math.log(self.outside / outside)) + abs(math.log(self.bore / bore)) / 2


BEARINGS = {code: Bearing(*sizes, code) for code, sizes in _MINIATURE.items()} | {
    f"{series}{code:02}": Bearing(_FIRST_BORES[code] if code < 4 else 5 * code, *sizes, f"{series}{code:02}")
    for series, rows in _SERIES.items()
    for code, sizes in rows.items()
}


def stock_code(text: str) -> str | None:
    """The designation in the table that a text such as "608ZZ" or "61802-2RS" names."""
    found = re.fullmatch(rf"(MR\d+?|\d+?){_SEALS}", text.strip().upper())
    code = re.sub(r"^61([789]\d\d)$", r"6\1", found[1]) if found else None
    return code if code in BEARINGS else None


def bearing_of(key: str | tuple[float, ...]) -> Bearing:
    """The bearing that a design's value names. Sizes that a stock bearing has give that bearing."""
    if isinstance(key, str):
        return BEARINGS[key]
    bore, outside, width = key
    alike = (each for each in BEARINGS.values() if (each.bore, each.outside, each.width) == tuple(key))
    return next(alike, Bearing(bore, outside, width))


def thin_bearings() -> list[Bearing]:
    """The stock bearings that are thin enough to be bent by a cam, the sturdiest first."""
    return sorted((each for each in BEARINGS.values() if each.bends), key=lambda each: -each.section)


@cache
def round_sizes() -> list[Bearing]:
    """Bearings of whole millimeters that could be made to order, in three sections and several widths."""
    found = []
    for bore in SHAFT_SIZES:
        for section in sorted({max(round(share * bore + 1), 2) for share in (0.1, 0.2, 0.35)}):
            widths = sorted({max(round(share * section), 2) for share in (1, 0.7, 0.5, 0.35)}, reverse=True)
            found += [bearing_of((bore, bore + 2 * section, width)) for width in widths]
    return found
