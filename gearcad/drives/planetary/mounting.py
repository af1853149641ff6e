"""Put the gears of a planetary stage in phase, and at their heights."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gearcad.analysis.planetary import Mesh, Stage
from gearcad.drives.planetary.planets import planet_parts
from gearcad.drives.planetary.stage import Train
from gearcad.geometry.arrays import Array, PlanePoints
from gearcad.model import AssemblyStep, Body, Pair, Vector
from gearcad.parts.motions import carried, lifted, turning
from gearcad.parts.wheels import CylindricalGear

_NECK = 1.5  # modules between the two tooth rows of a stepped planet


@dataclass(frozen=True)
class Mounted:
    """The gears of a stage, in phase. They lie between the heights `bottom` and `top`."""

    prefix: str  # It begins the names of the stage's parts.
    central: list[Body]  # The suns and the rings.
    planets: list[Body]
    pairs: list[Pair]
    centers: PlanePoints  # Of the planets (n,), at input angle 0.
    speed: float  # The turns of the carrier for one of the input.
    module: float
    bottom: float
    top: float

    @property
    def carrier(self) -> str:
        return f"{self.prefix}carrier"

    def lifted(self, height: float) -> "Mounted":
        central, planets = (
            [replace(body, pose=lifted(body.pose, height)) for body in each] for each in (self.central, self.planets)
        )
        return replace(self, central=central, planets=planets, bottom=self.bottom + height, top=self.top + height)


def into_mesh(gear: Body, onto: str, direction: Vector) -> AssemblyStep:
    """The step that puts a sun or a ring along the axis into mesh. A helical one is screwed in."""
    twist = gear.part.shape.tooth_rows[0].twist
    return AssemblyStep(gear.name, onto, direction, "screw" if twist else "slide", twist=twist)


def mount(
    train: Train,
    stage: Stage,
    wheels: dict[int, CylindricalGear],
    distance: float,
    places: Array,
    speeds: Mapping[str, float],
) -> Mounted:
    """`places` (planets,) are the angles at which the planets stand, the first at 0. The gears begin at z = 0.

    `speeds` are the turns of the shafts for one of the input.
    """
    teeth, module = [gear.teeth for gear in train.gears], min(train.modules[i] for i in wheels)
    carrier_name = f"{stage.prefix}carrier"
    carrier_pose = turning(speeds[carrier_name])
    middles, top = _levels(stage, wheels, module)
    starts = _wheel_angles(stage, teeth)

    central = []
    for mesh in stage.meshes:
        wheel = wheels[mesh.wheel]
        turn = turning(speeds[mesh.name], starts[mesh.name] - wheel.mid_face_turn)
        central.append(Body(mesh.name, wheel.part, lifted(turn, middles[mesh.planet_row] - wheel.width / 2)))

    first_mesh, first_row = stage.meshes[0], stage.planet_rows[0]
    lower, centers = wheels[first_row], distance * np.exp(1j * places)
    phases = [_planet_angles(stage, teeth, starts, place) for place in places]
    parts = planet_parts(train, stage, wheels, middles, [clocking for _, clocking in phases])
    spin = (speeds[first_mesh.name] - speeds[carrier_name]) / first_mesh.lever(teeth)  # as the carrier sees it
    planets = []
    for number, (center, (angle, clocking)) in enumerate(zip(centers, phases, strict=True), 1):
        turn = turning(spin, angle - lower.mid_face_turn)
        pose = carried(carrier_pose, center, middles[first_row] - lower.width / 2, turn)
        planets.append(Body(f"{stage.prefix}planet_{number}", parts[clocking], pose))

    pairs = _pairs(stage, teeth, speeds, [body.name for body in planets])
    return Mounted(stage.prefix, central, planets, pairs, centers, speeds[carrier_name], module, 0.0, top)


def _levels(stage: Stage, wheels: dict[int, CylindricalGear], module: float) -> tuple[dict[int, float], float]:
    """The height of the middle of each of the planet's tooth rows, on which its mates are centered; and the top."""
    middles, top = {}, -_NECK * module
    for row in stage.planet_rows:
        mates = [mesh.wheel for mesh in stage.meshes if mesh.planet_row == row]
        width = max(wheels[i].width for i in (row, *mates))
        middles[row] = top + _NECK * module + width / 2
        top = top + _NECK * module + width
    return middles, top


def _pairs(stage: Stage, teeth: Sequence[int], speeds: Mapping[str, float], planets: list[str]) -> list[Pair]:
    """Every mesh; the carrier against every gear; and each planet against the next."""
    carrier, pairs = f"{stage.prefix}carrier", []
    for mesh in stage.meshes:
        teeth_passed = abs(teeth[mesh.wheel] * (speeds[mesh.name] - speeds[carrier]))  # in one turn of the input
        cycle, row = 2 * math.pi / max(teeth_passed, 1e-9), stage.planet_rows.index(mesh.planet_row)
        pairs += [Pair(mesh.name, planet, tooth_rows=(0, row), cycle=cycle) for planet in planets]
    pairs += [Pair(carrier, name, fit=True) for name in (*(mesh.name for mesh in stage.meshes), *planets)]
    around = [*planets, planets[0]] if len(planets) > 2 else planets
    return pairs + [Pair(*neighbors, fit=True) for neighbors in pairwise(around)]


def _meshing_angle(mesh: Mesh, teeth: Sequence[int], wheel_angle: float, place: float) -> float:
    """The angle of a planet's tooth row that stands at the angle `place`, in mesh with a central wheel.

    At an angle of 0, a sun and a planet have a tooth on +X, and a ring has a space there. All angles are at mid-face.
    """
    rolled = teeth[mesh.wheel] * (wheel_angle - place) / teeth[mesh.planet_row]
    if mesh.internal:
        return place + rolled
    return place + math.pi + math.pi / teeth[mesh.planet_row] - rolled


def _wheel_angles(stage: Stage, teeth: Sequence[int]) -> dict[str, float]:
    """The least angle of each central wheel at which it meshes with the first planet. The first wheel stands at 0."""
    planet_angle, angles = _meshing_angle(stage.meshes[0], teeth, 0, 0), {}
    for mesh in stage.meshes:
        turn = (planet_angle - _meshing_angle(mesh, teeth, 0, 0)) * mesh.lever(teeth)
        angles[mesh.name] = math.remainder(turn, 2 * math.pi / teeth[mesh.wheel])
    return angles


def _planet_angles(stage: Stage, teeth: Sequence[int], starts: dict[str, float], place: float) -> tuple[float, float]:
    """The angle of the planet at this place; and its clocking angle, by which its second tooth row leads its first.

    Turning the planet on by whole teeth of its first row may bring the second row into line, so all are tried.
    """
    first, last = stage.meshes[0], stage.meshes[-1]
    first_teeth, last_teeth = teeth[first.planet_row], teeth[last.planet_row]
    options = _meshing_angle(first, teeth, 0, place) + 2 * np.pi * np.arange(first_teeth) / first_teeth
    pitches = (_meshing_angle(last, teeth, starts[last.name], place) - options) * last_teeth / (2 * np.pi)
    fractions = np.round(pitches, 9) % 1  # rounded, so that planets which are alike compare equal
    best = int(fractions.argmin())
    return float(options[best]), round(float(fractions[best]), 7) * 2 * math.pi / last_teeth
