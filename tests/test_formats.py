"""Every format, read back by a library that did not write it."""

import json
import re
import xml.etree.ElementTree as ET

import dxfgrabber
import lib3mf
import numpy as np
import oracles
import plyfile
import pygltflib
import pytest
import shapely
import svgelements
import trimesh
from pytest import approx

import gearcad

KEYS = {
    "name": "a&b",
    "module": 2,
    "teeth": (18, 25),
    "face_width": 8,
    "helix_angle": 15,
    "pinion": {"bore": 12, "keyway": True},
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    drive = gearcad.Involute(**KEYS, wheel={"bore": 10})
    folder = gearcad.export(drive, tmp_path_factory.mktemp("all"), "all", check=False)
    return drive, folder, json.loads((folder / "report.json").read_text())


def path_of(built, form, part="pinion"):
    return built[1] / built[2]["parts"][part]["files"][form]


def distance_from_section(built, points):
    fine = gearcad.Involute(**KEYS, tolerance=2e-4).parts["pinion"].mesh()
    return shapely.distance(shapely.points(np.c_[points.real, points.imag]), oracles.slice_of(fine, 4).boundary).max()


def test_3mf_is_welded_named_and_in_millimeters(built):
    for path, names in ((path_of(built, "3mf"), 1), (built[1] / built[2]["files"]["assembly_3mf"], 2)):
        model = lib3mf.get_wrapper().CreateModel()
        model.QueryReader("3mf").ReadFromFile(str(path))
        assert model.GetUnit() == lib3mf.ModelUnit.MilliMeter
        assert model.GetBuildItems().Count() == names
        objects = model.GetMeshObjects()
        objects.MoveNext()
        mesh = objects.GetCurrentMeshObject()
        assert mesh.IsManifoldAndOriented()
        assert (mesh.GetName(), mesh.GetTriangleCount()) == ("a_b-pinion", len(built[0].parts["pinion"].mesh().faces))


def test_glb_is_in_meters_with_the_bodies_in_place(built):
    scene = pygltflib.GLTF2().load(str(built[1] / built[2]["files"]["assembly_glb"]))
    wheel = next(node for node in scene.nodes if node.name == "a_b-wheel")
    box = scene.accessors[scene.meshes[wheel.mesh].primitives[0].attributes.POSITION]
    middle = trimesh.transform_points([np.add(box.min, box.max) / 2], np.reshape(wheel.matrix, (4, 4)).T)[0]
    assert middle == approx([built[0].values["center_distance"] / 1000, 0.004, 0], abs=2e-4)


def test_dxf_is_closed_chains_of_few_arcs_within_the_tolerance(built):
    drawing = dxfgrabber.readfile(str(path_of(built, "dxf")))
    assert (drawing.dxfversion, drawing.header["$INSUNITS"]) == ("AC1015", 4)
    assert [(each.dxftype, each.is_closed) for each in drawing.entities] == [("LWPOLYLINE", True)] * 2
    points = []
    for line in drawing.entities:
        starts, bulge = np.array(line.points)[:, :2] @ [1, 1j], np.array(line.bulge)[:, None] + 1e-12
        chord, share = (np.roll(starts, -1) - starts)[:, None], np.linspace(0, 1, 9)
        points.append(
            starts[:, None] + chord * np.expm1(4j * np.arctan(bulge) * share) / np.expm1(4j * np.arctan(bulge))
        )
    assert distance_from_section(built, np.concatenate(points).ravel()) < 0.005
    assert sum(len(line.points) for line in drawing.entities) < 18 * 16
    assert "z = 4 mm" in built[2]["notes"][0]["message"]
    bore = min(dxfgrabber.readfile(str(path_of(built, "dxf", "wheel"))).entities, key=lambda line: len(line.points))
    assert np.hypot(*np.array(bore.points)[:, :2].T) == approx([5] * 4, abs=1e-5)


def test_svg_is_the_same_outline_at_true_size(built):
    root = ET.parse(path_of(built, "svg")).getroot()
    assert root.get("width") == root.get("viewBox").split()[2] + "mm"
    assert root[0].text.startswith("a&b")
    arcs = [each for each in svgelements.Path(root[1].get("d")) if isinstance(each, svgelements.Arc | svgelements.Line)]
    assert (
        distance_from_section(
            built, np.array([arc.point(t).x - 1j * arc.point(t).y for arc in arcs for t in (0, 0.3, 0.5)])
        )
        < 0.005
    )


def test_point_clouds(built):
    points, cloud = built[0].parts["pinion"].points(), plyfile.PlyData.read(path_of(built, "ply"))["vertex"]
    assert np.array_equal(np.c_[cloud["x"], cloud["y"], cloud["z"]], points)
    assert np.loadtxt(path_of(built, "csv"), delimiter=",", skiprows=1) == approx(points, abs=1e-7)


def test_solidworks_curves_are_smooth_pieces_that_meet(built):
    curves = {}
    for name in built[2]["parts"]["pinion"]["files"]["sldcrv"]:
        text = (built[1] / name).read_bytes().decode()
        assert re.fullmatch(r"((-?\d+\.\d+mm ){2}-?\d+\.\d+mm\r\n)+", text)
        points = curves[name] = np.array(text.replace("mm", "").split(), dtype=float).reshape(-1, 3)
        assert np.linalg.norm(np.diff(points, axis=0), axis=1).min() > 0.01
    first = [points for name, points in curves.items() if "section1" in name]
    assert np.array([each[-1] for each in first[:-1]]) == approx(np.array([each[0] for each in first[1:]]))
    flank = oracles.untwisted(first[3][1:], 2, 18, 15)
    assert abs(oracles.rack_cut_error(flank, oracles.basic_rack(), 18, 15)).max() < 1e-5
    assert len(curves) == 13


def test_a_name_that_trimesh_keeps_for_cameras(tmp_path):
    drive = gearcad.Involute(name="camera", module=1, teeth=(18, 20), face_width=2)
    folder = gearcad.export(drive, tmp_path, "3mf", check=False)
    assert len(trimesh.load_scene(folder / "camera-assembly.3mf").graph.nodes_geometry) == 2
