"""Planetary drives: simple and stepped, with three central wheels, in two stages, and as differentials."""

import math
from dataclasses import replace
from typing import Annotated, Any, ClassVar, Literal

import numpy as np

from gearcad.clearance.result import CheckResult, Verdict
from gearcad.drives import cylindrical, involute_teeth
from gearcad.drives import planetary_stage as staging
from gearcad.drives.base import Drive, Sheet
from gearcad.drives.cylindrical import PerGear, each, resolved
from gearcad.drives.features import BoreKeys, BoreTable
from gearcad.drives.involute_teeth import InvoluteKeys, InvoluteTable
from gearcad.drives.rules import Choice, Flag, Keys, Number, Table
from gearcad.drives.schemes import SCHEMES, Scheme, Stage, nearest_sets
from gearcad.errors import Change, Infeasible, Vary
from gearcad.model import Mechanism, Pair
from gearcad.profiles import pairs
from gearcad.profiles.involute import Gear, tight_mesh

_GEARS = (3, 4, 5, 6)
_SHAFTS = ("ring", "sun", "carrier", "second_ring", "second_sun", "second_carrier")
_COAXIAL = 0.002  # modules by which the center distances of a stage's meshes may differ


def _for_each_gear(rule: Number) -> Number:
    return replace(rule, counts=_GEARS)


class Speeds(Keys):
    sun: Annotated[float | None, Number("Of the sun.", 1000, -1e6, 1e6, "rpm")] = None
    ring: Annotated[float | None, Number("Of the ring.", -100, -1e6, 1e6, "rpm")] = None
    carrier: Annotated[float | None, Number("Of the carrier.", 200, -1e6, 1e6, "rpm")] = None


class Planetary(Drive):
    """A planetary drive, with its carrier and every planet in phase."""

    kind: ClassVar[str] = "planetary"
    template: ClassVar[dict[str, Any]] = {
        "module": 1.5,
        "teeth": [21, 27, 75],
        "planets": 3,
        "face_width": 12,
        "backlash": 0.08,
    }
    idle_tables: ClassVar[tuple[str, ...]] = ("speeds", "second_sun", "second_planet", "second_ring", "second_carrier")

    module: Annotated[
        PerGear | None, replace(cylindrical.MODULE, doc="Normal; two for two stages or two crowns.", counts=(2,))
    ] = None
    diametral_pitch: Annotated[float | None, cylindrical.DIAMETRAL_PITCH] = None
    scheme: Annotated[str, Choice("How the gears are arranged.", "simple", tuple(SCHEMES))] = "simple"
    teeth: Annotated[
        tuple[int, ...] | None,
        Number(
            "In the scheme's order: for a simple one sun, planet, ring.",
            [21, 27, 75],
            4,
            2000,
            whole=True,
            counts=_GEARS,
            single=False,
        ),
    ] = None
    ratio: Annotated[float | None, Number("In place of teeth: the nearest set is found.", 5, -1e5, 1e5)] = None
    planets: Annotated[
        int | tuple[int, ...], Number("Evenly spaced; two numbers for two stages.", 3, 1, 24, "", True, (2,))
    ] = 3
    face_width: Annotated[PerGear, _for_each_gear(cylindrical.FACE_WIDTH)]
    fixed: Annotated[
        str | None, Choice("By default the scheme's usual one; none is a differential.", "ring", (*_SHAFTS, "none"))
    ] = None
    speeds: Annotated[
        Speeds | dict[str, Any] | None, Table("Of two shafts of a differential.", {"sun": 1000, "ring": -100}, Speeds)
    ] = None
    pressure_angle: Annotated[float, involute_teeth.PRESSURE_ANGLE] = 20.0
    helix_angle: Annotated[float, replace(cylindrical.HELIX_ANGLE, doc="Positive makes suns right-handed.")] = 0.0
    herringbone: Annotated[bool, Flag("The helix turns back at mid-face.", False)] = False
    profile_shift: Annotated[PerGear | None, _for_each_gear(involute_teeth.PROFILE_SHIFT)] = None
    center_distance: Annotated[
        PerGear | None, Number("From the axis to each planet; two for two stages.", 36, 1e-4, 1e7, "mm", counts=(2,))
    ] = None
    backlash: Annotated[float, cylindrical.BACKLASH] = 0.0
    addendum: Annotated[PerGear, _for_each_gear(involute_teeth.ADDENDUM)] = 1.0
    dedendum: Annotated[PerGear, _for_each_gear(involute_teeth.DEDENDUM)] = 1.25
    root_radius: Annotated[PerGear | None, _for_each_gear(involute_teeth.ROOT_RADIUS)] = None
    tip_shortening: Annotated[PerGear | Literal["auto"], _for_each_gear(involute_teeth.TIP_SHORTENING)] = "auto"
    torque: Annotated[float, Number("At the input.", 10, 1e-9, 1e9, "N·m")] = 1.0
    friction: Annotated[float, Number("Between the teeth, for the efficiency.", 0.06, 0, 0.5)] = 0.06
    sun: Annotated[InvoluteTable, Table("The first or only sun.", {}, InvoluteKeys)] = None
    planet: Annotated[InvoluteTable, Table("Its bore sizes the carrier's pins.", {}, InvoluteKeys)] = None
    ring: Annotated[InvoluteTable, Table("The first or only ring.", {}, InvoluteKeys)] = None
    carrier: Annotated[BoreTable, Table("The plate with the planets' pins.", {}, BoreKeys)] = None
    second_sun: Annotated[InvoluteTable, Table("Where the scheme has one.", {}, InvoluteKeys)] = None
    second_planet: Annotated[InvoluteTable, Table("Of the second stage.", {}, InvoluteKeys)] = None
    second_ring: Annotated[InvoluteTable, Table("Where the scheme has one.", {}, InvoluteKeys)] = None
    second_carrier: Annotated[BoreTable, Table("Of the second stage.", {}, BoreKeys)] = None

    def _lay_out(self, sheet: Sheet) -> Mechanism:
        scheme = SCHEMES[self.scheme]
        fixed, planets = self._fixed(sheet, scheme), each("planets", self.planets, len(scheme.stages))
        teeth = self._teeth(sheet, scheme, fixed, planets)
        train = self._train(sheet, scheme, teeth)
        speeds, output = self._speeds(sheet, scheme, teeth, fixed)

        cut, distances = [], each("center_distance", self.center_distance, len(scheme.stages))
        for index, (stage, count) in enumerate(zip(scheme.stages, planets, strict=True)):
            if not stage.assembles(teeth, count):
                total = " + ".join(str(teeth[mesh.wheel]) for mesh in stage.meshes[:2])
                problem = f"{count} planets cannot be assembled, since {total} is no multiple of {count}"
                raise Infeasible("planets", problem, *self._nearest(scheme, teeth, planets, index), code="assembly")
            distances[index], behind = self._center_distance(train, scheme, stage, distances[index], planets)
            cut.append(staging.cut_gears(train, stage, distances[index], behind))
            tip = max(cut[-1][crown].part.values["tip_diameter"] for crown in stage.crowns)
            if count > 1 and tip >= (room := 2 * distances[index] * math.sin(math.pi / count)):
                problem = f"{count} planets of {tip:.4f} mm collide, since their centers are {room:.4f} mm apart"
                raise Infeasible("planets", problem, *self._nearest(scheme, teeth, planets, index), code="room")

        stub = cut[1][3].part.values["bore"] / 2 if self.scheme == "two_stage" else 0.0
        if stub and getattr(self.second_sun, "flat", None):
            raise Infeasible(
                "second_sun.flat", "does not fit the carrier's round stub", Change({"second_sun.flat": None})
            )
        stages = [
            staging.mount(train, stage, wheels, distance, count, speeds, stub * (not stage.prefix))
            for stage, wheels, distance, count in zip(scheme.stages, cut, distances, planets, strict=True)
        ]
        module, bodies, checked = (
            min(train.modules),
            stages[0].bodies,
            [pair for stage in stages for pair in stage.pairs],
        )
        if len(stages) == 2:  # the second lies under the first one's carrier
            bodies = bodies + staging.lowered(stages[1], stages[1].top + 0.5 * train.modules[0] - stages[0].bottom)
            checked += [Pair("carrier", body.name, fit=True) for body in stages[1].bodies]

        sheet.resolved |= {
            "profile_shift": resolved([gear.shift for gear in train.gears]),
            "tip_shortening": resolved([each or 0.0 for each in train.cuts]),
            "root_radius": resolved([train.teeth[i].root_radius for i in range(len(teeth))]),
            "center_distance": resolved(distances),
        }
        sheet.values |= {
            "module": resolved(
                train.modules if len(set(train.modules)) == 1 else [train.modules[0], train.modules[-1]]
            ),
            "center_distance": resolved(distances),
            "planets": resolved(planets),
        }
        cycle = max(pair.cycle for pair in checked)
        return Mechanism(bodies, module, checked, cycle, output, 2 * math.pi, steps=12)

    def _fixed(self, sheet: Sheet, scheme: Scheme) -> str:
        fixed = sheet.resolved["fixed"] = self.fixed or ("none" if self.speeds else scheme.held[0])
        differential = self.scheme in ("simple", "stepped")
        if fixed not in scheme.held and not (fixed == "none" and differential):
            problem = f"must be one of {', '.join(scheme.held)} in this scheme"
            raise Infeasible(
                "fixed", problem, Change({"fixed": scheme.held[0], **({"speeds": None} if self.speeds else {})})
            )
        self._only_with("speeds", fixed == "none", 'a differential (fixed = "none")')
        self._only_with("friction", fixed != "none", "a fixed shaft")
        parts = {mesh.name for stage in scheme.stages for mesh in stage.meshes}
        parts |= {f"{stage.prefix}{name}" for stage in scheme.stages for name in ("planet", "carrier")}
        for table in (*_SHAFTS, "second_planet"):
            self._only_with(table, table in parts, "a scheme that has this part")
        cylindrical.need_helix(self.herringbone, self.helix_angle)
        return fixed

    def _teeth(self, sheet: Sheet, scheme: Scheme, fixed: str, planets: list[int]) -> list[int]:
        example = Change({"teeth": list(scheme.example), "planets": 3})
        if self.teeth is not None:
            self._only_with("ratio", False, "no teeth")
            if len(self.teeth) != len(scheme.example):
                raise Infeasible(
                    "teeth", f'must be {len(scheme.example)} numbers for scheme = "{self.scheme}"', example
                )
            if any(mesh.span(self.teeth) < 1 for stage in scheme.stages for mesh in stage.meshes):
                raise Infeasible(
                    "teeth",
                    "a ring is too small for its planet",
                    *self._nearest(scheme, list(self.teeth), planets, 0),
                    example,
                    code="ring",
                )
            return list(self.teeth)
        if not self.ratio or fixed == "none":
            raise Infeasible("teeth", "is missing; give it, or a ratio and a fixed shaft", example)
        wanted = self.ratio
        sets = nearest_sets(scheme, planets, lambda sets: abs(scheme.ratio(list(sets), fixed) / wanted - 1))
        ratios = [float(scheme.ratio(teeth, fixed)) for teeth in sets]
        if not sets or abs(ratios[0] / wanted - 1) > 0.05:
            near = f"; the nearest is {ratios[0]:.5g}" if sets else ""
            others = [
                Change({"scheme": name, "fixed": None})
                for name in ("two_stage", "three_wheels", "two_rings")
                if name != self.scheme
            ]
            closer = [Change({"ratio": round(ratio, 4)}) for ratio in ratios[:1]] or [Change({"planets": 3})]
            raise Infeasible("ratio", f"is out of reach of this scheme with these planets{near}", *closer, *others)
        listed = "; ".join(f"{teeth} gives {ratio:.6g}" for teeth, ratio in zip(sets[:4], ratios, strict=False))
        sheet.note("teeth", f"Tooth counts for a ratio of {wanted:g}, of which the first is built: {listed}.")
        sheet.resolved |= {"teeth": sets[0], "ratio": None}
        return sets[0]

    def _nearest(self, scheme: Scheme, teeth: list[int], planets: list[int], index: int) -> list[Change]:
        """Other counts of planets for a stage, and other teeth."""
        stage, counts = (
            scheme.stages[index],
            sorted(range(1, 13), key=lambda count: (count < 2, abs(count - planets[index]))),
        )
        fitting = [
            count
            for count in counts
            if count != planets[index] and stage.assembles(teeth, count) and stage.has_room(teeth, count)
        ]
        remedies = [
            Change({"planets": resolved([*planets[:index], count, *planets[index + 1 :]])}) for count in fitting[:1]
        ]
        sets = nearest_sets(scheme, planets, lambda sets: 0.02 * abs(sets - np.array(teeth)[:, None]).sum(axis=0))
        plain = {key: None for key in ("profile_shift", "center_distance") if getattr(self, key) is not None}
        return remedies + [Change({"teeth": each, **plain}) for each in sets[:3]]

    def _train(self, sheet: Sheet, scheme: Scheme, teeth: list[int]) -> staging.Train:
        meshes, count = [mesh for stage in scheme.stages for mesh in stage.meshes], len(teeth)
        crowns = sorted({mesh.crown for mesh in meshes})
        given = (
            self.module
            if isinstance(self.module, tuple) and not self.diametral_pitch
            else cylindrical.module_of(self.module, self.diametral_pitch)
        )
        sheet.resolved["module"] = given
        by_crown = dict(zip(crowns, each("module", given, len(crowns)), strict=True))
        modules = [by_crown[next(mesh.crown for mesh in meshes if i in (mesh.wheel, mesh.crown))] for i in range(count)]
        rings, suns = ({mesh.wheel for mesh in meshes if mesh.internal == inner} for inner in (True, False))
        shifts = each("profile_shift", self.profile_shift or 0.0, count)
        columns = [each(key, getattr(self, key), count) for key in ("addendum", "dedendum", "root_radius")]
        angle, helix = math.radians(self.pressure_angle), math.radians(self.helix_angle)
        gears = [
            Gear(
                teeth[i],
                angle,
                helix if i in suns else -helix,
                shifts[i],
                columns[0][i],
                columns[1][i],
                columns[2][i],
                self.backlash / 2 / modules[i],
                i in rings,
            )
            for i in range(count)
        ]
        cuts = [None] * count if self.tip_shortening == "auto" else each("tip_shortening", self.tip_shortening, count)
        widths = cylindrical.face_widths(self.face_width, count, min(modules))
        tables = {name: getattr(self, name) for name in (*_SHAFTS, "planet", "second_planet")}
        return staging.Train(
            sheet, gears, modules, widths, cuts, self.herringbone, self._chord_error(sheet, min(modules)), tables
        )

    def _center_distance(
        self, train: staging.Train, scheme: Scheme, stage: Stage, given: float | None, planets: list[int]
    ) -> tuple[float, Vary | None]:
        """The stage's center distance; and the key to blame, if its shifts were solved for that."""
        tight = [train.modules[mesh.wheel] * (tight_mesh(*train.pair(mesh)) or (math.nan,))[0] for mesh in stage.meshes]
        teeth, alone = [gear.teeth for gear in train.gears], len(scheme.stages) == 1
        if given is None:
            if not np.ptp(tight) <= _COAXIAL * train.modules[stage.crowns[0]]:
                sizes = ", ".join(
                    f"{size:.4f} mm with the {mesh.name}" for size, mesh in zip(tight, stage.meshes, strict=True)
                )
                shifted = [
                    Change({"center_distance": round(size, 3), "profile_shift": None})
                    for size in (np.nanmax([*tight, 0]).item(),)
                    if alone
                ]
                others = [each for each in self._nearest(scheme, teeth, planets, 0) if "teeth" in each.keys]
                raise Infeasible(
                    "teeth",
                    f"the set is not coaxial: the planet's center distance is {sizes}",
                    *others,
                    *shifted,
                    code="coaxial",
                )
            return tight[0], None
        if self.profile_shift is not None:
            return given, None
        behind = Vary("center_distance", given, max(tight)) if alone else None
        solved: set[int] = set()
        for mesh in stage.meshes:
            module, (pinion, mate) = train.modules[mesh.wheel], train.pair(mesh)
            if given <= (least := module * pairs.base_distance(pinion, mate)) * (1 + 1e-6):
                problem = f"no profile shifts bring the {mesh.name} and its planet nearer than {least:.4f} mm"
                raise Infeasible("center_distance", problem, *filter(None, [behind]), Change({"center_distance": None}))
            first, second, _ = pairs.shifts_for_distance(pinion, mate, given / module, self.tip_shortening == "auto")
            crown, wheel = (first, second) if mesh.internal else (second, first)
            # A crown that is already cut keeps its shift, and so does its twin on a planet that is not really stepped.
            for known in (i for i in solved if (teeth[i], train.modules[i]) == (teeth[mesh.crown], module)):
                wheel, crown = (
                    wheel + (1 if mesh.internal else -1) * (train.gears[known].shift - crown),
                    train.gears[known].shift,
                )
            solved.add(mesh.crown)
            for i, shift in ((mesh.crown, crown), (mesh.wheel, wheel)):
                train.gears[i] = replace(train.gears[i], shift=shift)
        train.sheet.note("profile_shift", f"The shifts are solved for a center distance of {given:g} mm.")
        return given, behind

    def _speeds(self, sheet: Sheet, scheme: Scheme, teeth: list[int], fixed: str) -> tuple[dict[str, float], str]:
        """Of every shaft for one of the input, and the output's name. Speeds and torques go into the data sheet."""
        levers = scheme.levers(teeth)
        if fixed == "none":
            given = {name: speed for name, speed in dict(self.speeds or {}).items() if speed is not None}
            if len(given) != 2 or len(set(given.values())) < 2:
                raise Infeasible(
                    "speeds",
                    "must give two shafts two different speeds",
                    Change({"speeds": {"sun": 1000, "ring": -100}}),
                )
            (first, speed), (other, rest) = sorted(given.items(), key=lambda each: -abs(each[1]))
            last = next(name for name in levers if name not in given)
        else:
            (first, last), other, speed, rest = scheme.roles(fixed), fixed, 1.0, 0.0
        span = levers[first] - levers[other]
        if abs(span) < 1e-12 or (fixed != "none" and abs(levers[last] - levers[other]) < 1e-12):
            raise Infeasible(
                "teeth",
                f"the {last} would stand as still as the {other}",
                Change({"teeth": list(scheme.example), "planets": 3}),
                code="still",
            )
        speeds = {name: rest + (speed - rest) * (lever - levers[other]) / span for name, lever in levers.items()}
        # The torques on the three shafts balance, and do no work in a motion of the train alone.
        gain = span / (levers[last] - levers[other])
        efficiency = 1.0 if fixed == "none" else scheme.efficiency(teeth, fixed, self.friction)
        if abs(speeds[last]) > 1e-12:
            sheet.values["ratio"] = round(speed / speeds[last], 10)
        sheet.values |= {"input": first, "output": last}
        if fixed != "none":
            sheet.values["efficiency"] = max(efficiency, 0.0)
            if efficiency <= 0:
                sheet.warn("self_locking", "Friction locks this train: it cannot be driven from this side.")
        out = -self.torque * gain * max(efficiency, 0.0)
        sheet.values |= {f"{first}_torque": self.torque, f"{last}_torque": out, f"{other}_torque": -self.torque - out}
        sheet.values |= {
            f"{name}_{'speed' if fixed == 'none' else 'turns'}": round(value, 10) + 0.0
            for name, value in speeds.items()
        }
        return {name: value / speed for name, value in speeds.items()}, last

    def _what_to_change(self, result: CheckResult) -> str:
        if result.verdict == Verdict.INTERFERENCE and result.pairs[0].fit:
            return "Give these parts room: fewer or smaller planets, or a shorter hub."
        if not result.passed and self.center_distance is not None and self.profile_shift is not None:
            return "Leave out profile_shift to have it solved for this center_distance."
        return super()._what_to_change(result)
