"""Make the gap meters of a mechanism.

A `ToothGapMeter` measures teeth on their exact surfaces, and a `MeshGapMeter` measures whole
bodies on triangles. Each part is prepared once, however many bodies and pairs it is in.
"""

from dataclasses import replace
from functools import cache

from gearcad.clearance.facets import Facets, MeshGapMeter
from gearcad.clearance.outlines import filled_shape
from gearcad.clearance.tooth_meters import ToothMeters
from gearcad.geometry.shape import Shape
from gearcad.model import Body, Mechanism, Pair, Part

# Chord errors of the meshes, in modules. They do not depend on the `tolerance` of the STL files.
FINE = 1 / 4000  # for hubs, and to confirm an overlap of mating gears
USUAL = 1 / 500  # for fits, and for bodies that have no exact surface
COARSE = 1 / 100  # for a first look at whether the blanks collide
# A part with more facets than this is meshed more coarsely, up to a chord error of module / 50.
_MOST_FACETS = 150_000


class GapMeters(ToothMeters):
    """Makes meters for teeth, and for meshes. `facets` and `hubs` keep their results."""

    def __init__(self, mechanism: Mechanism) -> None:
        super().__init__(mechanism)
        self.facets, self.hubs = cache(self._facets), cache(self._hubs)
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
