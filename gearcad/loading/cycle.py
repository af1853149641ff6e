"""Follow a drive under load through its cycle: take up the play, choose the grid, and seek the worst poses."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gearcad.geometry.arrays import Array
from gearcad.geometry.rounding import significant
from gearcad.loading.drivetrain import Drivetrain
from gearcad.loading.equilibrium import NoEquilibrium
from gearcad.loading.pose import LoadedPose, PoseModel, first_touch, solve_among
from gearcad.loading.strips import Grid, Strips, find_strips
from gearcad.loading.valleys import Zone
from gearcad.model import POSE_STEPS

# Lengths in modules:
_ROW_LENGTH = 0.8
_FIRST_REACH, _SEARCH_REACH = 0.08, 0.7  # of the strips by which the play is taken up: at first, and at most
_LONGEST_STEP = 0.3  # by which a gap may close in one step of that
_TOUCH = 0.002
_WIDE_REACH = 0.3  # of the first pose, from which the reach of the others is found
_REACH_MARGIN = 0.004
# The linear range:
LINEAR_RANGE = 0.15  # the approach of two teeth
_GREATEST_BULGE = 0.4  # of a flexspline's rim
_PAST_YIELD = 2.0  # times the yield strength, at the surface of a root. Up to there, only a thin skin yields.
_GREATEST_STRESS = 2000.0  # MPa, for a material whose strength is not known

_FEWEST_ROWS, _USUAL_ROWS, _MOST_ROWS = 6, 12, 96
_MOST_CUP_ROWS = 24
# The rows are refined until each contact covers about so many; or fewer, where many teeth bear.
_ROWS_IN_CONTACT, _FEWEST_IN_CONTACT, _STRIPS_IN_CONTACT = 20, 6, 90
_USUAL_LINE_LOAD = 20.0  # N/mm for each millimeter of module, as a first guess
_MOST_STEPS = 12
_TURN_POSES = 12  # in a whole turn of the input, for errors that do not repeat with the teeth
_OFF_BEAT = 0.37  # of a step, so that an added pose is none of those before
_REFINEMENTS = 3  # each halves the steps beside the worst poses
_FLAT = 0.015  # A figure that changes less than this share between two poses needs no pose between them.
_STRIP_BUDGET = 6000  # for all poses that are added


class BeyondLinearRange(ArithmeticError):
    """The load bends something so far that the linear model does not hold."""

    def __init__(self, what: str, excess: float) -> None:
        """`excess` is by what factor."""
        super().__init__(what)
        self.what, self.excess = what, excess


class OverbentByWave(ArithmeticError):
    """The wave generator alone bends a flexspline beyond the linear range, so that no lower torque helps."""


def take_up_play(drivetrain: Drivetrain, way: float = 1.0) -> Grid:
    """A first grid, with the shafts turned until the teeth touch. A `way` of −1 turns them against the load."""
    sizes = np.array([mesh.section.size for mesh in drivetrain.meshes])
    lengths = np.array([mesh.section.length for mesh in drivetrain.meshes])
    rows = 2 * np.ceil(np.clip(lengths / (_ROW_LENGTH * sizes), _FEWEST_ROWS, _USUAL_ROWS) / 2).astype(int)
    grid = Grid(np.zeros(len(drivetrain.shafts)), rows.tolist(), list(_FIRST_REACH * sizes), list(0 * sizes))
    for _ in range(_MOST_STEPS):
        strips = find_strips(drivetrain, np.zeros(1), grid)
        try:
            step = first_touch(drivetrain, strips, way)
        except NoEquilibrium:
            if np.allclose(grid.reach, _SEARCH_REACH * sizes):
                raise
            grid = replace(grid, reach=list(_SEARCH_REACH * sizes))
            continue
        closing = (abs(strips.levers @ step) / sizes[strips.mesh]).max()
        grid = replace(grid, turns=grid.turns + step * min(_LONGEST_STEP / max(closing, _TOUCH), 1))
        if closing < _TOUCH:
            return grid
        grid = replace(grid, reach=list(sizes * min(_SEARCH_REACH, 3 * closing + _REACH_MARGIN)))
    raise NoEquilibrium


@dataclass(frozen=True, eq=False)
class Pilot:
    """The first pose, with all strips that are anywhere near."""

    drivetrain: Drivetrain
    grid: Grid
    strips: Strips
    pose: LoadedPose
    gaps_left: Array

    @classmethod
    def on(cls, drivetrain: Drivetrain, grid: Grid) -> "Pilot":
        sections = [mesh.section for mesh in drivetrain.meshes]
        line_load = [load or each.size * _USUAL_LINE_LOAD for load, each in zip(grid.line_load, sections, strict=True)]
        grid = replace(grid, reach=[_WIDE_REACH * each.size for each in sections], line_load=line_load)
        strips = find_strips(drivetrain, np.zeros(1), grid)
        pose, left = solve_among(drivetrain, 0.0, strips)
        require_linear(pose)
        return cls(drivetrain, grid, strips, pose, left)

    def next_grid(self) -> Grid:
        """With the line loads that were found; and with more rows, where a contact covers only a few of them."""
        rows, reach, line_load, pose, zone = [], [], [], self.pose, None
        for number, mesh in enumerate(self.drivetrain.meshes):
            own, count = pose.strips.mesh == number, self.grid.rows[number]
            if not own.any():
                raise NoEquilibrium
            forces, tooth = pose.forces[own], pose.tooth[own]
            # For a load that is spread evenly, (Σ f)² / Σ f² is the number of its strips.
            by_tooth = np.bincount(tooth, forces) ** 2 / np.maximum(np.bincount(tooth, forces**2), 1e-300)
            covered = np.average(by_tooth, weights=np.bincount(tooth, forces))
            wanted = np.clip(_STRIPS_IN_CONTACT / len(pose.tooth_forces), _FEWEST_IN_CONTACT, _ROWS_IN_CONTACT)
            most = _MOST_CUP_ROWS if pose.cup else _MOST_ROWS
            rows.append(count if covered > 0.75 * wanted else min(2 * round(count * wanted / covered / 2), most))
            line_load.append(float(np.average(pose.line_loads[own], weights=forces)))
            approach = pose.approach[own].max()
            near = (self.strips.mesh == number) & ~self.strips.is_tip_to_tip & (self.gaps_left < 1.5 * approach)
            reach.append(1.2 * self.strips.gap[near].max() + 2 * approach + _REACH_MARGIN * mesh.section.size)
            if pose.cup:
                near = self.gaps_left < approach / 2  # with tips that collide now, and bear a little later
                zone = Zone(mesh.section, count, self.strips.arc[near, 0], self.strips.v[near])
        return Grid(self.grid.turns, rows, reach, line_load, zone)


def require_linear(pose: LoadedPose) -> None:
    """Raises `BeyondLinearRange`, for whichever limit is passed by the most."""
    approach = float((pose.approach / pose.sizes).max())
    limits = [(approach / LINEAR_RANGE, f"the teeth would give way by {approach:.2g} modules")]
    for part, stress in pose.root_stresses.items():
        strength = pose.drivetrain.case.materials[part].yield_strength
        limit = _PAST_YIELD * strength if strength else _GREATEST_STRESS
        unloaded = _wave_stress(pose, part)
        if unloaded >= limit:
            raise OverbentByWave(
                f"The wave alone stresses the {part}'s roots to about {significant(unloaded, 2):g} MPa"
            )
        what = f"the {part}'s root stress would be about {significant(stress, 2):g} MPa"
        limits.append(((stress - unloaded) / (limit - unloaded), what))
    if cup := pose.cup:
        w = cup.radial(pose.amplitudes[cup.member], np.linspace(0, np.pi, 90))
        bulge = float(abs(w).max() / pose.sizes.max())
        limits.append((bulge / _GREATEST_BULGE, f"the flexspline's rim would move by {bulge:.2g} modules"))
    excess, what = max(limits)
    if excess > 1:
        raise BeyondLinearRange(what, excess)


def _wave_stress(pose: LoadedPose, part: str) -> float:
    """The root stress that a part has with no torque. Only a flexspline has any, and most at an end of its teeth."""
    if pose.cup and pose.drivetrain.members[pose.cup.member].part.name == part:
        return float(pose.cup.wave_stresses(np.array([0.0, 1.0])).max())
    return 0.0


class Cycle:
    """The poses of the report, and those that were added to find the extremes."""

    def __init__(self, pilot: Pilot) -> None:
        self.pilot, self.drivetrain, self.grid = pilot, pilot.drivetrain, pilot.next_grid()
        if self.grid.rows != pilot.grid.rows:
            self.grid = Pilot.on(self.drivetrain, self.grid).next_grid()
        fineness = self.drivetrain.case.fineness
        self.grid = replace(self.grid, rows=[round(fineness * rows) for rows in self.grid.rows])
        self.first_touches: list[float] = []  # the output's turn in each pose
        self.poses: list[LoadedPose] = []
        self._strip_count = 0

        cycle = self.drivetrain.mechanism.cycle
        self._add(np.linspace(0, cycle, POSE_STEPS + 1))
        self.reported = list(self.poses)
        for shorter in (each for each in self.drivetrain.cycles if each < 0.99 * cycle):
            # The poses above may all meet a quicker mesh in the same phase.
            self._add((np.arange(POSE_STEPS) + _OFF_BEAT) * shorter / POSE_STEPS)
        if self.drivetrain.case.support.errors:
            # The odd share of a cycle gives each pose another phase of the teeth.
            self._add(np.arange(1, _TURN_POSES) * (2 * np.pi + cycle * 7) / _TURN_POSES)
        elif fineness > 1:
            self._add((np.arange(POSE_STEPS) + 0.5) * cycle / POSE_STEPS)
        for _ in range(_REFINEMENTS):
            angles = self._beside_extremes()
            if len(angles) * self._strip_count / len(self.poses) < _STRIP_BUDGET * fineness / _REFINEMENTS:
                self._add(angles)

    @cached_property
    def in_order(self) -> list[LoadedPose]:
        """The poses of the first cycle, by their angles."""
        within = (pose for pose in self.poses if pose.angle <= self.drivetrain.mechanism.cycle * (1 + 1e-9))
        return sorted(within, key=lambda pose: pose.angle)

    @cached_property
    def wind_ups(self) -> Array:
        """The output's turn in each pose, from the earliest touch in any."""
        return np.array([pose.turns[0] for pose in self.poses]) - min(self.first_touches)

    def _add(self, angles: Array) -> None:
        """Solve more poses. The reach grows until no strip that bears is near it."""
        for _ in range(_MOST_STEPS if len(angles) else 0):
            strips = find_strips(self.drivetrain, angles, self.grid)
            by_pose = [strips[(strips.pose == number) & ~strips.is_tip_to_tip] for number in range(len(angles))]
            try:
                poses = [PoseModel(self.drivetrain, *each).solve() for each in zip(angles, by_pose, strict=True)]
            except NoEquilibrium:
                poses = []
            for pose in poses:
                require_linear(pose)
            reach = np.array(self.grid.reach)
            if poses and all((pose.strips.gap < 0.9 * reach[pose.strips.mesh]).all() for pose in poses):
                self.first_touches += [float(first_touch(self.drivetrain, each)[0]) for each in by_pose]
                self.poses += poses
                self._strip_count += len(strips)
                return
            if reach.min() > _SEARCH_REACH * self.drivetrain.mechanism.module:
                raise NoEquilibrium
            self.grid = replace(self.grid, reach=list(2 * reach))

    def _beside_extremes(self) -> Array:
        """The angles halfway between the worst pose for each figure and its neighbors."""
        poses = sorted(self.poses, key=lambda pose: pose.angle)
        angles, wind_ups = np.array([pose.angle for pose in poses]), [pose.turns[0] for pose in poses]
        figures: list[Callable[[LoadedPose], float]] = [
            lambda pose: pose.pressures.max(),
            lambda pose: pose.tooth_forces.max(),
            lambda pose: 1 / (1 + 3 * max(pose.edge_distances.min(), 0)),
        ]
        series = [np.array([figure(pose) for pose in poses]) for figure in figures]
        series += [np.array([pose.root_stresses.get(part, 0) for pose in poses]) for part in poses[0].root_stresses]
        # The transmission error is the range of the wind-up, so that range is the measure at both of its ends.
        span = max(np.ptp(wind_ups), _FLAT * (max(wind_ups) - min(self.first_touches)))
        series += [span + sign * np.array(wind_ups) - max(sign * np.array(wind_ups)) for sign in (1, -1)]
        found = set()
        for values in series:
            for worst in np.flatnonzero(values > values.max() * (1 - 1e-6)):  # the cycle's two ends may be equal
                for other in (worst - 1, worst + 1):
                    if 0 <= other < len(poses) and values[other] < (1 - _FLAT) * values[worst]:
                        found.add((angles[worst] + angles[other]) / 2)
        return np.array(sorted(found))
