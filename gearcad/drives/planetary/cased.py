"""A planetary drive in its casing, of one stage or of two in series.

Each carrier has two cheeks, which hold both ends of the planets' pins. The part that is named `carrier` is
the cheek toward the input, with a post between each two planets. It is screwed to the other cheek: the
flange of the output shaft, or that of the second sun. The sun is in one piece with its shaft, and floats.
"""

import math
from dataclasses import dataclass

import numpy as np

from gearcad.casing.core import FRAME, Core, Recess, Ring, screw_for
from gearcad.casing.housing import encase
from gearcad.drives.planetary.bearings import PlanetBearings, planet_bearings
from gearcad.drives.planetary.mounting import Mounted, into_mesh
from gearcad.errors import Change
from gearcad.geometry.arrays import PlanePoints, translation
from gearcad.geometry.rounding import round_down, round_up
from gearcad.geometry.shape import Corner, Feature, tube
from gearcad.hardware.bearing_seats import spacer_part
from gearcad.hardware.kit import DOWN, THINNEST_WALL, UP, Kit, moved
from gearcad.hardware.screws import Screws, add_pins, blind_holes, facing, pin_part
from gearcad.hardware.shafts import Shaft
from gearcad.model import AssemblyStep, Body
from gearcad.parts.motions import turning
from gearcad.stock.fasteners import Screw, dowel_length, screws_up_to

_OUTPUT = "output_shaft"
_PIN_DEPTH = 0.8  # How deep a pin sits in each cheek, in diameters.
_WIDEST_GAP = 2.2  # Radians. Planets that stand farther apart get more than one post between them.
_POST_SHARE = 0.5  # The largest radius of a post, in tip radii of a planet.
_NECK_RELIEF = 0.5  # Modules by which the neck of a sun lies under its root circle, for the cutter to run out.


@dataclass(frozen=True)
class _Carried:
    """A stage on its carrier. The kit holds the carrier and the small parts."""

    stage: Mounted
    flange: Shaft  # The cheek toward the output.
    cheek_radius: float
    bottom: float  # Of the cheek toward the input.

    @property
    def sun(self) -> Body:
        return self.stage.central[0]

    @property
    def ring(self) -> Ring:
        body = self.stage.central[1]
        bottom = float(body.matrix(0)[2, 3])
        return Ring(body, bottom, bottom + body.part.values["face_width"])


def in_casing(kit: Kit, stages: list[Mounted]) -> list[Body]:
    """The planets. The kit gets all other bodies."""
    first = last = _on_carrier(kit, stages[0], "second_sun" if stages[1:] else _OUTPUT)
    rings, planets, steps = [first.ring], list(first.stage.planets), []
    radius = max(round_up(stage.central[1].part.values["root_diameter"] / 2) for stage in stages)
    for second in stages[1:]:
        last = _on_carrier(kit, second, _OUTPUT, above=first.flange.top + kit.gap)
        kit.bodies.append(_sun_shaft(kit, last, first.flange).body(kit))
        rings += [_spacer(kit, first.ring.top, last.ring.bottom, radius), last.ring]
        planets += last.stage.planets
        steps += [into_mesh(last.ring.body, FRAME, UP), AssemblyStep("spacer_ring", "second_ring", UP)]
        steps.append(into_mesh(last.sun, last.stage.carrier, UP))

    steps += [
        into_mesh(first.ring.body, "spacer_ring" if stages[1:] else FRAME, UP),
        into_mesh(first.sun, "carrier", UP),
    ]
    sun = _sun_shaft(kit, first, Shaft("sun", 1, []))
    core = Core(
        rings,
        radius,
        sun,
        last.flange,
        radius,
        [Recess(radius, first.bottom - kit.gap)],
        steps,
        usual_output="shaft",
        input_limit=math.inf,
        input_core=sun.contour[-1][0],
        widest_opening=first.cheek_radius - THINNEST_WALL,
    )
    encase(kit, core)
    if first.sun.part.shape.tooth_rows[0].twist and kit.given("casing.motor"):
        kit.sheet.note("thrust", "The axial force of the helical sun goes into the bearings of the motor.")
    return planets


def _spacer(kit: Kit, bottom: float, top: float, bore: float) -> Ring:
    values = {"outer_diameter": 4 * bore, "bore": 2 * bore, "length": top - bottom}  # the casing sets its outside
    body = Body("spacer_ring", kit.part("spacer_ring", tube(2 * bore, bottom, top, bore), values), turning(0))
    return Ring(body, bottom, top)


def _sun_shaft(kit: Kit, carried: _Carried, below: Shaft) -> Shaft:
    """The sun on a neck that passes through the carrier's cheek. `below` is what the neck stands on."""
    sun = carried.sun
    kit.refuse_features(sun.name, "with a casing, where this gear is in one piece with its shaft")
    root, start = sun.part.values["root_diameter"] / 2, float(sun.matrix(0)[2, 3])
    neck = round_down(root - _NECK_RELIEF * carried.stage.module, 0.25 if root > 2 else 0.05)
    contour = [*below.contour, (neck, below.top if below.contour else carried.bottom), (neck, start)]
    end: Corner = (0.0, start + sun.part.values["face_width"])
    return Shaft(sun.name, 0, contour, below.features, below.values | {"neck_diameter": 2 * neck}, sun, [end])


def _on_carrier(kit: Kit, stage: Mounted, flange_name: str, above: float | None = None) -> _Carried:
    """Put a stage on its carrier. With `above`, it is lifted so that its carrier begins at that height."""
    kit.refuse_features(stage.carrier, "with a casing, which makes the carrier")
    sun, ring = (body.part.values for body in stage.central)
    bore, widest = round_up(sun["tip_diameter"] / 2 + kit.gap), round_down(ring["tip_diameter"] / 2 - kit.gap / 2)
    centers, post, screw = _posts(kit, stage, bore, widest)

    # The bearings do not depend on the height, so a trial finds the pins' size before the stage is lifted.
    pin = planet_bearings(kit.for_trial(), stage).bearings.bearing.bore
    pin_depth, side = round_up(max(_PIN_DEPTH * pin, 2)), kit.gap + THINNEST_WALL
    cheek = round_up(max(pin_depth + THINNEST_WALL, screw.diameter + 2 * THINNEST_WALL))
    borne = planet_bearings(kit, stage if above is None else stage.lifted(above + cheek + side - stage.bottom))
    stage, pose = borne.stage, turning(stage.speed)
    inner, face = stage.bottom - side, stage.top + side
    bottom = inner - cheek

    length = dowel_length(pin, face - inner + 2 * pin_depth)
    depth = length - pin_depth - (face - inner)  # in the flange
    screws = Screws(kit, screw, facing(centers, face, -1), face - bottom - screw.diameter - kit.gap)
    radius = max(
        abs(centers[0]) + max(post, screw.counterbore / 2) + 0.5, abs(stage.centers[0]) + pin / 2 + 2 * THINNEST_WALL
    )
    radius = min(round_up(radius), widest)
    sizes = {"outer_diameter": 2 * radius, "pins": len(stage.centers), "pin_diameter": pin}
    sizes["pin_circle_diameter"] = 2 * float(abs(stage.centers[0]))

    features = [
        Feature(tube(post, bottom + cheek / 2, face), translation(at.real, at.imag), adds=True, name="post")
        for at in centers
    ]
    features += [
        *blind_holes(facing(stage.centers, inner, 1), pin + kit.play, pin_depth),
        *screws.clearance_holes(face - bottom),
    ]
    values = sizes | {
        "bore": 2 * bore,
        "post_diameter": 2 * post,
        "length": face - bottom,
        **screws.values("screw", False),
    }
    kit.add(kit.part(stage.carrier, tube(radius, bottom, inner, bore, tuple(features)), values), pose)
    pins = pin_part(kit, f"{stage.prefix}planet_pin", pin, length)
    kit.steps += add_pins(kit, pins, facing(stage.centers, inner - pin_depth, 1), pose, stage.carrier)
    _add_planets(kit, borne, inner, face)
    kit.steps.append(AssemblyStep(flange_name, stage.carrier, DOWN))
    kit.steps += screws.add(f"{stage.carrier}_screw", pose, flange_name)

    top = round_up(face + max(depth + 1.5 * THINNEST_WALL, screws.room))
    cuts = [*blind_holes(facing(stage.centers, face, -1), pin + kit.play, depth), *screws.tapped_holes()]
    flange = Shaft(
        flange_name, stage.speed, [(radius, face), (radius, top)], cuts, sizes | screws.values("screw", True)
    )
    return _Carried(stage, flange, radius, bottom)


def _posts(kit: Kit, stage: Mounted, bore: float, widest: float) -> tuple[PlanePoints, float, Screw]:
    """The centers (n,) and the radius of the thickest posts that fit between the planets, and their screw."""
    starts = np.angle(stage.centers) % (2 * np.pi)
    gaps = np.diff(starts, append=2 * np.pi)
    counts = np.maximum(np.ceil(gaps / _WIDEST_GAP - 0.5), 1).astype(int)
    angles = [
        start + gap * (i + 1) / (n + 1) for start, gap, n in zip(starts, gaps, counts, strict=True) for i in range(n)
    ]
    tip = stage.planets[0].part.values["tip_diameter"] / 2

    distances = np.arange(round_up(bore), widest, 0.5)
    centers = distances[:, None] * np.exp(1j * np.array(angles))
    to_planets = abs(centers[..., None] - stage.centers).min(axis=(1, 2)) - tip - kit.gap
    room = np.minimum(
        np.minimum(to_planets, _POST_SHARE * tip + 1.5), np.minimum(distances - bore, widest - distances) - 0.5
    )
    best = int(room.round(6).argmax()) if len(room) else 0
    post = round_down(room[best], 0.25) if len(room) else 0.0
    for screw in screws_up_to(screw_for(kit, 2 * widest).diameter):
        if (screw.hole + kit.play) / 2 + THINNEST_WALL * 0.75 <= post:
            return centers[best], post, screw
    raise kit.too_small("the posts of a carrier between its planets", Change({"planets": 3}))


def _add_planets(kit: Kit, borne: PlanetBearings, inner: float, face: float) -> None:
    """Add a spacer between each cheek and the bearings, and the steps that stack them and the planets on the pins.

    The spacers have heads, which guide a planet that no rib holds on its bearings.
    """
    stage, bearings = borne.stage, borne.bearings
    root = stage.planets[0].part.values["root_diameter"] / 2
    head = min(round_up(bearings.seat_radius + 1.5), round_down(root, 0.1))
    length, nose = borne.bottom - inner, borne.bottom - borne.faces[0] + kit.gap
    part = spacer_part(kit, f"{stage.prefix}planet_spacer", bearings, head, length, nose)
    places = *facing(stage.centers, inner, 1), *facing(stage.centers, face, -1)
    spacers = kit.add(part, *(moved(turning(stage.speed), place) for place in places))
    count = len(stage.planets)
    for names in (spacers[:count], [planet.name for planet in stage.planets], spacers[count:]):
        kit.steps += [AssemblyStep(name, stage.carrier, DOWN) for name in names]
