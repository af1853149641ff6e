"""Cut the involute gears of a drive: refuse in the design's own keys, warn, and fill in the data sheet."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

from gearcad.drives.base import Sheet
from gearcad.drives.cylindrical import Blank, Wheel, vary, wheel
from gearcad.errors import Change, Infeasible, ProfileFault, Vary
from gearcad.profiles.involute import STANDARD_ROOT_RADIUS, Gear, Tooth, external_tooth, ring_tooth
from gearcad.profiles.pairs import least_ring_tip_radius

LOW_CONTACT_RATIO = 1.1


@dataclass(frozen=True)
class GearShop:
    """The gears of one drive as the design gives them, before any tip is shortened."""

    sheet: Sheet
    module: float
    tolerance: float
    names: Sequence[str]
    gears: Sequence[Gear]
    behind_shifts: Vary | None = None  # the key to change in their place, where the shifts were solved

    def external(self, index: int, shortening: float) -> Tooth:
        gear = self.gears[index]
        with self.blame(index, shortening):
            tooth = external_tooth(replace(gear, addendum=gear.addendum - shortening))
        if tooth.section.looped:
            # The straight flank of the rack must end above the base circle's point on the line of action.
            flank_depth = gear.dedendum - tooth.root_radius * (1 - math.sin(gear.pressure_angle))
            least = flank_depth - gear.reference_radius * math.sin(gear.transverse_pressure_angle) ** 2
            self.sheet.warn(
                "undercut",
                f"The {self.names[index]} is undercut, which weakens its root and shortens its flank. "
                f"A profile_shift of {math.ceil(least * 1000) / 1000:g} or more avoids it.",
            )
        return tooth

    def ring(self, index: int, shortening: float | None, pinion: Tooth | None, cutter: int) -> tuple[Tooth, float]:
        """The ring's tooth, and by how much its tip was shortened. None keeps it off the pinion's fillet."""
        gear, name = self.gears[index], self.names[index]
        if shortening is None:
            shortening = max(least_ring_tip_radius(pinion, gear) - gear.tip_radius, 0) if pinion else 0.0
            if shortening:
                self.sheet.note(
                    "tip_shortening",
                    f"The {name}'s tips are shortened by {shortening:.4f} modules, "
                    "so that they meet the pinion on its involute and not on its root fillet.",
                )
        inside = gear.base_radius - gear.tip_radius - shortening
        if inside > 1e-9:
            shortening += inside
            self.sheet.warn(
                "tip_inside_base_circle",
                f"The {name}'s tips would lie inside its base circle, where there is no involute. They are "
                f"cut back by {inside:.4f} modules, to a diameter of {2 * self.module * gear.base_radius:.4f} mm.",
            )
        with self.blame(index, shortening):
            shortened = replace(gear, addendum=gear.addendum - shortening)
            return ring_tooth(shortened, cutter, pinion.gear.shift if pinion else gear.shift), shortening

    def wheel(self, index: int, tooth: Tooth, blank: Blank) -> Wheel:
        gear, module = tooth.gear, self.module
        self.remark(index, tooth.root_radius)
        sizes = {
            "profile_shift": gear.shift,
            "reference_diameter": 2 * module * gear.reference_radius,
            "base_diameter": 2 * module * gear.base_radius,
            "tip_diameter": 2 * module * gear.tip_radius,
            "root_diameter": 2 * module * gear.root_circle_radius,
            "form_diameter": 2 * module * tooth.form_radius,
        }
        return wheel(
            self.sheet, self.names[index], tooth.section, module, gear.helix_angle, blank, self.tolerance, sizes
        )

    def remark(self, index: int, root_radius: float) -> None:
        name = self.names[index]
        if self.gears[index].root_radius is None and root_radius < STANDARD_ROOT_RADIUS:
            self.sheet.note(
                "root_radius",
                f"The {name}'s root_radius is {root_radius:.4f} modules, the largest that fits its tool.",
            )

    @contextmanager
    def blame(self, index: int, shortening: float) -> Iterator[None]:
        """Turn the faults of a gear's profile into refusals that name the keys to change."""
        try:
            yield
        except ProfileFault as fault:
            key, remedies = self._remedies(index, fault.code, shortening)
            problem = f"the {self.names[index]} cannot be cut: {fault}"
            if self.behind_shifts and "profile_shift" in key:
                problem += f", at the shift of {self.gears[index].shift:.4f} that {self.behind_shifts.key} needs"
                remedies = [
                    self.behind_shifts,
                    *(r for r in remedies if getattr(r, "key", "") != "profile_shift"),
                ]
            raise Infeasible(key, problem, *remedies, code=f"{fault.code} {index}") from None

    def _remedies(self, index: int, code: str, shortening: float) -> tuple[str, list[Vary | Change]]:
        gear = self.gears[index]

        def move(key: str, field: str, toward: float) -> Vary:
            return vary(key, [getattr(each, field) for each in self.gears], index, toward)

        lower_shift = move("profile_shift", "shift", min(gear.shift - 1, 0))
        higher_shift = move("profile_shift", "shift", max(gear.shift + 1, 0.6))
        shallower = move("dedendum", "dedendum", 0.3)
        thicker = Vary("backlash", 2 * self.module * gear.thinning, 0.0)
        if code == "pointed":
            shift = higher_shift if gear.internal or gear.shift < -0.5 else lower_shift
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


def warn_of_contact_ratio(sheet: Sheet, transverse: float, overlap: float, mesh: str = "") -> None:
    if transverse < LOW_CONTACT_RATIO:
        helped = f" The overlap ratio adds {overlap:.3f}." if overlap else ""
        sheet.warn(
            "low_contact_ratio",
            f"The transverse contact ratio{mesh} is {transverse:.3f}; under {LOW_CONTACT_RATIO} the load does not "
            f"pass smoothly from tooth to tooth.{helped} Longer teeth or a smaller working pressure angle raise it.",
        )
