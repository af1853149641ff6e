"""The parts and the motion of a harmonic drive: a cup with external teeth, bent by a generator inside a rigid ring."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from gearcad.analysis import rim_fatigue
from gearcad.clearance.result import CheckResult, Study, Verdict
from gearcad.drives.harmonic.bearings import GENERATOR, with_flexible_bearing, with_rollers
from gearcad.drives.harmonic.cased import ClampedCup, clamped_cup, in_casing
from gearcad.drives.harmonic.cup import CupSizes, bent_cup
from gearcad.drives.harmonic.generators import Generator
from gearcad.drives.harmonic.keys import HarmonicKeys, generator_angle, has_bearings, refuse_idle_keys
from gearcad.drives.harmonic.sizing import completed
from gearcad.drives.harmonic.support import flexspline_material, support
from gearcad.drives.harmonic.teeth import circular_spline, flexspline_teeth, solved_teeth
from gearcad.drives.layout import Layout, usual_advice
from gearcad.drives.sizing.pitch import confirm_length
from gearcad.errors import Change, Infeasible, Remedy
from gearcad.geometry.bending import Wave
from gearcad.geometry.rounding import round_up, significant
from gearcad.geometry.shape import Shape
from gearcad.hardware.kit import DOWN, UP, Kit
from gearcad.model import AssemblyStep, Body, Mechanism, Pair, Part, Vector
from gearcad.parts.data_sheet import DataSheet
from gearcad.parts.feature_limits import FeatureLimits
from gearcad.parts.features import Mounting, bore_mounting
from gearcad.parts.motions import turning
from gearcad.profiles.flexspline import HarmonicTeeth

if TYPE_CHECKING:
    from gearcad.clearance.gap_meters import GapMeters
    from gearcad.loading.cycle import Cycle

_TOOTH_POSES = 900  # teeth times poses in a cycle: with more teeth fewer poses do, since each is at another stage
_RIGID_HEIGHT = 0.25  # modules over the root, above which a tooth does not bend with the rim
_LEFT_OUT = "a frame and a cover, both shafts and their bearings, the clamp of the boss, and the fillets of the cup"


def lay_out(keys: HarmonicKeys, sheet: DataSheet) -> Layout:
    keys = completed(keys, sheet)
    refuse_idle_keys(keys)
    module, (z1, z2) = keys.module, keys.teeth
    tolerance = sheet.chord_error(module)
    teeth = solved_teeth(keys, sheet)
    tool = {"module": module, "module_section": "normal", "pressure_angle": keys.pressure_angle}
    for name in ("flexspline", "circular_spline"):  # Their height and thickness are solved, and are no standard tool's.
        sheet.describe_teeth(name, "Involute", True, **tool)
    kit = Kit(sheet, tolerance, _larger(keys, sheet))
    cup = _cup(keys, kit, teeth)
    # Seen from the generator, the two splines pass the same number of teeth.
    cup_speed, ring_speed = (0.0, 1 - z1 / z2) if keys.fixed == "flexspline" else (1 - z2 / z1, 0.0)
    wave = _wave(teeth, cup, module, 1 - cup_speed)

    surface, values = flexspline_teeth(keys, sheet, teeth)
    values |= {"inner_diameter": 2 * cup.inside, "boss_diameter": 2 * cup.boss, **cup.hole.values}
    bent = Part("flexspline_bent", bent_cup(surface, cup, wave), tolerance)
    part = Part("flexspline", Shape(surface, cup.blank(), cup.hole.features), tolerance, values, bent=bent)
    inner_boss = cup.boss + cup.fillet if isinstance(cup, ClampedCup) else 0.0
    flexspline = Body("flexspline", part, turning(cup_speed), replace(wave, boss=inner_boss))
    ring = Body("circular_spline", circular_spline(keys, sheet, teeth), turning(ring_speed))
    _enter_values(keys, sheet, teeth, wave, 1 / (cup_speed + ring_speed))
    material = flexspline_material(keys, sheet)
    _rate_rim(keys, sheet, wave, material.elastic_modulus)
    generator = Generator(wave, cup, module, tolerance, keys.wave_generator, kit.play)
    if keys.generator != "cam":
        sheet.resolved["generator_angle"] = generator_angle(keys)

    if not has_bearings(keys):
        hub, *rolling = _plain_generator(keys, sheet, generator)
        bodies, pressing = [flexspline, ring, hub, *rolling], [body.name for body in (hub, *rolling)]
        kit.steps += [AssemblyStep(body.name, hub.name, _onto_hub(body)) for body in rolling]
        kit.steps.append(AssemblyStep(hub.name, flexspline.name, UP, "flex"))
    else:
        borne = with_flexible_bearing(kit, generator) if keys.generator == "cam" else with_rollers(kit, generator)
        bodies, pressing = [flexspline], borne.bearings
        if isinstance(cup, ClampedCup):
            in_casing(kit, cup, wave, borne, ring, cup_speed)
        else:
            bodies += [ring, borne.shaft.bored(kit, GENERATOR, borne.core_radius, module).body(kit)]
            kit.steps.append(AssemblyStep(pressing[0], flexspline.name, UP, "flex"))

    mechanism = Mechanism(
        bodies,
        module,
        [Pair("flexspline", ring.name), *(Pair("flexspline", name, fit=True) for name in pressing)],
        cycle=2 * math.pi / z1 / wave.speed,
        output="output_shaft" if keys.casing else ring.name if keys.fixed == "flexspline" else "flexspline",
        steps=int(np.clip(_TOOTH_POSES // z1, 3, 12)),
        input=GENERATOR,
    )
    layout = Layout(sheet, kit.completing(mechanism), _advice, left_out="" if keys.casing else _LEFT_OUT)

    def study(meters: GapMeters, result: CheckResult) -> Study:
        from gearcad.analysis import harmonic

        return harmonic.study(layout.design, teeth, meters, result)

    def loaded_study(cycle: Cycle) -> Study:
        from gearcad.analysis import loaded_cup

        return loaded_cup.study(cycle)

    held = support(keys, sheet)
    return replace(layout, study=study, loaded_study=loaded_study, support=held, materials={"flexspline": material})


def _larger(keys: HarmonicKeys, sheet: DataSheet) -> list[Remedy]:
    """The ways to make the drive larger, by whichever key gave its size. Each is one trial, since solving is slow."""
    if dict(sheet.keys)["inner_diameter"]:
        return [Change({"inner_diameter": bore}) for bore in (50, 100) if bore > (keys.inner_diameter or 0)]
    modules = [round_up(bore / keys.teeth[0], 0.1) for bore in (50, 100)]
    return [
        *(Change({"module": each}) for each in modules if each > keys.module),
        Change({"wave_generator.bearing": "6808"}),
    ]


def _onto_hub(body: Body) -> Vector:
    """A roller goes onto its pin from above. Each disc goes onto its eccentric from its own end of the shaft."""
    return UP if body.name == "disc_1" else DOWN


def _cup(keys: HarmonicKeys, kit: Kit, teeth: HarmonicTeeth) -> CupSizes:
    module, sheet = keys.module, kit.sheet
    rim = module * teeth.wall
    wall = sheet.resolved["cup_wall"] = keys.cup_wall or significant(0.65 * rim, 3)
    if wall > rim - 0.01 * module:
        problem = f"must be thinner than the rim under the teeth: at most {rim - 0.01 * module:.4f} mm"
        raise Infeasible("cup_wall", problem, Change({"cup_wall": significant(0.65 * rim, 2)}))
    inside, length = module * teeth.flexspline.root_circle_radius - rim, sheet.resolved["cup_length"]
    if keys.inner_diameter:
        source, remedies = "that these teeth and shifts leave", [Change({"profile_shift": None})]
        confirm_length(sheet, "inner_diameter", keys.inner_diameter, 2 * inside, source, remedies)
    width, boss = sheet.resolved["face_width"], 0.5 * inside
    if keys.casing:
        return clamped_cup(kit, CupSizes(inside, wall, width, length, boss, Mounting(0)), rim, keys.cup_fillet)
    limits = FeatureLimits("flexspline", keys.flexspline, boss, length, length + wall + 0.1 * inside, module, kit.play)
    return CupSizes(inside, wall, width, length, boss, bore_mounting(limits, 0.25 * inside))


def _wave(teeth: HarmonicTeeth, cup: CupSizes, module: float, speed: float) -> Wave:
    """How the cup bends, in millimeters. `speed` is that of the crest round the cup."""
    return Wave(
        harmonics=module * teeth.amplitude * np.array(teeth.cup.law),
        neutral_radius=module * teeth.neutral_radius,
        middle=cup.face_width / 2,
        diaphragm=cup.length,
        teeth=teeth.flexspline.teeth,
        root_radius=module * teeth.flexspline.root_circle_radius,
        blend=_RIGID_HEIGHT * module,
        speed=speed,
    )


def _plain_generator(keys: HarmonicKeys, sheet: DataSheet, generator: Generator) -> list[Body]:
    """The wave generator, followed by its rollers or discs if it has any."""
    if keys.generator != "cam":
        angle = generator_angle(keys)
        return generator.rollers(math.radians(angle)) if keys.generator == "rollers" else generator.discs()
    inside = generator.cup.inside
    bearing = sheet.resolved["bearing_thickness"] = keys.bearing_thickness or significant(inside / 4, 3)
    if bearing > inside / 2:
        problem = f"leaves too little cam; it must be at most {inside / 2:.4f} mm"
        raise Infeasible("bearing_thickness", problem, Change({"bearing_thickness": significant(inside / 4, 2)}))
    return generator.cam(bearing)


def _enter_values(keys: HarmonicKeys, sheet: DataSheet, teeth: HarmonicTeeth, wave: Wave, ratio: float) -> None:
    sizes = ("face_width", "cup_length", "wall_thickness", "cup_wall", "wave_amplitude")
    sheet.values |= {
        "module": keys.module,
        "ratio": round(ratio, 10),
        **{key: sheet.resolved[key] for key in sizes},
        "neutral_radius": wave.neutral_radius,
        "radial_tilt": math.degrees(teeth.tilts[0]),
        "circumferential_tilt": math.degrees(teeth.tilts[1]),
        "engaged_depth": keys.module * teeth.depth,
    }
    sheet.enter_contact_ratio(teeth.contact_ratio(), "Leave out addendum and wave_amplitude to have them solved.")


def _rate_rim(keys: HarmonicKeys, sheet: DataSheet, wave: Wave, modulus: float) -> None:
    """Every turn of the generator bends the rim to and fro twice, so it must stay under its fatigue limit."""
    stress = modulus * rim_fatigue.rim_bending_strain(wave, sheet.resolved["wall_thickness"])
    strain = rim_fatigue.endurable_strain(modulus)
    limit = keys.fatigue_limit or significant(strain * modulus, 2)
    sheet.values |= {"rim_bending_stress": stress, "fatigue_limit": limit}
    if keys.fatigue_limit is None:
        sheet.guesses["fatigue_limit"] = f"a strain of {100 * strain:g}%"
    if stress > limit:
        guessed = "" if keys.fatigue_limit else ", a guess that fatigue_limit replaces"
        sheet.warn(
            "rim_overstressed",
            f"The wave bends the flexspline's rim to {stress:.3g} MPa, over its fatigue limit of {limit:g} MPa"
            f"{guessed}. It would crack. More teeth, a thinner wall_thickness or a longer cup lower the stress.",
        )


def _advice(result: CheckResult) -> str:
    if result.verdict == Verdict.INTERFERENCE:
        return (
            "The cup bends as a cone, so teeth that fit at mid-face collide toward its ends. Leave out "
            'profile_shift, addendum and wave_amplitude to have them solved, with tooth_modification = "fitted".'
        )
    if result.verdict == Verdict.DISENGAGED:
        return "The teeth do not reach into each other: leave out addendum and wave_amplitude to have them solved."
    return usual_advice(result)
