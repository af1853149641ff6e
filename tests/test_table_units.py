"""Units in the headers of a table, and cells that could be misread."""

import json

import pytest
from pytest import approx
from samples import written


@pytest.mark.parametrize(
    ("header", "cell", "key", "value"),
    [
        ("Profile shift (mm)", "0.8", "profile_shift", 0.2),
        ("Addendum (in)", "0.125", "addendum", 0.79375),
        ("Backlash (modules)", "0.05", "backlash", 0.2),
        ("Backlash (µm)", "80", "backlash", 0.08),
        ("Helix angle (rad)", "0.2", "helix_angle", 11.459156),
        ("Torque (lbf·ft)", "10", "torque", 13.558179),
        ("Torque (Nmm)", "500", "torque", 0.5),
        ("Density (g/cm³)", "2.7", "density", 2700),
        ("Pressure angle (deg)", "14 1/2", "pressure_angle", 14.5),
        ("Face width (in)", "1/2", "face_width", 12.7),
        ("Face width (in)", "2/1", "face_width", (50.8, 25.4)),
        ("Face width (mm)", "20/18", "face_width", (20, 18)),
        ("Face width", "1 1/2 in", "face_width", 38.1),
    ],
)
def test_a_header_unit_is_converted(run, header, cell, key, value):
    columns = {"Module": "4", "Teeth": "20/40"} | ({} if key == "face_width" else {"Face width": "9"}) | {header: cell}
    table = written(f"{','.join(columns)}\n{','.join(columns.values())}\n", "t.csv")
    assert json.loads(run("info", table, "--json").stdout)["design"][key] == approx(value)


@pytest.mark.parametrize(
    ("header", "cell", "word"),
    [
        ("Pressure angle (mm)", "20", "no unit of this key"),
        ("Backlash (deg)", "0.1", "no unit of this key"),
        ("Backlash (Nm)", "0.1", "no unit of this key"),
        ("Addendum (m)", "1", "meters or the module"),
        ("Profile shift", "1/2", "1/2 is ambiguous"),
        ("Measuring pin (mm)", "3/4", "3/4 is ambiguous"),
        ("Measuring pin", "7/6 mm", "ambiguous"),
    ],
)
def test_a_cell_that_could_be_misread_is_refused(run, header, cell, word):
    result = run("info", written(f"Module,Teeth,Face width,{header}\n4,20/40,9,{cell}\n", "t.csv"))
    assert result.exit_code == 2
    assert word in result.stderr


def test_the_last_line_counts_refused_rows(run):
    result = run("info", written("Module,Teeth,Face width\n2,20,9\n2,20,3/4\n", "t.csv"))
    assert result.stdout.splitlines()[-1] == "In all: 1 not checked, 1 refused."


def test_a_length_is_converted_by_the_module_that_is_set(run):
    table = written("Module,Teeth,Face width,Profile shift (mm)\n4,20,9,0.8\n", "t.csv")
    assert json.loads(run("info", table, "--json", "--set", "module=2").stdout)["design"]["profile_shift"] == 0.4
