"""How a drive, a part and a result look in Jupyter: plain HTML with a picture, which needs no script to be trusted."""

import base64
import html

from gearcad.clearance.result import CheckResult
from gearcad.display import as_html
from gearcad.drives.drive import Drive, layout_of
from gearcad.model import Part, Values
from gearcad.report.formatting import finding, in_four_digits, value_rows
from gearcad.report.parts_list import in_columns
from gearcad.report.record import data_sheet


def _image(data: bytes, kind: str, what: str, width: int) -> str:
    source = f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
    return f'<img src="{source}" alt="{html.escape(what)}" width="{width}" style="background: #fff">'


def _table(columns: dict[str, Values], guesses: dict[str, str] | None = None) -> str:
    from gearcad.report.page.markup import html_table

    return html_table(["", *columns, ""], value_rows(columns, guesses or {}))


def _paragraphs(*texts: str) -> str:
    return "".join(f"<p>{html.escape(text)}</p>" for text in texts if text)


@as_html.register
def _drive(drive: Drive) -> str:
    from gearcad.report.picture import picture

    layout = layout_of(drive)
    record, image = data_sheet(layout), picture(layout.name, layout.mechanism.as_assembled, None)
    warnings = _paragraphs(*(f"Warning: {each.message}" for each in drive.warnings))
    parts = f"<details><summary>Parts</summary>{_table(in_columns(record), record['guesses'])}</details>"
    return _image(image, "png", layout.name, 800) + warnings + _table({"": record["values"]}, record["guesses"]) + parts


@as_html.register
def _part(part: Part) -> str:
    from gearcad.formats.outlines import section_outline, svg

    outline = section_outline(part)
    image = _image(svg(outline, part.name), "svg+xml", part.name, 320) if outline.contours else ""
    return image + _table({part.name: part.values})


@as_html.register
def _result(result: CheckResult) -> str:
    warnings = (f"Warning: {each.message}" for each in (*result.study.warnings, *result.assembly.warnings))
    words = f"<b>{result.verdict.upper()}</b>" + _paragraphs(finding(result.as_dict()), result.advice, *warnings)
    loaded = {key: in_four_digits(value) for key, value in result.load.values.items()} if result.load else {}
    return words + (_table({"Under load": loaded}) if loaded else "")
