"""The forces in one pose, and the pressures and stresses that follow from them."""

from functools import cached_property

import numpy as np

from gearcad.geometry.arrays import Array, Indices, Mask, norm
from gearcad.loading.cup import Cup, cup_of
from gearcad.loading.drivetrain import Drivetrain
from gearcad.loading.equilibrium import NoEquilibrium, equilibrium
from gearcad.loading.flattening import CrossGaps, StripPairs, pressure_across
from gearcad.loading.root_stress import root_stresses
from gearcad.loading.strips import Strips
from gearcad.loading.tooth_compliance import ToothLoads

# ISO 6336-1 gives a pair of steel teeth about 14 N/mm per µm. That is a compliance of 25 / (π E*) per unit length.
_USUAL_COMPLIANCE = 25.0
_RIGID = 3e-6  # modules: teeth that give so little under the whole torque show the first touch
_LIGHTEST = 0.01  # A strip is at least as wide as it would be under this share of the mean line load.
_SETTLED = 0.003  # The widths are found when no force changes by more than this share of the greatest.
_MOST_ROUNDS = 12
# A roller in its seat yields as much as a half-space that is blurred over this many of its radii. That is the
# compression of a cylinder (Johnson, Contact Mechanics), and about as much again for a seat of the same material.
_ROLLER_DEPTH = 4.9
_EDGE_MARGIN = 0.05  # modules from an edge, within which the pressure is left out
_END_MARGIN = 1.5  # half-widths of the contact from an end face, which relieves the pressure there
_MOSTLY_EDGES = 0.3  # If less than this share of the load is clear of edges, it does not bound the pressure.
_SHORT_OVERLAP = 0.3  # modules: so it is between two tips that are engaged by less than this


def usual_springs(strips: Strips) -> Array:
    """A first guess of the compliance (n,) of each strip, taken alone."""
    return _USUAL_COMPLIANCE * strips.softness / strips.length


def first_touch(drivetrain: Drivetrain, strips: Strips, way: float = 1.0) -> Array:
    """The turns (shaft,) that bring rigid teeth into touch."""
    strips = strips[~strips.is_tip_to_tip]
    springs = np.full(len(strips), _RIGID * drivetrain.mechanism.module * abs(strips.levers[:, 0]).max(initial=0))
    return way * equilibrium(springs / drivetrain.torque, strips.gap, way * strips.levers, drivetrain.torques())[1]


class PoseModel:
    """The compliance between the strips of one pose, which serves for any torque."""

    def __init__(self, drivetrain: Drivetrain, angle: float, strips: Strips) -> None:
        self.drivetrain, self.angle, self.strips = drivetrain, angle, strips
        self.cross_gaps = CrossGaps(strips.room, strips.rises)
        self.cup: Cup | None = cup_of(drivetrain, angle)
        count, springs = len(strips), len(self.cup.compliance) if self.cup else 0
        self.bodies = np.zeros((count + springs, count + springs))  # the rows of a generator's springs come last
        self.teeth = np.zeros((count, count))
        self.influences: dict[int, tuple[Indices, Array]] = {}  # by member: its rows, and the body's matrix Φ
        for number, member in enumerate(drivetrain.members):
            strip, side = np.nonzero(strips.member == number)
            flanks, modulus = member.flanks, member.flanks.material.elastic_modulus
            if not len(strip):
                continue
            if flanks.teeth:
                self.teeth[np.ix_(strip, strip)] += flanks.teeth.matrix(strips.on_teeth(strip, side)) / modulus
            else:
                depth = max(np.log(_ROLLER_DEPTH * flanks.radius / drivetrain.mechanism.module), 0)
                self.teeth[strip, strip] += 2 * depth / (np.pi * flanks.material.plane_modulus * strips.length[strip])
            if flanks.body:
                rows = strip
                influence = flanks.body.influence(strips.own_point[strip, side], strips.own_push[strip, side])
                if self.cup and self.cup.member == number:
                    rows = np.r_[rows, count + np.arange(springs)]
                    influence = np.vstack([influence, self.cup.influence])
                self.influences[number] = rows, influence
                self.bodies[np.ix_(rows, rows)] += influence @ influence.T / modulus
        if self.cup:
            self.bodies[count:, count:] += np.diag(self.cup.compliance)
        self._pairs = self._strip_pairs()

    @cached_property
    def tooth(self) -> Indices:
        """For each strip, a number that it shares with all others between the same own tooth and the same mate."""
        perimeters = np.array([mesh.section.perimeter for mesh in self.drivetrain.meshes])[self.strips.mesh]
        keys = np.c_[self.strips.member, (self.strips.arc[:, 0] // perimeters).astype(int)]
        return np.unique(keys, axis=0, return_inverse=True)[1].ravel()

    def solve(self, share: float = 1.0) -> "LoadedPose":
        """Under this share of the torque. The forces set the widths of the strips, and these the compliance."""
        strips, pairs, count, torques = self.strips, self._pairs, len(self.strips), self.drivetrain.torques(share)
        spare = len(self.bodies) - count
        levers = np.pad(strips.levers, ((0, spare), (0, 0)))
        forces = np.pad(equilibrium(usual_springs(strips), strips.gap, strips.levers, torques)[0], (0, spare))
        bearing, felt = np.r_[forces[:count] > 0, np.ones(spare, dtype=bool)], forces[:count] / strips.length
        for _ in range(_MOST_ROUNDS):
            felt = np.maximum(felt, _LIGHTEST * np.average(felt, weights=forces[:count]))
            compliance, mean_gaps, feeling = self.linearized(felt)
            earlier = forces
            forces, turns = equilibrium(
                compliance, np.pad(strips.gap + mean_gaps, (0, spare)), levers, torques, bearing
            )
            bearing, felt = forces > 0, np.bincount(pairs.first, feeling * forces[pairs.second], count)
            if abs(forces - earlier).max() < _SETTLED * forces.max():
                approach = ((compliance - self.bodies) @ forces)[:count]
                return LoadedPose(self, forces, turns, felt, approach)
        raise NoEquilibrium

    def linearized(self, line_loads: Array) -> tuple[Array, Array, Array]:
        """With the strips as wide as line loads (n,) make them: the compliance, and the mean rise of each gap.

        The third array is that of `StripPairs.flattening`.
        """
        strips, pairs, count = self.strips, self._pairs, len(self.strips)
        _, half_widths, mean_gaps = self.cross_gaps.patches(line_loads * strips.softness)
        flattening, feeling = pairs.flattening(half_widths, self.drivetrain.mechanism.module)
        compliance = self.bodies.copy()
        compliance[:count, :count] += self.teeth
        compliance[pairs.first, pairs.second] += flattening * strips.softness[pairs.first]
        return compliance, mean_gaps, feeling

    def _strip_pairs(self) -> StripPairs:
        strips = self.strips
        first, second = np.nonzero(self.tooth == self.tooth[:, None])
        stretch = (strips.length[first] + strips.length[second]) / (strips.extent[first] + strips.extent[second])
        one, other = strips.along[first, 0], strips.along[second, 0]
        face = np.array([mesh.section.length for mesh in self.drivetrain.meshes])[strips.mesh[first]]
        along = stretch * np.array([other - one, other + one, 2 * face - other - one])
        # Within one line of contact, neighbors are in line. Lines that lie side by side are a distance apart.
        across = np.sqrt(np.maximum(norm(strips.point[first] - strips.point[second]) ** 2 - along[0] ** 2, 0))
        across = np.maximum(across - abs(along[0]) / 2, 0)
        return StripPairs(first, second, np.array([strips.length[first], strips.length[second]]), along, across)


class LoadedPose:
    """The solution. It keeps only the strips that bear."""

    def __init__(self, model: PoseModel, forces: Array, turns: Array, felt: Array, approach: Array) -> None:
        self.drivetrain, self.angle, self.cup, self.turns = model.drivetrain, model.angle, model.cup, turns
        bearing = np.flatnonzero(forces[: len(model.strips)])
        self.strips, self.forces, self.tooth = model.strips[bearing], forces[bearing], model.tooth[bearing]
        self.approach = approach[bearing]  # of the two rims, by the bending and flattening of the teeth
        self._felt = felt[bearing]
        # By member: the amplitudes of its body's modes.
        self.amplitudes = {
            number: forces[rows] @ influence / self.drivetrain.members[number].flanks.material.elastic_modulus
            for number, (rows, influence) in model.influences.items()
        }

    @property
    def line_loads(self) -> Array:
        return self.forces / self.strips.length

    def gaps_left(self, strips: Strips) -> Array:
        """The gaps (n,) under load of other strips in this pose. Of the compliance, only the bodies' is counted."""
        gaps = strips.gap - strips.levers @ self.turns
        for number, amplitudes in self.amplitudes.items():
            strip, side = np.nonzero(strips.member == number)
            body = self.drivetrain.members[number].flanks.body
            assert body
            gaps[strip] += body.displacements(strips.own_point[strip, side], strips.own_push[strip, side], amplitudes)
        return gaps

    @cached_property
    def sizes(self) -> Array:
        """The module (n,) of the teeth of each strip."""
        return np.array([mesh.section.size for mesh in self.drivetrain.meshes])[self.strips.mesh]

    @cached_property
    def patches(self) -> tuple[Array, Array]:
        """The center (n,) and the half-width (n,) of each strip's contact."""
        return CrossGaps(self.strips.room, self.strips.rises).patches(self._felt * self.strips.softness)[:2]

    @cached_property
    def edge_distances(self) -> Array:
        """From each strip's contact to the nearest edges (n, 2), backward and forward, in modules."""
        centers, half_widths = self.patches
        return (self.strips.to_edge - half_widths[:, None] - centers[:, None] * [-1, 1]) / self.sizes[:, None]

    @cached_property
    def pressure_grid(self) -> tuple[Array, Array]:
        """The offsets (n, cells) across each strip, and the pressures there."""
        gaps = CrossGaps(self.strips.room, self.strips.rises)
        offsets, pressures = pressure_across(gaps, *self.patches, self._felt * self.strips.softness)
        return offsets, pressures * self.line_loads[:, None]

    @cached_property
    def pressures(self) -> Array:
        """The greatest pressure (n,) in each strip. That on an edge has no limit, so it is left out.

        A contact at an edge or an end face gets the pressure a little way in, and no more than any other has.
        """
        offsets, pressures = self.pressure_grid
        to_edge = np.minimum(self.strips.to_edge[:, :1] + offsets, self.strips.to_edge[:, 1:] - offsets)
        greatest = np.where(to_edge > _EDGE_MARGIN * self.sizes[:, None], pressures, 0).max(axis=1)
        greatest[self.strips.to_edge.sum(axis=1) < _SHORT_OVERLAP * self.sizes] = 0
        faces = np.array([mesh.section.length for mesh in self.drivetrain.meshes])[self.strips.mesh]
        to_end = np.minimum(self.strips.along[:, 0], faces - self.strips.along[:, 0])
        on_flank = (self.edge_distances.min(axis=1) > _EDGE_MARGIN) & (to_end > _END_MARGIN * self.patches[1])
        if self.forces[on_flank].sum() < _MOSTLY_EDGES * self.forces.sum():
            return greatest
        return np.minimum(greatest, greatest[on_flank].max())

    @cached_property
    def tooth_forces(self) -> Array:
        """The resultant force on each tooth or roller that bears, in the order of the numbers in `tooth`."""
        forces = self.forces[:, None] * self.strips.normal
        sums = np.stack([np.bincount(self.tooth, component) for component in forces.T], axis=1)
        return norm(sums[np.unique(self.tooth)])

    @cached_property
    def root_stresses(self) -> dict[str, float]:
        """The greatest tension in the roots of each toothed part."""
        stresses: dict[str, float] = {}
        for number, member in enumerate(self.drivetrain.members):
            if member.flanks.teeth and (self.strips.member == number).any():
                stress = root_stresses(
                    member.flanks, *self._loads_on(number), self.amplitudes.get(number), self._cup_of(number)
                )
                stresses[member.part.name] = max(float(stress.max()), stresses.get(member.part.name, 0))
        return stresses

    def _loads_on(self, member: int) -> tuple[ToothLoads, Array]:
        strip, side = np.nonzero(self.strips.member == member)
        return self.strips.on_teeth(strip, side), self.forces[strip]

    def _cup_of(self, member: int) -> Cup | None:
        return self.cup if self.cup and self.cup.member == member else None


def solve_among(drivetrain: Drivetrain, angle: float, strips: Strips, share: float = 1.0) -> tuple[LoadedPose, Array]:
    """Solve a pose of which most strips are far from touching. Also returns the gaps (n,) that are left in all.

    Only the strips that come near are taken into the equations, which is much quicker.
    """
    may_bear: Mask = ~strips.is_tip_to_tip
    springs = usual_springs(strips)[may_bear]
    forces, turns = equilibrium(springs, strips.gap[may_bear], strips.levers[may_bear], drivetrain.torques(share))
    taken = may_bear & (strips.gap - strips.levers @ turns < (forces * springs).max())
    for _ in range(_MOST_ROUNDS):
        pose = PoseModel(drivetrain, angle, strips[taken]).solve(share)
        left = pose.gaps_left(strips)
        if not (may_bear & ~taken & (left < 0)).any():
            return pose, left
        taken |= may_bear & (left < pose.approach.max())
    raise NoEquilibrium
