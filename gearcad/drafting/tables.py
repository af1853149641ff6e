"""The tables, the notes and the title block. Each is a figure whose upper left corner is the origin."""

from collections.abc import Mapping, Sequence

import numpy as np

from gearcad.drafting.fonts import text_width, wrapped
from gearcad.drafting.paper import HEADING_HEIGHT, LINE_SPACING, TEXT_HEIGHT, Figure, Pen, line, rectangle, ring, text

_PADDING = 1.2
_LINE = LINE_SPACING * TEXT_HEIGHT
_WIDEST_CELL = 58.0
_MOST_ROWS = 42  # A longer table goes on in a further one.
_NOTES_WIDTH = 175.0
_TITLE_WIDTH = 180.0
_CAPTION_HEIGHT = 1.8  # of the names of the title block's fields


def tables(heading: str, rows: Sequence[Sequence[str]]) -> list[Figure]:
    starts = range(0, len(rows), _MOST_ROWS)
    return [_table(f"{heading}, continued" if start else heading, rows[start : start + _MOST_ROWS]) for start in starts]


def _table(heading: str, rows: Sequence[Sequence[str]]) -> Figure:
    cells = [[wrapped(cell, TEXT_HEIGHT, _WIDEST_CELL) for cell in row] for row in rows]
    widths = [
        max(text_width(each, TEXT_HEIGHT) for cell in column for each in cell) + 2 * _PADDING
        for column in zip(*cells, strict=True)
    ]
    widths[-1] += max(text_width(heading, TEXT_HEIGHT) + 2 * _PADDING - sum(widths), 0)
    edges = np.cumsum([0, *widths]).tolist()
    figure, y = Figure(), -_LINE - 1.5
    figure.add(
        text(heading, complex(edges[-1] / 2, y + 1.7), 0.5), line(1j * y, complex(edges[-1], y), pen=Pen.OUTLINE)
    )
    top = y
    for row in cells:
        for x, cell in zip(edges, row, strict=False):
            places = (complex(x + _PADDING, y - (i + 1) * _LINE + 0.7) for i in range(len(cell)))
            figure.marks += [text(words, place) for words, place in zip(cell, places, strict=True) if words]
        y -= _LINE * max(map(len, row)) + 0.4
        figure.add(line(1j * y, complex(edges[-1], y)))
    figure.add(*(line(complex(x, top), complex(x, y)) for x in edges[1:-1]), rectangle(1j * y, edges[-1], Pen.OUTLINE))
    return figure


def notes(sentences: Sequence[str]) -> Figure:
    figure, y = Figure(), 0.0
    for number, sentence in enumerate(sentences, 1):
        figure.marks.append(text(f"{number}.", complex(4, y - _LINE), 1))
        for words in wrapped(sentence, TEXT_HEIGHT, _NOTES_WIDTH - 5):
            y -= _LINE
            figure.marks.append(text(words, complex(5.5, y)))
    return figure


def title_block(rows: Sequence[Mapping[str, str]], third_angle: bool) -> Figure:
    """Each row has fields of equal width, by their names. The first is larger, and the last has the projection."""
    figure, y = Figure(), 0.0
    for fields in rows:
        height = HEADING_HEIGHT if fields is rows[0] else TEXT_HEIGHT
        width = _TITLE_WIDTH / (len(fields) + (fields is rows[-1]))
        cells = [wrapped(words, height, width - 2 * _PADDING) for words in fields.values()]
        bottom = y - 4 - LINE_SPACING * height * max(map(len, cells))
        for i, (name, cell) in enumerate(zip(fields, cells, strict=True)):
            corner = complex(i * width + _PADDING, y - 2.7)
            figure.add(
                text(name, corner, height=_CAPTION_HEIGHT),
                rectangle(complex(i * width, bottom), complex((i + 1) * width, y), Pen.THIN),
            )
            figure.add(
                *(
                    text(words, corner - 1j * LINE_SPACING * height * (k + 1), height=height)
                    for k, words in enumerate(cell)
                )
            )
        middle, y = complex(_TITLE_WIDTH - width / 2, (y + bottom) / 2), bottom
    figure.add(rectangle(1j * y, _TITLE_WIDTH, Pen.OUTLINE))
    _add_projection_symbol(figure, middle, third_angle)
    return figure


def _add_projection_symbol(figure: Figure, middle: complex, third_angle: bool) -> None:
    """The cone of ISO 5456-2. The view of its narrow end is beside that end in the third angle only."""
    side = -1 if third_angle else 1
    cone = middle - side * 4 + np.array([-3 - 1.4j, 3 - 2.8j, 3 + 2.8j, -3 + 1.4j, -3 - 1.4j])
    figure.add(line(*cone, pen=Pen.OUTLINE), line(middle - 8.5, middle + 8.5, pen=Pen.CENTER))
    figure.add(*(ring(middle + side * 4, radius, Pen.OUTLINE) for radius in (1.4, 2.8)))
