"""Judge a build by its files alone: read them back, pose them, and intersect every two bodies."""

import json
from itertools import combinations

import igl
import numpy as np
import oracles
import shapely
import trimesh
from judges import assert_sound

from gearcad.drives.drive import layout_of
from gearcad.geometry.surface import Circle
from gearcad.meshes import arrays, as_manifold

SLIPS = (0.5, 0.25, 0.75, *((np.arange(16) + 0.5) / 16))


class Files:
    """The STL bodies of a build, which move as the drive does."""

    def __init__(self, drive, folder):
        self.mechanism, self.solids, self.assembled = layout_of(drive).mechanism, {}, {}
        self.report = json.loads((folder / "report.json").read_text())
        for name, part in self.report["parts"].items():
            meshes = {}
            for state in ("", "bent_")[: 1 + ("bent_stl" in part["files"])]:
                mesh = meshes[state] = trimesh.load_mesh(folder / part["files"][f"{state}stl"])
                if f"{state}step" in part["files"]:
                    assert_sound(oracles.imported(folder / part["files"][f"{state}step"]), mesh, name)
                assert not crossed_sections(mesh), f"the {name} crosses itself"
            self.assembled[name] = self.solids[name] = as_manifold(mesh.vertices, mesh.faces)
            if any(body.bend and body.part.name == name for body in self.mechanism.bodies):  # `posed` bends it
                self.solids[name] = as_manifold(meshes[""].vertices, meshes[""].faces)

    def posed(self, name, angle, slip=0.0):
        body = self.mechanism.body(name)
        solid = self.solids[body.part.name]
        return body.placed(solid.transform(body.part.shape.surface.repeat.matrix(slip)[:3]) if slip else solid, angle)

    def mount_as_reported(self):
        """With mounting errors, the report is of the worst of them. Several tilts share one description."""
        pair = self.report["check"]["pairs"][0]

        def misfit(mechanism):
            self.mechanism = mechanism
            first, second = (self.posed(name, np.radians(pair["input_angle"])) for name in pair["bodies"])
            return -(first ^ second).volume(), first.min_gap(second, abs(pair["min_clearance"]) + mechanism.module)

        cases = [case for case in self.mechanism.cases if case.description == self.report["check"]["case"]]
        if cases:
            self.mechanism = min([self.mechanism.in_case(case) for case in cases], key=misfit)

    def slack(self, names, pair=None):
        """How far two bodies' facets, and the check, may be off."""
        facets = sum(self.mechanism.body(name).part.tolerance for name in names)
        return facets + (pair or self.report["check"])["uncertainty"]


def crossed_sections(mesh):
    """The heights, of five, at which two segments of the section cross."""
    found = []
    for z in mesh.bounds[0, 2] + mesh.extents[2] * np.array([0.0004, 0.023, 0.487, 0.977, 0.9996]):
        segments = trimesh.intersections.mesh_plane(mesh, [0, 0, 1], [0, 0, z])[..., :2]
        segments = segments[np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1) > 1e-5 * mesh.scale]
        lines = shapely.linestrings(np.array([[0.98, 0.02], [0.02, 0.98]]) @ segments)  # neighbors share their ends
        if shapely.STRtree(lines).query(lines, predicate="crosses").size:
            found.append(z)
    return found


def distances(solid, points):
    return np.sqrt(igl.point_mesh_squared_distance(np.ascontiguousarray(points), *arrays(solid))[0])


def vertex_gap(first, second):
    """Never less than the true gap. Of a large mesh, some thousands of vertices are taken."""
    clouds = [arrays(solid)[0] for solid in (first, second)]
    some = [np.random.default_rng(0).permutation(cloud)[:4000] for cloud in clouds]
    return min(distances(second, some[0]).min(), distances(first, some[1]).min())


def thickness(first, second):
    """Twice the volume over the area, of the thickest piece of an overlap."""
    pieces = (first ^ second).decompose()
    return max((2 * piece.volume() / max(piece.surface_area(), 1e-300) for piece in pieces), default=0)


def tooth_gap(files, names, angle, reach):
    first, second = (files.posed(name, angle) for name in names)
    return first.min_gap(second, reach)


def any_angle(mechanism, random):
    """An input angle within the travel, or else within twenty turns."""
    return random.uniform(*(mechanism.travel or (0, 40 * np.pi if mechanism.cycle else 0)))


def assert_verdict_holds(files, random, poses=4):
    files.mount_as_reported()
    check, mechanism = files.report["check"], files.mechanism
    for pair in [pair for pair in check["pairs"] if not pair["fit"]][:1]:
        assert_worst_pose(files, pair)
    for pair in (pair for pair in check["pairs"] if pair["fit"]):
        assert_worst_pose(files, pair)
        assert_fit_holds(files, pair, random)
    for _ in range(poses):
        assert_nothing_worse(files, any_angle(mechanism, random))
    if check["verdict"] != "interference" and all(part.exact for part in mechanism.parts.values()):
        loose = check["verdict"] == "disengaged"
        angles = np.radians(check["input_angles"]) if loose else [random.uniform(0, mechanism.cycle)]
        assert any(can_slip(files, check["pairs"][0], angle) for angle in angles) == loose, check["verdict"]


def assert_worst_pose(files, pair):
    """The gap or the overlap that is reported is there."""
    first, second = (files.posed(name, np.radians(pair["input_angle"])) for name in pair["bodies"])
    slack, least, thick = files.slack(pair["bodies"], pair), pair["min_clearance"], thickness(first, second)
    assert (pair["overlap_volume"] > 0) == (pair["verdict"] == "interference"), pair
    if least < -2 * slack:
        assert 0 < thick < slack - 2 * least, f"{pair['bodies']} overlap by {thick}, not by {-least}"
    elif least > slack and not pair["fit"]:
        gap = tooth_gap(files, pair["bodies"], np.radians(pair["input_angle"]), least + 2 * slack)
        assert abs(gap - least) < slack, f"{pair['bodies']} are {gap} apart, not {least}"
    else:
        assert thick < 3 * slack, f"{pair['bodies']} overlap by {thick}"


def assert_fit_holds(files, pair, random):
    """The gap that is reported is there at its place; and there is no narrower one, then or in a pose of our own."""
    least, slack, worst = pair["min_clearance"], files.slack(pair["bodies"], pair), np.radians(pair["input_angle"])
    if least <= slack:
        return
    at_place = sum(distances(files.posed(name, worst), [pair["place"]])[0] for name in pair["bodies"])
    assert at_place < least + 2 * slack, f"{pair['bodies']} are {at_place} apart at their place, not {least}"
    for angle in (worst, any_angle(files.mechanism, random)):
        gap = vertex_gap(*(files.posed(name, angle) for name in pair["bodies"]))
        assert gap > least - slack, f"{pair['bodies']} are {gap} apart at {np.degrees(angle)}°, not {least}"


def assert_nothing_worse(files, angle):
    """In a pose of our own, of every two bodies, whether or not the drive had them checked."""
    least, mechanism = files.report["check"]["min_clearance"], files.mechanism
    bodies = {body.name: files.posed(body.name, angle) for body in mechanism.bodies}
    boxes = {name: np.reshape(body.bounding_box(), (2, 3)) for name, body in bodies.items()}
    meshing = {frozenset((pair.first, pair.second)) for pair in mechanism.pairs if not pair.fit}
    for names in combinations(bodies, 2):
        (first, second), slack, (a, b) = (bodies[name] for name in names), files.slack(names), map(boxes.get, names)
        if (a[0] > b[1]).any() or (b[0] > a[1]).any():
            continue
        thick = thickness(first, second)
        assert thick < slack + 2 * max(-least, 0), f"{names} overlap by {thick} at {np.degrees(angle)}°"
        if least > 2 * slack and frozenset(names) in meshing:
            gap = tooth_gap(files, names, angle, least - slack)
            assert gap >= least - 1.001 * slack, f"{names} are {gap} apart at {np.degrees(angle)}°, not {least}"


def can_slip(files, pair, angle):
    """Whether a gear of this pair turns through a whole pitch without meeting any of its mates."""
    mechanism = files.mechanism

    def turns(name):
        body = mechanism.body(name)
        return isinstance(getattr(body.part.shape.surface, "repeat", None), Circle), not body.bend

    gear = max(pair["bodies"], key=turns)
    meshes = [(each.first, each.second) for each in mechanism.pairs if not each.fit]
    mates = [files.posed(name, angle) for names in meshes if gear in names for name in names if name != gear]
    return all((files.posed(gear, angle, slip) ^ mate).is_empty() for slip in SLIPS for mate in mates)
