"""The orbiting discs of a cycloid or K-H-V drive, their eccentric shaft, and the pin output.

Pins on the output disc pass through holes in the orbiting discs, and take off their slow rotation.
With e the eccentricity and j the play, a hole has the diameter

    d_hole = d_pin + 2 e + j

The holes lie midway between the bore and the root circle. The drive's axis is Z, and the first
disc begins at z = 0. Lengths are in millimeters. The default proportions are gearcad's own.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gearcad.errors import Change, Infeasible, Remedy, Vary
from gearcad.geometry.arrays import PlanePoints, translation
from gearcad.geometry.rounding import significant
from gearcad.geometry.shape import Feature, Shape, tube
from gearcad.keys.rules import Number, millimeters
from gearcad.loading.case import Shaft, Support
from gearcad.model import Body, Pair, Part
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.feature_limits import THINNEST_WALL, FeatureLimits
from gearcad.parts.features import bore_mounting
from gearcad.parts.motions import RUNNING_CLEARANCE, Pose, lifted, turning
from gearcad.parts.rollers import crank_shaft
from gearcad.profiles.orbits import Orbit

OUTPUT_PINS = Number("Number of output pins. By default 6, or as many as fit.", 6, 3, 24, whole=True)
PIN_DIAMETER = millimeters("Diameter of the output pins. By default as large as leaves a sound disc.", 6)


@dataclass(frozen=True)
class OrbitingDisc:
    """A toothed disc that an eccentric shaft carries around the axis of the drive."""

    orbit: Orbit
    disc: Part  # The disc with its bore, but without the holes for the pins.
    width: float
    module: float
    play: float  # Across each hole and seat.
    less_throw: Remedy  # The change of the design that makes the eccentricity smaller.

    @property
    def side_play(self) -> float:
        """The gap beside a disc that has no bearing."""
        return max(5 * RUNNING_CLEARANCE * self.module, self.play)

    def hole_radius(self, pin_diameter: float) -> float:
        return pin_diameter / 2 + self.orbit.eccentricity + self.play / 2

    def with_holes(self, centers: PlanePoints, pin_diameter: float, heights: Sequence[float]) -> list[Body]:
        """A disc at each height, with holes for the output pins at `centers` (n,)."""
        orbit, hole_radius = self.orbit, self.hole_radius(pin_diameter)
        circle_diameter = 2 * float(abs(centers[0]))
        sizes = {"holes": len(centers), "hole_diameter": 2 * hole_radius, "hole_circle_diameter": circle_diameter}

        def pose(half_turns: int, height: float) -> Pose:
            return lifted(lambda angle: orbit.pose(angle + math.pi * half_turns), height)

        bodies = []
        for i, height in enumerate(heights):
            # The second disc is half a turn of the crank ahead, so its holes lie elsewhere under its lobes.
            holes = centers * np.exp(1j * math.pi * i * (orbit.spin - 1))
            cuts = tuple(
                Feature(tube(hole_radius, -1, self.width + 1), translation(center.real, center.imag))
                for center in holes
            )
            shape = replace(self.disc.shape, features=self.disc.shape.features + cuts)
            name = f"second_{self.disc.name}" if i else self.disc.name
            bodies.append(Body(name, Part(name, shape, self.disc.tolerance, self.disc.values | sizes), pose(i, height)))
        return bodies

    def bodies(
        self, sheet: DataSheet, discs: int, pins: int | None, pin_diameter: float | None, tables: Sequence[Any]
    ) -> tuple[list[Body], list[Pair]]:
        """The discs, the eccentric shaft and the output disc, and the fits between them.

        `tables` holds the design's tables for the eccentric shaft and for the output disc.
        """
        orbit, module, name, tolerance = self.orbit, self.module, self.disc.name, self.disc.tolerance
        bore_radius, root_radius = self.disc.values["bore"] / 2, self.disc.values["root_diameter"] / 2
        circle_radius = (bore_radius + root_radius) / 2
        pins, diameter = self._pin_sizes(bore_radius, root_radius, pins, pin_diameter)
        sheet.resolved |= {"output_pins": pins, "output_pin_diameter": diameter}
        centers = circle_radius * np.exp(2j * np.pi * np.arange(pins) / pins)
        disc_spacing = self.width + self.side_play
        bodies = self.with_holes(centers, diameter, [i * disc_spacing for i in range(discs)])

        top = discs * disc_spacing
        plate_ends = top + self.side_play, top + max(diameter, 1.5 * module, 3 * self.play)
        journals = [
            (translation((-1) ** i * orbit.eccentricity), i * disc_spacing, i * disc_spacing + self.width)
            for i in range(discs)
        ]
        eccentric = crank_shaft(
            "eccentric",
            tables[0],
            (f"{name}.bore", bore_radius),
            journals,
            (-max(self.width, bore_radius), top),
            module,
            tolerance,
            self.play,
        )
        mount = bore_mounting(
            FeatureLimits("output_disc", tables[1], circle_radius - diameter / 2, *plate_ends, module, self.play)
        )
        output_pins = tuple(
            Feature(tube(diameter / 2, 0, sum(plate_ends) / 2), translation(center.real, center.imag), adds=True)
            for center in centers
        )
        outer_radius = min(circle_radius + diameter, root_radius - orbit.eccentricity)
        corners = (
            (outer_radius, plate_ends[0]),
            (outer_radius, plate_ends[1]),
            *(mount.corners or ((0.0, plate_ends[1]), (0.0, plate_ends[0]))),
        )
        values = {"outer_diameter": 2 * outer_radius, "pins": pins, "pin_diameter": diameter, **mount.values}
        output = Body(
            "output_disc",
            Part("output_disc", Shape(None, corners, output_pins + mount.features), tolerance, values),
            turning(1 - orbit.spin),
        )
        fits = [Pair(body.name, other.name, fit=True) for body in bodies for other in (eccentric, output)]
        fits += [Pair("eccentric", "output_disc", fit=True), *(Pair(name, body.name, fit=True) for body in bodies[1:])]
        return [*bodies, eccentric, output], fits

    def _pin_sizes(
        self, bore_radius: float, root_radius: float, pins: int | None, pin_diameter: float | None
    ) -> tuple[int, float]:
        """The number and the diameter of the output pins: as given, or chosen to fit the disc."""
        name = self.disc.name
        circle_radius = (bore_radius + root_radius) / 2
        allowance = self.hole_radius(0)
        wall = THINNEST_WALL * self.module

        def largest_hole(count: int) -> float:
            """The greatest radius that leaves a wall to the bore, the root and the next hole."""
            radial = (root_radius - bore_radius) / 2 - wall
            return min(radial, circle_radius * math.sin(math.pi / count) - wall / 2)

        pins = pins or next((count for count in (6, 5, 4) if 0.75 * largest_hole(count) - allowance > wall), 3)
        largest = 2 * (largest_hole(pins) - allowance)
        if largest < wall:
            problem = "leave no room for their holes, which are wider than they by twice the eccentricity"
            smaller = Vary(f"{name}.bore", 2 * bore_radius, bore_radius / 2)
            raise Infeasible("output_pins", problem, Change({"output_pins": 3}), smaller, self.less_throw, code="holes")
        # By default the holes have 70% of their greatest size, unless that makes the pins too thin.
        diameter = pin_diameter or significant(max(2 * (0.7 * largest_hole(pins) - allowance), 0.6 * largest), 2)
        if diameter > largest:
            problem = f"makes the holes break out of the {name}; it must be at most {largest:.4f} mm"
            raise Infeasible("output_pin_diameter", problem, Change({"output_pin_diameter": None}))
        return pins, diameter


def disc_support(discs: list[Body]) -> Support:
    """Under load, each disc turns on its eccentric as the output does. The output pins are rigid, and have no play."""
    pin_circle = discs[0].part.values["hole_circle_diameter"] / 2
    return Support([Shaft(tuple(disc.name for disc in discs))], pin_circle=pin_circle)
