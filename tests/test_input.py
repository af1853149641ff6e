"""Designs and tables as people write them."""

import csv
import datetime
import json
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

import gearcad

DESIGN = """# Größe
kind = "novikov"
name = "Rad"
rack = "jb-929"
module = 2.5
teeth = [20, 40]
helix_angle = 15.5
face_width = 38.1
[pinion]
bore = 12
keyway = true
"""
HEAD = ["Name", "Kind", "Rack", "Module", "Teeth", "Helix angle", "Face width", "Pinion bore", "pinion.keyway"]
ROW = ["Rad", "Novikov", "JB-929", "2.5", "[20, 40]", "15.5", "38.1", "12", "TRUE"]


def table(rows, separator=",", **more):
    with Path("t.csv").open("w", newline="", **more) as file:
        csv.writer(file, delimiter=separator).writerows(rows)
    return "t.csv"


def workbook(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save("t.xlsx")
    return "t.xlsx"


def design(text=DESIGN, encoding="utf-8"):
    Path("d.toml").write_bytes(text.encode(encoding))
    return "d.toml"


FORMS = {
    "byte-order mark": lambda: design(encoding="utf-8-sig"),
    "UTF-16": lambda: design(encoding="utf-16"),
    "code page": lambda: design(encoding="cp1252"),
    "Cyrillic code page": lambda: design(DESIGN.replace("Größe", "Размер"), "cp1251"),
    "CRLF": lambda: design(DESIGN.replace("\n", "\r\n")),
    "letter case": lambda: design(DESIGN.upper().replace("RAD", "Rad").replace("TRUE", "true")),
    "units": lambda: design(
        DESIGN.replace("38.1", '"1 1/2 in"').replace("15.5", '"15°30\'"').replace("12", '"1.2cm"'), "cp1252"
    ),
    "commas": lambda: table([HEAD, ROW]),
    "tabs in UTF-16": lambda: table([HEAD, ROW], "\t", encoding="utf-16"),
    "decimal commas": lambda: table([HEAD, [cell.replace(".", ",").replace("[20, 40]", "20/40") for cell in ROW]], ";"),
    "title and empty rows": lambda: table([["Gears, stage 1"], [], HEAD, [""] * 9, ROW, []]),
    "unit in the header": lambda: table([[*HEAD[:6], "Face width (in)", *HEAD[7:]], [*ROW[:6], "1.5", *ROW[7:]]]),
    "Excel": lambda: workbook([["Gears"], HEAD, [*ROW[:3], 2.5, "20 40", 15.5, 38.1, 12, True]]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_report(run, form):
    plain = run("info", design(), "--json").stdout
    assert json.loads(run("info", FORMS[form](), "--json").stdout) == json.loads(plain)


@pytest.mark.parametrize(("name", "encoding"), [("Zahnräder", "cp1252"), ("Шестерня ведущая", "cp1251")])
def test_a_name_in_a_code_page_is_read_and_the_guess_is_told(run, name, encoding):
    result = run("info", design(DESIGN.replace("Größe", "").replace("Rad", name), encoding), "--json")
    assert json.loads(result.stdout)["design"]["name"] == name
    assert encoding in result.stderr


@pytest.mark.parametrize(
    ("text", "degrees"), [("-12°30'36\"", -12.51), ("12d 30m", 12.5), ("12:30:36", 12.51), ("0.2 rad", 11.459156)]
)
def test_angles(text, degrees):
    assert gearcad.Involute(module=1, teeth=20, face_width='1/4"', helix_angle=text).helix_angle == approx(degrees)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: table([HEAD, [*ROW[:3], "2,5", *ROW[4:]]]), ["row 2", "ambiguous"]),
        (lambda: table([HEAD, [*ROW[:3], "2", "5", *ROW[4:]]]), ["row 2", "decimal comma"]),
        (lambda: table([[*HEAD[:6], "Face widht"], ROW[:7]]), ["face_widht", "face_width"]),
        (lambda: table([ROW]), ["header"]),
        (lambda: workbook([HEAD, [*ROW[:4], datetime.date(2026, 12, 20), *ROW[5:]]]), ["row 2", "date"]),
        (lambda: workbook([HEAD, [*ROW[:7], "=6*2"]]), ["row 2", "pinion.bore"]),
        (lambda: design(DESIGN.replace("38.1", '"1,500 mm"')), ["face_width"]),
        (lambda: design(DESIGN.replace("38.1", '"38 deg"')), ["face_width"]),
        (lambda: design("Module = 3\n" + DESIGN), ["module", "twice"]),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(run, make, words):
    result = run("info", make())
    assert result.exit_code == 2
    assert all(word in result.stderr for word in words)


def test_a_bad_row_does_not_stop_the_others(run):
    rows = [["=1+1", 1, 20, 5], ["bad", 1, "many", 5], ["../twin", 1, 21, 5], ["../TWIN", 1, 22, 5]]
    result = run("build", table([["name", "module", "teeth", "face_width"], *rows]), "--format", "stl")
    assert result.exit_code == 2
    assert "row 3: teeth" in result.stderr
    with Path("output/t-summary.csv").open() as file:
        summary = list(csv.DictReader(file))
    assert [row["result"] for row in summary] == ["built", "refused", "built", "built"]
    assert summary[0]["name"] == "'=1+1"
    assert sorted(json.loads(path.read_text())["design"]["teeth"] for path in Path("output").glob("*/report.json")) == [
        20,
        21,
        22,
    ]
