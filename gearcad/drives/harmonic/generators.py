"""The three kinds of wave generator of a harmonic drive, with no bearings.

The axis is Z, and the open end of the cup is at z = 0. The major axis of the wave lies on X. Lengths
are in millimeters. Each generator is sized to touch the bore of the bent cup, whose shape comes from
`Wave`. The proportions are gearcad's own.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gearcad.drives.harmonic.cup import CupSizes, bent_wall
from gearcad.geometry.arrays import Array, PlanePoints, translation, xy, xyz
from gearcad.geometry.bending import Wave
from gearcad.geometry.roots import first_root
from gearcad.geometry.shape import Feature, Shape, tube
from gearcad.geometry.surface import ToothSurface
from gearcad.model import Body, Part
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import Mounting, bore_mounting
from gearcad.parts.motions import RUNNING_CLEARANCE, carried, turning
from gearcad.profiles.waves import curvature_change

_ALLOWED_OVERLAP = 1e-3  # Overlap with the cup, in modules, that is too small for the check to see.


@dataclass(frozen=True)
class Generator:
    """Builds a wave generator inside the bent cup. It turns with the input, its major axis on +X."""

    wave: Wave
    cup: CupSizes
    module: float
    tolerance: float
    keys: Any  # The design's `wave_generator` table, or None.
    play: float  # Across each bore.

    def wave_with(self, extra: float) -> Wave:
        """The wave, higher by `extra` at mid-face."""
        return replace(self.wave, harmonics=self.wave.harmonics * (1 + extra / self.wave.harmonics.sum()))

    def cam_surface(self, radius: float, extra: float, low: float, high: float) -> tuple[ToothSurface, float, float]:
        """A circle as the wave at mid-face bends it, between two heights; and its two half axes.

        A cam that has play in its bearing must still press on the major axis. So its wave is higher by `extra`.
        """
        wave = self.wave_with(extra)
        surface = bent_wall([(radius, low), (radius, high)], wave, self.module, internal=False, at=wave.middle)
        major, minor = abs(xy(wave.bend(xyz(radius * np.array([1, 1j]), wave.middle), 0.0))).tolist()
        return surface, major, minor

    def cam(self, bearing: float) -> list[Body]:
        """A cam whose flexible bearing, of radial thickness `bearing`, gives the wave at mid-face."""
        width = min(self.cup.face_width, 0.3 * self.cup.inside)
        low = (self.cup.face_width - width) / 2
        surface, major, minor = self.cam_surface(self.cup.inside - bearing - self.play, self.play, low, low + width)
        mount = self._bore_mounting(minor, low, low + width, 0.5 * minor)
        values = mount.values | {
            "major_diameter": 2 * major,
            "minor_diameter": 2 * minor,
            "bearing_thickness": bearing,
            "face_width": width,
        }
        shape = Shape(surface, mount.corners, mount.features)
        return [Body("wave_generator", Part("wave_generator", shape, self.tolerance, values), turning(1))]

    def usual_roller(self, angle: float) -> float:
        """The radius of the rollers. The two of one wave, at ± `angle` radians, must clear each other."""
        apart = 0.6 * math.sin(angle) / (1 + math.sin(angle)) if angle else math.inf
        return min(0.22, apart) * self.cup.inside

    def roller_centers(self, angle: float, radius: float, low: float, high: float) -> PlanePoints:
        """Those of four rollers at ± `angle` radians from the major axis, or of two if the angle is 0."""
        # The bent bore is a cone, so a roller touches it with the edge nearer to the diaphragm.
        centers = self._bent_circle(self.cup.inside - radius, np.array([angle, -angle] if angle else [0.0]), high)
        centers = np.array([self._inside_bore(center, radius, (low, high)) for center in centers])
        return np.r_[centers, -centers]

    def rollers(self, angle: float) -> list[Body]:
        """Rollers on the pins of a plate in front of the open end."""
        width, roller_radius = self.cup.face_width / 2, self.usual_roller(angle)
        low, high, pin_radius = width / 2, 1.5 * width, 0.4 * roller_radius
        centers = self.roller_centers(angle, roller_radius, low, high)
        plate_radius, plate_top = abs(centers).max() + 1.6 * pin_radius, -0.05 * self.cup.inside
        mount = self._bore_mounting(abs(centers).min() - pin_radius, 3 * plate_top, plate_top, 0.3 * plate_radius)
        pressing = centers * (1 + self.play / 2 / abs(centers))
        pins = tuple(
            Feature(tube(pin_radius, 2 * plate_top, high), translation(c.real, c.imag), adds=True) for c in pressing
        )
        plate = Part(
            "wave_generator",
            Shape(
                None, ((plate_radius, 3 * plate_top), (plate_radius, plate_top), *mount.corners), pins + mount.features
            ),
            self.tolerance,
            mount.values | {"pin_diameter": 2 * pin_radius},
        )
        return self._with_rolling_bodies(
            plate, "roller", roller_radius, pin_radius, width, [(center, low) for center in centers]
        )

    def discs(self) -> list[Body]:
        """Two discs side by side, on opposite eccentrics of one shaft.

        A disc has the curvature of the bent bore near the major axis. With r the neutral radius and
        Δκ the change of curvature there, its radius is 1 / (1 / r + Δκ), less the distance from the
        neutral line to the bore.
        """
        width, neutral_radius = 0.3 * self.cup.face_width, self.wave.neutral_radius
        lows = self.wave.middle + np.array([-width - RUNNING_CLEARANCE * self.module, RUNNING_CLEARANCE * self.module])
        cone_factor = (self.cup.length - lows[0]) / (self.cup.length - self.wave.middle)
        angles = np.linspace(0, np.pi, 361)
        # The mean of r² Δκ at mid-face, within 0.2 radians of the major axis.
        change = curvature_change(self.wave.harmonics, angles).mean(where=angles < 0.2)
        disc_radius = 1 / (1 / neutral_radius + cone_factor * change / neutral_radius**2)
        disc_radius -= neutral_radius - self.cup.inside
        eccentricities = []
        for low in lows:  # Move each disc outward until it touches the bore.
            bore = self._bent_circle(self.cup.inside, angles[angles < 1], low + width)
            bore = bore[abs(bore.imag) < disc_radius]
            eccentricity = (bore.real - np.sqrt(disc_radius**2 - bore.imag**2)).min()
            eccentricities.append(self._inside_bore(eccentricity, disc_radius, (low, low + width)).real)
        seat_radius = 0.55 * disc_radius
        shaft_radius = seat_radius - max(eccentricities) - 0.03 * disc_radius
        ends = (-0.2 * self.cup.inside, lows[1] + 1.3 * width)
        mount = self._bore_mounting(shaft_radius, ends[0], ends[1], 0.5 * shaft_radius)
        places = [
            (complex(side * eccentricity), low)
            for side, eccentricity, low in zip((1, -1), eccentricities, lows, strict=True)
        ]
        features = [
            Feature(
                tube(seat_radius, low, low + width),
                translation(center.real + np.sign(center.real) * self.play / 2),
                adds=True,
            )
            for center, low in places
        ]
        features += mount.as_cuts(ends[0] - 1, ends[1] + 1)
        values = mount.values | {
            "eccentricity": [float(each) for each in eccentricities],
            "seat_diameter": 2 * seat_radius,
        }
        part = Part("wave_generator", tube(shaft_radius, *ends, features=tuple(features)), self.tolerance, values)
        return self._with_rolling_bodies(part, "disc", float(disc_radius), seat_radius, width, places)

    def _inside_bore(self, center: complex, radius: float, heights: tuple[float, float]) -> complex:
        """The center of a roller or disc, moved toward the axis if it would overlap the bent cup."""
        around = np.linspace(0, 2 * np.pi, 2881)
        bore = np.concatenate([self._bent_circle(self.cup.inside, around, z) for z in heights])

        def gaps(shares: Array) -> Array:
            """The gaps (n,) to the bore, with the center scaled by each of the `shares` (n,)."""
            return abs(bore - center * shares[:, None]).min(axis=1) - radius

        if gaps(np.ones(1))[0] > -_ALLOWED_OVERLAP * self.module:
            return complex(center)
        return complex(center * (first_root(gaps, 1, 0.8, rounds=2) or 1))

    def _bore_mounting(self, room: float, bottom: float, top: float, usual: float) -> Mounting:
        limits = FeatureLimits("wave_generator", self.keys, room, bottom, top, self.module, self.play)
        return bore_mounting(limits, usual)

    def _with_rolling_bodies(
        self, carrier: Part, name: str, radius: float, seat: float, width: float, places: list[tuple[complex, float]]
    ) -> list[Body]:
        """The carrier with a roller or disc at each place (center, z).

        If they have play, their pins stand farther out by half of it, so that the wave keeps its amplitude.
        """
        seat += self.play / 2
        values = {"outer_diameter": 2 * radius, "bore": 2 * seat, "face_width": width}
        wheel = Part(name, tube(radius, 0, width, seat), self.tolerance, values)
        bodies = [Body(f"{name}_{i}", wheel, carried(turning(1), *place)) for i, place in enumerate(places, 1)]
        return [Body("wave_generator", carrier, turning(1)), *bodies]

    def _bent_circle(self, radius: float, angle: Array, z: float) -> PlanePoints:
        """Points of a circle of the cup after bending, in the shape of `angle`."""
        return xy(self.wave.bend(xyz(radius * np.exp(1j * angle), z), 0.0))
