"""Round numbers, as a person would choose a size."""

import math

_NOISE = 1e-7  # in steps: a value this near to a whole step counts as that step


def significant(value: float, digits: int) -> float:
    """Round a value to the given number of significant digits."""
    return float(f"{value:.{digits}g}")


def round_up(value: float, step: float = 0.5) -> float:
    """The least multiple of `step` that is not under the value."""
    return round(float(step * math.ceil(value / step - _NOISE)), 9)


def round_down(value: float, step: float = 0.5) -> float:
    """The greatest multiple of `step` that is not over the value."""
    return round(float(step * math.floor(value / step + _NOISE)), 9)


def round_size(value: float) -> float:
    """The nearest whole millimeter; or half a millimeter under 5 mm, and a tenth under 2 mm."""
    step = 1.0 if value >= 5 else 0.5 if value >= 2 else 0.1
    return max(round_down(value + step / 2, step), step)
