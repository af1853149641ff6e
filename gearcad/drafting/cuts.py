"""Say in words and sizes what lies off a part's axis or is not round: holes, pins, keyways, flats and slits.

Angles count from +X toward +Y. Lengths along the axis count from the left face of the section, where z is least.
"""

import cmath
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from gearcad.drafting.survey import SAME, Survey, Turning, Wall, along_z
from gearcad.drafting.units import Label, Units, degrees
from gearcad.geometry.arrays import Array, Matrices, Points, inverse, transform, xy
from gearcad.geometry.shape import Feature, Prism, Shape
from gearcad.stock.fits import deviations

_SCREW_POSITION = 0.2  # millimeters: the diameter within which the axis of a screw must lie
_PIN_END_PLAY = 0.3  # A blind hole for a pin may be so much deeper, and never less deep.
_KEYWAY_DEPTH_LIMITS = ((22, 0.1), (130, 0.2), (math.inf, 0.3))  # DIN 6885-1: up to a diameter, so much deeper
_MILLED_ENDS = ("keyseat", "slot")  # The round tools of these names are their ends, and no holes.


@dataclass
class Cut:
    """A feature, or a pattern of like ones. Points are x + iy in the part's frame."""

    places: list[complex]  # what a leader may point at: the centers of circles, or else points on the feature
    words: list[str] = field(default_factory=list)
    diameter: Label | None = None  # of those circles; it stands in the first line of the words
    circle_radius: float = 0.0  # of the circle that they lie on
    sizes: list[tuple[complex, complex, Label]] = field(default_factory=list)  # each between two points
    side: int = 0  # 1 if it is seen from +Z only, and -1 if from -Z only
    threads: float = 0.0  # the outer radius of the thread in each hole
    axes: list[tuple[complex, complex]] = field(default_factory=list)  # the ends of those that run across the view


@dataclass(frozen=True)
class Describer:
    survey: Survey
    fits: Mapping[Wall, str]
    units: Units
    has_fits: bool  # It is false for a design with play in its seats.

    def cuts(self) -> Iterator[Cut]:
        for turning in self.survey.others:
            assert turning.feature
            if not turning.is_journal and turning.feature.name not in _MILLED_ENDS:
                yield self._along_axis(turning) if turning.is_parallel else self._oblique(turning)
        prisms: dict[tuple[str, Prism], list[Matrices]] = {}
        for feature in self.survey.body.part.shape.features:
            if isinstance(feature.tool, Prism):
                prisms.setdefault((feature.name, feature.tool), []).append(feature.matrix)
            elif feature.name == "bore with flat":
                yield self._bore_with_flat(feature, feature.tool)
        for (name, prism), frames in prisms.items():
            if len(points := self._points_on(prism, frames[0])):
                yield self._milled(name, prism, frames, points)
        values = self.survey.body.part.values
        if "spline" in values:
            yield Cut(
                (values["spline_root_diameter"] / 2 * np.ones(1, complex)).tolist(), [f"Spline {values['spline']}"]
            )

    def _from_left(self, z: float) -> str:
        return self.units.from_left(z - self.survey.low)

    def _size(self, wall: Wall) -> Label:
        return self.units.diameter(wall.radius, self.fits.get(wall))

    def _along_axis(self, turning: Turning) -> Cut:
        """Holes or pins that are parallel to the axis."""
        feature, number = turning.feature, self.units.number
        assert feature
        placed = {wall: along_z(wall, turning.frames[0]) for wall in turning.walls}
        rounds = sorted((wall for wall in placed if not wall.is_face), key=lambda wall: wall.radius)
        faces = [placed[wall] for wall in placed if wall.is_face]
        floor = next((face for face in faces if min(face.start.real, face.end.real) < SAME), None)
        centers = [complex(xy(frame[:3, 3])) for frame in turning.frames]
        cut = Cut(centers, diameter=self._size(rounds[0]), circle_radius=abs(centers[0]))
        if len(centers) == 1 and abs(centers[0].imag) < SAME:  # One hole is on no circle.
            cut.circle_radius, cut.sizes = 0.0, [(0j, centers[0], self.units.label(abs(centers[0])))]
        if shown := floor or next(iter(faces), None):
            cut.side = 1 if shown.end.real < shown.start.real else -1
        for radius in dict.fromkeys(round(wall.radius, 6) for wall in rounds):
            alike = [wall for wall in rounds if abs(wall.radius - radius) < SAME]
            low, high = min(placed[wall].low for wall in alike), max(placed[wall].high for wall in alike)
            size = str(self._size(alike[0]))
            if feature.adds:
                cut.words.append(f"{size}, {number(high - low)} long, beginning {self._from_left(low)}")
            elif cut.words:
                cut.words.append(f"counterbore {size}, its floor {self._from_left(low if cut.side > 0 else high)}")
            else:
                deeper = self._more(_PIN_END_PLAY) if alike[0] in self.fits else ""
                cut.words.append(f"{size}, {number(high - low)}{deeper} deep" if floor else f"{size} through")
        cut.words[0] = (
            f"{len(centers)} × " * (len(centers) > 1) + f"{feature.name or 'pin'} " * feature.adds + cut.words[0]
        )
        if feature.thread:
            cut.words[0] += f", tapped {feature.thread}"
            cut.threads = float(feature.thread[1:]) / 2
        cut.words += [_spacing(centers), *self._position(feature, rounds[0])]
        return cut

    def _position(self, feature: Feature, wall: Wall) -> list[str]:
        """A hole with a fit must lie as exactly as it is bored. A screw has more room."""
        if wall in self.fits and (limits := deviations(2 * wall.radius, "H7")):
            return [f"position within Ø{self.units.number(limits[1])}"]
        is_for_screw = feature.name in ("screw hole", "tapped hole", "bolt hole") and self.has_fits
        return [f"position within Ø{self.units.number(_SCREW_POSITION)}"] if is_for_screw else []

    def _oblique(self, turning: Turning) -> Cut:
        """Holes or pins across the axis, or inclined to it. Distances count from their points nearest the axis."""
        feature, number = turning.feature, self.units.number
        assert feature
        origin, axis = turning.frames[0][:3, 3], turning.frames[0][:3, 2]
        nearest = -complex(xy(origin) / xy(axis)).real
        rounds = [wall for wall in turning.walls if not wall.is_face] or turning.walls
        middle = (min(wall.low for wall in rounds) + max(wall.high for wall in rounds)) / 2
        sense, foot = 1 if middle > nearest else -1, origin + nearest * axis
        places = [complex(xy(frame[:3, 3] + middle * frame[:3, 2])) for frame in turning.frames]
        ends = min(wall.low for wall in rounds), max(wall.high for wall in rounds)
        cut = Cut(places, axes=[tuple(xy(frame[:3, 3] + np.outer(ends, frame[:3, 2]))) for frame in turning.frames])
        for wall in sorted(rounds, key=lambda each: sense * each.low):
            (near, far) = sorted((wall.start, wall.end), key=lambda point: sense * point.imag)
            distances = [number(sense * (point.imag - nearest)) for point in (near, far)]
            if not wall.is_cylinder:
                sizes = [f"Ø{number(2 * point.real)} at {at}" for point, at in zip((near, far), distances, strict=True)]
                cut.words.append(f"cone {sizes[0]} to {sizes[1]}")
            elif len(turning.walls) == len(rounds):
                cut.words += [words] if (words := f"{self._size(wall)} through one side") not in cut.words else []
            else:
                cut.words.append(f"{self._size(wall)} from {distances[0]} to {distances[1]}")
        name = f"tapped {feature.thread}" if feature.thread else feature.name or ("pin" if feature.adds else "hole")
        cut.words[0] = f"{len(places)} × " * (len(places) > 1) + f"{name}: {cut.words[0]}"
        ways = [complex(xy(sense * frame[:3, 2])) for frame in turning.frames]
        if abs(xy(foot)) > SAME:
            aside = f"{number(abs(complex(xy(foot))))} off the axis toward {degrees(cmath.phase(xy(foot)))}"
            cut.words.append(f"running toward {degrees(cmath.phase(ways[0]))} from a point {aside},")
        else:
            slope = "radial" if abs(axis[2]) < 1e-9 else f"at {degrees(math.acos(sense * axis[2]))} to +Z"
            cut.words += [_spacing(ways), f"{slope}, from a point on the axis"]
        cut.words.append(self._from_left(foot[2]))
        return cut

    def _points_on(self, prism: Prism, frame: Matrices) -> Points:
        """The vertices (n, 3) of the part that a prism has left, in the prism's frame."""
        points, outline = transform(inverse(frame), self.survey.mesh.vertices), np.array(prism.outline)
        low = np.array([outline.real.min(), outline.imag.min(), prism.bottom]) - SAME
        high = np.array([outline.real.max(), outline.imag.max(), prism.top]) + SAME
        return points[((points > low) & (points < high)).all(axis=1)]

    def _bore_with_flat(self, feature: Feature, tool: Shape) -> Cut:
        block = tool.features[0].tool
        assert isinstance(block, Prism)
        ends = np.array([[-tool.corners[0][0], 0, 0], [block.outline[0].real, 0, 0]])
        first, last = xy(transform(feature.matrix, ends)).tolist()
        return Cut([last], sizes=[(first, last, self.units.label(abs(last - first), fit=self._fit("H9")))])

    def _more(self, amount: float) -> str:
        return f" ({self.units.limits(0, amount)})" if self.has_fits else ""

    def _shaft_radius(self, z: float, is_hollow: bool, near: float) -> float:
        walls = [wall for wall in self.survey.main.walls if wall.is_cylinder and wall.is_hollow == is_hollow]
        return min(
            (wall.radius for wall in walls if wall.low <= z <= wall.high), key=lambda r: abs(r - near), default=near
        )

    def _milled(self, name: str, prism: Prism, frames: list[Matrices], points: Points) -> Cut:
        """A cut with flat sides. In its own frame it lies on +X, and is symmetric about that."""
        units, number, outline = self.units, self.units.number, np.array(prism.outline)
        inner, outer, width = outline.real.min(), outline.real.max(), float(np.ptp(outline.imag))
        heights = transform(frames[0], points)[:, 2]
        low, high = float(heights.min()), float(heights.max())

        def placed(point: complex, frame: Matrices = frames[0]) -> complex:
            return complex(xy(transform(frame, np.array([point.real, point.imag, 0]))))

        if name == "hexagon":
            fit = self.survey.body.part.values.get("bore_fit", "H9" if self.has_fits else None)
            size = placed(inner), placed(outer), units.label(outer - inner, "", fit, " across flats")
            return Cut([placed(outer)], sizes=[size])
        radius = self._shaft_radius((low + high) / 2, name == "keyway", outer)
        deeper = self._more(next(amount for limit, amount in _KEYWAY_DEPTH_LIMITS if 2 * radius <= limit))
        if name == "keyway":
            sides = placed(outer - 0.5j * width), placed(outer + 0.5j * width), units.label(width, "", self._fit("JS9"))
            return Cut(
                [],
                sizes=[
                    sides,
                    (placed(-radius), placed(outer + 0.5j * width), units.label(outer + radius, after=deeper)),
                ],
            )
        cut = Cut([placed(inner if name in ("keyseat", "flat") else _rim(points), frame) for frame in frames])
        cut.side = (
            1
            if low + high > self.survey.low + self.survey.high + SAME
            else -1
            if low + high < self.survey.low + self.survey.high - SAME
            else 0
        )
        if name == "keyseat":  # It is open at the end of the shaft, and round at its other end.
            cut.words = [
                f"Keyseat {units.label(width, '', self._fit('N9'))} wide",
                f"{number(radius - inner)}{deeper} deep",
            ]
            cut.words.append(f"{number(high - low + width / 2)} long with its round end,")
        elif name == "flat":
            cut.words = [
                f"Flat, {number(inner)} from the axis",
                f"{number(high - low)} long, beginning {self._from_left(low)}",
            ]
        elif name == "slot":
            cut.places = [placed(outer + width / 2, frame) for frame in frames]
            cut.words = [f"Slot {units.label(width, '', self._fit('H7'))} wide, {number(high - low)} deep"]
            cut.words.append(f"round end, out to Ø{number(2 * outer + width)}")
        else:
            width = min(width, outer - inner)
            cut.words = [
                f"{name.capitalize() or 'Cut'} {number(width)} wide",
                f"{number(high - low)} long, beginning {self._from_left(low)}",
            ]
        cut.words[0] = f"{len(frames)} × " * (len(frames) > 1) + cut.words[0]
        cut.words.append(_spacing(cut.places))
        return cut

    def _fit(self, fit: str) -> str | None:
        return fit if self.has_fits else None


def _rim(points: Array) -> complex:
    """The middle of a slit where it is farthest from the axis."""
    far = complex(xy(points)[abs(xy(points)).argmax()])
    return far.real if abs(far.real) > abs(far.imag) else 1j * abs(far.imag)


def _spacing(places: list[complex]) -> str:
    angles = np.sort(np.round(np.angle(places), 9) % (2 * np.pi))
    if len(angles) > 2 and np.ptp(np.diff(angles, append=angles[0] + 2 * np.pi)) < 1e-7:
        return f"equally spaced, first at {degrees(angles[0])}"
    return f"at {', '.join(map(degrees, angles))}"
