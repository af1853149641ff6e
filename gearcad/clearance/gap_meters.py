"""Make the gap meters of a mechanism.

A `ToothGapMeter` measures teeth on their exact surfaces, and a `MeshGapMeter` measures whole
bodies on triangles. Each part is prepared once, however many bodies and pairs it is in.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from gearcad.clearance.facets import Facets, MeshGapMeter, mean_thickness
from gearcad.clearance.motion import RelativeMotion, Turn, motion_key, relative_motion
from gearcad.clearance.outlines import filled_shape, swept_by_wave
from gearcad.clearance.passages import Passage, read_passages
from gearcad.clearance.result import Measurement
from gearcad.clearance.swept_solids import SweptSolid
from gearcad.clearance.tooth_meters import ToothMeters
from gearcad.geometry.arrays import Points, inverse
from gearcad.geometry.shape import Shape
from gearcad.model import Body, Mechanism, Pair, Part

# Chord errors of the meshes, in modules. They do not depend on the `tolerance` of the STL files.
FINE = 1 / 4000  # for hubs, and to confirm an overlap of mating gears
USUAL = 1 / 500  # for fits, and for bodies that have no exact surface
COARSE = 1 / 100  # for a first look at whether the blanks collide
# A part with more facets than this is meshed more coarsely, up to a chord error of module / 50.
_MOST_FACETS = 150_000
_SWEEP_ERROR = 1 / 4  # of a swept solid, and
_STEP_ERROR = 1 / 2  # of a search through the motion, as shares of the chord error
_ROUGH_SWEEP = 10  # of a swept solid that only serves to show that bodies are well apart, likewise


@dataclass(frozen=True, eq=False)
class SweptPair:
    """The solids that two bodies sweep, each about its own axis. They stand as at input angle 0."""

    meter: MeshGapMeter

    @cached_property
    def is_apart(self) -> bool:
        """Whether the true solids are, whatever the errors of these meshes."""
        return self.meter.is_wider(0.0, self.meter.uncertainty)

    @cached_property
    def closest(self) -> Measurement:
        """The gap; or an overlap, whose depth and place are not sought if it is plain."""
        if (thickness := mean_thickness(self.meter.overlap(0.0))) > self.meter.uncertainty:
            return Measurement(np.empty(0), -thickness, 0.0, np.zeros(3), self.meter.uncertainty)
        if thickness and (overlap := self.meter.depth(0.0)):
            return Measurement(np.empty(0), overlap[0], 0.0, overlap[1], self.meter.uncertainty)
        return read_passages([Passage(self.meter, (0.0, 0.0), self.meter.uncertainty / 8, may_be_inside=False)])[0]


class GapMeters(ToothMeters):
    """Makes meters for teeth, and for meshes. Whatever is slow to make is kept."""

    def __init__(self, mechanism: Mechanism) -> None:
        super().__init__(mechanism)
        self.facets, self.hubs = cache(self._facets), cache(self._hubs)
        self.rigid, self._motion_key = cache(swept_by_wave), cache(motion_key)
        self._motions: dict[Hashable, RelativeMotion] = {}
        self._swept: dict[Hashable, SweptSolid] = {}
        self._swept_pairs: dict[Hashable, SweptPair] = {}
        self.fit_error = max(USUAL, mechanism.fit_error / mechanism.module)  # in modules

    def meshes(self, pair: Pair, error: float) -> MeshGapMeter:
        """A meter for the pair's meshes, with a chord error of `error` modules."""
        return self.mesh_meter(self.bodies(pair), error)

    def mesh_meter(
        self, bodies: tuple[Body, Body], error: float, filled: tuple[bool, bool] = (False, False)
    ) -> MeshGapMeter:
        """As `meshes`, for any two bodies.

        A gear that is `filled` has its tooth spaces filled. That is quick to measure, and the gap
        holds however the gear turns.
        """
        first, second = (self.facets(body.part, error, fill) for body, fill in zip(bodies, filled, strict=True))
        return MeshGapMeter(bodies, (first, second))

    def precision(self, error: float) -> float:
        """In millimeters, that of a search through the motion on meshes with a chord error of `error` modules."""
        return _STEP_ERROR * error * self.mechanism.module

    def motion(self, first: Body | None, second: Body) -> RelativeMotion:
        """A `first` of None is the ground."""
        key = first and self._motion_key(first), self._motion_key(second)
        if key not in self._motions:
            self._motions[key] = relative_motion(first, second, self.mechanism.travel)
        return self._motions[key]

    def reach(self, body: Body) -> Points:
        """The lowest and the highest corner (2, 3) of a box that a rigid body never leaves."""
        corners = body.to_world(self.facets(body.part, self.fit_error, True).corners, 0.0)
        turns = self.motion(None, body).turns
        if turns is None:
            return np.array([[-np.inf] * 3, [np.inf] * 3])
        for turn in reversed(turns):
            corners = turn.around(corners)
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def swept(self, body: Body, turn: Turn, error: float, is_rough: bool = False) -> SweptSolid:
        """The solid that a body sweeps about the axis of a turn, in the frame of that turn."""
        axis = inverse(body.matrix(0)) @ turn.frame
        mesh = self.facets(body.part, error, bool(abs(axis[:2, 2:]).max() < 1e-7))  # a gear on its own axis is filled
        share = _ROUGH_SWEEP if is_rough else _SWEEP_ERROR
        key = mesh, share * error, (axis[:3, 2:].round(6) + 0.0).tobytes()  # adding 0.0 turns -0.0 into 0.0
        if key not in self._swept:
            self._swept[key] = SweptSolid(mesh, inverse(axis), share * error * self.mechanism.module)
        return self._swept[key]

    def swept_meter(
        self, bodies: tuple[Body, Body], turns: Sequence[Turn], error: float, is_rough: bool = False
    ) -> SweptPair:
        solids = [self.swept(body, turn, error, is_rough) for body, turn in zip(bodies, turns, strict=True)]
        key = *solids, *(turn.frame.round(6).tobytes() for turn in turns)
        if key not in self._swept_pairs:
            first, second = (
                Body(body.name, body.part, turn.standing) for body, turn in zip(bodies, turns, strict=True)
            )
            self._swept_pairs[key] = SweptPair(MeshGapMeter((first, second), (solids[0].facets, solids[1].facets)))
        return self._swept_pairs[key]

    def _hubs(self, part: Part) -> list[Part]:
        """What is added to a gear after it is cut, each as a part in the gear's frame."""
        tools = [feature.tool for feature in part.shape.features if feature.adds and part.shape.tooth_rows]
        return [Part(part.name, tool, part.tolerance) for tool in tools if isinstance(tool, Shape)]

    def _facets(self, part: Part, error: float, filled: bool) -> Facets:
        if filled and (shape := filled_shape(part.shape)):
            part = replace(part, shape=shape)
        elif filled:
            return self.facets(part, error, False)
        if not part.exact and (error, filled) != (USUAL, False):
            return self.facets(part, USUAL, False)  # a part from a file has only one mesh
        module = self.mechanism.module
        tolerance = part.geometry.affordable_tolerance(error * module, _MOST_FACETS, module / 50)
        return Facets(part.geometry.mesh(tolerance), tolerance)
