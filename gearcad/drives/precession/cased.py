"""A precession drive in its casing, with the angular coupling from the satellite to the output.

The satellite's hub reaches to the center of precession. There it carries radial pins, which slide in axial
slots of a cup on the output. Each two opposite pins act as a Hooke joint, whose error is

    Δ = tan²(ν / 2) sin 2θ

to first order. ν is the nutation angle, and θ the pin's angle from the plane of the crank. The pin that is
farthest ahead drives. The slots are wider than the pins by the most that one can run ahead or behind.
"""

import math
from dataclasses import dataclass

import numpy as np

from gearcad.casing.core import FRAME, Core, Recess, Ring, wall_for
from gearcad.casing.housing import encase
from gearcad.drives.orbiting.sockets import inside_sockets, socketed_rollers
from gearcad.drives.precession.bearing import inclined_crank, seated
from gearcad.drives.precession.sizes import Sizes
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry.arrays import Matrices, rotation, translation, xy
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Feature, block, tube
from gearcad.hardware.cranks import CRANK, SATELLITE
from gearcad.hardware.kit import THINNEST_WALL, UP, Kit, with_features
from gearcad.hardware.screws import OVERRUN, add_pins, pin_part
from gearcad.hardware.shafts import Shaft
from gearcad.model import AssemblyStep, Body
from gearcad.parts.rollers import RollerCircle
from gearcad.stock.fasteners import dowel_diameters, dowel_length

_PINS = 6
_PIN_SHARE = 0.115  # The largest diameter of the pins, as a share of the cup's outer radius.
_ERROR_POSES = 720  # in one turn of the crank
_OUTPUT = "output_shaft"


@dataclass(frozen=True)
class _Coupling:
    """The sizes follow from the cup's outer radius, from the outside in."""

    kit: Kit
    sizes: Sizes
    radius: float
    wall: float
    widest_hub: float

    @property
    def pin_diameter(self) -> float:
        return dowel_diameters(max(_PIN_SHARE * self.radius, 2))[0]

    @property
    def slot_width(self) -> float:
        drift = self.radius * math.tan(self.sizes.orbit.nutation / 2) ** 2
        return round_up(self.pin_diameter + 2 * (drift + self.sizes.clearance / 2), 0.02) + self.kit.play

    @property
    def slot_end(self) -> float:
        """The radius of the axis about which each slot ends in a half circle."""
        return self.pin_end + self.kit.gap

    @property
    def pin_end(self) -> float:
        free = round_down(self.radius - self.wall - self.slot_width / 2 - self.kit.gap)
        return min(free, self.widest_hub + self.hub_gap + self.pin_diameter)

    @property
    def hub_gap(self) -> float:
        """The radial gap between the hub and the cup. The hub's end swings sideways a little."""
        return round_up(self.kit.gap + (self.hub_end + self.sway) * math.sin(self.sizes.orbit.nutation))

    @property
    def hub_radius(self) -> float:
        return self.pin_end - self.pin_diameter - self.hub_gap

    @property
    def pin_length(self) -> float:
        return dowel_length(self.pin_diameter, self.pin_end - self.hub_radius + self.pin_diameter)

    @property
    def hub_bore(self) -> float:
        """The widest that leaves a floor under the pins."""
        return self.pin_end - self.pin_length - THINNEST_WALL

    @property
    def hub_end(self) -> float:
        """How far the hub reaches past the center."""
        return round_up(self.pin_diameter / 2 + self.wall)

    @property
    def sway(self) -> float:
        """How far the outside of the coupling moves along the axis, each way."""
        return self.radius * math.sin(self.sizes.orbit.nutation)

    @property
    def cup_face(self) -> float:
        return -round_up(self.sway + THINNEST_WALL)

    @property
    def cup_floor(self) -> float:
        return round_up(self.hub_end + self.sway + self.kit.gap)

    def pin_places(self) -> Matrices:
        """In the satellite's frame (n, 4, 4): each at the bottom of its hole, with Z pointing outward."""
        around = rotation(2 * np.pi * np.arange(_PINS) / _PINS)
        return around @ translation(self.pin_end - self.pin_length) @ rotation(np.pi / 2, axis=1)


def in_casing(kit: Kit, sizes: Sizes, satellite: Body, wheel: RollerCircle | Body) -> list[Body]:
    """The satellite, followed by the rollers if there are any. The kit gets all other bodies."""
    kit.refuse_features(CRANK, "with a casing, which makes both shafts")
    coupled = AssemblyStep(SATELLITE, _OUTPUT, UP)
    if isinstance(wheel, Body):
        bottom, root = float(wheel.matrix(0)[2, 3]), wheel.part.values["root_diameter"] / 2
        ring, sockets = Ring(wheel, bottom, bottom + wheel.part.values["face_width"]), None
        radius = chamber = round_up(root)
        steps = [coupled, AssemblyStep(wheel.name, FRAME, UP)]  # the coupling's pins would not pass its teeth
    else:
        sockets = socketed_rollers(kit, wheel, dict(kit.sheet.keys)["roller_length"])
        ring, radius, steps = sockets.ring, sockets.radius, [*sockets.steps, coupled]
        chamber = inside_sockets(wheel.circle_radius, 2 * wheel.radius, kit.play)

    widest_hub = round_down(satellite.part.values["root_diameter"] / 2 - THINNEST_WALL)
    coupling = _Coupling(kit, sizes, chamber - kit.gap, wall_for(kit, 2 * radius), widest_hub)
    _need_offset(coupling, ring)
    crank = inclined_crank(kit, sizes, satellite, coupling.hub_bore)
    bore = min(coupling.hub_bore, round_up(crank.bearings.seat_radius + 0.25))  # the bearing passes it freely
    kit.steps += crank.add_bearings()
    satellite = _with_pins(coupling, seated(satellite, sizes, crank, coupling.hub_radius, -coupling.hub_end, bore))
    _enter_error(coupling, satellite)

    bottom, top = crank.heights()
    floor = max(
        coupling.cup_floor, top + kit.gap, round_up(coupling.sway + kit.gap - crank.shoulder - crank.bearings.start)
    )
    core = Core(
        [ring],
        radius,
        crank.shaft(bottom, floor),
        _cup(coupling, floor),
        chamber,
        [Recess(crank.sweep, min(bottom, ring.bottom))],
        steps,
        usual_output="shaft",
        input_limit=crank.shaft_radius,
        input_core=crank.shaft_radius,
        widest_opening=chamber,
        pilot_room=coupling.hub_radius,
    )
    encase(kit, sockets.holding(core) if sockets else core)
    return [satellite, *(sockets.rollers if sockets else ())]


def _need_offset(coupling: _Coupling, ring: Ring) -> None:
    """The cup must end short of the plane to which the satellite's teeth swing."""
    if (lacking := ring.top - coupling.cup_face) > 0:
        offset = coupling.sizes.faces[0]
        problem = f"leaves no room for the coupling; it must be about {round_up(offset + lacking):g} mm or more"
        farther = Vary("center_offset", offset, offset + 4 * lacking + 2)
        raise Infeasible("center_offset", problem, farther, Change({"nutation_angle": None, "center_offset": None}))


def _with_pins(coupling: _Coupling, satellite: Body) -> Body:
    """The satellite with the holes for the pins, which the kit gets."""
    kit, places = coupling.kit, coupling.pin_places()
    pin = pin_part(kit, "coupling_pin", coupling.pin_diameter, coupling.pin_length)
    kit.steps += add_pins(kit, pin, places, satellite.pose, SATELLITE)
    start = satellite.matrix(0)
    hole = tube((coupling.pin_diameter + kit.play) / 2, 0, coupling.pin_length)
    return with_features(satellite, [Feature(hole, start @ place) for place in places], coupling_pins=_PINS)


def _cup(coupling: _Coupling, floor: float) -> Shaft:
    """The flange of the output: a cup with a slot for each pin."""
    entry, half = coupling.cup_face - OVERRUN, coupling.slot_width / 2
    bore, slot_floor = coupling.hub_radius + coupling.hub_gap, round_up(coupling.sway + half + coupling.kit.gap)
    cuts = [Feature(tube(bore, entry, floor))]
    for turn in rotation(2 * np.pi * np.arange(_PINS) / _PINS):
        cuts.append(
            Feature(block(bore / 2 - 1j * half, coupling.slot_end + 1j * half, entry, slot_floor), turn, name="slot")
        )
        cuts.append(Feature(tube(half, entry, slot_floor), turn @ translation(coupling.slot_end), name="slot"))
    contour = (coupling.radius, coupling.cup_face), (coupling.radius, floor + 2 * coupling.wall)
    values = {"outer_diameter": 2 * coupling.radius, "slots": _PINS, "slot_width": coupling.slot_width}
    return Shaft(_OUTPUT, 1 - coupling.sizes.orbit.spin, contour, cuts, values)


def _enter_error(coupling: _Coupling, satellite: Body) -> None:
    """Enter the coupling's own error and play, from the pins' directions as the output sees them."""
    angles = np.linspace(0, 2 * np.pi, _ERROR_POSES, endpoint=False)[:, None]
    directions = (satellite.matrix(angles) @ coupling.pin_places())[..., :3, 2]
    seen = xy(directions) * np.exp(-1j * (1 - coupling.sizes.orbit.spin) * angles)
    ahead = np.angle(seen**_PINS) / _PINS  # of each pin (pose, pin), from the middle of its slot
    play = (coupling.slot_width - coupling.pin_diameter) / coupling.pin_end - np.ptp(ahead, axis=1)
    coupling.kit.sheet.values |= {
        "coupling_error_angle": math.degrees(np.ptp(ahead.max(axis=1))),
        "coupling_play_angle": math.degrees(play.mean()),
    }
