"""Make report.html: one file that holds its data, styles and scripts, and so opens offline.

The text and the tables are filled into the template page.html here. The scripts draw the views.
They know only bodies, poses and plots, and nothing about any one kind of drive.
"""

import html
import math
import zipfile
from functools import cache
from importlib import resources
from string import Template
from urllib.parse import quote

from gearcad.keys.bodies import unnumbered
from gearcad.report.formatting import figure, finding, label, length, load_sheet, value_rows
from gearcad.report.overlaps import body_table, overlap_rows
from gearcad.report.page.markup import asset, html_table, list_items, script_data
from gearcad.report.page.scene import scene
from gearcad.report.parts_list import assembly_stages, bill_table, in_columns
from gearcad.report.rating import calculation, safety_table
from gearcad.report.record import Record, listed_files

__all__ = ["page", "scene", "stage_data", "texts", "viewer"]

_SCRIPTS = ("scene.js", "plots.js", "section.js", "solid.js", "main.js")
_LISTED_PAIRS = 12  # the page lists only so many of the worst pairs
_MICRONS_PER_MM = 1000


def page(record: Record, view: Record) -> bytes:
    """The HTML file, from the report and from the geometry that `scene` gives as `view`."""
    fields = texts(record) | viewer() | {"data": script_data(stage_data(record, view))}
    return Template(asset("page.html")).substitute(fields).encode()


def viewer() -> dict[str, str]:
    """The markup, the style and the scripts of the two views. The function `showStage` puts `stage_data` into them."""
    scripts = "\n".join(map(asset, _SCRIPTS))
    return {"stage": asset("stage.html"), "style": asset("page.css"), "library": _three_js(), "script": scripts}


def stage_data(record: Record, view: Record) -> Record:
    check = record["check"]
    plots = [*_gap_plot(record), *record.get("plots", [])]
    return view | {"plots": plots, "check": check and {**check, "pairs": check["pairs"][:1]}}


def texts(record: Record) -> dict[str, str]:
    """The words and the tables of a report, as pieces of HTML."""
    check = record["check"]
    return {
        "name": html.escape(record["design"]["name"]),
        "kind": html.escape(record["kind"]),
        "verdict": check["verdict"] if check else "unchecked",
        "badge": html.escape(_badge(record)),
        "warned": " warned" if record["warnings"] else "",
        "warnings": list_items(each["message"] for each in record["warnings"]),
        "headline": _headline(check),
        "finding": html.escape(finding(check) if check else _why_unchecked(record)),
        "advice": html.escape(check["advice"]) if check else "",
        "notes": list_items(each["message"] for each in record["notes"]),
        "sheet": _values_table({"": record["values"]}, record["guesses"])
        + _values_table(in_columns(record), record["guesses"])
        + _bodies_table(record),
        "load": _load_section(record) + _rating_section(record),
        "assembly": _assembly_section(record),
        "pairs": _overlaps_section(check) + _pairs_section(check),
        "files": _files_section(record),
    }


@cache
def _three_js() -> str:
    """The source of three.js and its trackball control, cut from the viewer that trimesh ships.

    If they are not found there, the result is empty and the page says why it has no 3D view.
    """
    try:
        with resources.files("trimesh").joinpath("resources/templates/viewer.zip").open("rb") as packed:
            template = zipfile.ZipFile(packed).read("viewer.html.template").decode()
    except (OSError, KeyError):
        return ""
    last_statement = "THREE.TrackballControls=TrackballControls;})();"
    library, found, _ = template.partition("<script>")[2].partition(last_statement)
    return library + last_statement if found else ""


def _why_unchecked(record: Record) -> str:
    if len(record["poses"][0]["bodies"]) == 1:
        return "A lone part has nothing to be checked against."
    return "This build was not checked."


def _badge(record: Record) -> str:
    """The verdict and the number of warnings, such as "clear, with 2 warnings"."""
    verdict = record["check"]["verdict"] if record["check"] else "unchecked"
    count = len(record["warnings"])
    if not count:
        return verdict
    noun = "warnings" if count > 1 else "warning"
    return f"{verdict}, with {count} {noun}"


def _headline(check: Record | None) -> str:
    if not check:
        return ""
    what = "Overlap" if check["pairs"][0]["verdict"] in ("interference", "allowed") else "Least gap"
    size = abs(check["min_clearance"]) if what == "Overlap" else check["min_clearance"]
    return f"{what} <b>{length(size, check['uncertainty'])}</b>"


def _gap_plot(record: Record) -> list[Record]:
    """The plot of the least gap between teeth through the cycle, in a list that may be empty.

    Bodies of one part, such as planets or rollers, share one curve.
    It shows the least of their gaps at each angle.
    """
    if not (check := record["check"]) or len(check["input_angles"]) <= 1:
        return []
    part_of = {name: body["part"] for name, body in record["poses"][0]["bodies"].items()}
    curves: dict[str, list[float]] = {}
    cycles = {}
    for pair in check["pairs"]:
        if pair["fit"]:
            continue
        name = " and ".join(part_of[body] for body in pair["bodies"])
        gaps = [_MICRONS_PER_MM * gap for gap in pair["gaps"]]
        least_so_far = curves.get(name, [math.inf] * len(gaps))
        curves[name] = list(map(min, least_so_far, gaps))
        cycles[name] = pair["cycle"]
    series = []
    for name, gaps in curves.items():
        angles = [i * cycles[name] / len(gaps) for i in range(len(gaps))]
        series.append({"name": name, "x": angles, "y": gaps})
    plot = {
        "title": "Least gap through the cycle",
        "x_label": "Input angle, °",
        "y_label": "Gap, µm",
        "from_zero": True,
    }
    return [plot | {"series": series}] if series else []


def _values_table(columns: dict[str, Record], guesses: dict[str, str]) -> str:
    """A table with a row for each value, a column for each named set, and the units last."""
    return html_table(["", *columns, ""], value_rows(columns, guesses))


def _load_section(record: Record) -> str:
    tables = "".join(_values_table(columns, record["guesses"]) for columns in load_sheet(record))
    return tables and f'<h2>Under load</h2><div class="sheet">{tables}</div>'


def _rating_section(record: Record) -> str:
    if not record.get("rating"):
        return ""
    pieces = [f'<h2>Rating to ISO 6336</h2><div class="sheet">{html_table(*safety_table(record))}</div>']
    for rating in record["rating"]:
        tables = "".join(html_table(*step) for step in calculation(rating))
        pieces.append(f'<h3>{html.escape(" with ".join(rating["bodies"]))}</h3><div class="sheet">{tables}</div>')
    return "".join(pieces)


def _bodies_table(record: Record) -> str:
    headers, rows = body_table(record)
    return (
        f'<div class="bill">{html_table(map(label, headers), (map(figure, row) for row in rows))}</div>' if rows else ""
    )


def _overlaps_section(check: Record | None) -> str:
    if not check or len(check["pairs"]) < 2 or not (rows := overlap_rows(check)):
        return ""
    return (
        f'<h2>Overlaps</h2><div class="bill">{html_table(["Count", "Bodies", "Depth", "Place", "Verdict"], rows)}</div>'
    )


def _assembly_section(record: Record) -> str:
    """The bill of materials and the steps of a drive. A lone gear has none, and neither have bodies from files."""
    if not record["ends"]:
        return ""
    headers, rows = bill_table(record)
    table = html_table(map(label, headers), ([figure(cell) for cell in row] for row in rows))
    left_out = record["left_out"] and f"This drive has no casing. It leaves out {record['left_out']}."
    stages = list_items(stage.text for stage in assembly_stages(record))
    steps = f"<h2>Assembly</h2><p>Each part takes along all that is already joined to it.</p><ol>{stages}</ol>"
    return f'<h2>Bill of materials</h2><p>{html.escape(left_out)}</p><div class="bill">{table}</div>{stages and steps}'


def _pairs_section(check: Record | None) -> str:
    """The table of the worst pairs. A single pair needs none, since the headline describes it."""
    if not check or len(check["pairs"]) < 2:
        return ""
    alike: dict[tuple[str, ...], list[Record]] = {}
    for pair in check["pairs"]:  # Like bodies with the same gap, such as planets or rollers, share a row.
        kinds = " and ".join(map(unnumbered, pair["bodies"])) + " (fit)" * pair["fit"]
        alike.setdefault((kinds, length(pair["min_clearance"], pair["uncertainty"]), pair["verdict"]), []).append(pair)
    rows = []
    for (kinds, gap, verdict), pairs in list(alike.items())[:_LISTED_PAIRS]:
        alone = " and ".join(pairs[0]["bodies"]) + " (fit)" * pairs[0]["fit"]
        rows.append([f"{kinds}, {len(pairs)} times" if len(pairs) > 1 else alone, gap, verdict])
    more = f"<p>The worst {len(rows)} of {len(alike)}; report.json has them all.</p>" if len(rows) < len(alike) else ""
    return f"<h2>Pairs</h2>{html_table(['Bodies', 'Least gap', 'Verdict'], rows)}{more}"


def _files_section(record: Record) -> str:
    """Links to the other files of the build. A page that is written alone has none."""
    if "files" not in record:
        return ""
    names = [*(name for name in listed_files(record) if name != "report.html"), "report.json"]
    links = "".join(f'<li><a href="./{quote(name)}">{html.escape(name)}</a></li>' for name in names)
    return f'<h2>Files</h2><ul class="files">{links}</ul>'
