"""The steps by which a drive goes together. `workbench` follows them on the STL files, by another method."""

from dataclasses import replace

import numpy as np
import pytest
from brute_force import Files
from workbench import Workbench

import gearcad
from gearcad.assembly.paths import Paths
from gearcad.clearance.gap_meters import GapMeters
from gearcad.geometry.shape import Feature, block, tube
from gearcad.model import AssemblyStep, Body, Mechanism, Part
from gearcad.parts.motions import turning

PAIR = {"module": 2, "face_width": 10, "backlash": 0.1}
PLANETS = {"module": 1, "teeth": [12, 18, 48], "face_width": 6, "backlash": 0.1}
HERRINGBONE = {"helix_angle": 30, "herringbone": True}


def bench(drive, folder):
    return Workbench(Files(drive, gearcad.export(drive, folder, "stl")))


@pytest.mark.parametrize(
    ("kind", "keys", "ways"),
    [
        (gearcad.Involute, PAIR | {"teeth": [14, 20]}, {"axial"}),
        (gearcad.Involute, PAIR | HERRINGBONE | {"teeth": [14, 20]}, {"sideways"}),
        (gearcad.Involute, PAIR | HERRINGBONE | {"teeth": [14, 40], "internal": True}, {"via"}),
        (gearcad.Bevel, PAIR | {"teeth": [14, 20], "face_width": 6}, {"sideways"}),
        (gearcad.Planetary, PLANETS | {"helix_angle": -20}, {"axial", "screw"}),
        (gearcad.Cycloid, {"teeth": [9, 10], "pin_circle_diameter": 50, "discs": 2}, {"axial"}),
    ],
)
def test_the_steps_that_are_found_can_be_followed(kind, keys, ways, tmp_path):
    workbench = bench(kind(**keys), tmp_path)
    workbench.assert_goes_together()

    def way(step):
        return (
            "via" if "via" in step else "screw" if "lead" in step else "axial" if step["direction"][2] else "sideways"
        )

    assert set(map(way, workbench.report["assembly_steps"])) == ways


def test_the_workbench_fails_a_step_that_cannot_be_made(tmp_path):
    workbench = bench(gearcad.Planetary(**PLANETS, helix_angle=20), tmp_path)
    screwed = next(step for step in workbench.report["assembly_steps"] if "lead" in step)
    screwed["lead"] *= -1
    with pytest.raises(AssertionError, match="collide"):
        workbench.assert_goes_together()


def test_a_herringbone_ring_must_be_split(run, tmp_path):
    drive = gearcad.Planetary(**PLANETS, **HERRINGBONE)
    result = gearcad.check(drive)
    (warning,) = result.assembly.warnings
    assert (result.verdict, warning.code, result.assembly.steps) == ("clear", "cannot_be_assembled", [])
    assert "Split the ring" in warning.message


def test_gears_that_overlap_are_not_also_said_to_be_beyond_assembly():
    result = gearcad.check(gearcad.Involute(**PAIR, teeth=[14, 20], profile_shift=0, center_distance=33.5))
    assert (result.verdict, len(result.assembly.steps), result.assembly.warnings) == ("interference", 1, ())


def obstacle(moving, still, direction=(0, 0, -1)):
    bodies = [
        Body(name, Part(name, shape, 0.002), turning(0)) for name, shape in (("moving", moving), ("still", still))
    ]
    mechanism = Mechanism(bodies, 1.0)
    return Paths(mechanism, GapMeters(mechanism), []).obstacle(
        AssemblyStep("moving", "still", direction), ["moving"], ["still"]
    )


@pytest.mark.parametrize(("lip", "blocks"), [(0.0, False), (0.02, True)])
def test_a_lip_far_from_the_seat_is_met_however_thin_it_is(lip, blocks):
    """A washer of 0.1 mm slides down a long bore that it fills, past a lip of 0.05 mm."""
    narrowing = Feature(tube(6, 73, 73.05, 5 - lip), adds=True)
    assert bool(obstacle(tube(5, 0, 0.1), tube(7, 0, 100, 5, (narrowing,)))) == blocks


def test_two_bars_that_cross_with_no_corner_over_each_other():
    plate = tube(30, 0, 1)
    along_x, along_y = (
        replace(plate, features=tuple(Feature(block(*corners, -1, 2), np.diag([side, side, 1, 1])) for side in (1, -1)))
        for corners in ((-40 + 1j, 40 + 40j), (1 - 40j, 40 + 40j))
    )
    above = replace(
        along_y,
        blank=tuple((radius, z + 1) for radius, z in plate.blank),
        features=tuple(replace(each, tool=replace(each.tool, top=3)) for each in along_y.features),
    )
    assert obstacle(along_x, above) == ("moving", "still")
    assert obstacle(along_x, above, (0, 0, 1)) is None


@pytest.mark.parametrize("keys", [{}, {"axoid_angle": 35, "nutation_angle": 2}])
def test_both_wheels_of_a_two_row_drive_go_in(keys, tmp_path):
    bench(
        gearcad.Precession2KH(teeth=[15, 16, 14, 13], cone_distance=40, tolerance=0.015, **keys), tmp_path
    ).assert_goes_together()
