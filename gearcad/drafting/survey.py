"""Find the turned surfaces of a part: what is left of its blank and of each round tool, once all is cut and added.

The exact sizes come from the part's description. Its mesh tells only which of those surfaces are left, and how far they
reach. So a hole has its real depth, and not that of the tool, which starts outside.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import trimesh

from gearcad.drafting.convention import Conventional
from gearcad.geometry.arrays import Array, Matrices, inverse, transform, xy
from gearcad.geometry.shape import Corner, Edge, Feature, Shape, edges
from gearcad.meshes import arrays

SAME = 1e-6  # millimeters
_ALIGNED = 0.9  # the least cosine between the normal of a facet and that of the surface that it lies on


@dataclass(frozen=True, eq=False)
class Wall(Edge):
    """A piece of a turned surface, with the material on its left. Points are radius + iz."""

    @property
    def is_cylinder(self) -> bool:
        return self.middle is None and abs((self.end - self.start).real) < SAME

    @property
    def is_face(self) -> bool:
        return self.middle is None and abs((self.end - self.start).imag) < SAME

    @property
    def is_hollow(self) -> bool:
        return self.end.imag < self.start.imag

    @property
    def radius(self) -> float:
        return max(self.start.real, self.end.real)

    @property
    def low(self) -> float:
        return min(self.start.imag, self.end.imag)

    @property
    def high(self) -> float:
        return max(self.start.imag, self.end.imag)


@dataclass(eq=False)
class Turning:
    """The walls about one axis, or those of like tools about several. `frames` (4, 4) place them in the part."""

    walls: list[Wall]
    frames: list[Matrices] = field(default_factory=lambda: [np.eye(4)])
    feature: Feature | None = None  # None for the walls about the part's own axis

    @property
    def is_parallel(self) -> bool:
        return bool(abs(xy(self.frames[0][:3, 2])) < 1e-9)

    @property
    def is_journal(self) -> bool:
        """Whether it is a crank's journal or the like: added material about an axis in the plane of the section."""
        in_plane = all(abs(frame[1, 2:]).max() < SAME for frame in self.frames)
        return bool(self.feature and self.feature.adds and in_plane and len(self.frames) == 1)


class Survey:
    def __init__(self, body: Conventional) -> None:
        self.body = body
        self.mesh = trimesh.Trimesh(*arrays(body.over_tips), process=False)
        self.low, self.high = self.mesh.bounds[:, 2].tolist()
        self.radius = float(abs(xy(self.mesh.vertices)).max())
        self.main = Turning(self._left_of(self._blank_edges(), np.eye(4)))
        self.others: list[Turning] = []
        for alike in _patterns(body.features):
            feature = alike[0]
            if isinstance(feature.tool, Shape):
                self._add(feature, _closed(feature.tool.corners), [each.matrix for each in alike])
        self.main.walls = _joined(self.main.walls)

    @property
    def turnings(self) -> list[Turning]:
        return [self.main, *self.others]

    def _blank_edges(self) -> list[Edge]:
        """The tips of the teeth are left out, and so is the face of a cam."""
        corners, tips = self.body.corners, self.body.tip_lines.values()
        return [edge for edge in _closed(corners) if not any(edge.start in line and edge.end in line for line in tips)]

    def _add(self, feature: Feature, own: list[Edge], frames: list[Matrices]) -> None:
        if not feature.adds:
            own = [Edge(edge.end, edge.start, edge.middle) for edge in own]
        if not (walls := self._left_of(own, frames[0])):
            return
        turning = Turning(walls, frames, feature)
        if turning.is_parallel and abs(xy(frames[0][:3, 3])) < SAME:
            self.main.walls += [along_z(wall, frames[0]) for wall in walls]
        else:
            self.others.append(turning)

    def _left_of(self, candidates: Iterable[Edge], frame: Matrices) -> list[Wall]:
        """The pieces of these edges, turned about the Z axis of `frame`, that facets of the part lie on."""
        local = transform(inverse(frame), self.mesh.vertices)
        corners = (abs(xy(local)) + 1j * local[:, 2])[self.mesh.faces]
        centers, normals = local[self.mesh.faces].mean(axis=1), self.mesh.face_normals @ frame[:3, :3]
        normal = (xy(normals) * np.exp(-1j * np.angle(xy(centers)))).real + 1j * normals[:, 2]
        walls = []
        for edge in candidates:
            wall, length = Wall(edge.start, edge.end, edge.middle), abs(edge.end - edge.start)
            if length < SAME or wall.radius < SAME:
                continue
            if edge.middle is not None:
                is_left = abs(corners - edge.at(np.array(0.5))).min() < length / 3
                walls += [wall] if is_left else []
                continue
            way = (edge.end - edge.start) / length
            seen = (corners - edge.start) / way
            is_on = (abs(seen.imag).max(axis=1) < SAME + self.body.tolerance * abs(way.imag)) & (
                (1j * normal / way).real > _ALIGNED
            )
            if wall.is_face:  # The corners of a facet tell nothing of the radii that it covers.
                middles = (abs(xy(centers[is_on])) - edge.start.real) * way.real
                inside = (middles > -self.body.tolerance) & (middles < length)
                walls += [wall] if inside.any() else []
                continue
            margin = SAME if wall.is_cylinder else 2 * self.body.tolerance
            for start, end in _covered(seen[is_on].real, length, margin):
                walls.append(Wall(edge.start + start * way, edge.start + end * way))
        return walls


def along_z(wall: Wall, frame: Matrices) -> Wall:
    """A wall of a frame whose axis is parallel to Z, with the heights that it has in the part."""
    sense = round(frame[2, 2])

    def placed(point: complex) -> complex:
        return complex(point.real, sense * point.imag + frame[2, 3])

    start, end = (placed(point) for point in (wall.start, wall.end)[::sense])
    return Wall(start, end, None if wall.middle is None else placed(wall.middle))


def _closed(corners: Sequence[Corner]) -> list[Edge]:
    return list(edges([*corners, corners[0]]))


def _patterns(features: Iterable[Feature]) -> list[list[Feature]]:
    """Group the features that differ only by a turn about the part's axis."""
    groups: dict[Hashable, list[Feature]] = {}
    for feature in features:
        origin, axis = feature.matrix[:3, 3], feature.matrix[:3, 2]
        place = np.round([abs(xy(origin)), origin[2], axis[2], origin @ axis], 6) + 0.0
        tool = feature.tool.blank if isinstance(feature.tool, Shape) else feature.tool
        groups.setdefault((tool, feature.adds, feature.name, *place), []).append(feature)
    return list(groups.values())


def _covered(stretches: Array, length: float, margin: float) -> list[tuple[float, float]]:
    """The parts of the range from 0 to `length` that facets cover, each of which has three places (n, 3) in it."""
    lows, highs = np.clip(stretches.min(axis=1), 0, length), np.clip(stretches.max(axis=1), 0, length)
    parts: list[list[float]] = []
    for low, high in np.unique(np.c_[lows, highs][highs - lows > SAME], axis=0).tolist():
        if parts and low < parts[-1][1] + margin:
            parts[-1][1] = max(parts[-1][1], high)
        else:
            parts.append([low, high])
    return [(0.0 if low < margin else low, length if high > length - margin else high) for low, high in parts]


def _joined(walls: list[Wall]) -> list[Wall]:
    """The walls, with cylinders that touch or overlap made into one."""
    cylinders: list[Wall] = []
    for wall in sorted(
        (wall for wall in walls if wall.is_cylinder), key=lambda each: (round(each.radius, 6), each.low)
    ):
        last = cylinders[-1] if cylinders else None
        if (
            last
            and abs(last.radius - wall.radius) < SAME
            and last.is_hollow == wall.is_hollow
            and wall.low < last.high + SAME
        ):
            top = complex(last.radius, max(last.high, wall.high))
            cylinders[-1] = replace(last, start=top) if last.is_hollow else replace(last, end=top)
        else:
            cylinders.append(wall)
    return cylinders + [wall for wall in walls if not wall.is_cylinder]
