"""The strips of the contact. Each is one row's share of a valley: a piece of a line of contact, and the gap across it.

Each strip belongs to two members. Side 0 is the one that it was laid on, and side 1 is the mate.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from gearcad.geometry.arrays import (
    TINY,
    Array,
    Indices,
    Mask,
    Matrices,
    Points,
    cross,
    dot,
    inverse,
    norm,
    transform,
    unit,
)
from gearcad.loading.drivetrain import SMALL_TURN, Drivetrain
from gearcad.loading.flattening import WINDOW, CrossGaps
from gearcad.loading.tooth_compliance import ToothLoads
from gearcad.loading.valleys import Stations, Valleys, Zone

# Lengths in modules:
_MOST_ROOM = 1.1  # a contact spreads no farther to either side
_AT_EDGE = 0.006  # a valley this near to an edge lies on it
_STENCIL = 0.06  # the step of the differences that give a valley's direction
_SHORT_STEP = 1e-4
_TIP_ZONE = 0.1

_STEEPEST_VALLEY = 2.0  # its run across the tooth, for each unit along it
_OFF_BORDER = 1e-4  # of u: it keeps a foot on its own side of an edge


@dataclass(frozen=True, eq=False)
class Strips:
    """The first axis of every array counts n strips. An axis of 2 after it counts the sides."""

    pose: Indices
    mesh: Indices
    member: Indices  # (n, 2)
    gap: Array  # the least across the strip
    length: Array  # along the line of contact
    extent: Array  # along the tooth
    room: Array  # (n, 2): as in `CrossGaps`, backward and forward
    rises: Array
    to_edge: Array  # (n, 2): backward and forward, to an edge of either member; or infinite
    is_own_edge: Mask  # (n, 2): whether that edge belongs to side 0
    is_tip_to_tip: Mask
    softness: Array  # 1 / (π E*)
    # The rest is taken where a usual load would have its center.
    offset: Array  # of that place, from the least gap
    arc: Array  # (n, 2)
    along: Array  # (n, 2)
    v: Array  # of side 0
    arc_scale: Array  # millimeters across the strip, for each of side 0's arc
    own_point: Points  # (n, 2, 3): in each member's own frame
    own_push: Points  # (n, 2, 3): the direction of the force on each member, likewise
    point: Points  # in the assembly
    normal: Points  # the direction of the force on the mate, in the assembly
    levers: Array  # (n, shaft)
    sliding: Array  # the speed, for an input speed of 1

    def __len__(self) -> int:
        return len(self.gap)

    def __getitem__(self, selected: Mask | Indices) -> Self:
        return type(self)(*(getattr(self, each.name)[selected] for each in fields(self)))

    def on_teeth(self, strip: Indices, side: Indices) -> ToothLoads:
        """Where some strips lie on the teeth of one member, which is on the given side of each."""
        return ToothLoads(self.arc[strip, side], self.along[strip, side], self.extent[strip])

    @classmethod
    def joined(cls, several: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(one, each.name) for one in several]) for each in fields(cls)))


@dataclass(frozen=True)
class Grid:
    """How the strips are laid. The sequences have an entry for each mesh."""

    turns: Array  # (shaft,): which take up the play
    rows: Sequence[int]
    reach: Sequence[float]  # the widest gap that gets a strip
    line_load: Sequence[float]  # a usual one, in N/mm; or 0 if only the least gaps are wanted
    zone: Zone | None = None  # of a flexspline, whose teeth are all near their mates
    reaches_ends: bool = False  # whether the outer rows lie on the end faces, to measure gaps there

    def heights(self, mesh: int) -> Array:
        """The v (rows,) of the rows of a mesh."""
        rows = self.rows[mesh]
        return np.linspace(_OFF_BORDER, 1 - _OFF_BORDER, rows) if self.reaches_ends else (np.arange(rows) + 0.5) / rows


def find_strips(drivetrain: Drivetrain, angles: Array, grid: Grid) -> Strips:
    """The strips of all meshes, at the input angles (poses,)."""
    found = []
    for number, mesh in enumerate(drivetrain.meshes):
        stations = Stations(drivetrain, mesh, angles, grid.turns)
        valleys = stations.valleys(grid.heights(number), grid.reach[number], grid.zone)
        found.append(_strips(drivetrain, number, stations, valleys, grid))
    strips = Strips.joined(found)
    return _with_wheel_errors(drivetrain, strips)


def _strips(drivetrain: Drivetrain, number: int, stations: Stations, valleys: Valleys, grid: Grid) -> Strips:
    mesh, section, station, v = stations.mesh, stations.section, valleys.station, valleys.v
    rows, line_load = grid.rows[number], grid.line_load[number]
    member = np.c_[np.array(mesh.own)[stations.pair[station]], np.array(mesh.mates)[stations.pair[station]]]
    moduli = [drivetrain.members[side[0]].flanks.material.plane_modulus for side in (mesh.own, mesh.mates)]
    softness = np.full(len(v), (1 / moduli[0] + 1 / moduli[1]) / np.pi)

    own_edges, mate_edges = _edges(stations, valleys)
    ends = valleys.inside[:, None] + np.minimum(own_edges, mate_edges) * [-1, 1]
    arc = np.clip(valleys.arc, ends[:, 0], ends[:, 1])
    to_edge = abs(ends - arc[:, None])
    room = np.minimum(to_edge, _MOST_ROOM * section.size)
    on_own_edge = ((to_edge < _AT_EDGE * section.size) & (own_edges < mate_edges)).any(axis=1)
    length, arc_scale = _line_of_contact(stations, valleys, arc, room, rows if line_load else 0)

    gap, rises, offset = valleys.gap, np.zeros((len(v), 2, len(WINDOW))), np.zeros(len(v))
    if line_load and len(v):
        gap, rises = _cross_gaps(stations, valleys, arc, room)
        offset = CrossGaps(room * arc_scale[:, None], rises).patches(line_load * softness)[0]
    margin = np.minimum(_SHORT_STEP * section.size, room.sum(axis=1) / 2)
    arc = arc + np.clip(offset / arc_scale, margin - room[:, 0], room[:, 1] - margin)

    site = _Site(stations, station, arc, v)
    is_tip_to_tip = site.is_tip_to_tip & (drivetrain.case.support.generator is not None)
    # An edge has no normal of its own. Between two edges, the gap is that from the one to the other.
    normal = np.where(on_own_edge[:, None], -site.mate_normal, site.normal)
    normal[is_tip_to_tip] = site.direction_of_gap[is_tip_to_tip]
    half_row = np.array([[-0.5], [0.5]]) / rows
    return Strips(
        pose=stations.pose[station],
        mesh=np.full(len(v), number),
        member=member,
        gap=gap,
        length=length / rows,
        extent=np.diff(section.along(v + half_row), axis=0)[0],
        room=room * arc_scale[:, None],
        rises=rises,
        to_edge=to_edge * arc_scale[:, None],
        is_own_edge=own_edges < mate_edges,
        is_tip_to_tip=is_tip_to_tip,
        softness=softness,
        offset=offset,
        arc=np.c_[arc, site.mate_arc],
        along=np.c_[section.along(v), site.mate_along],
        v=v,
        arc_scale=arc_scale,
        own_point=np.stack([site.own_point, site.mate_point], axis=1),
        own_push=np.stack([-_turned_back(site.own_poses, normal), _turned_back(site.mate_poses, normal)], axis=1),
        point=site.point,
        normal=normal,
        levers=_levers(drivetrain, stations, station, member, site.point, normal),
        sliding=_sliding(drivetrain, stations, station, site.own_point, grid.turns),
    )


def _turned(poses: Matrices, vectors: Points) -> Points:
    return np.einsum("nij,nj->ni", poses[:, :3, :3], vectors)


def _turned_back(poses: Matrices, vectors: Points) -> Points:
    return np.einsum("nji,nj->ni", poses[:, :3, :3], vectors)


class _Site:
    """Places (n,) on the own teeth, and their feet on the mate. Vectors are in the assembly."""

    def __init__(self, stations: Stations, station: Indices, arc: Array, v: Array) -> None:
        section, field, mate_section = stations.section, stations.mate.field, stations.mate.section
        self.own_poses, self.mate_poses = stations.own_poses[station], stations.mate_poses[station]
        self.own_point, normal, across = section.frames(arc, v)
        steps = _SHORT_STEP * section.size * np.stack([0 * across, across, cross(normal, across)], axis=1)
        near = transform(self.own_poses[:, None], stations.bent(station, self.own_point[:, None] + steps))
        self.point, self.across = near[:, 0], unit(near[:, 1] - near[:, 0])
        self.normal = unit(cross(self.across, near[:, 2] - self.point))

        self.mate_point = transform(inverse(self.mate_poses), self.point)
        self.mate_normal, self.mate_across, self.direction_of_gap = -self.normal, self.across, self.normal
        self.mate_arc, self.mate_along, self.is_tip_to_tip = 0 * v, 0 * v, np.zeros(len(v), dtype=bool)
        if not len(v):
            return
        feet = field.feet(self.mate_point)
        if not mate_section:  # a roller
            radial = unit(self.mate_point * [1, 1, 0])
            self.mate_normal = _turned(self.mate_poses, radial)
            return
        self.mate_arc = mate_section.arc(feet.tooth, feet.patch, np.clip(feet.u, _OFF_BORDER, 1 - _OFF_BORDER))
        self.mate_along = mate_section.along(feet.v)
        foot, normal, across = mate_section.frames(self.mate_arc, feet.v)
        self.mate_normal, self.mate_across = _turned(self.mate_poses, normal), _turned(self.mate_poses, across)
        is_apart = feet.distance > _AT_EDGE * section.size
        toward_foot = unit(_turned(self.mate_poses, foot - self.mate_point))
        self.direction_of_gap = np.where(is_apart[:, None], toward_foot, self.normal)
        tips = (
            (1 - each.share_of_height(at)) * each.height < _TIP_ZONE * section.size
            for each, at in ((section, arc), (mate_section, self.mate_arc))
        )
        self.is_tip_to_tip = np.logical_and(*tips)


def _edges(stations: Stations, valleys: Valleys) -> tuple[Array, Array]:
    """The arcs (n, 2), backward and forward from `inside`, to the nearest own edge and to that of the mate."""
    own = np.stack(stations.section.to_edges(valleys.inside), axis=1)
    if not (mate_section := stations.mate.section):
        return own, np.full(own.shape, np.inf)
    site = _Site(stations, valleys.station, valleys.inside, valleys.v)
    mate = np.stack(mate_section.to_edges(site.mate_arc), axis=1)
    return own, np.where((dot(site.across, site.mate_across) > 0)[:, None], mate, mate[:, ::-1])


def _line_of_contact(stations: Stations, valleys: Valleys, arc: Array, room: Array, rows: int) -> tuple[Array, Array]:
    """For each unit of v, the length (n,) of the valley; and for each of arc, the millimeters (n,) across it.

    Along a valley ∂g/∂arc stays 0, so d arc / dv = −g_av / g_aa. With no `rows`, it is taken to follow the tooth.
    """
    section, v, step = stations.section, valleys.v, _SHORT_STEP * stations.section.size
    middle = arc + np.clip(0, step - room[:, 0], room[:, 1] - step)
    points = section.points(middle[:, None] + step * np.array([0, 1, 0]), v[:, None] + np.array([0, 0, 1e-6]))
    s_arc, s_v = (points[:, 1] - points[:, 0]) / step, (points[:, 2] - points[:, 0]) / 1e-6
    slope = np.zeros(len(v))
    if rows and len(v):
        d_arc, d_v = _STENCIL * section.size, 0.25 / rows
        middle = arc + np.clip(0, d_arc - room[:, 0], room[:, 1] - d_arc)
        arcs, heights = middle[:, None] + d_arc * np.array([-1, 1, -1, 1, 0]), d_v * np.array([-1, -1, 1, 1, 0])
        g = stations.gaps(valleys.station, arcs, v[:, None] + heights)
        g_av = (g[:, 3] - g[:, 2] - g[:, 1] + g[:, 0]) / (4 * d_arc * d_v)
        g_aa = (g[:, :4].sum(axis=1) / 2 - 2 * g[:, 4]) / d_arc**2
        steepest = _STEEPEST_VALLEY * norm(s_v)
        slope = np.clip(-g_av / np.maximum(g_aa, 1e-3 / section.size), -steepest, steepest)
        slope[room.min(axis=1) < _AT_EDGE * section.size] = 0  # it follows the edge
    line = s_v + slope[:, None] * s_arc
    return norm(line), np.maximum(norm(cross(s_arc, unit(line))), TINY)


def _cross_gaps(stations: Stations, valleys: Valleys, arc: Array, room: Array) -> tuple[Array, Array]:
    """The least gap (n,), and the rises (n, 2, window) to either side of it."""
    offsets = (room * [-1, 1])[..., None] * WINDOW[1:]
    gaps = stations.gaps(
        valleys.station, arc[:, None] + np.c_[0 * arc, offsets.reshape(len(arc), -1)], valleys.v[:, None]
    )
    rises = np.zeros((len(arc), 2, len(WINDOW)))
    rises[..., 1:] = (gaps[:, 1:] - gaps[:, :1]).reshape(offsets.shape)
    return gaps[:, 0], np.maximum.accumulate(rises, axis=-1)


def _levers(
    drivetrain: Drivetrain, stations: Stations, station: Indices, member: Indices, points: Points, normals: Points
) -> Array:
    """How fast (n, shaft) each shaft closes the gap. It is also the torque by which a force of 1 holds that shaft."""
    levers = np.zeros((len(station), len(drivetrain.shafts)))
    for side, poses, sign in ((0, stations.own_poses, 1), (1, stations.mate_poses, -1)):
        for each in np.unique(member[:, side]):
            own = member[:, side] == each
            name, at = drivetrain.members[each].body, station[own]
            levers[own] += drivetrain.levers(name, stations.angles[at], poses[at], points[own], sign * normals[own])
    return levers


def _sliding(drivetrain: Drivetrain, stations: Stations, station: Indices, points: Points, turns: Array) -> Array:
    """The speed (n,) of own points (n, 3) in the mate's frame, for an input speed of 1."""
    later = Stations(drivetrain, stations.mesh, stations.angles[: stations.pose.max() + 1] + SMALL_TURN, turns)
    return norm(later.in_mate(station, points[:, None]) - stations.in_mate(station, points[:, None]))[:, 0] / SMALL_TURN


def _with_wheel_errors(drivetrain: Drivetrain, strips: Strips) -> Strips:
    """Errors are small, so each changes the gap by its part along the normal."""
    if not (errors := drivetrain.case.support.errors):
        return strips
    gap = strips.gap.copy()
    tangents = unit(cross(np.array([0, 0, 1.0]), strips.point))
    for number, member in enumerate(drivetrain.members):
        strip, side = np.nonzero(strips.member == number)
        if member.body in errors.bodies:
            gap[strip] += errors.eccentricity * strips.normal[strip, 0] * np.where(side, 1, -1)
        if member.body == errors.bodies[0]:
            if section := member.flanks.section:
                strip = strip[strips.arc[strip, side] // section.perimeter % section.repeat.count == 0]
            gap[strip] -= (
                errors.pitch * abs(dot(strips.normal[strip], tangents[strip])) * np.sign(strips.levers[strip, 0])
            )
    return replace(strips, gap=gap)
