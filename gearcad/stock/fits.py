"""The limits of holes and shafts to ISO 286, for nominal sizes up to 500 mm.

A fit such as "H7" or "k6" is a letter and a grade. The grade gives the width IT of the tolerance. The letter gives the
limit that is nearer to the nominal size: a capital for a hole, and a small letter for a shaft. The tables are in
micrometers. They are transcribed from public copies, and not from the standard.
"""

import re
from bisect import bisect_left

_SIZES = (3, 6, 10, 18, 30, 50, 80, 120, 180, 250, 315, 400, 500)  # each column holds up to this size
LARGEST = _SIZES[-1]
_GRADES = {
    5: (4, 5, 6, 8, 9, 11, 13, 15, 18, 20, 23, 25, 27),
    6: (6, 8, 9, 11, 13, 16, 19, 22, 25, 29, 32, 36, 40),
    7: (10, 12, 15, 18, 21, 25, 30, 35, 40, 46, 52, 57, 63),
    8: (14, 18, 22, 27, 33, 39, 46, 54, 63, 72, 81, 89, 97),
    9: (25, 30, 36, 43, 52, 62, 74, 87, 100, 115, 130, 140, 155),
    10: (40, 48, 58, 70, 84, 100, 120, 140, 160, 185, 210, 230, 250),
    11: (60, 75, 90, 110, 130, 160, 190, 220, 250, 290, 320, 360, 400),
}
# A shaft of one of these letters is at least so much under its nominal size,
_LOOSE = {
    "d": (20, 30, 40, 50, 65, 80, 100, 120, 145, 170, 190, 210, 230),
    "e": (14, 20, 25, 32, 40, 50, 60, 72, 85, 100, 110, 125, 135),
    "f": (6, 10, 13, 16, 20, 25, 30, 36, 43, 50, 56, 62, 68),
    "g": (2, 4, 5, 6, 7, 9, 10, 12, 14, 15, 17, 18, 20),
    "h": (0,) * len(_SIZES),
}
# and a shaft of one of these at least so much over it.
_TIGHT = {
    "k": (0, 1, 1, 1, 2, 2, 2, 3, 3, 4, 4, 4, 5),
    "m": (2, 4, 6, 7, 8, 9, 11, 13, 15, 17, 20, 21, 23),
    "n": (4, 8, 10, 12, 15, 17, 20, 23, 27, 31, 34, 37, 40),
    "p": (6, 12, 15, 18, 22, 26, 32, 37, 43, 50, 56, 62, 68),
}
BORE_FITS = (
    *(f"{letter}{grade}" for letter in ("H", "JS", "G", "F", "E", "D") for grade in _GRADES),
    *(f"{letter}{grade}" for letter in "KMNP" for grade in (6, 7, 8)),
)


def deviations(size: float, fit: str) -> tuple[float, float] | None:
    """The lower and the upper deviation from a nominal size, in millimeters; or None, for a size past the tables."""
    if size > LARGEST:
        return None
    letter, number = re.findall(r"\D+|\d+", fit)
    column, grade = bisect_left(_SIZES, round(size, 6)), int(number)
    width, small = _GRADES[grade][column], letter.lower()
    lower: float
    if small == "js":
        lower = -width / 2
    elif small in _LOOSE:
        lower = -_LOOSE[small][column] - width if letter.islower() else _LOOSE[small][column]
    elif letter.islower():
        lower = _TIGHT[small][column]
    else:
        lower = _upper_of_tight_hole(letter, grade, column) - width
    return lower / 1000, (lower + width) / 1000


def _upper_of_tight_hole(letter: str, grade: int, column: int) -> int:
    """ES = -ei + Δ, with ei of the like shaft. In the fine grades, Δ is the step from the next finer grade."""
    if (letter, grade, _SIZES[column]) == ("M", 6, 315):  # The standard makes this one exception.
        return -9
    is_fine = grade <= (7 if letter == "P" else 8)
    if column and letter == "N" and not is_fine:
        return 0
    step = _GRADES[grade][column] - _GRADES[grade - 1][column] if is_fine and column else 0
    return step - _TIGHT[letter.lower()][column]
