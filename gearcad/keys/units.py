"""Lengths and angles as people write them."""

import math
import re

_MILLIMETERS = {
    **dict.fromkeys(("mm", "millimeter", "millimeters", "millimetre", "millimetres"), 1.0),
    **dict.fromkeys(("in", "inch", "inches", '"', "″", "”"), 25.4),
    **dict.fromkeys(("um", "µm", "μm", "micron", "microns"), 1e-3),
    **{"cm": 10.0, "m": 1e3, "ft": 304.8, "mil": 0.0254, "thou": 0.0254},
}
_NUMBER = r"(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
_LENGTH = re.compile(rf"(?:(?:(\d+)[ -]+)?(\d+)/([1-9]\d*)|({_NUMBER}))\s*(\D+?)\.?")
_DEGREES = re.compile(
    rf"({_NUMBER})\s*(?:°|º|˚|degrees?|deg|d|:)\s*(?:({_NUMBER})\s*(?:['′’:]|min|m|$)\s*)?(?:({_NUMBER})\s*(?:[\"″”]|''|sec|s)?)?"
)


def quantity(text: str, unit: str) -> float:
    """Text with a unit, in "mm" or "degrees". Raises ValueError if it is no such quantity."""
    text = text.strip().lower().replace("−", "-")
    sign = -1 if text.startswith("-") else 1
    text = text[text.startswith(("-", "+")) :].strip()
    if unit == "mm" and (found := _LENGTH.fullmatch(text)) and found[5] in _MILLIMETERS:
        size = _number(found[4]) if found[4] else int(found[1] or 0) + int(found[2]) / int(found[3])
        return round(sign * size * _MILLIMETERS[found[5]], 10)
    if unit == "degrees" and (found := re.fullmatch(rf"({_NUMBER})\s*rad", text)):
        return sign * math.degrees(_number(found[1]))
    if unit == "degrees" and (found := _DEGREES.fullmatch(text)):
        degrees, minutes, seconds = (_number(each or "0") for each in found.groups())
        if max(minutes, seconds) < 60:
            return sign * (degrees + minutes / 60 + seconds / 3600)
    raise ValueError


def _number(text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", text):  # a thousand, or one?
        raise ValueError
    return float(text.replace(",", "."))
