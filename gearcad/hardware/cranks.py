"""The crank of a precession drive, with its inclined journal in the satellite's bearings."""

from dataclasses import dataclass, replace

import numpy as np

from gearcad.geometry.arrays import Matrices, translation
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Feature, turned
from gearcad.hardware.bearing_seats import BearingSet
from gearcad.hardware.kit import moved
from gearcad.hardware.shafts import Shaft
from gearcad.model import AssemblyStep, vector
from gearcad.parts.motions import turning

CRANK, SATELLITE = "crank", "satellite"
SHAFT_RELIEF = 0.2  # A shaft stays this far inside the groove of a journal that stands off its axis.
_COLLAR = 0.15  # Length of the collar that is the journal's shoulder, as a share of the journal's diameter.


@dataclass(frozen=True)
class InclinedCrank:
    bearings: BearingSet
    axis: Matrices  # The frame (4, 4) at input angle 0, whose Z is the journal's axis through the center.
    shoulder: float  # The distance of the bearings' shoulder from the center, along that axis.

    @property
    def collar(self) -> float:
        return round_up(max(_COLLAR * self.bearings.bearing.bore, 2))

    @property
    def shaft_radius(self) -> float:
        """The thickest shaft that the bearings still pass over, once they have been drawn off the journal."""
        bearings, (sine, _, cosine) = self.bearings, abs(self.axis[:3, 2])
        farthest = max(self.shoulder + bearings.end + bearings.length, self.collar - self.shoulder)
        return round_down((bearings.ring.groove - bearings.kit.play) / 2 * cosine - farthest * sine - SHAFT_RELIEF)

    @property
    def sweep(self) -> float:
        """The radius that the journal's ring needs to turn in."""
        offset = abs((self.shoulder + self.bearings.end) * self.axis[0, 2])
        return round_up(max(self.bearings.ring.reach, self.bearings.shoulder_radius) + offset + self.bearings.kit.gap)

    def heights(self) -> tuple[float, float]:
        """The heights in the assembly between which the journal, its collar and its ring turn, and a gap more."""
        sine, _, cosine = self.axis[:3, 2]
        ends = np.array([self.shoulder - self.collar, self.shoulder + self.bearings.end]) * cosine
        margin = self.sweep * abs(sine) + self.bearings.kit.gap
        return round_down(ends.min() - margin), round_up(ends.max() + margin)

    @property
    def thick_radius(self) -> float:
        """The thickest shaft that lies inside the collar."""
        sine, _, cosine = abs(self.axis[:3, 2])
        return round_down(
            self.bearings.shoulder_radius * cosine - abs(self.shoulder - self.collar) * sine - SHAFT_RELIEF
        )

    def shaft(self, bottom: float, top: float, under_collar: float = 0.0) -> Shaft:
        """`under_collar` is the radius from the bottom to a collar on that side, where no bearing has to pass."""
        bearings, radius = self.bearings, self.shaft_radius
        step = (self.shoulder - self.collar / 2) * self.axis[2, 2]
        lower = [(under_collar, bottom), (under_collar, step), (radius, step)] if under_collar else [(radius, bottom)]
        contour = (bearings.shoulder_radius, -self.collar), *bearings.journal(), (0, bearings.end), (0, -self.collar)
        journal = Feature(turned(*contour), self.axis @ translation(z=self.shoulder), adds=True)
        values = {"shaft_diameter": 2 * radius, "journal_diameter": 2 * bearings.journal_radius}
        return Shaft(CRANK, 1, [*lower, (radius, top)], [journal], values)

    def add_bearings(self) -> list[AssemblyStep]:
        """Add the bearings and their rings. Returns the steps that join them, the satellite and the crank.

        The crank goes straight until its journal meets the bearings, and then along the journal's axis. A washer
        likewise goes straight over the shaft, and then along the journal.
        """
        frames = [moved(turning(1), self.axis @ translation(z=self.shoulder))]
        along = self.axis[:3, 2]
        straight, drawn_off = vector(np.sign(along) * [0, 0, 1]), vector(-self.bearings.end * along)
        seating = self.bearings.add_bearings("satellite_bearing", frames, [SATELLITE])
        *washers, ring = self.bearings.add_rings(CRANK, frames, CRANK)
        off_journal = vector((self.bearings.end - self.bearings.length) * along)
        return [
            *seating,
            AssemblyStep(CRANK, SATELLITE, straight, via=(drawn_off,)),
            *(replace(step, direction=vector(-np.array(straight)), via=(off_journal,)) for step in washers),
            ring,
        ]
