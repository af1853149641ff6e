"""Choose ball bearings, and give the journal, the seat, the shoulders and the rings that hold them.

A set of bearings has a frame of its own. The shaft's shoulder is at z = 0, the bearings follow along
+Z, and a retaining ring in the shaft comes last. The housing holds them in one of three ways:

    a pair        A rib stands between the two outer races. This is the back-to-back arrangement, which takes tilt.
    one, located  A lip on the side of the shaft's ring, and a ring in the bore on the side of the shoulder.
    plain         A through bore. The parts beside the housing guide it.

A bearing is drawn as a plain tube, and a ring as a flat ring out to its lugs.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gearcad.errors import Change, Infeasible, Remedy
from gearcad.geometry.arrays import translation
from gearcad.geometry.rounding import round_up
from gearcad.geometry.shape import Corner, simplified, tube, turned
from gearcad.hardware.kit import Kit, axis_of, moved
from gearcad.keys.rules import written
from gearcad.model import AssemblyStep, Part, vector
from gearcad.parts.motions import Pose
from gearcad.stock import MADE_TO_ORDER
from gearcad.stock.bearings import BEARINGS, Bearing, bearing_of, round_sizes
from gearcad.stock.retaining_rings import RetainingRing, bore_ring, shaft_ring

Fault = Callable[[Bearing], str]
"""Says why a bearing does not fit, or gives "" if it does."""

LEAST_RIB = 1.0  # Length of the rib between a pair.
_WASHER = 1.0  # The least thickness of one that keeps the lugs of a ring off the outer race.
_LUG_GAP = 0.25
_FAR_FROM_WANTED = 0.75  # A stock bearing that is more unlike the wanted one is passed over for a special one.
_FRAIL = 0.25  # What counts against the thinnest series, which takes little load.


def choose_bearing(kit: Kit, key: str, fault: Fault, wanted: Sequence[float], *remedies: Remedy) -> Bearing:
    """The bearing that `key` gives; or else the one that fits and is nearest to the `wanted` bore and outside diameter.

    `remedies` are other changes of the design that make room.
    """
    if (given := kit.given(key)) is not None:
        bearing = bearing_of(given)
        if not (problem := fault(bearing)):
            return bearing
        nearest = _fitting(fault, bearing.bore, bearing.outside)[:1] + _fitting(fault, *wanted)[:1]
        others = *(Change({key: each.as_key}) for each in nearest), *remedies, Change({key: None}), *kit.larger
        raise Infeasible(key, f"{written(given)}{_sizes_of(bearing)} {problem}", *others)
    if not (fitting := _fitting(fault, *wanted)):
        raise kit.too_small(f"any bearing as its {key}", *remedies)
    return note_bearing(kit, key, fitting[0])


def refuse_bore(kit: Kit, table: str) -> None:
    """Refuse a bore in a part that gets a bearing, and offer the bearings that come nearest to it."""
    if bore := kit.given(f"{table}.bore"):
        nearest = sorted(BEARINGS.values(), key=lambda each: (abs(each.outside - bore), each.width))[:4]
        others = [Change({f"{table}.bore": None, f"{table}.bearing": each.code}) for each in nearest]
        remedies = *([] if kit.given(f"{table}.bearing") else others), Change({f"{table}.bore": None})
        raise Infeasible(f"{table}.bore", "is set by the bearing that this part gets", *remedies, code="idle")


def note_bearing(kit: Kit, key: str, bearing: Bearing) -> Bearing:
    """Tell of a bearing that was chosen for the design."""
    kit.choose(key, bearing.as_key, _sizes_of(bearing))
    if not bearing.code:
        kit.sheet.note(
            "made_to_order", f"No stock bearing fits as {key}, so one of {bearing.sizes} is {MADE_TO_ORDER}."
        )
    return bearing


def _sizes_of(bearing: Bearing) -> str:
    return f" ({bearing.sizes})" if bearing.code else ""


def _fitting(fault: Fault, bore: float, outside: float) -> list[Bearing]:
    """The bearings that fit, the best first. Special ones are considered only if no stock one is near."""

    def unlikeness(bearing: Bearing) -> float:
        return bearing.unlikeness(bore, outside) + (_FRAIL if bearing.code.startswith(("67", "MR")) else 0)

    stock = sorted((each for each in BEARINGS.values() if not fault(each)), key=unlikeness)
    if stock and unlikeness(stock[0]) < _FAR_FROM_WANTED:
        return stock
    special = [each for each in round_sizes() if not fault(each)]
    return sorted(stock + special, key=lambda each: unlikeness(each) - (_FAR_FROM_WANTED / 2 if each.code else 0))


def bearing_part(kit: Kit, name: str, bearing: Bearing) -> Part:
    values = {"bore": bearing.bore, "outer_diameter": bearing.outside, "width": bearing.width}
    shape = tube(bearing.outside / 2, 0, bearing.width, bearing.bore / 2)
    return kit.part(name, shape, values, bearing.designation)


def washer_part(kit: Kit, name: str, inner: float, outer: float, thickness: float) -> Part:
    """A plain spacer between two radii."""
    values = {"bore": 2 * inner, "outer_diameter": 2 * outer, "thickness": thickness}
    return kit.part(name, tube(outer, 0, thickness, inner), values)


def spacer_part(kit: Kit, name: str, bearings: "BearingSet", foot: float, length: float, nose: float) -> Part:
    """A spacer from z = 0 up, of the radius `foot`. For the last length `nose`, it is as thin as a shaft's shoulder."""
    hole, tip = (bearings.bearing.bore + kit.play) / 2, bearings.shoulder_radius + kit.play / 2
    foot = max(foot, tip)
    corners = (foot, 0.0), (foot, length - nose), (tip, length - nose), (tip, length), (hole, length), (hole, 0.0)
    return kit.part(
        name, turned(*simplified(corners)), {"bore": 2 * hole, "outer_diameter": 2 * foot, "length": length}
    )


def groove_radius(ring: RetainingRing, play: float) -> float:
    """The groove keeps its depth, where the play makes a shaft thinner or a bore wider."""
    return (ring.groove + (play if ring.groove > ring.diameter else -play)) / 2


def grooved_end(ring: RetainingRing, z: float, play: float) -> list[Corner]:
    """The contour of a shaft from the height z, where the groove of its ring begins, to the end of its land."""
    groove, land = groove_radius(ring, play), (ring.diameter - play) / 2
    return [
        (groove, z),
        (groove, z + ring.groove_width),
        (land, z + ring.groove_width),
        (land, round_up(z + ring.length)),
    ]


def ring_part(kit: Kit, name: str, ring: RetainingRing) -> Part:
    """The ring as it sits in its groove, from z = 0 up."""
    inner, outer = sorted((groove_radius(ring, kit.play), ring.reach))
    values = {"groove_diameter": 2 * groove_radius(ring, kit.play), "groove_width": ring.groove_width}
    return kit.part(name, tube(outer, 0, ring.thickness, inner), values, ring.designation)


@dataclass(frozen=True)
class BearingSet:
    """One bearing, or a pair, with what holds it. All lengths are in the set's own frame."""

    kit: Kit
    bearing: Bearing
    span: float = 0.0  # Length over a pair; 0 for one bearing.
    lip: float = 0.0  # Length of the lip of a located bearing; 0 for any other.
    overhang: float = 0.0  # Length by which a plain bore goes on past the bearing.

    @property
    def length(self) -> float:
        return self.span or self.bearing.width

    @property
    def journal_radius(self) -> float:
        return (self.bearing.bore - self.kit.play) / 2

    @property
    def seat_radius(self) -> float:
        return (self.bearing.outside + self.kit.play) / 2

    @property
    def shoulder_radius(self) -> float:
        return self.bearing.bore / 2 + self.bearing.shoulder

    @property
    def rib_radius(self) -> float:
        return self.bearing.outside / 2 - self.bearing.shoulder

    @property
    def ring(self) -> RetainingRing:
        return shaft_ring(self.bearing.bore)

    @property
    def bore_ring(self) -> RetainingRing:
        return bore_ring(self.bearing.outside)

    @property
    def washer(self) -> float:
        """The thickness of the washer under the shaft's ring, or 0. It keeps the lugs off the race and the housing."""
        opening = self.rib_radius if self.lip else self.seat_radius
        if self.ring.reach > opening - _LUG_GAP:
            return round_up(self.lip + self.overhang + _WASHER)
        return _WASHER if self.ring.reach > self.rib_radius else 0.0

    @property
    def end(self) -> float:
        """Where the journal ends."""
        return self.journal()[-1][1]

    @property
    def start(self) -> float:
        """Where the housing's bore must begin. That of a located bearing has room for its ring."""
        return -round_up(self.bore_ring.length) if self.lip else 0.0

    def journal(self) -> list[Corner]:
        """The shaft's contour, from the edge of its shoulder to the end of the journal."""
        z = self.length + self.washer
        start = (self.shoulder_radius, 0.0), (self.journal_radius, 0.0), (self.journal_radius, z)
        return [*start, *grooved_end(self.ring, z, self.kit.play)]

    def bore(self) -> list[Corner]:
        """The housing's contour, from `start` to the far face of the bearings or of the lip."""
        seat, rib, width = self.seat_radius, self.rib_radius, self.bearing.width
        if self.lip:
            groove, low = groove_radius(self.bore_ring, self.kit.play), -self.bore_ring.groove_width
            around_ring = (seat, self.start), (seat, low), (groove, low), (groove, 0.0)
            return [*around_ring, (seat, 0.0), (seat, width), (rib, width), (rib, width + self.lip)]
        far = self.length - width
        between = [(seat, width), (rib, width), (rib, far), (seat, far)] if far - width >= LEAST_RIB else []
        return simplified([(seat, 0.0), *between, (seat, self.length)])

    def seat_values(self) -> dict[str, float]:
        return {"seat_diameter": 2 * self.seat_radius}

    def add_bearings(self, name: str, frames: Sequence[Pose], housings: Sequence[str]) -> list[AssemblyStep]:
        """Add the bearings of a set in each frame. Returns the steps that put them into the housings."""
        part, steps = bearing_part(self.kit, name, self.bearing), []
        heights = [0.0, self.length - self.bearing.width] if self.span else [0.0]
        names = iter(self.kit.add(part, *(moved(frame, translation(z=z)) for frame in frames for z in heights)))
        for frame, housing in zip(frames, housings, strict=True):
            steps += [
                AssemblyStep(next(names), housing, vector(sense * axis_of(frame))) for sense in (1, -1)[: len(heights)]
            ]
        if self.lip:
            ring = ring_part(self.kit, f"{name}_bore_ring", self.bore_ring)
            steps += _add_each(self.kit, ring, frames, -self.bore_ring.thickness, housings, 1, "flex")
        return steps

    def add_rings(self, name: str, frames: Sequence[Pose], shaft: str) -> list[AssemblyStep]:
        """Add the shaft's ring in each frame, with its washer. Returns the steps that put them on."""
        steps, shafts = [], [shaft] * len(frames)
        if self.washer:
            inner = (self.bearing.bore + self.kit.play) / 2
            washer = washer_part(
                self.kit, f"{name}_washer", inner, self.shoulder_radius + self.kit.play / 2, self.washer
            )
            steps += _add_each(self.kit, washer, frames, self.length, shafts, -1, "slide")
        ring = ring_part(self.kit, f"{name}_ring", self.ring)
        return steps + _add_each(self.kit, ring, frames, self.length + self.washer, shafts, -1, "flex")


def located(kit: Kit, bearing: Bearing, lip: float) -> BearingSet:
    """One located bearing. If it is so thin that the lugs of the ring in its bore would rub, a pair takes its place."""
    if bore_ring(bearing.outside).reach >= bearing.bore / 2 + max(bearing.race, bearing.shoulder + _LUG_GAP):
        return BearingSet(kit, bearing, lip=lip)
    return BearingSet(kit, bearing, span=2 * bearing.width + round_up(lip, 1))


def _add_each(
    kit: Kit, part: Part, frames: Sequence[Pose], z: float, onto: Sequence[str], sense: int, how: str
) -> list[AssemblyStep]:
    """Add a part at the height z in each frame. It goes on along the frame's Z, times `sense`."""
    names = kit.add(part, *(moved(frame, translation(z=z)) for frame in frames))
    return [
        AssemblyStep(name, mate, vector(sense * axis_of(frame)), how)
        for name, mate, frame in zip(names, onto, frames, strict=True)
    ]


def placed(contour: Sequence[Corner], z: float, sense: int = 1) -> list[Corner]:
    """A set's contour in a frame where the set begins at z, and runs up (`sense` 1) or down (-1). It always rises."""
    return [(radius, z + sense * height) for radius, height in contour][::sense]
