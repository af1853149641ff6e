"""The flank tolerances of ISO 1328-1:2013, and the tooth thickness allowances of DIN 3967.

Both are transcribed from public listings, and not from the standards. Arguments and results are in millimeters.
"""

import math
import re
from bisect import bisect_left
from typing import Any

import numpy as np

CLASSES = (1, 11)
# The gears for which the formulas of ISO 1328-1 hold.
VALID_FOR = {
    "number of teeth": (5, 1000),
    "reference diameter": (5, 15000),
    "module": (0.5, 70),
    "face width": (4, 1200),
    "helix angle": (0, 45),
}

_DIAMETERS = (10, 50, 125, 280, 560, 1000, 1600, 2500, 4000, 6300, 10000)  # each column holds up to this one
LARGEST_DIAMETER = _DIAMETERS[-1]
# By how many micrometers the thickest tooth is thinner than the nominal one, for each series,
_UPPER_ALLOWANCES = {
    "a": (100, 135, 180, 250, 330, 450, 600, 820, 1100, 1500, 2000),
    "ab": (85, 110, 150, 200, 280, 370, 500, 680, 920, 1250, 1650),
    "b": (70, 95, 125, 170, 230, 310, 420, 560, 760, 1020, 1350),
    "bc": (58, 75, 105, 140, 190, 260, 340, 460, 620, 840, 1150),
    "c": (48, 65, 85, 115, 155, 210, 290, 390, 520, 700, 940),
    "cd": (40, 54, 70, 95, 130, 175, 240, 320, 430, 580, 780),
    "d": (33, 44, 60, 80, 110, 145, 200, 270, 360, 480, 640),
    "e": (22, 30, 40, 56, 75, 100, 135, 180, 250, 330, 450),
    "f": (10, 14, 19, 26, 35, 48, 64, 85, 115, 155, 210),
    "g": (5, 7, 9, 12, 17, 22, 30, 41, 56, 75, 100),
    "h": (0,) * len(_DIAMETERS),
}
# and by how many the thinnest tooth is thinner than that.
_THICKNESS_TOLERANCES = {
    21: (3, 5, 6, 8, 10, 12, 16, 20, 25, 30, 40),
    22: (5, 8, 10, 12, 16, 20, 25, 30, 40, 50, 60),
    23: (8, 12, 16, 20, 25, 30, 40, 50, 60, 80, 100),
    24: (12, 20, 25, 30, 40, 50, 60, 80, 100, 130, 160),
    25: (20, 30, 40, 50, 60, 80, 100, 130, 160, 200, 250),
    26: (30, 50, 60, 80, 100, 130, 160, 200, 250, 300, 400),
    27: (50, 80, 100, 130, 160, 200, 250, 300, 400, 500, 600),
    28: (80, 130, 160, 200, 250, 300, 400, 500, 600, 800, 1000),
    29: (130, 200, 250, 300, 400, 500, 600, 800, 1000, 1300, 1600),
    30: (200, 300, 400, 500, 600, 800, 1000, 1300, 1600, 2000, 2400),
}
THICKNESS_FITS = tuple(f"{letters}{number}" for letters in _UPPER_ALLOWANCES for number in _THICKNESS_TOLERANCES)


def thickness_allowances(fit: str, diameter: float) -> tuple[float, float]:
    """The upper and lower allowance of the normal thickness, for a fit such as "cd25" and a reference diameter."""
    letters, number = re.findall(r"\D+|\d+", fit)
    column = bisect_left(_DIAMETERS, round(diameter, 6))
    upper = -_UPPER_ALLOWANCES[letters][column]
    return upper / 1000, (upper - _THICKNESS_TOLERANCES[int(number)][column]) / 1000


def flank_tolerances(accuracy_class: int, module: Any, diameter: Any, width: Any) -> dict[str, Any]:
    """The tolerances of a gear with the normal module m_n, the reference diameter d and the face width b.

    The formulas give micrometers for class 5. Each class is √2 times as wide as the one before it.
    The sizes may be arrays.
    """
    total_pitch = 0.002 * diameter + 0.55 * np.sqrt(diameter) + 0.7 * module + 12  # F_pT
    profile_slope = 0.4 * module + 0.001 * diameter + 4  # f_HαT
    profile_form = 0.55 * module + 5  # f_fαT
    helix_slope = 0.05 * np.sqrt(diameter) + 0.35 * np.sqrt(width) + 4  # f_HβT
    helix_form = 0.07 * np.sqrt(diameter) + 0.45 * np.sqrt(width) + 4  # f_fβT
    of_class_five = {
        "single_pitch": 0.001 * diameter + 0.4 * module + 5,  # f_pT
        "total_pitch": total_pitch,
        "profile_slope": profile_slope,
        "profile_form": profile_form,
        "total_profile": np.hypot(profile_slope, profile_form),
        "helix_slope": helix_slope,
        "helix_form": helix_form,
        "total_helix": np.hypot(helix_slope, helix_form),
        "runout": 0.9 * total_pitch,
    }
    factor = math.sqrt(2) ** (accuracy_class - 5)
    return {f"{name}_tolerance": _rounded(factor * size) for name, size in of_class_five.items()}


def _rounded(micrometers: Any) -> Any:
    """In millimeters, rounded as the standard does it: to 1 µm above 10, to 0.5 µm from 5, and to 0.1 µm below."""
    step = np.select([micrometers > 10, micrometers >= 5], [1.0, 0.5], 0.1)
    rounded = np.round(np.floor(micrometers / step + 0.5 + 1e-9) * step / 1000, 4)
    return rounded if np.ndim(rounded) else float(rounded)
