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


def sheet(run, file, *more):
    result = run("info", file, "--json", *more)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


@pytest.mark.parametrize(
    ("written", "full"),
    [
        (
            'kind = "helical"; m = 2; z1 = 20; z2 = 40; x1 = 0.3; x2 = -0.3; b = 10; beta = 15; alpha = 25',
            'kind = "involute"; module = 2; teeth = [20, 40]; profile_shift = [0.3, -0.3]; face_width = 10; '
            "helix_angle = 15; pressure_angle = 25",
        ),
        (
            'kind = "spur"; DP = 16; N = 40; PA = 14.5; OD = "2.625 in"; face = 12; bore = "3/4 in"; keyway = true',
            'kind = "involute"; diametral_pitch = 16; teeth = 40; pressure_angle = 14.5; tip_diameter = 66.675; '
            'face_width = 12; [gear]; bore = "3/4 in"; keyway = true',
        ),
        (
            'kind = "herringbone"; mt = 2; "β" = 30; a = 61; x1 = 0.2; b = 30; [pinion]; z = 20; [wheel]; z = 40',
            'kind = "involute"; transverse_module = 2; helix_angle = 30; herringbone = true; center_distance = 61; '
            'profile_shift = [0.2, "auto"]; face_width = 30; teeth = [20, 40]',
        ),
        (
            'kind = "spur"; m = 1; z = 60; b = 5; internal = true; OD = 80',
            'kind = "involute"; module = 1; teeth = 60; face_width = 5; internal = true; [gear]; outer_diameter = 80',
        ),
        (
            'kind = "worm"; m = 2; starts = 2; teeth = 40; OD = 86; x2 = 0.1',
            'kind = "worm"; module = 2; teeth = [2, 40]; outside_diameter = 86; profile_shift = 0.1',
        ),
        (
            'kind = "bevel"; mt = 2; z1 = 20; z2 = 40; b = 12; beta = 30; x1 = 0.2',
            'kind = "bevel"; module = 2; teeth = [20, 40]; face_width = 12; spiral_angle = 30; profile_shift = 0.2',
        ),
    ],
    ids=lambda text: text[:30],
)
def test_symbols_give_the_report_of_the_full_keys(run, written, full):
    found, wanted = (sheet(run, design(text.replace("; ", "\n"))) for text in (written, full))
    assert found["notes"].pop(0)["code"] == "read_as"
    assert found == wanted


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('kind = "spur"; m = 2; module = 3; z = 20; b = 5', ["m = 2", "module = 3"]),
        ('kind = "spur"; m = 2; n = 20; b = 5', ["n: is no known key"]),
        ('kind = "spur"; dp = 40; z = 20; b = 5', ["dp: is no known key"]),
        ('kind = "spur"; m = 2; z2 = 20; b = 5', ["z2", "gear 1"]),
        ('kind = "spur"; m = 2; z = 20; b = 5; beta = 15', ["spur", "15"]),
        ('kind = "helical"; m = 2; z = 20; b = 5', ["helix_angle"]),
        ('kind = "spur"; m = 2; z1 = 10; z2 = 30; x1 = 1; b = 5', ["x1 is read as profile_shift"]),
    ],
)
def test_symbols_that_contradict_or_mean_something_else(run, text, words):
    result = run("info", design(text.replace("; ", "\n")))
    assert result.exit_code == 2
    assert all(word in result.stderr for word in words)


def test_a_setting_replaces_a_symbol_and_a_symbol_one_entry(run):
    file = design('kind = "spur"\nm = 2\nteeth = [20, 40]\nb = 5')
    found = sheet(run, file, "--set", "module=3", "--set", "z2=41")["design"]
    assert (found["module"], found["teeth"]) == (3, [20, 41])


@pytest.mark.parametrize(
    "text",
    [
        "name;Module, mm;Number of teeth z;Face width, in\nA;2,5;20;0,5\nB;3;30;1",
        "name,m,z,b\n,mm,-,in\nA,2.5,20,0.5\nB,3,30,1",
        "Parameter;A;B\nModule, mm;2,5;3\nTeeth;20;30\nFace width, in;0,5;1",
        "Gear data\n\n,A,B\nm,2.5,3\nz,20,30\nb (in),0.5,1",
        "Parameter,Symbol,Unit,A,B\nModule,m,mm,2.5,3\nTeeth,z,,20,30\nBlank\nFace width,b,in,0.5,1",
        "name\tA\tB\nNormal module (mn)\t2.5\t3\nTeeth (N)\t20\t30\nFace width b / in\t1/2\t1",
    ],
)
def test_tables_in_rows_and_in_columns(run, text):
    Path("t.csv").write_text(text)
    found = [[each["design"][key] for key in ("name", "module", "teeth", "face_width")] for each in sheet(run, "t.csv")]
    assert found == [["A", 2.5, 20, 12.7], ["B", 3, 30, 25.4]]


def test_a_bad_design_in_a_column_is_named_by_its_column(run):
    assert "column 3: teeth" in run("info", workbook([["m", 1, 1], ["z", 20, "many"], ["b", 5, 5]])).stderr


def test_headers_that_are_not_understood_are_named(run):
    result = run("info", table([["Zähnezahl", "Breite"], [20, 10]], encoding="utf-8"))
    assert '"Zähnezahl", "Breite"' in result.stderr


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        *(
            (name, "gbk")
            for name in ("齿轮", "小齿轮 大齿轮", "蜗轮", "轴", "主动轮 从动轮", "测试零件", "车床挂轮", "第一级")
        ),
        *((name, "cp949") for name in ("기어", "구동 기어", "피니언", "감속기 입력축", "헬리컬")),
        *((name, "cp1251") for name in ("Колесо", "шестерня вал")),
        ("Größe Übersetzung", "cp1252"),
    ],
)
def test_short_names_in_code_pages(run, names, encoding):
    file = table([["name", "m", "z", "b"], [names, 1, 20, 5]], encoding=encoding)
    assert sheet(run, file)["design"]["name"] == names


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("m,Pinion teeth,Ring teeth,b\n2,20,60,10", {"internal": True, "center_distance": approx(40)}),
        ("m,Rack teeth,b\n2,30,10", {"teeth": 30, "rack": {"height": 10.5}}),
        ("Parameter,Symbol,Value\nModule,mt,2\nTeeth,z,20\nFace width,b,9\nHelix angle,β,60", {"module": approx(1)}),
        ("Parameter,Value,Unit\nModule,2,mm\nTeeth,20,\nFace width,9,mm\nProfile shift,0.6,mm", {"profile_shift": 0.3}),
        ("m;z;b;a;x\n2;20/40;9;60;0,3/auto", {"profile_shift": approx([0.3, -0.3])}),
        ('m;z;b;a;x\n2;20/40;9;60;["auto", 0,3]', {"profile_shift": approx([-0.3, 0.3])}),
        ("Type,Module (m),z,b\nspur,2,20,9", {"module": 2}),
    ],
)
def test_tables_mean_what_they_say(run, text, wanted):
    Path("t.csv").write_text(text, "utf-8")
    found = sheet(run, "t.csv")["design"]
    if isinstance(found.get("rack"), dict):
        found["rack"] = {key: value for key, value in found["rack"].items() if value is not None}
    assert {key: found[key] for key in wanted} == wanted


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("Parameter,Symbol,Value\nModule,m,2\nTeeth,z,20\nFace width,b,9\nBacklash,jn,0.2", "jn"),
        ("kind,Module,Teeth,Face width\n,mn,z,b\nbevel,2,20/40,9", "module_mn"),
        ("name,m,z,b\nTotal,5,60,20", "sums"),
        ("All dimensions in inches\nDP,N,Face width\n12,24,0.75", "inches"),
        (",,,Wheel\nm,z,b,x\n2,20/40,10,0.3", "Wheel"),
    ],
)
def test_what_would_change_a_header_is_not_dropped(run, text, word):
    Path("t.csv").write_text(text, "utf-8")
    result = run("info", "t.csv")
    assert (result.exit_code, result.stdout.count("involute")) == (2, 0)
    assert word in result.stderr


def test_a_workbook_is_read_as_it_is_seen(run):
    book = openpyxl.Workbook()
    old, new = book.active, book.create_sheet("B")
    for page, teeth in ((old, 20), (new, 21)):
        for row in (["m", "z", "b", "PA"], [2, teeth, 0.5, 25], [2, 40, 10]):
            page.append(row)
    old.sheet_state, book.active, new["C2"].number_format = "hidden", new, '0.00" in"'
    new.merge_cells("D2:D3")
    book.save("t.xlsx")
    found = [
        [each["design"][key] for key in ("teeth", "face_width", "pressure_angle")] for each in sheet(run, "t.xlsx")
    ]
    assert found == [[21, 12.7, 25], [40, 10, 25]]
