"""The frame, the cover and the outside of the rings; and the order in which a reducer goes together.

The frame and the cover each have one flat outer face, and widen from it at 45° or less. Their cavities
widen the same way. So each can be printed on that face, or turned with all its seats in two setups.
"""

import math
from dataclasses import dataclass, replace

from gearcad.casing.core import COVER, FRAME, Core, CoverEnd, Hole, Ring, screw_for, wall_for
from gearcad.casing.input_end import input_end
from gearcad.casing.motor_end import motor_end
from gearcad.casing.motor_sizes import motor_of
from gearcad.casing.output_end import OutputEnd, output_end
from gearcad.errors import Change, Infeasible
from gearcad.geometry.arrays import xy
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Corner, simplified, turned
from gearcad.hardware.bearing_seats import placed
from gearcad.hardware.kit import THINNEST_WALL, UP, Kit, with_blank, with_features
from gearcad.hardware.screws import Screws, circle, facing, tapped_holes
from gearcad.keys.features import TOOTH_FEATURES
from gearcad.model import AssemblyStep, Body
from gearcad.parts.motions import turning
from gearcad.stock.fasteners import Screw

_SCREW_COUNTS = ((60, 4), (200, 8), (math.inf, 12))  # Up to each diameter of the gears.
_MOUNTING_DEPTH = 2.5  # Depth of the tapped holes for mounting, in diameters.
_NOSE = 3.0  # Length of the cylinder at the frame's face, which centers the reducer.
_LIP_SHARE = 0.3  # A lip covers at most this share of a ring's width.


@dataclass(frozen=True)
class _Shell:
    """The sizes that the frame, the cover and the rings share."""

    wall: float
    screws: Screws
    ring_radius: float
    lip: float  # The length by which each lip reaches over the first ring. That of the frame also spans all others.

    @property
    def radius(self) -> float:
        return self.ring_radius + self.wall

    def lip_contour(self, face: float, end: float, outside: float) -> list[Corner]:
        """From the outside, over a lip that ends at the height `end`, to the face."""
        seat = self.ring_radius + self.screws.kit.play / 2
        return [(outside, end), (seat, end), (seat, face)]


def encase(kit: Kit, core: Core) -> None:
    """Add the core's rings and shafts to the kit, with a casing around them and all the steps of assembly."""
    screw = screw_for(kit, 2 * core.radius)
    wall = wall_for(kit, 2 * core.radius)
    output = output_end(kit, core, screw, wall)
    core = replace(core, input=output.input)
    shell = _shell(kit, core, output, screw, wall)

    highest_face = min(_under_holes(core, shell), core.floor - wall)
    if motor := motor_of(kit):
        tapped = [Hole(center, screw.diameter / 2) for center in xy(shell.screws.places[:, :3, 3])]
        end = motor_end(kit, core, motor, wall, highest_face, [*tapped, *core.cover_holes])
    else:
        end = input_end(kit, core, wall, highest_face)

    frame, cover = _frame(kit, core, shell, output), _cover(kit, core, shell, end)
    rings = [_finished_ring(kit, ring, shell) for ring in core.rings]
    kit.bodies += [*rings, end.input.body(kit), output.output.body(kit), frame, cover]
    kit.steps += [*output.steps, *core.steps, *end.before, *core.cover_steps]
    kit.steps += [
        AssemblyStep(COVER, rings[0].name, UP, remark=end.remark),
        *shell.screws.add("casing_screw", turning(0), FRAME),
    ]
    kit.steps += end.after
    kit.sheet.values |= {
        "casing_diameter": max(part.values["outer_diameter"] for part in (frame.part, cover.part)),
        "casing_length": output.start + output.bearings.length - end.bore[0][1],
    }


def _under_holes(core: Core, shell: _Shell) -> float:
    """The height down to which the cover must reach under its holes."""
    return core.cover_face - max(shell.screws.room, core.cover_depth + shell.wall / 2)


def _shell(kit: Kit, core: Core, output: OutputEnd, screw: Screw, wall: float) -> _Shell:
    hole, counterbore = (screw.hole + kit.play) / 2, (screw.counterbore + kit.play) / 2
    widest_cavity = max(core.chamber, output.bearings.seat_radius)
    bolt_radius = round_up(max(core.radius + wall + hole, widest_cavity + wall + counterbore))
    count = next(count for largest, count in _SCREW_COUNTS if 2 * core.radius <= largest)

    # Longer screws need shallower counterbores. The heads stay beside the chamber, where the frame is at its widest.
    lengths = (
        screw.length_for(core.frame_face - core.cover_face + 1.5 * screw.diameter + screw.engagement),
        *(screw.length_for(share * screw.longest) for share in (0.6, 0.8, 1)),
    )
    beside_chamber = output.start - screw.diameter - core.cover_face + screw.engagement
    grip = max(each for each in lengths if each <= max(beside_chamber, lengths[0])) - screw.engagement
    grip = min(grip, output.start + output.bearings.length - screw.diameter - core.cover_face)
    screws = Screws(kit, screw, facing(circle(bolt_radius, count), core.cover_face, 1), grip)
    width = core.rings[0].top - core.cover_face
    lip = max(round_down(min(wall, _LIP_SHARE * width)), _LIP_SHARE * min(width, 1))
    return _Shell(wall, screws, _ring_radius(kit, core, round_up(bolt_radius + hole + 0.75 * wall)), lip)


def _ring_radius(kit: Kit, core: Core, least: float) -> float:
    """All rings have one outside diameter: the least that holds the screws, unless the design gives a larger one."""
    keys = [f"{ring.body.name}.outer_diameter" for ring in core.rings]
    given = {key: kit.given(key) for key in keys if kit.given(key)}
    diameter = max([2 * least, *given.values()])
    for key, own in given.items():
        if own < diameter:
            problem = f"must be {diameter:g} mm or more, to hold the casing's screws and match any other ring"
            raise Infeasible(key, problem, Change({key: diameter}), Change({key: None}))
    return diameter / 2


def _finished_ring(kit: Kit, ring: Ring, shell: _Shell) -> Body:
    """The ring with its outside diameter, and the holes for the screws."""
    body, part = ring.body, ring.body.part
    old_radius, radius = part.values["outer_diameter"] / 2, shell.ring_radius
    blank = [(radius if math.isclose(r, old_radius) else r, z) for r, z in part.shape.corners]
    if body.name in kit.sheet.resolved:
        kit.sheet.resolve_in(body.name, None, outer_diameter=2 * radius)
    why = "with a casing, whose screws pass through this ring"
    kit.refuse_features(body.name, why, ("outer_diameter", *TOOTH_FEATURES))
    body = replace(body, part=with_blank(part, blank, outer_diameter=2 * radius))
    return with_features(body, shell.screws.through_holes(), **shell.screws.values("screw", tapped=False))


def _frame(kit: Kit, core: Core, shell: _Shell, output: OutputEnd) -> Body:
    """Its outer face has tapped holes for mounting, between the counterbores of the casing's screws."""
    screws, wall, bearings = shell.screws, shell.wall, output.bearings
    screw, count, top = screws.screw, len(screws.places), output.start + bearings.length
    mounting_radius = round_up(bearings.seat_radius + wall + screw.diameter / 2)
    depth = round_down(min(_MOUNTING_DEPTH * screw.diameter, bearings.length - THINNEST_WALL))
    mounting = facing(circle(mounting_radius, count, math.pi / count), top, 1)

    # The cone must leave a wall around the chamber, and the whole seat of each screw's head.
    cone_end, heads = top - _NOSE, core.cover_face + screws.grip
    around_chamber = core.chamber + 1.5 * wall - (cone_end - output.start)
    nose = max(mounting_radius + screw.diameter / 2 + wall, around_chamber, shell.radius - (cone_end - heads))
    nose = min(round_up(nose), shell.radius)
    outside = (shell.radius, cone_end - (shell.radius - nose)), (nose, cone_end), (nose, top)
    chamber = (core.chamber, output.start), (core.chamber, core.frame_face)
    lip_end = core.rings[0].top - shell.lip
    lip = shell.lip_contour(core.frame_face, lip_end, shell.radius)[::-1]
    corners = simplified([*lip, *outside, *placed(bearings.bore(), output.start)[::-1], *chamber])
    cuts = (
        *core.frame_cuts,
        *screws.clearance_holes(top - core.cover_face),
        *tapped_holes(mounting, screw, kit.play, depth),
    )
    values = {
        "outer_diameter": 2 * shell.radius,
        "length": top - lip_end,
        "ring_seat_diameter": 2 * shell.ring_radius + kit.play,
        **bearings.seat_values(),
        "nose_diameter": 2 * nose,
        "mounting_holes": f"{count} x {screw.name}, {depth:g} deep",
        "mounting_circle_diameter": 2 * mounting_radius,
        **screws.values("screw", tapped=False),
        **core.face_values,
    }
    return Body(FRAME, kit.part(FRAME, turned(*corners, features=cuts), values), turning(0))


def _cover(kit: Kit, core: Core, shell: _Shell, end: CoverEnd) -> Body:
    bottom, radius = end.bore[0][1], max(shell.radius, end.face_radius)
    # The cone must leave a wall under the tapped holes, and around each step of the cavity.
    full_width = _under_holes(core, shell)
    around_steps = [r + 1.5 * shell.wall - (z - bottom) for r, z in end.bore]
    face_radius = min(round_up(max(end.face_radius, radius - (full_width - bottom), *around_steps)), radius)
    outside = (face_radius, bottom), (radius, bottom + radius - face_radius)
    corners = simplified(
        [*outside, *shell.lip_contour(core.cover_face, core.cover_face + shell.lip, radius), *end.bore[::-1]]
    )
    values = {
        "outer_diameter": 2 * radius,
        "length": core.cover_face + shell.lip - bottom,
        "ring_seat_diameter": 2 * shell.ring_radius + kit.play,
        **shell.screws.values("screw", tapped=True),
        **end.values,
        **core.face_values,
        **core.cover_values,
    }
    cuts = *core.cover_cuts, *shell.screws.tapped_holes(), *end.cuts
    return Body(COVER, kit.part(COVER, turned(*corners, features=cuts), values), turning(0))
