"""Screws with their holes, and dowel pins with theirs.

A tapped hole is drawn at its tap drill diameter, and so is the length of the screw that is in it. Each
place (4, 4) is in the frame of what carries it. The origin of a screw's place lies where the tapped
hole begins, and its Z axis points toward the head.
"""

from dataclasses import dataclass, replace

import numpy as np

from gearcad.geometry.arrays import Matrices, PlanePoints, rotation, translation
from gearcad.geometry.rounding import round_up
from gearcad.geometry.shape import Feature, simplified, tube, turned
from gearcad.hardware.kit import THINNEST_WALL, Kit, axis_of, moved
from gearcad.model import AssemblyStep, Part, Values, vector
from gearcad.parts.motions import Pose
from gearcad.stock.fasteners import Screw, dowel_designation

OVERRUN = 0.25  # A cutting tool begins this far outside the face that it enters.
_DRILL_POINT = 0.3  # The length of a twist drill's point, in diameters.


def circle(radius: float, count: int, start: float = 0.0) -> PlanePoints:
    """Points (count,) evenly spaced on a circle, the first at the angle `start`."""
    return radius * np.exp(1j * (start + 2 * np.pi * np.arange(count) / count))


def facing(centers: PlanePoints, z: float, sense: int) -> Matrices:
    """Places (n, 4, 4) at the height z, whose own Z points up if `sense` is 1, and down if it is -1."""
    return translation(centers.real, centers.imag, z) @ rotation(0.0 if sense > 0 else np.pi, axis=0).round()


def blind_holes(places: Matrices, diameter: float, depth: float) -> list[Feature]:
    """Holes that go from each place in the direction of its -Z."""
    return [Feature(tube(diameter / 2, -depth, OVERRUN), place) for place in places]


def tapped_holes(places: Matrices, screw: Screw, play: float, depth: float) -> list[Feature]:
    """Blind holes of the size of the tap drill. Only the drawing shows their thread."""
    holes = blind_holes(places, screw.tap_drill + play, depth)
    return [replace(hole, name="tapped hole", thread=screw.name) for hole in holes]


@dataclass(frozen=True)
class Screws:
    """Like screws. `grip` is the distance from the tapped part to the underside of the head."""

    kit: Kit
    screw: Screw
    places: Matrices
    grip: float
    engagement: float | None = None  # The least length in the tapped hole, if it is not the usual one.

    @property
    def length(self) -> float:
        return self.screw.length_for(self.grip + (self.engagement or self.screw.engagement))

    @property
    def depth(self) -> float:
        """The depth of the tapped holes, with room for the lead of the tap."""
        return round_up(self.length - self.grip + 2 * self.screw.pitch)

    @property
    def room(self) -> float:
        """The thickness that the tapped part needs, with the point of the drill and a wall under it."""
        return round_up(self.depth + _DRILL_POINT * self.screw.tap_drill + THINNEST_WALL / 2)

    @property
    def circle_radius(self) -> float:
        return round(float(np.hypot(*self.places[0, :2, 3])), 9)

    def tapped_holes(self) -> list[Feature]:
        return tapped_holes(self.places, self.screw, self.kit.play, self.depth)

    def clearance_holes(self, reach: float) -> list[Feature]:
        """The holes through the clamped parts, with counterbores that end `reach` from the tapped part."""
        hole, wide = ((diameter + self.kit.play) / 2 for diameter in (self.screw.hole, self.screw.counterbore))
        end = reach + OVERRUN
        corners = (hole, -OVERRUN), (hole, self.grip), (wide, self.grip), (wide, end), (0, end), (0, -OVERRUN)
        return [Feature(turned(*corners), place, name="screw hole") for place in self.places]

    def through_holes(self) -> list[Feature]:
        """The holes through a clamped part on which no head sinks in."""
        tool = tube((self.screw.hole + self.kit.play) / 2, -OVERRUN, self.grip + OVERRUN)
        return [Feature(tool, place, name="screw hole") for place in self.places]

    def values(self, prefix: str, tapped: bool) -> Values:
        """The entries for the data sheet of the tapped part, or of a clamped one."""
        size = f"{self.screw.name}, {self.depth:g} deep" if tapped else f"{self.screw.hole + self.kit.play:g} through"
        return {f"{prefix}_holes": f"{len(self.places)} x {size}", f"{prefix}_circle_diameter": 2 * self.circle_radius}

    def add(self, name: str, pose: Pose, onto: str) -> list[AssemblyStep]:
        """Add the screws, which move with the frame `pose`. Returns the steps that drive them in."""
        screw, grip = self.screw, self.grip
        core, shank, head = screw.tap_drill / 2, screw.diameter / 2, screw.head / 2
        tip, top = grip - self.length, grip + screw.diameter
        corners = (core, tip), (core, 0), (shank, 0), (shank, grip), (head, grip), (head, top), (0, top), (0, tip)
        values = {"thread": screw.name, "length": self.length}
        part = self.kit.part(name, turned(*simplified(corners)), values, f"ISO 4762 {screw.name} x {self.length:g}")
        return [replace(step, how="screw") for step in add_pins(self.kit, part, self.places, pose, onto)]


def pin_part(kit: Kit, name: str, diameter: float, length: float) -> Part:
    """A plain pin from z = 0 up. It is bought, if a dowel pin of its size is in stock."""
    values = {"outer_diameter": diameter, "length": length}
    return kit.part(name, tube(diameter / 2, 0, length), values, dowel_designation(diameter, length))


def add_pins(kit: Kit, part: Part, places: Matrices, pose: Pose, onto: str) -> list[AssemblyStep]:
    """Add a pin at each place in the frame `pose`. Returns the steps that push them in, each along its own -Z."""
    poses = [moved(pose, place) for place in places]
    names = kit.add(part, *poses)
    return [AssemblyStep(name, onto, vector(-axis_of(own))) for name, own in zip(names, poses, strict=True)]
