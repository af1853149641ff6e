"""Keyway sizes for parallel keys, by DIN 6885-1 (metric) and ASME B17.1 (inch).

Lengths are in millimeters, and a depth is measured from the top of the bore. Both tables come from
copies in catalogs and handbooks, not from the standards themselves.
"""

import math

from gearcad.analysis.standard_sizes import INCH

# DIN 6885-1. Largest bore of each row: (key width b, hub depth t2). The first row starts at 6 mm.
_METRIC = {
    **{8: (2, 1.0), 10: (3, 1.4), 12: (4, 1.8), 17: (5, 2.3), 22: (6, 2.8), 30: (8, 3.3), 38: (10, 3.3)},
    **{44: (12, 3.3), 50: (14, 3.8), 58: (16, 4.3), 65: (18, 4.4), 75: (20, 4.9), 85: (22, 5.4), 95: (25, 5.4)},
    **{110: (28, 6.4), 130: (32, 7.4), 150: (36, 8.4), 170: (40, 9.4), 200: (45, 10.4), 230: (50, 11.4)},
    **{260: (56, 12.4), 290: (63, 12.4), 330: (70, 14.4), 380: (80, 15.4), 440: (90, 17.4), 500: (100, 19.4)},
}
# The shaft depth t1 for each key width b.
_SHAFT_DEPTHS = {
    **{2: 1.2, 3: 1.8, 4: 2.5, 5: 3, 6: 3.5, 8: 4, 10: 5, 12: 5, 14: 5.5, 16: 6, 18: 7, 20: 7.5, 22: 9, 25: 9, 28: 10},
    **{32: 11, 36: 12, 40: 13, 45: 15, 50: 17, 56: 20, 63: 20, 70: 22, 80: 25, 90: 28, 100: 31},
}
# ASME B17.1, in inches. Largest bore of each row: side of the square key. The first starts over 5/16.
_SQUARE = {
    **{7 / 16: 3 / 32, 9 / 16: 1 / 8, 7 / 8: 3 / 16, 1.25: 1 / 4, 1.375: 5 / 16, 1.75: 3 / 8, 2.25: 1 / 2},
    **{2.75: 5 / 8, 3.25: 3 / 4, 3.75: 7 / 8, 4.5: 1.0, 5.5: 1.25, 6.5: 1.5},
}
_TOP_CLEARANCE = 0.005 * INCH  # Clearance over a parallel inch key.
RANGES = {"metric": "bores of 6 to 500 mm", "inch": "bores over 5/16 in and up to 6 1/2 in"}


def standard_keyway(series: str, bore: float, width: float | None) -> tuple[float | None, float | None]:
    """The width and the depth of a "metric" or an "inch" keyway. A given `width` is kept.

    A size is None if it needs a row of the table, and there is none for this bore.
    """
    if series == "metric":
        row = next((sizes for largest, sizes in _METRIC.items() if 6 <= bore <= largest), None)
        if row is None:
            return width or None, None
        usual_width, usual_depth = row
        # A standard key that is wider than usual for this bore may be taller too.
        for key_width, depth in _METRIC.values():
            if key_width == width and depth > usual_depth:
                return width, depth
        return width or usual_width, usual_depth
    if not width:
        inches = round(bore / INCH, 9)
        side = next((side for largest, side in _SQUARE.items() if 5 / 16 < inches <= largest), None)
        if side is None:
            return None, None
        width = round(side * INCH, 9)
    return width, square_key_depth(bore, width)


def shaft_keyway(diameter: float) -> tuple[float, float] | None:
    """The width b and the depth t1 of the keyway in a metric shaft. None if DIN 6885-1 has none for it."""
    width = next((width for largest, (width, _) in _METRIC.items() if 6 <= diameter <= largest), None)
    return None if width is None else (width, _SHAFT_DEPTHS[width])


def standard_of(series: str, width: float, depth: float) -> str:
    """The standard that has a keyway of this size, for the data sheet."""
    if series == "inch":
        return "ASME B17.1" if any(math.isclose(width, side * INCH) for side in _SQUARE.values()) else "none"
    return "DIN 6885-1" if (width, depth) in _METRIC.values() else "none"


def square_key_depth(bore: float, side: float) -> float:
    """The depth T - D of the keyway for a square key (ASME B17.1).

    Half of the key's height lies in the hub, measured at the side of the key. With D the bore, W the
    key's width and H its height, the chordal height Y and the size T across bore and keyway are

        Y = (D - √(D² - W²)) / 2
        T = D - Y + H / 2 + 0.005 in
    """
    chord_height = (bore - math.sqrt(max(bore**2 - side**2, 0))) / 2
    return round(side / 2 - chord_height + _TOP_CLEARANCE, 4)
