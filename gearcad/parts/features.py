"""Mounting features of a part: bore, keyway, flat, hub, set screw, web and bolt circle.

The part's axis is Z, and lengths are in millimeters. A hub stands on the top face, and a keyway or
a flat lies on +X. Features that are round about the axis become corners (radius, z) of the turned
blank. The others are cut from it or added to it. Each size is checked against `FeatureLimits`.
Keyway sizes come from `keyways`. The other default proportions are gearcad's own.
"""

import math
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from gearcad.analysis.standard_sizes import INCH
from gearcad.errors import Change, Infeasible, Vary
from gearcad.geometry.arrays import rotation, translation
from gearcad.geometry.rounding import significant
from gearcad.geometry.shape import Corner, Feature, Prism, block, tube
from gearcad.keys.features import NOT_ON_RINGS
from gearcad.model import Values
from gearcad.parts import keyways
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.splines import Spline, spline_of, spline_values

USUAL_RIM = 3.0  # Default rim thickness behind the root of a ring, in modules.
_WEB_RIM = 2.5  # Rim thickness between a web and the root of the teeth, in modules.
_USUAL_BOLT_COUNT = 4
_HEXAGON_FLATS = math.sqrt(3) / 2  # The size across the flats of a hexagon, over that across its corners.
_SMALLEST_SIZE = 0.001  # No web or bolt hole is smaller than this many millimeters.

_Hole = tuple[complex, float]  # The center and the radius of a hole parallel to Z.


@dataclass
class Mounting:
    """The corners of a blank from top to bottom, its features, and its data sheet entries."""

    radius: float  # Radius of the bore, or the outer radius of a ring.
    corners: tuple[Corner, ...] = ()
    features: tuple[Feature, ...] = ()
    values: Values = field(default_factory=dict)

    def as_cuts(self, bottom: float, top: float) -> tuple[Feature, ...]:
        """The bore and its features as cuts, for a part that is joined first and bored last."""
        hole = self.corners[0][0] if self.corners else 0
        return (Feature(tube(hole, bottom, top)), *self.features) if hole else self.features


def bore_mounting(limits: FeatureLimits, usual: float = 0.0) -> Mounting:
    """The bore, hub, web and holes of a part, all inside the radius `limits.room`.

    `usual` is the radius of the bore that the drive needs, if the design gives none.
    """
    limits.refuse(["outer_diameter"], "an external gear, which takes a bore")
    mount, spline = _bore(limits, usual)
    bore = 2 * mount.radius
    limits.require_with("hub_length", "hub_diameter", significant(limits.room + bore / 2, 2))
    limits.require_with("set_screw", "hub_diameter", significant(limits.room + bore / 2, 2))
    hub_radius = (limits["hub_diameter"] or 0) / 2
    top = limits.top + (limits["hub_length"] or hub_radius)
    is_round = not (limits["hex"] or spline)
    inner_radius = _keyway_or_flat(limits, mount, top) if is_round else _hexagon_or_spline(limits, mount, spline, top)
    if hub_radius:
        limits.require_within(
            "hub_diameter", 2 * hub_radius, 2 * (inner_radius + limits.wall), math.inf, "the bore or the keyway"
        )
        mount.values |= {"hub_diameter": 2 * hub_radius, "hub_length": top - limits.top}
    # Without a hub, the web begins at a boss that is large enough for the bore and its keyway.
    boss = hub_radius or max(1.6 * bore / 2, inner_radius + 1.5 * limits.module, limits.room / 4)
    upper, lower, steps, holes = _web(limits, mount, boss)
    turned_bore = bore / 2 if is_round and not limits["flat"] else 0.0  # Any other bore is cut as a feature.
    hub_is_wide = hub_radius > max(limits.room - limits.wall, 0)
    if hub_is_wide:  # Such a hub covers the ends of the teeth, so it is added as a feature.
        mount.features = (Feature(tube(hub_radius, limits.top, top, turned_bore), adds=True), *mount.features)
    elif hub_radius:
        upper = [*(upper[:-1] or [(hub_radius, limits.top)]), (hub_radius, top)]
    corners = (*upper, (turned_bore, limits.top if hub_is_wide else top), (turned_bore, limits.bottom), *lower)
    mount.corners = corners if turned_bore or upper else ()
    _set_screw(limits, mount, inner_radius, hub_radius, top)
    wall_radii = {inner_radius, *steps, limits.room}
    if hub_radius and not hub_is_wide:
        wall_radii.add(hub_radius)
    _bolts(limits, mount, sorted(wall_radii), holes, top)
    return mount


def _bore(limits: FeatureLimits, usual: float) -> tuple[Mounting, Spline | None]:
    """A mounting that has only its radius so far. For a hexagon or a spline, that is of the circle inside it."""
    largest = 2 * (limits.room - limits.wall) - limits.play
    limits.require_with("spline_pin", "spline", "20x1x18")
    round_keys = ["bore", "bore_fit", "keyway", "keyway_width", "keyway_depth", "flat"]
    spline = None
    if limits["spline"]:
        limits.refuse([*round_keys, "hex"], "a splined bore")
        spline = spline_of(limits)
        bore = 2 * spline.tip_radius
        if spline.root_radius > limits.room - limits.wall:
            key, diameter = f"{limits.table}.spline", math.floor(largest)
            problem = f"breaks into the teeth or the outside; its diameter must be at most {max(largest, 0):.4f} mm"
            smaller = [Change({key: f"{diameter}x{1 / each:g}x{each * diameter - 2}"}) for each in (1, 2)]
            raise Infeasible(key, problem, *smaller, Change({key: None}))
    elif limits["hex"]:
        limits.refuse([key for key in round_keys if key != "bore_fit"], "a hexagonal bore")
        widest = (largest + limits.play) * _HEXAGON_FLATS - limits.play
        limits.require_within("hex", limits["hex"], 0, widest, "the teeth or the outside")
        bore = limits["hex"] + limits.play
    else:
        bore = limits["bore"] or significant(2 * usual, 2)
        if limits["bore"]:
            limits.require_within("bore", bore, 0, largest, "the teeth or the outside")
        bore += limits.play if bore else 0
    return Mounting(bore / 2, values={"bore": bore} if bore else {}), spline


def _hexagon_or_spline(limits: FeatureLimits, mount: Mounting, spline: Spline | None, top: float) -> float:
    """Cut the bore. Return its greatest radius."""
    ends = limits.bottom - limits.wall, top + limits.wall
    if spline:
        mount.features += (spline.cut(*ends),)
        mount.values |= spline_values(spline, limits)
        return spline.root_radius
    corners = mount.radius / _HEXAGON_FLATS * np.exp(1j * np.pi * (np.arange(6) + 0.5) / 3)
    mount.features += (Feature(Prism(tuple(corners.tolist()), *ends), name="hexagon"),)
    mount.values["hex_width"] = 2 * mount.radius
    return mount.radius / _HEXAGON_FLATS


def rim_mounting(limits: FeatureLimits, rim: float = USUAL_RIM) -> Mounting:
    """The rim and the bolt holes of a ring, all outside the radius `limits.room`.

    `rim` is the rim thickness in modules, if the design gives no outer diameter.
    """
    limits.refuse(NOT_ON_RINGS, "a ring")
    usual = 2 * (limits.room + rim * limits.module)
    if limits["bolt_circle"] and limits["bolt_diameter"]:
        usual = max(usual, limits["bolt_circle"] + 2 * limits["bolt_diameter"])
    diameter = limits["outer_diameter"] or usual
    limits.require_within("outer_diameter", diameter, 2 * (limits.room + limits.wall), math.inf, "the teeth")
    corners = (diameter / 2, limits.top), (diameter / 2, limits.bottom)
    mount = Mounting(diameter / 2, corners, values={"outer_diameter": diameter})
    _bolts(limits, mount, [limits.room, diameter / 2], [], limits.top)
    return mount


def bolt_mounting(limits: FeatureLimits, inner: float) -> Mounting:
    """Bolt holes alone, between the radii `inner` and `limits.room`.

    The inner face of the blank may be a cone, so the holes keep a further blank thickness from it.
    """
    mount = Mounting(0)
    _bolts(limits, mount, [inner + limits.top - limits.bottom, limits.room], [], limits.top)
    return mount


def _keyway_or_flat(limits: FeatureLimits, mount: Mounting, top: float) -> float:
    """Add the keyway or the flat, if any. Return the greatest radius of the bore with its keyway."""
    radius, ends = mount.radius, (limits.bottom - limits.wall, top + limits.wall)
    keyed = limits["keyway"] or limits["keyway_width"] or limits["keyway_depth"]
    if not radius:
        for key in ("keyway", "keyway_width", "keyway_depth", "flat", "set_screw"):
            limits.require_with(key, "bore", significant(limits.room / 2, 2))
    if limits["flat"]:
        limits.refuse(["keyway", "keyway_width", "keyway_depth"], "a bore with a flat")
        limits.require_within("flat", limits["flat"], 1.1 * radius, 1.99 * radius, "the middle or the wall of the bore")
        across = limits["flat"] + limits.play
        flat_block = block(across - radius - 2j * radius, 2 * radius + 2j * radius, ends[0] - 1, ends[1] + 1)
        mount.features += (Feature(tube(radius, *ends, features=(Feature(flat_block),)), name="bore with flat"),)
        mount.values["flat_distance"] = across
    if not keyed:
        return radius
    return _keyway(limits, mount, ends)


def _keyway(limits: FeatureLimits, mount: Mounting, ends: tuple[float, float]) -> float:
    """Cut a keyway between the heights `ends`. Return the radius of its outer corners."""
    radius = mount.radius
    series = "inch" if limits["keyway"] == "inch" else "metric"
    width, depth = keyways.standard_keyway(series, round(2 * radius - limits.play, 10), limits["keyway_width"])
    depth = limits["keyway_depth"] or depth
    if width is None or depth is None:
        sizes: dict[str, float | str] = {
            f"{limits.table}.keyway_{key}": significant(share * radius, 2)
            for key, share in (("width", 0.5), ("depth", 0.2))
        }
        if series == "inch":  # Suggest a square key of a quarter of the bore, in sixteenths.
            side = max(round(radius / 2 / INCH * 16), 1)
            sizes = {f"{limits.table}.keyway_width": f"{side / 16:g} in"}
        problem = f"is sized for {keyways.RANGES[series]} only; give keyway_width and keyway_depth"
        raise Infeasible(f"{limits.table}.keyway", problem, Change(sizes))
    limits.require_within(
        "keyway_width", width, 0, min(1.6 * radius, 1.99 * (limits.room - limits.wall)), "the sides of the bore"
    )
    smaller_bore = [Vary(f"{limits.table}.bore", 2 * radius, min(6.0, radius))]
    deepest = math.sqrt((limits.room - limits.wall) ** 2 - width**2 / 4) - radius
    if depth > deepest and not limits["keyway_depth"]:
        room = f"at most {deepest:.4f} mm fit" if deepest > 0 else "this bore leaves no room for it"
        problem = f"breaks into the teeth or the outside: it is {depth:g} mm deep, and {room}"
        raise Infeasible(
            f"{limits.table}.keyway", problem, *smaller_bore, Change({f"{limits.table}.keyway": None}), code="deep"
        )
    limits.require_within("keyway_depth", depth, 0, deepest, "the teeth or the outside", *smaller_bore)
    if not limits["keyway_depth"]:
        mount.values["keyway_standard"] = keyways.standard_of(series, width, depth)
    width += limits.play
    mount.features += (Feature(block(-0.5j * width, radius + depth + 0.5j * width, *ends), name="keyway"),)
    mount.values |= {"keyway_width": float(width), "keyway_depth": depth}
    return math.hypot(radius + depth, width / 2)


def _web(
    limits: FeatureLimits, mount: Mounting, boss: float
) -> tuple[list[Corner], list[Corner], list[float], list[_Hole]]:
    """Thin the blank to a web outside the radius `boss`, and drill the web's holes.

    Return the upper corners, the lower corners, the radii of the two steps, and the holes.
    """
    width = limits.top - limits.bottom
    limits.require_with("web_hole_diameter", "web_holes", 6)
    thickness, rim_radius = limits["web_thickness"], limits.room - _WEB_RIM * limits.module
    if thickness:
        thickest = width - 2 * limits.wall if rim_radius - boss > limits.module else 0
        limits.require_within(
            "web_thickness", thickness, _SMALLEST_SIZE, thickest, "the faces" if thickest else "the hub and the rim"
        )
        mount.values |= {
            "web_thickness": thickness,
            "web_inner_diameter": 2 * boss,
            "web_outer_diameter": 2 * rim_radius,
        }
    holes = []
    if count := limits["web_holes"]:
        circle_radius = (rim_radius + boss) / 2
        largest = min(
            rim_radius - boss - 2 * limits.wall, 2 * circle_radius * math.sin(math.pi / max(count, 2)) - limits.wall
        )
        diameter = limits["web_hole_diameter"] or significant(0.7 * max(largest, 0.01), 2)
        limits.require_within(
            "web_hole_diameter",
            diameter,
            0,
            largest,
            "the hub, the rim or the next hole",
            Change({f"{limits.table}.web_holes": 3}),
        )
        holes = [
            (complex(circle_radius * np.exp(1j * np.pi * (2 * i + 1) / count)), diameter / 2) for i in range(count)
        ]
        _drill(limits, mount, holes, limits.top, "lightening hole")
        mount.values |= {
            "web_holes": count,
            "web_hole_diameter": diameter,
            "web_hole_circle_diameter": 2 * circle_radius,
        }
    if not thickness:  # as in a wheel that is cut from sheet
        return [], [], [], holes
    low, high = (limits.bottom + (width + side * thickness) / 2 for side in (-1, 1))
    upper = [(rim_radius, limits.top), (rim_radius, high), (boss, high), (boss, limits.top)]
    return (
        upper,
        [(boss, limits.bottom), (boss, low), (rim_radius, low), (rim_radius, limits.bottom)],
        [boss, rim_radius],
        holes,
    )


def _set_screw(limits: FeatureLimits, mount: Mounting, inner: float, hub: float, top: float) -> None:
    """Drill a radial hole at mid-length of the hub. `inner` and `hub` are the radii of its wall."""
    if diameter := limits["set_screw"]:
        largest = min(top - limits.top - 2 * limits.wall, 1.6 * mount.radius)
        limits.require_within("set_screw", diameter, 0, largest, "the ends of the hub or the sides of the bore")
        # The screw presses on the key or the flat. If it would widen the keyway, it is turned by 90°.
        wider_than_keyway = diameter > mount.values.get("keyway_width", math.inf) - limits.wall
        angle = math.pi / 2 if wider_than_keyway else 0.0
        place = translation(z=(limits.top + top) / 2) @ rotation(angle) @ rotation(math.pi / 2, axis=1)
        mount.features += (Feature(tube(diameter / 2, 0, hub + limits.wall / 2), place, name="set screw hole"),)
        mount.values["set_screw_diameter"] = diameter
        if limits["bolt_circle"] and inner < limits["bolt_circle"] / 2 < hub:
            limits.refuse(["set_screw"], "a hub that bolt holes run through")


def _bolts(limits: FeatureLimits, mount: Mounting, steps: list[float], web_holes: list[_Hole], top: float) -> None:
    """Drill the bolt holes. They must clear the walls at the rising radii `steps`, and the web's holes."""
    if len(steps) < 2:
        limits.refuse(["bolt_circle", "bolt_count", "bolt_diameter"], "a part that has no room for holes")
        return
    limits.require_with("bolt_count", "bolt_circle", significant(steps[0] + steps[1], 3))
    limits.require_with("bolt_diameter", "bolt_circle", significant(steps[0] + steps[1], 3))
    limits.require_with("bolt_circle", "bolt_diameter", significant((steps[-1] - steps[0]) / 4, 2))
    if not limits["bolt_circle"]:
        return
    circle_radius = limits["bolt_circle"] / 2
    count = limits["bolt_count"] or _USUAL_BOLT_COUNT
    diameter = limits["bolt_diameter"]
    centers = circle_radius * np.exp(2j * np.pi * np.arange(count) / count)
    distances = [abs(circle_radius - step) for step in steps] + [
        abs(centers - at).min() - radius for at, radius in web_holes
    ]
    if count > 1:
        distances.append(circle_radius * math.sin(math.pi / count) + limits.wall / 2)
    largest = 2 * (min(distances) - limits.wall) if steps[0] < circle_radius < steps[-1] else 0
    # As remedies, suggest the circles midway between two walls, the nearest one first.
    other_circles = [inner + outer for inner, outer in pairwise(steps)]
    other_circles.sort(key=lambda each: abs(each - 2 * circle_radius))
    other_circles.append(2 * (steps[0] + limits.wall) + 1.5 * diameter)
    remedies = [Change({f"{limits.table}.bolt_circle": significant(each, 3)}) for each in other_circles]
    if largest < _SMALLEST_SIZE:
        problem = f"must lie between diameters of {2 * steps[0]:.4f} and {2 * steps[-1]:.4f} mm"
        if len(steps) > 2:
            problem += ", clear of the steps of hub and web and of the web_holes"
        raise Infeasible(f"{limits.table}.bolt_circle", problem, *remedies, Change({limits.table: None}))
    breaks_into = "the teeth, a wall or another hole"
    limits.require_within("bolt_diameter", diameter, 0, largest - limits.play, breaks_into, *remedies)
    diameter += limits.play
    _drill(limits, mount, [(center, diameter / 2) for center in centers], top, "bolt hole")
    mount.values |= {"bolt_circle_diameter": 2 * circle_radius, "bolt_count": count, "bolt_diameter": diameter}


def _drill(limits: FeatureLimits, mount: Mounting, holes: list[_Hole], top: float, name: str) -> None:
    ends = limits.bottom - limits.wall, top + limits.wall
    mount.features += tuple(
        Feature(tube(radius, *ends), translation(at.real, at.imag), name=name) for at, radius in holes
    )
