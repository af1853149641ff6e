"""The plots of a drive under load, and the patches of pressure that the page paints on its flanks."""

import numpy as np

from gearcad.clearance.result import Map, Plot, PressurePatches, Series
from gearcad.geometry.arrays import Array, unit, xy
from gearcad.geometry.rounding import significant
from gearcad.loading.cycle import Cycle
from gearcad.loading.drivetrain import Drivetrain
from gearcad.loading.figures import face_loads, reference_radius
from gearcad.loading.pose import LoadedPose

_FEW_TEETH = 8  # Up to so many are followed through the cycle. More are shown side by side, in one pose.
_MAP_ROWS, _MAP_COLUMNS = 12, 32
_LEAST_HALF_WIDTH = 0.12  # modules: a narrower contact is painted this wide, so that it can be seen
_PATCH_POINTS = np.linspace(-1, 1, 5)


def wind_up_plot(drivetrain: Drivetrain, play: float, shares: Array, turns: Array) -> Plot:
    """The output's turn from where the other flanks touch. `turns` are the wind-ups under `shares` of the load."""
    loads, turns = drivetrain.torque * np.r_[0, 0, shares], np.r_[0, play, play + turns]
    if drivetrain.slides:
        return Plot("Play and wind-up", "Force on the rack, N", "Travel of the rack, mm", [Series.of("", loads, turns)])
    series = Series.of("", loads / 1000, 60 * np.degrees(turns))
    return Plot("Play and wind-up", "Output torque, N·m", "Turn of the output, arc minutes", [series])


def cycle_plots(cycle: Cycle) -> list[Plot]:
    return [_error_plot(cycle), _force_plot(cycle), _face_plot(cycle), _pressure_map(cycle)]


def _mesh_name(drivetrain: Drivetrain, number: int) -> str:
    mesh = drivetrain.meshes[number]
    names = [drivetrain.members[side[0]].part.name for side in (mesh.own, mesh.mates)]
    return " and ".join(names[::-1] if mesh.is_reversed else names) if len(drivetrain.meshes) > 1 else ""


def _error_plot(cycle: Cycle) -> Plot:
    angles = np.degrees([pose.angle for pose in cycle.poses])
    order, microns = angles.argsort(), 1000 * reference_radius(cycle.drivetrain)
    unloaded = np.array(cycle.first_touches) - min(cycle.first_touches)
    curves = {"under load": cycle.wind_ups, "without load": unloaded}
    series = [Series.of(name, angles[order], microns * lag[order]) for name, lag in curves.items()]
    return Plot("Lag of the output", "Input angle, °", "On the reference circle, µm", series, least_span=0.1)


def _force_plot(cycle: Cycle) -> Plot:
    drivetrain, first = cycle.drivetrain, cycle.reported[0]
    if len(first.tooth_forces) <= _FEW_TEETH:
        angles = np.concatenate([np.full(len(pose.tooth_forces), np.degrees(pose.angle)) for pose in cycle.in_order])
        forces = np.concatenate([pose.tooth_forces for pose in cycle.in_order])
        return Plot("Force on each tooth", "Input angle, °", "N", [Series.of("", angles, forces, dots=True)])
    strip = np.unique(first.tooth, return_index=True)[1]
    angles, meshes = np.degrees(np.angle(xy(first.strips.point[strip]))), first.strips.mesh[strip]
    series = [
        Series.of(_mesh_name(drivetrain, mesh), angles[meshes == mesh], first.tooth_forces[meshes == mesh], dots=True)
        for mesh in np.unique(meshes)
    ]
    return Plot("Force on each tooth, in the first pose", "Place around the Z axis, ° from +X", "N", series)


def _face_plot(cycle: Cycle) -> Plot:
    series = []
    for number, (mesh, loads) in enumerate(zip(cycle.drivetrain.meshes, face_loads(cycle), strict=True)):
        along = mesh.section.along((np.arange(len(loads)) + 0.5) / len(loads))
        series.append(Series.of(_mesh_name(cycle.drivetrain, number), along, loads))
    return Plot("Load along the tooth", "From the lower end, mm", "Over the mean", series, least_span=0.5)


def _pressure_map(cycle: Cycle) -> Plot:
    """The greatest pressure in any pose, over the flank of the mesh that has the highest."""
    worst = max(cycle.poses, key=lambda pose: pose.pressures.max())
    number, top = worst.strips.mesh[worst.pressures.argmax()], float(worst.pressures.max())
    mesh, columns = cycle.drivetrain.meshes[number], min(cycle.grid.rows[number], _MAP_COLUMNS)
    section, grid = mesh.section, np.zeros((_MAP_ROWS, columns))
    for pose in cycle.poses:
        own, (offsets, pressures) = pose.strips.mesh == number, pose.pressure_grid
        strips = pose.strips[own]
        arcs = strips.arc[:, :1] + (offsets[own] - strips.offset[:, None]) / strips.arc_scale[:, None]
        rows = np.clip(section.share_of_height(arcs) * _MAP_ROWS, 0, _MAP_ROWS - 1).astype(int)
        np.maximum.at(grid, (rows, (strips.v * columns).astype(int)[:, None]), pressures[own])
    along = section.along((np.arange(columns) + 0.5) / columns).round(4).tolist()
    heights = (section.height * (np.arange(_MAP_ROWS) + 0.5) / _MAP_ROWS).round(4).tolist()
    colors = Map(along, heights, grid.round(1).tolist(), "Pressure, MPa", significant(max(top, 1e-9), 3), is_gap=False)
    title = f"Greatest pressure on the {cycle.drivetrain.members[mesh.own[0]].part.name}"
    return Plot(title, "Along the tooth, mm", "Over the root, mm", grid=colors)


def pressure_patches(pose: LoadedPose, rows: list[int]) -> PressurePatches:
    """A patch for each strip, on the own teeth as they stand without load. `rows` are those of each mesh."""
    drivetrain, strips = pose.drivetrain, pose.strips
    (centers, half_widths), (offsets, grid) = pose.patches, pose.pressure_grid
    # The outermost points lie a little inside the contact, so that its rim has a color too.
    sampled = centers[:, None] + 0.9 * half_widths[:, None] * _PATCH_POINTS
    pressures = np.take_along_axis(grid, abs(offsets[:, None] - sampled[..., None]).argmin(axis=-1), axis=1)
    painted = centers[:, None] + np.maximum(half_widths, _LEAST_HALF_WIDTH * pose.sizes)[:, None] * _PATCH_POINTS
    painted = np.clip(painted, -strips.room[:, :1], strips.room[:, 1:])
    arcs = strips.arc[:, :1] + (painted - strips.offset[:, None]) / strips.arc_scale[:, None]
    ends = strips.v[:, None] + np.array([-0.5, 0.5]) / np.array(rows)[strips.mesh, None]
    points, toward_tips = np.zeros((*arcs.shape, 2, 3)), np.zeros((len(strips), 3))
    for number in np.unique(strips.member[:, 0]):
        own, member = strips.member[:, 0] == number, drivetrain.members[number]
        assert member.flanks.section
        on_part = member.flanks.section.points(arcs[own, :, None], np.clip(ends[own, None], 0, 1))
        points[own] = drivetrain.mechanism.body(member.body).to_world(on_part, pose.angle)
        rising = np.sign(np.diff(member.flanks.section.share_of_height(arcs[own][:, [0, -1]])))
        toward_tips[own] = rising * unit(points[own, -1, 0] - points[own, 0, 0])
    parts = frozenset(drivetrain.members[number].part.name for number in strips.member[:, 0])
    return PressurePatches(points, pressures, parts, unit(strips.normal + toward_tips).mean(axis=0))
