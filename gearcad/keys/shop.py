"""The rules of the keys that tell the shop how well to make a part."""

import re
from dataclasses import dataclass
from typing import Any

from gearcad.keys.rules import Number, Rule, millimeters, nearest
from gearcad.stock.fits import BORE_FITS
from gearcad.stock.gear_tolerances import CLASSES, THICKNESS_FITS

ThicknessFit = str | tuple[str, ...] | None
AccuracyClass = int | tuple[int, ...] | None


@dataclass(frozen=True)
class ThicknessFitRule(Rule):
    counts: tuple[int, ...] = (1, 2)  # the lengths of list that it may be

    def clean(self, value: Any) -> str | tuple[str, ...]:
        if isinstance(value, list | tuple) and len(value) in self.counts:
            return tuple(self._one(each) for each in value)
        return self._one(value)

    def _one(self, value: Any) -> str:
        """The standard writes the number first, as in "25cd", and most programs write it last."""
        fit = re.sub(r"^(\d+)(\D+)$", r"\2\1", value.replace(" ", "").lower()) if isinstance(value, str) else ""
        if fit not in THICKNESS_FITS:
            raise ValueError
        return fit

    def describe(self) -> str:
        series = 'a, ab, b, bc, c, cd, d, e, f, g or h with a number from 21 to 30, such as "cd25"'
        return f"{series}, or a list with one for each gear" if self.counts else series

    def repairs(self, value: Any) -> list[Any]:
        return [nearest(str(value).lower(), THICKNESS_FITS) or self.example]


@dataclass(frozen=True)
class BoreFitRule(Rule):
    def clean(self, value: Any) -> str:
        """A small letter is not read as a capital, since it means a shaft."""
        fit = value.replace(" ", "").replace("Js", "JS") if isinstance(value, str) else ""
        if fit not in BORE_FITS:
            raise ValueError
        return fit

    def describe(self) -> str:
        return 'D, E, F, G, H or JS with a grade from 5 to 11, or K, M, N or P with one from 6 to 8, such as "H7"'

    def repairs(self, value: Any) -> list[Any]:
        return [fit if (fit := str(value).strip().upper()) in BORE_FITS else self.example]


@dataclass(frozen=True)
class SplineRule(Rule):
    def clean(self, value: Any) -> str:
        """The designation may be written in full, as in "DIN 5480 N 20 x 1 x 30 x 18"."""
        text = re.sub(r"\s", "", value.lower()).replace(",", ".") if isinstance(value, str) else ""
        size = r"(\d{1,4}(?:\.\d{1,3})?)"
        found = re.fullmatch(rf"(?:din5480-?)?n?{size}[x×*]{size}(?:[x×*]30)?[x×*](\d{{1,3}})", text)
        if not found or not all(map(float, found.groups())):
            raise ValueError
        return "x".join(f"{float(number):g}" for number in found.groups())

    def describe(self) -> str:
        return 'reference diameter x module x teeth, with no fit, such as "20x1x18"'

    def repairs(self, value: Any) -> list[Any]:
        numbers = re.findall(r"\d{1,4}(?:\.\d+)?", str(value).replace("5480", ""))
        if len(numbers) > 3 and numbers[2] == "30":  # the pressure angle
            del numbers[2]
        return ["x".join(numbers[:3])] if len(numbers) >= 3 and all(map(float, numbers)) else [self.example]


ACCURACY_CLASS = Number(
    "Flank tolerance class A of ISO 1328-1. It changes no part.", 6, *CLASSES, whole=True, counts=(1, 2)
)
THICKNESS_FIT = ThicknessFitRule(
    "Tooth thickness fit of DIN 3967, in place of `backlash`. The teeth are cut at the middle of its tolerance.", "cd25"
)
BORE_FIT = BoreFitRule("Fit of the bore, to ISO 286. The solid keeps the nominal size.", "H7")
SPLINE = SplineRule("Splined bore of DIN 5480, at its nominal size and in place of `bore`.", "20x1x18")
GROOVE = millimeters("Width of a groove at the middle of herringbone teeth, for the hob to run out.", 4)
