"""How the gears of a planetary drive are held under load. No gear floats, and the carriers and their pins are rigid."""

import math
from collections.abc import Mapping

from gearcad.drives.planetary.mounting import Mounted
from gearcad.drives.planetary.speeds import OuterShafts
from gearcad.loading.case import INVOLUTE_CURES, Shaft, Support


def support(stages: list[Mounted], levers: Mapping[str, float], outer: OuterShafts, is_differential: bool) -> Support:
    """Each planet turns on its pin. Of the others, those with the same place on the lever are one shaft."""
    planets = {stage.carrier: [body.name for body in stage.planets] for stage in stages}

    def joined(name: str) -> tuple[str, ...]:
        alike = [other for other, lever in levers.items() if math.isclose(lever, levers[name], abs_tol=1e-12)]
        return tuple(body for other in alike for body in planets.get(other, [other]))

    held = joined(outer.input), joined(outer.third)
    turning = dict.fromkeys(joined(name) for name in (outer.output, *levers))
    shafts = [Shaft(bodies, about=stages[0].central[0].name) for bodies in turning if bodies not in held]
    shafts += [Shaft((name,)) for names in planets.values() for name in names]
    ratio = (levers[outer.input] - levers[outer.third]) / (levers[outer.output] - levers[outer.third])
    speed = abs(outer.input_speed) if is_differential else None
    return Support(shafts, ratio, differential_speed=speed, cures=INVOLUTE_CURES)
