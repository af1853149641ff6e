"""Cut the involute gears of a drive: refuse in the design's own keys, warn, and fill in the data sheet."""

import math
from collections.abc import Callable, Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Protocol

import numpy as np

from gearcad.errors import Change, Infeasible, ProfileFault, Remedy, Vary
from gearcad.keys.per_gear import PerGear, each, vary
from gearcad.model import Values
from gearcad.parts.data_sheet import DataSheet, low_contact_ratio
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.gauging import Gauge, gauged
from gearcad.parts.wheels import Blank, CylindricalGear, diameters, swept_wheel, tooth_form
from gearcad.profiles import tips
from gearcad.profiles.involute import (
    STANDARD_ROOT_RADIUS,
    Gear,
    Tooth,
    external_tooth,
    ring_tooth,
)
from gearcad.profiles.pairs import least_ring_tip_radius, ring_tip_margin
from gearcad.profiles.root_radius import Mate, cleared_tooth
from gearcad.profiles.section import Section

_MUCH_THINNING = 0.3  # modules; with more, a pointed tooth is put down to the backlash
_MOST_CROWNING = 0.2  # modules
_LEAST_STRIKE = 2e-4  # modules: the uncertainty of the check
_TIP_LEFT = 0.2  # the share of the tip's thickness that crowning must leave at the ends of the face


class ToothFormKeys(Protocol):
    """The keys of the basic rack and the backlash, which every kind with involute teeth has."""

    @property
    def pressure_angle(self) -> float: ...
    @property
    def addendum(self) -> PerGear: ...
    @property
    def dedendum(self) -> PerGear: ...
    @property
    def root_radius(self) -> PerGear | None: ...
    @property
    def backlash(self) -> float: ...


def standard_gears(
    keys: ToothFormKeys,
    teeth: Sequence[int],
    modules: Sequence[float],
    helix_angles: Sequence[float],
    shifts: Sequence[float],
    rings: Container[int] = (),
) -> list[Gear]:
    """The gears of a design, each thinned by half the backlash. `rings` are the indices of the internal ones."""
    addenda, dedenda, radii = (
        each(key, getattr(keys, key), len(teeth)) for key in ("addendum", "dedendum", "root_radius")
    )
    return [
        Gear(
            count,
            math.radians(keys.pressure_angle),
            helix_angle=helix_angles[i],
            shift=shifts[i],
            addendum=addenda[i],
            dedendum=dedenda[i],
            root_radius=radii[i],
            thinning=keys.backlash / 2 / modules[i],
            internal=i in rings,
        )
        for i, count in enumerate(teeth)
    ]


@dataclass(frozen=True)
class GearCutting:
    """The gears of one drive as the design gives them, before any tip is shortened."""

    sheet: DataSheet
    module: float
    tolerance: float
    names: Sequence[str]
    gears: Sequence[Gear]
    behind_shifts: Vary | None = None  # if the shifts were solved: the key that a refusal should name in their place
    gauges: Sequence[Gauge] = ()  # one for each gear, or none
    cutters: dict[int, int] = field(default_factory=dict)  # the teeth of the cutter that has shaped each ring

    def gauge(self, index: int) -> Gauge:
        return self.gauges[index] if self.gauges else Gauge()

    def external(self, index: int, shortening: float) -> Tooth:
        """The tooth of an external gear, with its tip shortened by so many modules."""
        gear = self.gears[index]
        with self.refusing_faults(index, shortening):
            return external_tooth(replace(gear, addendum=gear.addendum - shortening))

    def cleared(self, index: int, tooth: Tooth, mates: Sequence[Mate]) -> Tooth:
        """The tooth with a fillet that leaves room for its mates' tips, unless the design gives its root radius."""
        cleared = cleared_tooth(tooth, mates)
        if cleared is not tooth:
            note_smaller_root_radius(self.sheet, self.names[index], cleared.root_radius)
        return cleared

    def ring(self, index: int, shortening: float | None, pinion: Tooth | None, cutter: int) -> tuple[Tooth, float]:
        """The tooth of a ring, cut by a pinion cutter of `cutter` teeth; and by how much its tip was shortened.

        With a `shortening` of None, the tip is shortened just enough to stay off the pinion's fillet.
        """
        gear, name = self.gears[index], self.names[index]
        if shortening is None:
            shortening = max(least_ring_tip_radius(pinion, gear) - gear.tip_radius, 0) if pinion else 0.0
            if shortening:
                self.sheet.note(
                    "tip_shortening",
                    f"The {name}'s tips are shortened by {shortening:.4f} modules, "
                    "so that they meet its mate on the involute and not on the root fillet.",
                )
        self.cutters[index] = cutter
        inside = gear.base_radius - gear.tip_radius - shortening
        if inside > 1e-9:
            shortening += inside
            self.sheet.warn(
                "tip_inside_base_circle",
                f"The {name}'s tips would lie inside its base circle, where there is no involute. They are "
                f"cut back by {inside:.4f} modules, to a diameter of {2 * self.module * gear.base_radius:.4f} mm.",
            )
        with self.refusing_faults(index, shortening):
            shortened = replace(gear, addendum=gear.addendum - shortening)
            return ring_tooth(shortened, cutter, pinion.gear.shift if pinion else gear.shift), shortening

    def wheel(self, index: int, tooth: Tooth, blank: Blank) -> CylindricalGear:
        """The gear as a part, with the features that its table asks for."""
        gear, module = tooth.gear, self.module
        self.remark(index, gear, tooth.root_radius)
        if tooth.section.looped and not gear.internal:
            self._warn_of_undercut(index, tooth)
        sizes = {
            **tooth_form(gear, tooth.root_radius),
            **diameters(gear, module),
            "form_diameter": 2 * module * tooth.form_radius,
        }
        section, crowning = self._finished(tooth, FeatureLimits(blank.table, blank.keys, 0, 0, 0, module))
        blank = replace(blank, crowning=crowning)
        name = self.names[index]
        wheel = swept_wheel(self.sheet, name, section, module, gear.helix_angle, blank, self.tolerance, sizes)
        wheel.part.values.update(gauged(self.sheet, name, tooth, module, blank, self.gauge(index)))
        self.describe(index, gear, arch_radius=abs(blank.arch))
        return wheel

    def describe(self, index: int, gear: Gear, arch_radius: float = 0.0) -> None:
        """Enter the tool's numbers for the drawing. No hob cuts arched teeth."""
        values: Values = {"module": self.module, "module_section": "normal"}
        values["pressure_angle"] = math.degrees(gear.pressure_angle)
        values["helix_angle"] = abs(math.degrees(gear.helix_angle))
        values |= {"arch_radius": arch_radius} if arch_radius else {}
        values |= {"cutter_teeth": self.cutters[index]} if index in self.cutters else {}
        self.sheet.describe_teeth(self.names[index], "Involute", bool(arch_radius), **values)

    def _warn_of_undercut(self, index: int, tooth: Tooth) -> None:
        """The least shift without undercut is x = h - r sin² α_t, in modules.

        h is the depth of the tool's straight flank, r the reference radius and α_t the transverse pressure angle.
        """
        gear = tooth.gear
        least = (
            gear.flank_depth(tooth.root_radius) - gear.reference_radius * math.sin(gear.transverse_pressure_angle) ** 2
        )
        self.sheet.warn(
            "undercut",
            f"The {self.names[index]} is undercut, which weakens its root and shortens its flank. "
            f"A profile_shift of {math.ceil(least * 1000) / 1000:g} or more on this gear avoids it.",
        )

    def _finished(self, tooth: Tooth, limits: FeatureLimits) -> tuple[Section, float]:
        """The section with its tip relief and chamfer or radius; and the crowning, as an angle about the axis.

        A design gives relief and crowning normal to the flank. That length is the angle times r_b cos β_b.
        """
        section, module = tooth.section, self.module
        base = tooth.gear.base_radius * tooth.gear.base_helix_cosine
        limits.require_with("tip_relief_length", "tip_relief", 0.01 * module)
        if limits["tip_chamfer"]:
            limits.refuse(["tip_radius"], "a tip with a chamfer")
        length = limits["tip_relief_length"] or module / 2
        works: dict[str, Callable[[Section, float], Section]] = {
            "tip_relief": partial(tips.relieved, height=length / module, base_radius=base),
            "tip_chamfer": tips.chamfered,
            "tip_radius": tips.rounded,
        }
        for key, work in works.items():
            try:
                section = work(section, limits[key] / module) if limits[key] else section
            except ProfileFault as fault:
                name = f"{limits.table}.{key}"
                shorter = [Vary(f"{name}_length", length, 0.02 * module)] if key == "tip_relief" else []
                raise Infeasible(
                    name,
                    f"is too large: {fault}",
                    Vary(name, limits[key], 0.002 * module),
                    *shorter,
                    Change({name: None}),
                ) from None
        if limits["crowning"]:
            half_tip_angle = np.angle(section.flank[0].ends()[0])
            most = min((1 - _TIP_LEFT) * half_tip_angle * base, _MOST_CROWNING) * module
            limits.require_within("crowning", limits["crowning"], 0, most, "the tip at the ends")
        return section, (limits["crowning"] or 0) / module / base

    def remark(self, index: int, gear: Gear, root_radius: float) -> None:
        """Tell of a default root radius that is smaller than the standard one."""
        name = self.names[index]
        if gear.root_radius is None and root_radius < STANDARD_ROOT_RADIUS:
            self.sheet.note(
                "root_radius",
                f"The {name}'s root_radius is {root_radius:.4f} modules, the largest that fits its tool.",
            )

    @contextmanager
    def refusing_faults(self, index: int, shortening: float) -> Iterator[None]:
        """Turn the faults of a gear's profile into refusals that name the keys to change."""
        try:
            yield
        except ProfileFault as fault:
            key, remedies = self._remedies(index, fault.code, shortening)
            problem = f"the {self.names[index]} cannot be cut: {fault}"
            if self.behind_shifts and fault.code != "root_radius":
                key = f"{self.behind_shifts.key} and {key}"
                problem += f", at the shift of {self.gears[index].shift:.4f} that {self.behind_shifts.key} needs"
                remedies = [
                    self.behind_shifts,
                    *(r for r in remedies if getattr(r, "key", "") != "profile_shift"),
                ]
            raise Infeasible(key, problem, *remedies, code=f"{fault.code} {index}") from None

    def _remedies(self, index: int, code: str, shortening: float) -> tuple[str, list[Remedy]]:
        """For a fault of a profile: the keys to blame, and the changes to try, the likeliest first."""
        gear = self.gears[index]

        def move(key: str, field: str, toward: float) -> Vary:
            return vary(key, [getattr(each, field) for each in self.gears], index, toward)

        lower_shift = move("profile_shift", "shift", min(gear.shift - 1, 0))
        higher_shift = move("profile_shift", "shift", max(gear.shift + 1, 0.6))
        shallower = move("dedendum", "dedendum", 0.3)
        thicker = Vary("backlash", 2 * self.module * gear.thinning, 0.0)
        if code == "pointed":
            shift = higher_shift if gear.internal or gear.shift < -0.5 else lower_shift
            if gear.thinning > _MUCH_THINNING:
                return "backlash", [thicker, shift]
            return "profile_shift and addendum", [shift, move("addendum", "addendum", 0.1), thicker]
        if code == "closed":
            return "dedendum", [shallower, Vary("pressure_angle", math.degrees(gear.pressure_angle), 14.5)]
        if code == "root_radius":
            return "root_radius", [Vary("root_radius", gear.root_radius, 0.0)]
        if code == "cutter":
            return "dedendum and cutter_teeth", [shallower, Change({"cutter_teeth": gear.teeth - 2})]
        toward_zero = lower_shift if gear.shift > 0.6 else higher_shift
        if code == "severed":
            return "profile_shift", [
                higher_shift,
                shallower,
                thicker,
                move("teeth", "teeth", gear.teeth + 24),
            ]
        longer = [Change({"tip_shortening": 0})] if shortening else []
        taller = move("addendum", "addendum", gear.addendum + 1)
        return "addendum and profile_shift", [
            taller,
            toward_zero,
            *longer,
            move("dedendum", "dedendum", 1.25),
        ]


def note_smaller_root_radius(sheet: DataSheet, name: str, radius: float) -> None:
    message = f"The {name}'s root_radius is {radius:.4g} modules, since a larger fillet would meet its mate's tips."
    sheet.note("root_radius", message)


def enter_contact_ratio(sheet: DataSheet, transverse: float, overlap: float) -> None:
    """Enter the total contact ratio ε_γ = ε_α + ε_β, with its transverse and overlap parts."""
    sheet.values |= {
        "transverse_contact_ratio": transverse,
        "overlap_ratio": overlap,
        "contact_ratio": transverse + overlap if transverse else 0.0,
    }
    warn_of_contact_ratio(sheet, transverse, overlap)


def warn_of_contact_ratio(sheet: DataSheet, transverse: float, overlap: float, mesh: str = "") -> None:
    helped = f"The overlap ratio adds {overlap:.3f}. " if overlap else ""
    cure = f"{helped}Longer teeth, less undercut or a smaller working pressure angle raise it."
    sheet.warnings += low_contact_ratio(transverse, cure, f"transverse contact ratio{mesh}")


def warn_of_striking_tips(
    sheet: DataSheet, teeth: Sequence[Tooth], distance: float, module: float, mesh: str = ""
) -> None:
    """`teeth` are those of a pinion and its mate, and the center `distance` is in millimeters.

    The check holds the gears in the middle of their backlash, where tips that strike by less than half of it miss.
    """
    pinion, mate = (tooth.gear for tooth in teeth)
    depth = -ring_tip_margin(pinion, mate, distance / module) if mate.internal else 0.0
    if depth > _LEAST_STRIKE:
        sheet.warn(
            "tips_strike",
            f"While the flanks{mesh} bear, the tips strike each other outside the line of action, by "
            f"{module * depth:.4f} mm before any relief or rounding. Backlash does not help. More teeth of difference, "
            "a larger pressure_angle or more tip_shortening does.",
        )
