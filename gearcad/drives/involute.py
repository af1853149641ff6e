"""Involute gears on parallel axes: one gear, or a pinion with a wheel, a ring or a rack."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives import cylindrical
from gearcad.drives.base import Drive, Sheet
from gearcad.drives.cylindrical import Blank, GearKeys, GearTable, PerGear, Wheel, each, hand, resolved, vary
from gearcad.drives.involute_teeth import GearShop, warn_of_contact_ratio
from gearcad.drives.rules import Flag, Keys, Number, Table
from gearcad.errors import Change, Infeasible, Vary
from gearcad.model import Mechanism, Part
from gearcad.profiles import pairs
from gearcad.profiles.involute import Gear, Tooth, basic_rack, tight_mesh
from gearcad.profiles.rack import rack_surface
from gearcad.shape import Shape

INCH = 25.4


class RackKeys(Keys):
    height: Annotated[
        float | None,
        Number("From the back to the tips; by default 3 modules behind the root.", 12, 0.001, 1e5, "mm"),
    ] = None


def _in_modules(doc: str, example: float, low: float, high: float, *words: str) -> Number:
    return Number(doc, example, low, high, "modules", counts=(1, 2), words=words)


class Involute(Drive):
    """Spur, helical and herringbone gears, rings and racks: one gear or a pair."""

    kind: ClassVar[str] = "involute"
    template: ClassVar[dict[str, Any]] = {"module": 2, "teeth": [20, 40], "face_width": 10, "backlash": 0.1}

    idle_tables: ClassVar[tuple[str, ...]] = ("ring", "gear")

    module: Annotated[float | None, cylindrical.MODULE] = None
    diametral_pitch: Annotated[
        float | None, Number("Normal diametral pitch, in place of the module.", 12.7, 0.127, 2540, "per inch")
    ] = None
    teeth: Annotated[
        int | tuple[int, ...],
        Number("Of one gear, or of a pair, pinion first.", [20, 40], 1, cylindrical.MOST_TEETH, "", True, (1, 2)),
    ]
    face_width: Annotated[PerGear, cylindrical.FACE_WIDTH]
    pressure_angle: Annotated[float, Number("In the normal section.", 20, 1, 45, "degrees")] = 20.0
    helix_angle: Annotated[float, cylindrical.HELIX_ANGLE] = 0.0
    herringbone: Annotated[bool, Flag("The helix turns back at mid-face.", False)] = False
    internal: Annotated[bool, Flag("The last gear is a ring.", False)] = False
    profile_shift: Annotated[
        PerGear | None, _in_modules("By default 0, or solved for center_distance.", 0, -100, 100)
    ] = None
    center_distance: Annotated[
        float | None, Number("Where the pair is mounted; by default the tight mesh.", 60, 0.0001, 1e7, "mm")
    ] = None
    backlash: Annotated[float, cylindrical.BACKLASH] = 0.0
    addendum: Annotated[PerGear, _in_modules("Tooth height above the shifted reference circle.", 1, 0, 5)] = 1.0
    dedendum: Annotated[PerGear, _in_modules("Depth of the spaces below it.", 1.25, 0, 5)] = 1.25
    root_radius: Annotated[
        PerGear | None,
        _in_modules("Of the tool's tip; by default 0.38, or the largest that fits.", 0.2, 0, 5),
    ] = None
    tip_shortening: Annotated[
        PerGear | Literal["auto"],
        _in_modules("Auto keeps the bottom clearance, and a ring's tips off the pinion's fillet.", 0, 0, 10, "auto"),
    ] = "auto"
    cutter_teeth: Annotated[
        int | None,
        Number(
            "Of the cutter that shapes a ring; by default the pinion's.",
            20,
            1,
            cylindrical.MOST_TEETH,
            "",
            True,
        ),
    ] = None
    rack: Annotated[
        bool | RackKeys | dict[str, Any], Table("The last gear is a rack.", False, RackKeys, Flag("", False))
    ] = False
    pinion: Annotated[GearTable, Table("The first gear of a pair.", {}, GearKeys)] = None
    wheel: Annotated[GearTable, Table("The second gear of an external pair.", {}, GearKeys)] = None
    ring: Annotated[GearTable, Table("The ring.", {}, GearKeys)] = None
    gear: Annotated[GearTable, Table("A lone gear.", {}, GearKeys)] = None

    def _lay_out(self, sheet: Sheet) -> Mechanism:
        module = sheet.resolved["module"] = self._module()
        gears = self._gears(module)
        names = self._names(len(gears))
        widths = cylindrical.face_widths(self.face_width, len(gears), module)
        behind_shifts = None
        if len(gears) == 2 and self.profile_shift is None and self.center_distance is not None:
            gears, unshifted = self._shifted_to_fit(sheet, gears, module, self.center_distance)
            behind_shifts = Vary("center_distance", self.center_distance, unshifted)
        sheet.resolved["profile_shift"] = resolved([gear.shift for gear in gears])
        shop = GearShop(sheet, module, self._chord_error(sheet, module), names, gears, behind_shifts)
        cuts = self._shortening(shop)

        teeth: list[Tooth] = []
        wheels, radii = [], []
        for index, (name, width) in enumerate(zip(names, widths, strict=True)):
            if name == "rack":
                cuts[index] = cuts[index] or 0.0
                wheel, radius = self._rack(shop, cuts[index] or 0.0, width)
            else:
                if gears[index].internal:
                    tooth, cuts[index] = shop.ring(index, cuts[index], [None, *teeth][-1], self._cutter(shop))
                else:
                    tooth = shop.external(index, cuts[index] or 0.0)
                table = "ring" if self.ring is not None and gears[index].internal else name
                wheel = shop.wheel(
                    index, tooth, Blank(table, getattr(self, table), width, self.herringbone, gears[index].internal)
                )
                teeth.append(tooth)
                radius = tooth.root_radius
            wheels.append(wheel)
            radii.append(radius)
        sheet.resolved["tip_shortening"] = resolved([cut or 0.0 for cut in cuts])
        sheet.resolved["root_radius"] = resolved(radii)
        sheet.values["module"] = module
        if len(gears) == 1:
            return cylindrical.lone_gear(wheels[0], module)
        if self.rack:
            return self._rack_pair(
                shop,
                teeth[0],
                wheels,
                replace(gears[1], addendum=gears[1].addendum - (cuts[1] or 0)),
                radii[1],
            )
        return self._gear_pair(shop, teeth, wheels)

    def _module(self) -> float:
        if self.diametral_pitch is None:
            if self.module is None:
                raise Infeasible("module", "is missing; give it, or a diametral_pitch", Change({"module": 2}))
            return self.module
        module = INCH / self.diametral_pitch
        if self.module is not None and not math.isclose(self.module, module, rel_tol=1e-9):
            problem = f"stands for a module of {module:g}, but module is {self.module:g}; give one of the two"
            raise Infeasible("diametral_pitch", problem, Change({"diametral_pitch": None}))
        return module

    def _names(self, count: int) -> list[str]:
        """The parts. A key that has nothing to act on is refused."""
        last = "rack" if self.rack else "gear" if count == 1 else "ring" if self.internal else "wheel"
        names = ["pinion", last][-count:]
        tables = {*names, "ring"} if self.internal and self.gear is None else set(names)
        for table in ("pinion", "wheel", "ring", "gear"):
            if (keys := getattr(self, table)) is not None and table not in tables:
                given = {key: value for key, value in dict(keys).items() if value is not None}
                moves = [Change({table: None, name: given}) for name in reversed(names) if not getattr(self, name)]
                problem = f"is no part of this drive, which has {' and '.join(names)}"
                raise Infeasible(table, problem, *moves, Change({table: None}))
        for key, wrong, problem in (
            ("internal", self.internal and self.rack, "cannot be true of a rack"),
            (
                "cutter_teeth",
                self.cutter_teeth and not self.internal,
                "applies only to a ring (internal = true)",
            ),
            ("center_distance", self.center_distance and count == 1, "applies only to a pair of gears"),
        ):
            if wrong:
                raise Infeasible(key, problem, Change({key: None}), code="unused")
        return names

    def _gears(self, module: float) -> list[Gear]:
        cylindrical.need_helix(self.herringbone, self.helix_angle)
        teeth = list(self.teeth) if isinstance(self.teeth, tuple) else [self.teeth]
        count, helix = len(teeth), math.radians(self.helix_angle)
        if self.internal and teeth[-1] <= (teeth[0] if count == 2 else 3):
            what = f"its pinion of {teeth[0]}" if count == 2 else "a cutter"
            problem = f"a ring of {teeth[-1]} teeth is too small for {what}; it needs more teeth than that"
            raise Infeasible("teeth", problem, Change({"teeth": [*teeth[:-1], max(2 * teeth[0], teeth[0] + 30)]}))
        shifts = each("profile_shift", self.profile_shift or 0.0, count)
        if self.rack and shifts[-1]:
            if count == 1 or isinstance(self.profile_shift, tuple):
                raise Infeasible("profile_shift", "must be 0 on a rack", Change({"profile_shift": [*shifts[:-1], 0]}))
            shifts[-1] = 0.0
        columns = [each(key, getattr(self, key), count) for key in ("addendum", "dedendum", "root_radius")]
        return [
            Gear(
                teeth[i],
                math.radians(self.pressure_angle),
                -helix if i and not self.internal else helix,
                shifts[i],
                *(column[i] for column in columns),
                thinning=self.backlash / 2 / module,  # type: ignore[misc]
                internal=self.internal and i == count - 1,
            )
            for i in range(count)
        ]

    def _shifted_to_fit(
        self, sheet: Sheet, gears: list[Gear], module: float, distance: float
    ) -> tuple[list[Gear], float]:
        """The gears with the shifts that fit a center distance, and the distance that needs none."""
        pinion, mate = gears
        if self.rack:
            usual = module * pinion.reference_radius
            shifts, how = (distance / module - pinion.reference_radius, 0.0), "all of it on the pinion"
        else:
            least = module * pairs.base_distance(pinion, mate)
            usual = least / math.cos(pinion.transverse_pressure_angle)
            if distance <= least * (1 + 1e-6):
                problem = f"no profile shifts bring these gears nearer than {least:.4f} mm"
                raise Infeasible("center_distance", problem, Change({"center_distance": round(usual, 4)}))
            *found, equal = pairs.shifts_for_distance(pinion, mate, distance / module, self.tip_shortening == "auto")
            shifts = found[0], found[1]
            how = "split for equal specific sliding" if equal else "split as near equal sliding as the tips allow"
        sheet.note(
            "profile_shift",
            f"profile_shift is [{shifts[0]:.4f}, {shifts[1]:.4f}], solved for the center distance and {how}.",
        )
        return [replace(gear, shift=shift) for gear, shift in zip(gears, shifts, strict=True)], usual

    def _shortening(self, shop: GearShop) -> list[float | None]:
        """Of each gear's tips. None leaves it to the ring."""
        if self.tip_shortening != "auto":
            return each("tip_shortening", self.tip_shortening, len(shop.gears))
        loss = pairs.bottom_clearance_loss(*shop.gears) if shop.names[-1] == "wheel" else 0.0
        if loss > 1e-9:
            message = f"The tips of both gears are shortened by {loss:.4g} modules, to keep the bottom clearance."
            shop.sheet.note("tip_shortening", message)
        return [None if gear.internal else loss for gear in shop.gears]

    def _cutter(self, shop: GearShop) -> int:
        teeth = shop.gears[-1].teeth
        # A cutter leaves room for pinions up to its own size, so a lone ring gets a large one.
        usual = shop.gears[0].teeth if len(shop.gears) == 2 else max(teeth - 10, 2 * teeth // 3)
        cutter = shop.sheet.resolved["cutter_teeth"] = self.cutter_teeth or usual
        if cutter >= teeth:
            raise Infeasible("cutter_teeth", f"must be under the ring's {teeth}", Change({"cutter_teeth": usual}))
        return cutter

    def _rack(self, shop: GearShop, shortening: float, width: float) -> tuple[Wheel, float]:
        index, module = len(shop.gears) - 1, shop.module
        gear = shop.gears[index]
        addendum = gear.addendum - shortening
        whole_depth = module * (addendum + gear.dedendum)
        usual, least = (whole_depth + module * rim for rim in (cylindrical.USUAL_RIM, cylindrical.THINNEST_RIM))
        height = getattr(self.rack, "height", None) or usual
        if height < least:
            problem = f"{height:g} mm leaves nothing behind the teeth; it must be at least {least:.4f} mm"
            raise Infeasible("rack.height", problem, Change({"rack.height": round(usual, 3)}))
        shop.sheet.resolved["rack"] = {"height": height}
        with shop.blame(index, shortening):
            rack, radius = basic_rack(gear, addendum)
            back = height / module - addendum
            surface = rack_surface(rack, gear.teeth, module, width, gear.helix_angle, self.herringbone, back)
        tip = gear.rack_thickness - 2 * addendum * math.tan(gear.pressure_angle)
        shop.remark(index, radius)
        cylindrical.warn_of_thin_tip(shop.sheet, "rack", tip)
        pitch = math.pi * module / math.cos(gear.helix_angle)
        values = {"teeth": gear.teeth, **hand(gear.helix_angle), "pitch": pitch, "length": gear.teeth * pitch}
        values |= {"height": height, "reference_height": module * back, "tip_thickness": module * tip}
        part = Part("rack", Shape(surface), shop.tolerance, values | {"face_width": width})
        return Wheel(part, width, math.tan(gear.helix_angle) * width / 2), radius

    def _gear_pair(self, shop: GearShop, teeth: list[Tooth], wheels: list[Wheel]) -> Mechanism:
        (pinion, mate), module = shop.gears, shop.module
        distance = self.center_distance
        if distance is None:
            mesh = tight_mesh(pinion, mate)
            if mesh is None:
                shifts = [pinion.shift, mate.shift]
                remedy = vary("profile_shift", shifts, 1, 0.5 - mate.outward * pinion.shift)
                raise Infeasible("profile_shift", "leaves play at any center distance", remedy, code="no mesh")
            distance = module * mesh[0]
        angle = pairs.working_pressure_angle(pinion, mate, distance / module)
        shop.sheet.values["ratio"] = -mate.outward * mate.teeth / pinion.teeth
        self._mesh_values(shop, wheels, distance, angle, pairs.contact_ratio(teeth[0], teeth[1], distance / module))
        return cylindrical.gear_pair(wheels[0], wheels[1], distance, module)

    def _rack_pair(self, shop: GearShop, pinion: Tooth, wheels: list[Wheel], rack: Gear, fillet: float) -> Mechanism:
        module, radius = shop.module, shop.module * pinion.gear.reference_radius
        distance = self.center_distance or radius + module * pinion.gear.shift
        if rack.teeth < 3:
            remedy = Change({"teeth": [pinion.gear.teeth, 10]})
            raise Infeasible("teeth", "a rack needs at least 3 teeth to carry a pinion through a cycle", remedy)
        form_depth = rack.dedendum - fillet * (1 - math.sin(rack.pressure_angle))
        ratio = pairs.rack_contact_ratio(pinion, rack, form_depth, distance / module)
        shop.sheet.values["travel_per_turn"] = 2 * math.pi * radius
        self._mesh_values(shop, wheels, distance, rack.transverse_pressure_angle, ratio)
        return cylindrical.rack_pair(wheels[0], wheels[1], distance, radius, module)

    def _mesh_values(self, shop: GearShop, wheels: list[Wheel], distance: float, angle: float, ratio: float) -> None:
        width = min(wheel.width for wheel in wheels) / (2 if self.herringbone else 1)
        overlap = width * abs(math.sin(math.radians(self.helix_angle))) / (math.pi * shop.module)
        shop.sheet.resolved["center_distance"] = distance
        shop.sheet.values |= {
            "center_distance": distance,
            "working_pressure_angle": math.degrees(angle),
            "transverse_contact_ratio": ratio,
            "overlap_ratio": overlap,
            "backlash": self.backlash,
        }
        warn_of_contact_ratio(shop.sheet, ratio, overlap)

    def _what_to_change(self, result: CheckResult) -> str:
        design, module = self.design, self.values["module"]
        shifts = np.broadcast_to(design["profile_shift"], 2).tolist()
        pinion, mate = (replace(gear, shift=shift) for gear, shift in zip(self._gears(module), shifts, strict=True))
        mesh = (pinion.reference_radius + pinion.shift,) if self.rack else tight_mesh(pinion, mate)
        crowded = mate.outward * (module * mesh[0] - design["center_distance"]) if mesh else 0.0
        overlap = result.verdict == Verdict.INTERFERENCE
        if mesh and not result.passed and (crowded if overlap else -crowded) > 1e-6 * module:
            return (
                f"These gears are made for a center_distance of {module * mesh[0]:.4f} mm. Mount them there, "
                "or leave out profile_shift to have it solved for this one."
            )
        if overlap and self.internal:
            return (
                "The tips strike outside the line of action. More teeth of difference, a larger profile_shift on "
                "the ring, a larger pressure_angle or more tip_shortening clears them."
            )
        if overlap:
            return "The tips reach the mate's root or fillet: use a smaller addendum or root_radius, or more dedendum."
        return super()._what_to_change(result)
