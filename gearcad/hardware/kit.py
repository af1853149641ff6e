"""Collect the bodies of a reducer, and the steps that join them.

In a casing the input lies toward -Z, and the output toward +Z. Lengths are in millimeters.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from gearcad.errors import Change, Infeasible, Remedy
from gearcad.geometry.arrays import Matrices, Points
from gearcad.geometry.rounding import round_up
from gearcad.geometry.shape import Feature, Shape
from gearcad.keys.casing import CasingKeys, ReducerKeys
from gearcad.keys.features import TOOTH_FEATURES
from gearcad.keys.rules import Keys, written
from gearcad.model import AssemblyStep, Body, Mechanism, Pair, Part, Values, Vector
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.motions import Pose

UP: Vector = (0.0, 0.0, 1.0)
DOWN: Vector = (0.0, 0.0, -1.0)
THINNEST_WALL = 1.0  # Beside a hole or under it.
_CASING_ERROR = 0.005  # The chord error with which the fits in a casing are measured, however fine its teeth are.
_RUNNING_GAP = 0.5  # Between parts that move past each other.


@dataclass
class Kit:
    sheet: DataSheet
    tolerance: float
    larger: Sequence[Remedy] = ()  # The changes of the design that make the drive larger.
    bodies: list[Body] = field(default_factory=list)
    steps: list[AssemblyStep] = field(default_factory=list)
    _chosen: dict[str, tuple[Any, str]] = field(default_factory=dict)  # Each value, and the words that tell of it.

    @property
    def casing(self) -> CasingKeys | None:
        return casing_of(self.sheet.keys)

    @property
    def play(self) -> float:
        """The play across every seat and hole."""
        return self.sheet.play

    @property
    def gap(self) -> float:
        """The gap between parts that move past each other."""
        return round_up(max(_RUNNING_GAP, self.play))

    def for_trial(self) -> "Kit":
        """A kit for the same design, in which nothing that is added or chosen is kept."""
        return Kit(DataSheet(self.sheet.keys, on_trial=True), self.tolerance, self.larger)

    def part(self, name: str, shape: Shape[Any], values: Values, bought: str | None = None) -> Part:
        """A part whose sizes are free of rounding noise."""
        sizes = {key: round(float(each), 6) if isinstance(each, float) else each for key, each in values.items()}
        return Part(name, shape, self.tolerance, sizes, bought=bought)

    def add(self, part: Part, *poses: Pose) -> list[str]:
        """Add a body in each pose, and return their names. Several bodies of one part are numbered."""
        names = [f"{part.name}_{i}" for i in range(1, len(poses) + 1)] if len(poses) > 1 else [part.name]
        self.bodies += [Body(name, part, pose) for name, pose in zip(names, poses, strict=True)]
        return names

    def table(self, name: str) -> Any:
        """One of the design's tables, or None."""
        return self.casing if name == "casing" else getattr(self.sheet.keys, name, None)

    def given(self, key: str) -> Any:
        """The value of a key such as "disc.bearing", or None."""
        table, _, name = key.partition(".")
        return getattr(self.table(table), name, None)

    def choose(self, key: str, value: Any, remark: str = "") -> Any:
        """The given value of a key such as "casing.screw"; or else the first `value` that is chosen for it."""
        if (given := self.given(key)) is not None:
            return given
        if key not in self._chosen:
            table, _, name = key.partition(".")
            self.sheet.resolve_in(table, self.table(table), **{name: value})
            self._chosen[key] = value, f"{key} = {written(value)}{remark}"
        return self._chosen[key][0]

    def refuse_features(self, table: str, why: str, allowed: Iterable[str] = TOOTH_FEATURES) -> None:
        """Refuse the features in a part's table, other than the `allowed` ones. `why` ends the message."""
        given = self.table(table)
        if names := [key for key, value in dict(given or {}).items() if value and key not in (*allowed, "material")]:
            remedy = Change({f"{table}.{key}": None for key in names})
            raise Infeasible(f"{table}.{names[0]}", f"does not apply {why}", remedy, code="idle")

    def too_small(self, what: str, *remedies: Remedy) -> Infeasible:
        """The refusal of a casing on a drive that has no room for `what`."""
        no_casing = Change({"casing": None})
        return Infeasible("casing", f"the drive is too small for {what}", *remedies, *self.larger, no_casing, code=what)

    def completing(self, mechanism: Mechanism) -> Mechanism:
        """The mechanism with the kit's bodies and steps, and a fit for each two bodies that a step joins."""
        if self._chosen:
            self.sheet.note("chosen", f"Chosen to suit: {', '.join(words for _, words in self._chosen.values())}.")
        known = {frozenset((pair.first, pair.second)) for pair in mechanism.pairs}
        fits = [Pair(step.body, step.onto, fit=True) for step in self.steps if {step.body, step.onto} not in known]
        bodies, pairs = [*mechanism.bodies, *self.bodies], [*mechanism.pairs, *fits]
        return replace(
            mechanism, bodies=bodies, pairs=pairs, assembly=self.steps, fit_error=_CASING_ERROR if self.casing else 0.0
        )


def casing_of(keys: Keys) -> CasingKeys | None:
    """The design's table of the casing, which is empty for `casing = true`; or None."""
    casing = keys.casing if isinstance(keys, ReducerKeys) else None
    return casing if isinstance(casing, CasingKeys) else CasingKeys() if casing else None


def axis_of(pose: Pose) -> Points:
    """The direction (3,) of a frame's own Z axis, at input angle 0."""
    return pose(np.zeros(()))[:3, 2]


def moved(pose: Pose, place: Matrices) -> Pose:
    """The pose of what is fixed at `place` (4, 4) in a moving frame."""
    return lambda angle: pose(angle) @ place


def with_features(body: Body, features: Iterable[Feature], **values: Any) -> Body:
    """The body with more features, which are placed in the assembly at input angle 0, and more values."""
    back = np.linalg.inv(body.matrix(0))
    own = tuple(replace(feature, matrix=back @ feature.matrix) for feature in features)
    shape = replace(body.part.shape, features=body.part.shape.features + own)
    return replace(body, part=replace(body.part, shape=shape, values=body.part.values | values))


def with_blank(part: Part, blank: Sequence[Any], **values: Any) -> Part:
    """The part with another blank around its teeth, and more values."""
    return replace(part, shape=replace(part.shape, blank=tuple(blank)), values=part.values | values)
