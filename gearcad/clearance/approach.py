"""The least distance between two sets of triangles through a motion, with a proof that it is never less.

This is branch and bound. A cell is a box of each set, and a span of the input angle φ. Along a direction n, a
moving point x(φ) lies beyond both ends of its path by at most the sag

    s = max |n · d²x/dφ²| Δφ² / 8

So the poses at the two ends of the span, and s, bound the gap along n for the whole span. The directions are the
axes of both boxes, and for two triangles the line between their nearest points. Those are normals of the surfaces,
so sliding costs nothing, and the bound tightens with the square of the step.

A cell is dropped if its bound shows that it cannot beat the least distance found. Any other is divided: its span if
the boxes move far in it, and else its boxes. Many courses are searched at once. Lengths are in millimeters.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gearcad.clearance.box_trees import BoxTrees
from gearcad.clearance.motion import scattered
from gearcad.geometry.arrays import Array, Indices, Mask, Matrices, Points, dot, inverse, norm, transform, translation
from gearcad.geometry.triangles import nearest_points

_PLANE_POSES, _FLAT = 6, 1e-9  # A motion is plane if, in so many poses, it leaves a plane by less than this share.
_TRAVEL_WEIGHT = 0.4  # Sliding loosens a bound less than the size of a box does.
_BATCH = 8_000  # cells that are tested at a time
# The shares of its cells at which a search starts to settle for less, has done so, and takes any gap.
_SETTLING = 0.5, 0.65, 0.8
_TOUCH = 1 / 8  # Sets that come within this share of the precision are taken to meet.
_ACCELERATION_POSES = 128  # The greatest acceleration is that in so many poses,
_ACCELERATION_MARGIN = 1.25  # times this.
_STEP = 1e-3  # of the differences that give it
# Wide gaps need not be so exact. The precision is eased by these shares:
_IN_MOTION = 0.005  # of the gap, if the sets move;
# and of how much wider it is than the narrowest of each of its two sets: for each course there is, and at most.
_BESIDE_EACH, _BESIDE_MANY = 0.001, 0.25


@dataclass(frozen=True, eq=False)
class Course:
    """Triangles (n, 3, 3) that move past others. Each set is given in its own frame."""

    still: Points
    moving: Points
    pose: Callable[[Array], Matrices]  # of the moving set in the frame of the still one
    span: tuple[float, float]  # of the input angle
    precision: float
    wanted: float = np.inf  # Only a distance under this is looked for.
    floor: float = 0.0  # The distance is known to be no less than this.
    most_cells: int = 12_000_000  # The search gives up after so many.
    clear: float = 0.0  # A long search settles for proving this distance, and in the end for any at all.


class Approach(NamedTuple):
    distance: float  # The least that was found: 0 if the sets meet, and inf if none was under the wanted one.
    bound: float  # The distance is never less than this. It is 0 if that was not proved.
    angle: float
    point: Points  # (3,), in the frame of the still set


def closest_approaches(courses: Sequence[Course]) -> list[Approach]:
    walls: dict[tuple[int, bytes], Points] = {}
    parts = [_without_flats(course, walls) for course in courses]
    found = iter(_searched([part for own in parts for part in own]))
    approaches = [[next(found) for _ in own] for own in parts]
    return [
        min(own, key=lambda each: each.distance)._replace(bound=min(each.bound for each in own)) for own in approaches
    ]


def _without_flats(course: Course, walls: dict[tuple[int, bytes], Points]) -> list[Course]:
    """In a motion within a plane, faces that are parallel to it need be measured only at the start.

    What passes such a face must first pass its edge, and that belongs to a wall. `walls` keeps the sets without them.
    """
    if course.span[0] == course.span[1]:
        return [course]
    poses = course.pose(scattered(course.span, _PLANE_POSES))
    _, sizes, directions = np.linalg.svd((poses - poses[0])[:, :3].swapaxes(0, 1).reshape(3, -1).T)
    if sizes[2] > _FLAT * sizes[0] or sizes[1] <= _FLAT * sizes[0]:
        return [course]
    sets = []
    for triangles, normal in ((course.still, directions[2]), (course.moving, directions[2] @ poses[0, :3, :3])):
        key = id(triangles), (np.outer(normal, normal).round(9) + 0.0).tobytes()
        if key not in walls:
            walls[key] = triangles[np.ptp(triangles @ normal, axis=1) > _TOUCH**2 * course.precision]
        sets.append(walls[key])
    start = replace(course, span=(course.span[0], course.span[0]))
    return [start, replace(course, still=sets[0], moving=sets[1])] if all(map(len, sets)) else [course]


def _searched(courses: Sequence[Course]) -> list[Approach]:
    if not courses:
        return []
    search = _Search(courses)
    stack = [search.roots]
    while stack:
        cells = stack.pop()
        while stack and len(cells) + len(stack[-1]) <= _BATCH:
            cells = np.concatenate([cells, stack.pop()])
        cells = search.divided(cells)
        stack += [cells[start : start + _BATCH] for start in range(0, len(cells), _BATCH)][::-1]
    return search.results()


class _Spans:
    """Spans of the input angle, each halved when it is first needed. Span i is the whole of course i."""

    def __init__(self, poses: Sequence[Callable[[Array], Matrices]], ends: Array) -> None:
        self._poses = poses
        self.course, self.child = np.arange(len(ends)), np.full(len(ends), -1)
        self.start, self.length = ends[:, 0], ends[:, 1] - ends[:, 0]
        self.poses = self._posed(self.course, self.start, self.length)  # (n, 3, 4, 4): at its start, middle and end

    def children(self, spans: Indices) -> Indices:
        """The first half (n,) of each span. The second is the next span."""
        new = np.unique(spans[self.child[spans] < 0])
        if len(new):
            self.child[new] = len(self.start) + 2 * np.arange(len(new))
            course, length = self.course[new].repeat(2), self.length[new].repeat(2) / 2
            start = self.start[new].repeat(2) + length * np.tile([0, 1], len(new))
            self.course, self.child = np.r_[self.course, course], np.r_[self.child, np.full(len(course), -1)]
            self.start, self.length = np.r_[self.start, start], np.r_[self.length, length]
            self.poses = np.concatenate([self.poses, self._posed(course, start, length)])
        return self.child[spans]

    def _posed(self, course: Indices, start: Array, length: Array) -> Matrices:
        angles, poses = start[:, None] + length[:, None] * [0, 0.5, 1], np.empty((len(start), 3, 4, 4))
        for i in np.unique(course):
            poses[course == i] = self._poses[i](angles[course == i])
        return poses


class _Search:
    """A cell is a row (still box, moving box, span). Each set is moved to the origin, where the sag is least."""

    def __init__(self, courses: Sequence[Course]) -> None:
        sets = {id(each): each for course in courses for each in (course.still, course.moving)}
        centers = {key: (each.min(axis=(0, 1)) + each.max(axis=(0, 1))) / 2 for key, each in sets.items()}
        self._trees = BoxTrees([each - centers[key] for key, each in sets.items()])
        self._centers = np.array([centers[id(course.still)] for course in courses])
        poses = [_between(course.pose, centers[id(course.still)], centers[id(course.moving)]) for course in courses]
        self._spans = _Spans(poses, np.array([course.span for course in courses], dtype=float))
        self._accelerations = np.array([_accelerations(*each) for each in zip(poses, courses, strict=True)])
        root = {key: i for i, key in enumerate(sets)}
        self.roots = np.array([(root[id(each.still)], root[id(each.moving)], i) for i, each in enumerate(courses)])

        self._precision, self._wanted, self._floor, self._clear, self._most_cells = np.array(
            [(course.precision, course.wanted, course.floor, course.clear, course.most_cells) for course in courses]
        ).T
        self._cells_left = self._most_cells.copy()
        self._least, self._bound = self._wanted.copy(), self._wanted.copy()
        self._angle, self._point = np.zeros(len(courses)), np.zeros((len(courses), 3))

    def results(self) -> list[Approach]:
        least = np.where(self._least < self._wanted, self._least, np.inf)
        bound = np.minimum(np.maximum(self._bound, self._floor), self._least)
        return list(map(Approach, least.tolist(), bound.tolist(), self._angle.tolist(), self._point + self._centers))

    def divided(self, cells: Indices) -> Indices:
        """Test cells (n, 3). Returns the parts of those that stay open, the most promising first."""
        trees, course = self._trees, self._spans.course[cells[:, 2]]
        self._cells_left -= np.bincount(course, minlength=len(self._least))
        bound, travel = self._box_bounds(cells)
        is_open = self._is_open(course, bound)
        cells, course, bound, travel = cells[is_open], course[is_open], bound[is_open], travel[is_open]

        is_leaf = trees.count[cells[:, :2]] == 1
        both = is_leaf.all(axis=1)
        self._try_samples(cells[~both])
        bound[both] = np.maximum(bound[both], self._triangle_bounds(cells[both]))
        # Two triangles that hardly move have been measured, and need no further step.
        is_settled = both & (travel < _TOUCH * self._precision[course])
        bound[is_settled] = np.maximum(bound[is_settled], self._least[course[is_settled]] - travel[is_settled])
        kept = np.flatnonzero(self._is_open(course, bound, ~is_settled))
        kept = kept[np.argsort(bound[kept], kind="stable")]

        # Each of the three is divided if it is about as much in the way of a tight bound as any.
        slack = np.where(is_leaf, -1.0, trees.slack[cells[:, :2]])[kept]
        sizes = np.c_[slack, np.where(self._spans.length[cells[kept, 2]] > 0, _TRAVEL_WEIGHT * travel[kept], -1.0)]
        cells, splits = cells[kept], sizes >= sizes.max(axis=1, keepdims=True, initial=0) / 2
        for column, children in enumerate((trees.children, trees.children, self._spans.children)):
            cells[splits[:, column], column] = children(cells[splits[:, column], column])
            copies = 1 + splits[:, column]
            second = (copies.cumsum() - 1)[splits[:, column]]
            cells, splits = cells.repeat(copies, axis=0), splits.repeat(copies, axis=0)
            cells[second, column] += 1
        return cells

    def _is_open(self, course: Indices, bound: Array, may_go_on: Mask | bool = True) -> Mask:
        """Whether each cell must be looked into. The bounds of the others are entered."""
        least, precision = self._least, self._precision
        gap = np.where(least < np.inf, least, 0.0)
        narrowest = np.full(self.roots.max() + 1, np.inf)
        np.minimum.at(narrowest, self.roots[:, :2], np.where(least < self._wanted, least, np.inf)[:, None])
        wider = np.maximum(gap - narrowest[self.roots[:, :2]].max(axis=1), 0)
        eased = precision + _IN_MOTION * gap * (self._spans.length[: len(gap)] > 0)
        eased += min(_BESIDE_EACH * len(gap), _BESIDE_MANY) * wider
        spent, enough = 1 - self._cells_left / self._most_cells, least - eased
        settled = gap + (self._clear - gap) * np.interp(spent, _SETTLING[:2], [0, 1])
        enough = np.where(spent > _SETTLING[0], np.minimum(enough, settled), enough)
        enough = np.maximum(np.where(spent > _SETTLING[2], 0, enough), _TOUCH * precision / 2)
        is_active = (least > 0) & (self._floor < enough) & (self._cells_left > 0)
        is_open = is_active[course] & (bound < enough[course]) & may_go_on
        np.minimum.at(self._bound, course[~is_open], bound[~is_open])
        return is_open

    def _box_bounds(self, cells: Indices) -> tuple[Array, Array]:
        """For each cell, a distance that its boxes keep; and about how far they move on each other."""
        trees, (still, moving, span) = self._trees, cells.T
        frames, halves = (trees.frame[still], trees.frame[moving]), (trees.half[still], trees.half[moving])
        poses = inverse(frames[0])[:, None] @ self._spans.poses[span, ::2] @ frames[1][:, None]
        bounds, travels = [], []
        for own, seen in enumerate((poses, inverse(poses))):
            other = 1 - own
            farthest = abs(frames[other][:, :3, 3]) + _times(abs(frames[other][:, :3, :3]), halves[other])
            sag = _times(abs(frames[own][:, :3, :3]).swapaxes(1, 2), self._sag(span, own, farthest))
            centers, reach = seen[..., :3, 3], _times(abs(seen[..., :3, :3]), halves[other][:, None])
            low = np.minimum(*(centers - reach).swapaxes(0, 1)) - sag
            high = np.maximum(*(centers + reach).swapaxes(0, 1)) + sag
            bounds.append(norm(np.maximum(np.maximum(low, -high) - halves[own], 0)))
            change = abs(seen[:, 1, :3] - seen[:, 0, :3])
            travels.append(norm(change[..., 3] + _times(change[..., :3], halves[other])) + 2 * norm(sag))
        return np.maximum(*bounds), np.minimum(*travels)

    def _sag(self, span: Indices, own: int, farthest: Points) -> Points:
        """The sag (n, 3) along the axes of set `own`, of the other's points with coordinates within `farthest`."""
        acceleration = self._accelerations[self._spans.course[span], own]
        return (
            (_times(acceleration[..., :3], farthest) + acceleration[..., 3]) * self._spans.length[span, None] ** 2 / 8
        )

    def _try_samples(self, cells: Indices) -> None:
        """Enter the distance between a point of each box, in the middle of the span."""
        still, moving = (self._trees.sample(cells[:, side])[:, 0] for side in (0, 1))
        self._enter(cells[:, 2], norm(transform(self._spans.poses[cells[:, 2], 1], moving) - still), still)

    def _triangle_bounds(self, cells: Indices) -> Array:
        """Enter the distances of single triangles in the middle of their spans. Returns those that they keep."""
        still, moving, span = self._trees.sample(cells[:, 0]), self._trees.sample(cells[:, 1]), cells[:, 2]
        poses = self._spans.poses[span]
        posed = moving[:, None] @ poses[..., :3, :3].swapaxes(2, 3) + poses[:, :, None, :3, 3]  # (n, pose, corner, 3)
        point, other_point = nearest_points(still, posed[:, 1])
        distance = norm(other_point - point)
        normal = (other_point - point) / np.maximum(distance, 1e-300)[:, None]
        gaps = dot(posed, normal[:, None, None]).min(axis=2) - dot(still, normal[:, None]).max(axis=1)[:, None]
        # Triangles that do not cross have their whole distance as a gap along that line.
        self._enter(span, np.where(gaps[:, 1] > 0, distance, 0.0), point)
        return gaps.min(axis=1) - dot(abs(normal), self._sag(span, 0, abs(moving).max(axis=1)))

    def _enter(self, span: Indices, distance: Array, point: Points) -> None:
        course = self._spans.course[span]
        distance = np.where(distance < _TOUCH * self._precision[course], 0.0, distance)
        better = np.flatnonzero(distance < self._least[course])
        better = better[np.argsort(-distance[better])]  # of several for one course, the last is kept
        own, span = course[better], span[better]
        self._least[own], self._point[own] = distance[better], point[better]
        self._angle[own] = self._spans.start[span] + self._spans.length[span] / 2


def _times(matrices: Array, vectors: Points) -> Points:
    return np.einsum("...ij,...j->...i", matrices, vectors)


def _between(pose: Callable[[Array], Matrices], still: Points, moving: Points) -> Callable[[Array], Matrices]:
    """The pose between two frames whose origins are moved to these points."""
    before, after = translation(*-still), translation(*moving)
    return lambda angle: before @ pose(angle) @ after


def _accelerations(pose: Callable[[Array], Matrices], course: Course) -> Array:
    """Limits (2, 3, 4) of the second derivative of each entry: of the pose, and of its inverse."""
    if course.span[0] == course.span[1]:
        return np.zeros((2, 3, 4))
    poses = pose(scattered(course.span, _ACCELERATION_POSES) + _STEP * np.array([[-1], [0], [1]]))
    second = [abs(each[0] - 2 * each[1] + each[2]).max(axis=0)[:3] for each in (poses, inverse(poses))]
    return _ACCELERATION_MARGIN * np.array(second) / _STEP**2
