"""The fixed rollers of a cased drive. They lie in the slots of a ring, and end in the frame and in the cover."""

from dataclasses import dataclass, replace

from gearcad.casing.core import FRAME, Core, Hole, Ring
from gearcad.errors import Change, Infeasible
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Feature, tube
from gearcad.hardware.kit import THINNEST_WALL, UP, Kit
from gearcad.hardware.screws import blind_holes, facing
from gearcad.model import AssemblyStep, Body, Values
from gearcad.parts.motions import turning
from gearcad.parts.rollers import RollerCircle
from gearcad.stock.fasteners import dowel_diameters, dowel_length

_SHALLOWEST = 0.5  # The depth of a socket, where the slots hold the rollers too.
_DEEPEST = 10.0  # Or two diameters, if that is more.
_STOCK_SHARE = 0.72  # A stock diameter is taken if it is at least this share of the largest that fits.
_SOCKET_WALL = 1.5


@dataclass(frozen=True)
class Sockets:
    """A ring and its rollers, and what they ask of the casing."""

    ring: Ring
    rollers: list[Body]
    radius: float  # The outermost radius of the slots and the bore.
    depth: float
    frame_cuts: list[Feature]
    cover_cuts: list[Feature]
    holes: list[Hole]
    values: Values
    steps: list[AssemblyStep]

    def holding(self, core: Core) -> Core:
        """The core with the sockets in its frame and its cover."""
        return replace(
            core,
            frame_cuts=self.frame_cuts,
            cover_cuts=self.cover_cuts,
            cover_depth=self.depth,
            cover_sockets=self.holes,
            face_values=self.values,
        )


def stock_roller(largest: float) -> float:
    """The diameter of a dowel pin, if one is nearly as thick as `largest`; else a round diameter."""
    stock = [diameter for diameter in dowel_diameters(largest) if diameter >= _STOCK_SHARE * largest]
    return stock[0] if stock else round_down(largest, 1 if largest > 5 else 0.1) or largest


def inside_sockets(circle_radius: float, diameter: float, play: float) -> float:
    """The radius of the widest cavity that leaves a wall inside the sockets."""
    return round_down(circle_radius - (diameter + play) / 2 - _SOCKET_WALL)


def socketed_rollers(kit: Kit, circle: RollerCircle, length: float | None) -> Sockets:
    """The ring reaches over `circle.span`, and the rollers stand out of it equally at both ends."""
    (bottom, top), diameter, bore_radius = circle.span, 2 * circle.radius, circle.bore_radius(0.1)
    shallowest = _SHALLOWEST if circle.slots_hold(bore_radius) else round_up(circle.radius)
    if length is None:
        length = dowel_length(diameter, top - bottom + 2 * max(circle.radius, THINNEST_WALL, shallowest))
    circle.need_length(length, top - bottom + 2 * shallowest, "to pass the teeth and enter the frame and the cover")
    key, longest = f"{circle.roller}_length", top - bottom + 2 * max(2 * diameter, _DEEPEST)
    if length > longest:
        problem = f"{length:g} mm would go too deep into the frame and the cover; it must be at most {longest:g} mm"
        raise Infeasible(key, problem, Change({key: None}))
    kit.sheet.choose(**{key: length})

    depth, socket = (length - (top - bottom) + kit.play) / 2, diameter + kit.play
    radius = max(circle.circle_radius + circle.slot_radius, bore_radius)
    slots = circle.slots(bottom - 1, top + 1) if bore_radius < circle.circle_radius + circle.slot_radius else ()
    outside = radius + THINNEST_WALL  # until the casing sets it
    values = {"outer_diameter": 2 * outside, "bore": 2 * bore_radius, "length": top - bottom}
    cage = Body(circle.cage, kit.part(circle.cage, tube(outside, bottom, top, bore_radius, slots), values), turning(0))
    rollers = circle.rollers((bottom + top - length) / 2, length, kit.tolerance)
    if not rollers[0].part.bought:
        kit.sheet.note(
            "no_dowel", f"No dowel pin is {diameter:g} x {length:g} mm, so each {circle.roller} is a part to make."
        )
    return Sockets(
        Ring(cage, bottom, top),
        rollers,
        radius,
        depth,
        frame_cuts=blind_holes(facing(circle.centers, top, -1), socket, depth),
        cover_cuts=blind_holes(facing(circle.centers, bottom, 1), socket, depth),
        holes=[Hole(center, circle.radius) for center in circle.centers],
        values={"sockets": len(rollers), "socket_diameter": socket, "socket_depth": depth},
        steps=[AssemblyStep(cage.name, FRAME, UP), *(AssemblyStep(each.name, cage.name, UP) for each in rollers)],
    )
