"""A harmonic drive in its casing. A ring inside the cup clamps its boss to the output, and a spigot centers both."""

import math
from dataclasses import dataclass

import numpy as np

from gearcad.casing.core import FRAME, Core, Recess, Ring, screw_for
from gearcad.casing.housing import encase
from gearcad.drives.harmonic.bearings import GENERATOR, BorneGenerator
from gearcad.drives.harmonic.cup import CupSizes, FilletedCup
from gearcad.errors import Change, Infeasible
from gearcad.geometry.bending import Wave
from gearcad.geometry.rounding import round_down, round_size, round_up
from gearcad.geometry.shape import Feature, tube, turned
from gearcad.hardware.kit import THINNEST_WALL, UP, Kit
from gearcad.hardware.screws import OVERRUN, Screws, circle, facing
from gearcad.hardware.shafts import Shaft
from gearcad.model import AssemblyStep, Body
from gearcad.parts.features import Mounting
from gearcad.parts.motions import turning
from gearcad.stock.fasteners import screws_up_to

_BOSS, _SPIGOT, _FILLET = 0.55, 0.16, 0.06  # Their radii, as shares of that of the cup's bore.
_SPIGOT_LENGTH = 2.0  # In the output.
_CUP, _CLAMP, _OUTPUT = "flexspline", "boss_clamp", "output_shaft"


@dataclass(frozen=True)
class ClampedCup(FilletedCup):
    screws: Screws  # They clamp the boss.

    @property
    def clamp_face(self) -> float:
        """The height of the clamp's face under the heads of the screws."""
        return self.back_face - self.screws.grip


def clamped_cup(kit: Kit, plain: CupSizes, rim: float, fillet: float | None) -> ClampedCup:
    """The cup with its fillets, and with the holes for its clamp."""
    kit.refuse_features(_CUP, "with a casing, which clamps the boss to the output")
    boss, spigot = round_size(_BOSS * plain.inside), round_size(_SPIGOT * plain.inside)
    fillet = fillet or round_size(_FILLET * plain.inside)
    largest = round_down(min((plain.inside - boss) / 2.5, (plain.length - plain.face_width) / 4), 0.1)
    if not plain.wall / 4 <= fillet <= largest:
        problem = f"must be from {plain.wall / 4:g} to {largest:g} mm, to leave some of the diaphragm flat"
        raise Infeasible(
            "cup_fillet",
            problem,
            Change({"cup_fillet": min(max(fillet, plain.wall), largest)}),
            Change({"cup_length": None}),
        )
    kit.sheet.choose(cup_fillet=fillet)

    bolt_radius = round_up((boss + spigot) / 2)
    fitting = [
        (screw, count)
        for screw in screws_up_to(screw_for(kit, 2.4 * plain.inside).diameter)
        for count in (6, 4)
        if (screw.hole + kit.play) / 2 + THINNEST_WALL / 2 <= min(boss - bolt_radius, bolt_radius - spigot)
        and screw.head + THINNEST_WALL <= 2 * bolt_radius * math.sin(math.pi / count)
    ]
    if not fitting:
        raise kit.too_small("the screws of its boss")
    screw, count = fitting[0]
    thickness = round_up(plain.wall + fillet + 0.25)
    screws = Screws(kit, screw, facing(circle(bolt_radius, count), plain.back_face, -1), thickness + screw.diameter)
    values = {"bore": 2 * spigot + kit.play, "boss_thickness": thickness, **screws.values("screw", tapped=False)}
    hole = Mounting(spigot + kit.play / 2, features=tuple(screws.through_holes()), values=values)
    sizes = plain.inside, plain.wall, plain.face_width, plain.length
    return ClampedCup(*sizes, boss, hole, rim, fillet, plain.back_face - thickness, screws)


def in_casing(kit: Kit, cup: ClampedCup, wave: Wave, generator: BorneGenerator, ring: Body, speed: float) -> None:
    """Add all bodies but the cup to the kit. `speed` is that of the cup."""
    kit.refuse_features(GENERATOR, "with a casing, which makes both shafts", ["bearing"])
    if (lacking := generator.top + kit.gap - cup.clamp_face + cup.screws.screw.diameter) > 0:
        least = round_up(cup.length + lacking, 1)
        problem = f"leaves no room for the clamp of the boss; it must be at least {least:g} mm"
        raise Infeasible("cup_length", problem, Change({"cup_length": least}))
    output = _clamp_and_flange(kit, cup, speed)

    # The tube swings out farthest where the teeth end.
    swing = np.abs(wave.harmonics).sum() * (cup.length - cup.face_width) / (cup.length - wave.middle)
    root = round_up(ring.part.values["root_diameter"] / 2)
    recesses = [Recess(root, -2 * kit.gap)]
    if generator.shaft.bottom < -kit.gap:
        recesses.append(Recess(round_up(generator.sweep + kit.gap), generator.shaft.bottom - kit.gap))
    core = Core(
        [Ring(ring, 0, cup.face_width)],
        root,
        generator.shaft,
        output,
        max(root, round_up(cup.inside + cup.rim + swing + 2 * kit.gap)),
        recesses,
        [AssemblyStep(generator.bearings[0], _CUP, UP, "flex"), AssemblyStep(ring.name, FRAME, UP)],
        usual_output="flange",
        input_limit=math.inf,
        input_core=generator.core_radius,
        widest_opening=root,
        output_holes=cup.screws.circle_radius + cup.screws.screw.diameter / 2,
    )
    encase(kit, core)


def _clamp_and_flange(kit: Kit, cup: ClampedCup, speed: float) -> Shaft:
    """Add the clamp and its screws, and return the flange of the output."""
    screws, spigot = cup.screws, cup.hole.radius - kit.play / 2
    end = cup.back_face + _SPIGOT_LENGTH
    ring = (cup.boss, cup.clamp_face), (cup.boss, cup.boss_face), (spigot, cup.boss_face)
    shape = turned(*ring, (spigot, end), (0, end), (0, cup.clamp_face), features=tuple(screws.through_holes()))
    values = {"outer_diameter": 2 * cup.boss, "spigot_diameter": 2 * spigot, "length": end - cup.clamp_face}
    kit.add(kit.part(_CLAMP, shape, values | screws.values("screw", tapped=False)), turning(speed))
    kit.steps += [AssemblyStep(_CUP, _OUTPUT, UP), AssemblyStep(_CLAMP, _CUP, UP)]
    kit.steps += screws.add("boss_screw", turning(speed), _OUTPUT)

    top = round_up(cup.back_face + max(screws.room, _SPIGOT_LENGTH + kit.gap + THINNEST_WALL))
    recess = Feature(tube(cup.hole.radius, cup.back_face - OVERRUN, end + kit.gap))
    values = {"spigot_seat_diameter": 2 * cup.hole.radius, **screws.values("screw", tapped=True)}
    return Shaft(_OUTPUT, speed, [(cup.boss, cup.back_face), (cup.boss, top)], [recess, *screws.tapped_holes()], values)
