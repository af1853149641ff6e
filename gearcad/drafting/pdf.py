"""Write a sheet as PDF, with real text."""

import cmath
import logging
import math
import unicodedata
from datetime import UTC, datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from fpdf import FPDF

from gearcad.drafting import fonts
from gearcad.drafting.paper import Fill, Hatch, Line, Pen, Ring, Text, flattened
from gearcad.drafting.sheet import Sheet
from gearcad.geometry.arrays import PlanePoints

_POINTS_PER_MM = 72 / 25.4
_FIXED_DATE = datetime(2000, 1, 1, tzinfo=UTC)  # so that the same design gives the same file
_JOINED_SCRIPTS = range(0x0590, 0x1E00)  # from Hebrew and Arabic to the scripts of India and Southeast Asia


def pdf(sheet: Sheet) -> bytes:
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:  # The library reads fonts from files only.
        return _written(sheet, Path(folder))


def _written(sheet: Sheet, folder: Path) -> bytes:
    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)  # It tells of each table that it leaves out.
    document = FPDF(unit="mm", format=(sheet.size.real, sheet.size.imag))
    document.set_title(fonts.printable(sheet.title))
    document.set_creator("gearcad")
    document.set_creation_date(_FIXED_DATE)
    document.alias_nb_pages("")  # or it would put the number of pages in place of "{nb}" in a name
    document.set_auto_page_break(False)
    document.add_page()
    marks = list(flattened(sheet.marks))
    texts = [mark for mark in marks if isinstance(mark, Text)]
    _add_fonts(document, {letter for mark in texts for letter in mark.words}, folder)

    def on_page(points: PlanePoints) -> list[tuple[float, float]]:
        return list(zip(points.real.tolist(), (sheet.size.imag - points.imag).tolist(), strict=True))

    for pen in Pen:
        with document.local_context(stroke_join_style="round", stroke_cap_style="butt" if pen.dashes else "round"):
            document.set_line_width(pen.width)
            dashes = " ".join(f"{length * _POINTS_PER_MM:.2f}" for length in pen.dashes)
            document._out(f"[{dashes}] 0 d")  # Its own method takes only one dash and one gap.
            for mark in marks:
                if isinstance(mark, Line) and mark.pen is pen:
                    document.polyline(on_page(mark.points))
                elif isinstance(mark, Ring) and mark.pen is pen:
                    document.circle(*on_page(mark.points)[0], mark.radius)
                elif isinstance(mark, Hatch) and pen is Pen.THIN:
                    for points in mark.lines():
                        document.polyline(on_page(points))
    for mark in marks:
        if isinstance(mark, Fill):
            document.polygon(on_page(mark.points), style="F")
    for mark in texts:
        _write(document, mark, *on_page(mark.points)[0])
    return bytes(document.output())


def _add_fonts(document: FPDF, letters: set[str], folder: Path) -> None:
    main = fonts.main_font()
    others = sorted({font.path for letter in letters if (font := fonts.font_for(letter))} - {main.path})
    if lacking := sorted(letter for letter in letters if not fonts.font_for(letter)):
        others.append(folder / "boxes.ttf")
        fonts.write_box_font(lacking, others[-1])
    for index, path in enumerate([main.path, *others]):
        document.add_font(f"font{index}", fname=path)
    document.set_font("font0")
    document.set_fallback_fonts([f"font{index + 1}" for index in range(len(others))])
    document.set_stretching(100 * fonts.NARROWING)
    document.c_margin = 0


def _write(document: FPDF, mark: Text, x: float, y: float) -> None:
    em = mark.height / fonts.CAP_HEIGHT
    document.set_font_size(em * _POINTS_PER_MM)
    if mark.direction != 1:
        with document.rotation(math.degrees(cmath.phase(mark.direction)), x, y):
            document.text(x, y, mark.words)
    elif all(ord(letter) < _JOINED_SCRIPTS.start and ord(letter) in fonts.main_font().widths for letter in mark.words):
        document.text(x, y, mark.words)
    else:  # Only a cell changes fonts and joins letters. Its baseline is 0.3 ems under its middle.
        document.set_text_shaping(any(_needs_shaping(letter) for letter in mark.words))
        document.set_xy(x, y - 0.8 * em)
        document.cell(h=em, text=mark.words)
        document.set_text_shaping(False)


def _needs_shaping(letter: str) -> bool:
    return bool(fonts.font_for(letter)) and (ord(letter) in _JOINED_SCRIPTS or bool(unicodedata.combining(letter)))
