"""The fonts of a drawing, and the widths of texts in them.

All that gearcad writes itself is in DejaVu Sans, which comes with Matplotlib. A user's name may need more. Its letters
are then sought in the fonts of the system. Failing that, a font of boxes keeps them as text.
"""

import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import matplotlib
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont

CAP_HEIGHT = 0.729  # of DejaVu Sans, in ems. The height of a text is that of its capitals.
NARROWING = 0.85  # All letters are set this much narrower than they are designed.
_FOLDER = Path(matplotlib.get_data_path(), "fonts", "ttf")
_BITMAP_TABLES = ("CBDT", "sbix")  # A font with one of these has pictures in place of outlines.


@dataclass(frozen=True, eq=False)
class Font:
    path: Path
    widths: dict[int, float]  # in ems, by code point


@cache
def _read(path: Path) -> Font:
    """A font that is damaged, or that is not made of outlines, has no letters."""
    with suppress(Exception), TTFont(path, fontNumber=0, lazy=True) as font:  # fontTools raises errors of any class
        if "OS/2" in font and "post" in font and not any(table in font for table in _BITMAP_TABLES):  # as fpdf2 needs
            metrics, em = font["hmtx"], font["head"].unitsPerEm
            return Font(path, {code: metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()})
    return Font(path, {})


def main_font() -> Font:
    return _read(_FOLDER / "DejaVuSans.ttf")


def write_box_font(letters: Iterable[str], path: Path) -> None:
    """Write a font that shows an empty box for each of these letters."""
    glyphs = {ord(letter): f"u{ord(letter):06X}" for letter in letters}
    names, pen = [".notdef", *glyphs.values()], TTGlyphPen(None)
    for low, high, way in ((100, 900, 1), (160, 840, -1)):  # in thousandths of an em: the outside, and the hole
        first, *others = [(low, low - 150), (low, high - 150), (high, high - 150), (high, low - 150)][::way]
        pen.moveTo(first)
        for corner in others:
            pen.lineTo(corner)
        pen.closePath()
    builder = FontBuilder(1000)
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(glyphs)
    builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 100)))
    builder.setupHorizontalHeader(ascent=800, descent=-200)
    builder.setupNameTable({"familyName": "Boxes", "styleName": "Regular", "fullName": "Boxes"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


@cache
def _system_fonts() -> list[Path]:
    """Plain fonts without serifs come first."""
    from matplotlib.font_manager import findSystemFonts

    def rank(path: Path) -> tuple[bool, bool, str]:
        name = path.name.lower()
        return any(word in name for word in ("bold", "italic", "oblique", "thin", "light")), "sans" not in name, name

    return sorted((path for path in map(Path, findSystemFonts()) if "lastresort" not in path.name.lower()), key=rank)


_found: list[Font] = []  # The fonts that earlier letters needed are tried first, so that a word keeps to one.


@cache
def font_for(letter: str) -> Font | None:
    """The font that has this letter, or None."""
    for font in (main_font(), *_found):
        if ord(letter) in font.widths:
            return font
    font_of_system = next((font for path in _system_fonts() if ord(letter) in (font := _read(path)).widths), None)
    _found.extend([font_of_system] if font_of_system else [])
    return font_of_system


def printable(text: str) -> str:
    """The text with a space for each line break or other control character."""
    return "".join(" " if unicodedata.category(letter) in ("Cc", "Cs", "Zl", "Zp") else letter for letter in text)


@cache
def _ems(letter: str) -> float:
    font = font_for(letter)
    return font.widths[ord(letter)] if font else 1.0


def text_width(text: str, height: float) -> float:
    return NARROWING * height / CAP_HEIGHT * sum(map(_ems, text))


def wrapped(text: str, height: float, width: float) -> list[str]:
    """The lines of a text that is broken at spaces, or anywhere in a word that is too long for a line."""
    lines = [""]
    for word in printable(text).split(" "):
        if lines[-1] and text_width(f"{lines[-1]} {word}", height) > width:
            lines.append("")
        elif lines[-1]:
            lines[-1] += " "
        if text_width(word, height) <= width:
            lines[-1] += word
            continue
        for letter in word:
            if text_width(lines[-1] + letter, height) > width:
                lines.append("")
            lines[-1] += letter
    return lines
