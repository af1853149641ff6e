"""Judge a build as a fitter would, from its STL files and its report: put it together, shake it, and turn it.

gearcad verifies its steps with the tracks of points. Here the bodies are moved and intersected instead.
"""

from collections import Counter
from itertools import combinations, pairwise

import networkx
import numpy as np
from trimesh.transformations import rotation_matrix, translation_matrix

FACETS = 0.03  # mm: an overlap that is no thicker comes from the facets
SHAKE = 1.5  # mm: no part may drift so far


class Workbench:
    def __init__(self, files):
        self.report = files.report
        self.first = self.report["poses"][0]["bodies"]
        self.bodies = {
            name: files.assembled[body["part"]].transform(np.array(body["matrix"])[:3])
            for name, body in self.first.items()
        }
        self.boxes = {name: np.reshape(body.bounding_box(), (2, 3)) for name, body in self.bodies.items()}
        self.slack = max(FACETS, 2 * max(part.tolerance for part in files.mechanism.parts.values()))
        self.bent = {
            name for name, body in self.first.items() if "bent_stl" in self.report["parts"][body["part"]]["files"]
        }

    def struck(self, moving, still, matrix, spared=()):
        """The first two bodies that overlap once the `moving` ones are displaced by the matrix, or None."""
        for one in moving:
            solid = self.bodies[one].transform(matrix[:3])
            low, high = np.reshape(solid.bounding_box(), (2, 3))
            for other in still:
                if (
                    (one, other) not in spared
                    and (low < self.boxes[other][1]).all()
                    and (self.boxes[other][0] < high).all()
                ):
                    pieces = (solid ^ self.bodies[other]).decompose()
                    if any(2 * piece.volume() > self.slack * piece.surface_area() for piece in pieces):
                        return one, other
        return None

    def places(self, step, moving, still):
        """Displacements along a step, from its end outward, until the two groups have passed each other."""
        direction = np.array(step["direction"])
        corners = np.array([[0, 0, 0], *step.get("via", [])[::-1]], dtype=float)
        own, other = (np.concatenate([self.boxes[name] for name in group]) for group in (moving, still))
        travel = np.ptp(np.concatenate([own, other]), axis=0) @ abs(direction)
        for start, end in pairwise(corners):
            yield from map(translation_matrix, np.linspace(start, end, 5)[1:])
        origin = np.array(self.first[step["body"]]["matrix"])[:3, 3]
        for distance in np.geomspace(0.4, travel, 9):
            turn = rotation_matrix(-2 * np.pi * distance / step.get("lead", np.inf), direction, origin)
            yield translation_matrix(corners[-1] - distance * direction) @ turn

    def assert_goes_together(self):
        counts = Counter(body["part"] for body in self.first.values())
        assert {row["part"]: row["count"] for row in self.report["bill_of_materials"]} == counts
        groups = {name: {name} for name in self.bodies}
        for step in self.report["assembly_steps"]:
            moving, still = groups[step["body"]], groups[step["onto"]]
            assert moving.isdisjoint(still), step
            spared = set()
            if step["how"] == "flex":
                spared = {(one, other) for one in moving for other in still if self.bent & {one, other}}
                spared.add((step["body"], step["onto"]))
            for place in self.places(step, moving, still):
                assert not (pair := self.struck(moving, still, place, spared)), f"{pair} collide in {step}"
            groups |= dict.fromkeys(moving | still, moving | still)
        assert len(groups[next(iter(groups))]) == len(self.bodies), "the steps leave it in pieces"

    def rigid_groups(self):
        """Bodies that move as one, and touch within the play of the fits."""
        poses = {
            name: np.array([pose["bodies"][name]["matrix"] for pose in self.report["poses"]]) for name in self.bodies
        }
        reach = self.report["design"]["fit_clearance"] / 2 + self.slack
        joints = networkx.Graph()
        joints.add_nodes_from(self.bodies)
        for one, other in combinations(self.bodies, 2):
            (low, high), (other_low, other_high) = self.boxes[one], self.boxes[other]
            near = (low < other_high + reach).all() and (other_low < high + reach).all()
            if not near or np.ptp(np.linalg.solve(poses[one], poses[other]), axis=0).max() > 1e-6:
                continue
            if networkx.has_path(joints, one, other) or self.bodies[one].min_gap(self.bodies[other], 2 * reach) < reach:
                joints.add_edge(one, other)
        return list(networkx.connected_components(joints))

    def assert_stays_together(self):
        """Nothing can drift along any axis: no rigid group, and no single part that no screw or ring is."""
        ends, groups = self.report["ends"], self.rigid_groups()
        on_motor = (
            next(group for group in groups if ends["input"] in group)
            if self.report["design"]["casing"]["motor"]
            else ()
        )
        held_by_thread = ("screw", "clamp_collar", "cover")
        singles = {
            body["part"]: {name} for name, body in self.first.items() if not body["part"].endswith(held_by_thread)
        }
        for group in [*(each for each in groups if each != on_motor), *singles.values()]:
            if group == {ends["input"]} and on_motor:
                continue
            for way in np.r_[np.eye(3), -np.eye(3)]:
                shifts = (translation_matrix(share * SHAKE * way) for share in (1, 0.5, 0.25))
                struck = any(self.struck(group, self.bodies.keys() - group, shift) for shift in shifts)
                assert struck, f"nothing holds {sorted(group)[:3]} against {way}"

        output = next(group for group in groups if ends["output"] in group)
        turns = (rotation_matrix(np.radians(angle), [0, 0, 1]) for angle in (4, 2.7, 1.7))
        assert any(self.struck(output, self.bodies.keys() - output, turn) for turn in turns), (
            "nothing drives the output"
        )
        start, end = (np.array(pose["bodies"][ends["output"]]["matrix"]) for pose in self.report["poses"][:2])
        wanted = rotation_matrix(
            np.radians(self.report["poses"][1]["input_angle"] / self.report["values"]["ratio"]), [0, 0, 1]
        )
        assert np.allclose(end, wanted @ start, atol=1e-9), "the output does not turn at the ratio"


def assert_works_as_a_machine(files):
    """A drive that is clear goes together, or says that it does not. In a casing, it also stays together."""
    report = files.report
    if report["check"]["verdict"] == "interference":
        return
    if "cannot_be_assembled" in [warning["code"] for warning in report["warnings"]]:
        assert not report["assembly_steps"]
        return
    bench = Workbench(files)
    bench.assert_goes_together()
    if report["design"].get("casing") and report["check"]["verdict"] != "disengaged":
        bench.assert_stays_together()
