"""Hexagons, splines, grooves, the holes of a rack, the kerf and the colors, each measured on what is written."""

import json
import math

import cadquery
import ezdxf
import ezdxf.path
import numpy as np
import pytest
import shapely
from judges import assert_refused
from pytest import approx
from scipy.optimize import brentq

import gearcad
from gearcad import Involute, Novikov, Planetary

GEAR = {"name": "g", "module": 2, "teeth": 24, "face_width": 10}
HERRINGBONE = {
    "module": 2,
    "teeth": (17, 30),
    "face_width": 24,
    "helix_angle": 30,
    "herringbone": True,
    "backlash": 0.1,
}


def outlines(drive, folder):
    """The contours of the gear's DXF outline, the largest first."""
    document = ezdxf.readfile(gearcad.export(drive, folder, "dxf") / "g-gear.dxf")
    loops = [[point.vec2 for point in ezdxf.path.make_path(each).flattening(1e-4)] for each in document.modelspace()]
    return sorted(map(shapely.Polygon, loops), key=lambda loop: -loop.area)


def test_a_hexagon_takes_its_volume_out_of_gear_and_hub():
    hub = {"hub_diameter": 24, "hub_length": 8}
    solid, plain = (Involute(**GEAR, gear=hub | more).parts["gear"].solid() for more in ({"hex": 12}, {}))
    assert solid.isValid() and plain.Volume() - solid.Volume() == approx(math.sqrt(3) / 2 * 144 * 18, rel=1e-4)
    assert solid.isInside((6.01, 0, 5)) and not solid.isInside((0, 6.9, 5))


@pytest.mark.parametrize(
    ("spline", "pin", "published"),
    [("20x1x18", 2, 15.606), ("DIN 5480 N 19 x 1 x 30 x 17", 2, 14.535), ("10×0,5×18", 1, 7.803)],
)
def test_a_pin_in_the_spline_lies_where_the_standard_says(tmp_path, spline, pin, published):
    drive = Involute(**GEAR, tolerance=0.0005, gear={"spline": spline, "spline_pin": pin})
    values, bore = drive.parts["gear"].values, outlines(drive, tmp_path)[1]
    assert values["spline_between_pins"] == approx(published, abs=0.002)
    tip, root = values["spline_tip_diameter"] / 2, values["spline_root_diameter"] / 2
    center = brentq(lambda x: bore.exterior.distance(shapely.Point(x, 0)) - pin / 2, tip - pin, root)
    teeth = int(values["spline"].split("x")[-1])
    assert 2 * center * math.cos(math.pi / 2 / teeth * (teeth % 2)) - pin == approx(published, abs=0.004)
    solid, plain = drive.parts["gear"].solid(), Involute(**GEAR).parts["gear"].solid()
    assert solid.isValid() and plain.Volume() - solid.Volume() == approx(10 * bore.area, rel=2e-3)


@pytest.mark.parametrize("internal", [False, True])
def test_a_groove_takes_the_teeth_out_of_mid_face(internal):
    keys = HERRINGBONE | {"internal": internal}
    drive, whole = Involute(**keys, groove=4), Involute(**keys)
    assert drive.values["overlap_ratio"] == approx(whole.values["overlap_ratio"] * 20 / 24)
    for name, part in drive.parts.items():
        solid, floor = part.solid(), part.values["groove_diameter"] / 2
        disc = math.pi * abs(floor**2 - (part.values.get("outer_diameter", 0) / 2) ** 2)
        assert solid.isValid() and solid.Volume() == approx(
            whole.parts[name].solid().Volume() * 20 / 24 + 4 * disc, rel=1e-3
        )
    assert gearcad.check(drive).min_clearance == approx(gearcad.check(whole).min_clearance, abs=1e-4)


def test_no_load_bears_in_a_groove():
    load = gearcad.check(Involute(**HERRINGBONE, groove=6, input_torque=40)).load
    heights = np.array([contact["point"][2] for pose in load.contacts for contact in pose])
    assert abs(heights - 12).min() >= 3 and heights.min() < 9 and heights.max() > 15
    assert load.parts["pinion"]["axial_force"] < 0.02 * load.parts["pinion"]["radial_force"]


def test_other_kinds_take_a_groove():
    novikov = Novikov(module=2, teeth=(15, 30), helix_angle=30, herringbone=True, overlap_ratio=1.3, groove=5)
    assert novikov.values["face_width"] == approx(2 * 1.3 * 4 * math.pi + 5)
    planetary = Planetary(**HERRINGBONE | {"teeth": (18, 18, 54)}, groove=4)
    assert [gearcad.check(drive).verdict for drive in (novikov, planetary)] == ["clear", "clear"]
    assert {part.values.get("groove_width") for part in planetary.parts.values()} == {4, None}


@pytest.mark.parametrize("helix", [0, 20])
def test_a_rack_has_holes_that_go_on_across_a_joint_and_chamfers(helix):
    keys = {"module": 2, "teeth": 20, "face_width": 12, "helix_angle": helix}
    tables = {}, {"bolt_diameter": 4, "bolt_count": 3}, {"chamfer": 0.5}
    plain, drilled, chamfered = (Involute(**keys, rack={"height": 14} | table).parts["rack"] for table in tables)
    assert plain.solid().Volume() - drilled.solid().Volume() == approx(3 * math.pi * 4 * 12, rel=1e-4)
    holes = sorted(
        face.Center().y for face in drilled.solid().Faces() if face.geomType() == "CYLINDER" and face.Center().x < -4
    )
    assert np.diff(holes) == approx([plain.values["length"] / 3] * 2)
    # At the depth t a tooth is s + 2 t tan α thick, and the chamfer takes c - t from each end.
    tip, slope = plain.values["tip_thickness"], 2 * math.tan(math.radians(20))
    lost = 2 * 20 * (tip * 0.5**2 / 2 + slope * 0.5**3 / 6) / math.cos(math.radians(helix))
    assert chamfered.solid().isValid() and plain.solid().Volume() - chamfered.solid().Volume() == approx(lost, rel=0.01)


def test_a_cut_of_the_kerf_leaves_the_part(tmp_path):
    keys = GEAR | {"gear": {"bore": 12, "bolt_circle": 28, "bolt_diameter": 4}}
    true, paths = outlines(Involute(**keys), tmp_path), outlines(Involute(**keys, kerf=0.3), tmp_path)
    assert len(paths) == len(true) == 6
    assert shapely.hausdorff_distance(paths[0].buffer(-0.15, 64).exterior, true[0].exterior) < 0.01
    assert [2 * math.sqrt(hole.area / math.pi) for hole in paths[1:]] == approx([11.7, *[3.7] * 4], abs=0.01)


@pytest.mark.parametrize(("kerf", "codes"), [(0.3, []), (3, ["kerf_too_wide"])])
def test_a_kerf_that_does_not_fit_is_warned_of(tmp_path, kerf, codes):
    folder = gearcad.export(Involute(**GEAR, kerf=kerf, gear={"bore": 12, "keyway": True}), tmp_path, "svg")
    assert [each["code"] for each in json.loads((folder / "report.json").read_text())["warnings"]] == codes


def test_the_parts_of_a_step_assembly_have_the_colors_of_the_pictures(tmp_path):
    folder = gearcad.export(Involute(**GEAR | {"teeth": (17, 20)}, backlash=0.1), tmp_path, "step")
    assembly = cadquery.Assembly.importStep(str(folder / "g-assembly.step"))
    colors = {bytes(round(255 * level) for level in each.color.toTuple()[:3]).hex() for each in assembly.children}
    assert colors == {"9ecae1", "d9d9d9"}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (GEAR | {"gear": {"hex": 40}}, ["gear.hex", "at most"]),
        (GEAR | {"gear": {"hex": 10, "keyway": True}}, ["gear.keyway", "hexagonal"]),
        (GEAR | {"gear": {"spline": "20x1x15"}}, ["gear.spline", '"20x1x19"']),
        (GEAR | {"gear": {"spline": "50x2x24"}}, ["gear.spline", "at most"]),
        (GEAR | {"gear": {"spline": "20x1x18x9H"}}, ["gear.spline", '"20x1x18"']),
        (GEAR | {"gear": {"spline": "20x1x18", "spline_pin": 4}}, ["gear.spline_pin", "sizes from"]),
        (GEAR | {"groove": 2}, ["groove", "herringbone"]),
        (HERRINGBONE | {"groove": 23}, ["groove", "at most 22"]),
        (GEAR | {"rack": {"bolt_diameter": 8}}, ["rack.bolt_diameter", "at most"]),
        (GEAR | {"rack": {"bolt_diameter": 3, "bolt_count": 99}}, ["rack.bolt_count", "at most"]),
    ],
)
def test_refused(keys, words):
    assert_refused(Involute, keys, *words)
