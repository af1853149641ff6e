"""Give a design that was drawn at random some bodies of the user's, for sweep.py."""

from pathlib import Path
from random import Random

import numpy as np
import trimesh

from gearcad.drives.drive import layout_of

POSES = 150  # in which each two of them are measured by brute force


def with_bodies(drive, scratch: Path, random: Random):
    """The drive with a post, two lugs on moving bodies, and at times a gear that is read back from its own file.

    All three stand near one place in one pose, so that they pass each other closely or collide.
    """
    mechanism = layout_of(drive).mechanism
    corners = np.concatenate([body.to_world(body.part.mesh().bounds, 0.0) for body in mechanism.bodies])
    size, angle = np.ptp(corners, axis=0).max(), random.uniform(0, 1 if mechanism.travel else 40)
    center = np.array(
        [random.uniform(-0.4, 0.4) * size, random.uniform(-0.4, 0.4) * size, corners[:, 2].max() + size / 8]
    )
    moving = [body for body in mechanism.bodies if not np.allclose(body.matrix(0), body.matrix(1))]
    tables = []
    for name, host in (("post", None), *((f"lug_{side}", random.choice(moving or [None])) for side in "ab")):
        extents = [size * random.uniform(0.003, 0.04) for _ in range(3)]
        mesh = trimesh.creation.box(extents) if random.random() < 0.6 else trimesh.creation.cylinder(*extents[:2])
        mesh.apply_transform(
            trimesh.transformations.euler_matrix(*(random.choice([0, random.random()]) for _ in range(3)))
        )
        mesh.apply_translation(center + [size * random.uniform(-0.05, 0.05) for _ in range(3)])
        mesh.apply_transform(np.linalg.inv(host.matrix(angle)) if host else np.eye(4)).export(scratch / f"{name}.stl")
        tables.append({"file": str(scratch / f"{name}.stl"), "moves_with": host and host.name})
    gears = [part for part in drive.parts.values() if part.tooth_rows and not part.bent]
    if random.random() < 0.5:
        gear = random.choice(gears)
        gear.mesh().export(scratch / "mine.stl")
        tables.append({"file": str(scratch / "mine.stl"), "replaces": gear.name})
    return drive.model_copy(update={"bodies": tables})


def assert_no_pose_is_worse(files, random: Random) -> None:
    from brute_force import any_angle

    for pair in files.report["check"]["pairs"]:
        if set(pair["bodies"]) <= set(files.mechanism.added) and pair["verdict"] != "interference":
            least = pair["min_clearance"] - pair["uncertainty"]
            for angle in (any_angle(files.mechanism, random) for _ in range(POSES)):
                first, second = (files.posed(name, angle) for name in pair["bodies"])
                assert least <= 0 or first.min_gap(second, least) > 0.999 * least, f"{pair} at {np.degrees(angle)}°"
