"""Split a ratio over two simple planetary stages, for the least mass or input inertia.

Both stages have the same face width, and both are sized by the contact stress at the sun. For a
given nominal stress (ISO 6336-2), b d² is proportional to T u / (k (u - 2)), where

    b   face width                  u   ratio of the stage, 1 + z_ring / z_sun
    d   diameter of the sun         k   number of planets
    T   torque on the sun           N   housing factor

Every part is taken as a solid disc: the sun, the planets of diameter d (u - 2) / 2, and the carrier
and housing together as N discs of diameter d u / 2, through the centers of the planets.

The arguments `first` and `second` are the ratios u of the two stages. They may be numbers or
arrays of one shape, which the result then has too.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearcad.analysis.planetary import SCHEMES, nearest_sets
from gearcad.analysis.strength import elasticity_factor
from gearcad.errors import DesignError
from gearcad.geometry.arrays import Array

_LEAST_STAGE_RATIO = 2.2  # At this ratio, the planets have a tenth of the sun's diameter.
_STEEL_PLANE_MODULUS = 206000 / (1 - 0.3**2)  # E / (1 − ν²), in MPa
_PRESSURE_ANGLE = math.radians(20)
# The standard modules from which a design is chosen, in millimeters.
_MODULES = (0.5, 0.6, 0.8, 1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12, 16, 20)


@dataclass(frozen=True)
class Split:
    """The conditions under which a ratio is split."""

    ratio: float  # Total ratio of both stages.
    planets: tuple[int, int]
    housing_factor: float  # N.
    size_ratio: float | None  # Wanted diameter of the second ring over that of the first.
    # The square of the second stage's allowable stress over the first's. With None, both suns get
    # the same volume.
    strength_ratio: float | None
    inertia: bool = False  # Whether to minimize the input inertia instead of the mass.

    def sun_volumes(self, first: Any, second: Any) -> tuple[Any, Any]:
        """The relative b d² of both suns, for a unit of output torque."""
        volume = first / (self.planets[0] * self.ratio * (first - 2))
        if self.strength_ratio is None:
            return volume, volume
        k1, k2 = self.planets
        return volume, volume * k1 * second * (first - 2) / (k2 * self.strength_ratio * (second - 2))

    def mass(self, first: Any, second: Any) -> Any:
        """The relative mass, Σ b d² (1 + k ((u - 2) / 2)² + N u² / 4) over both stages."""
        stages = zip(self.sun_volumes(first, second), (first, second), self.planets, strict=True)
        return sum(sun * (1 + k * ((u - 2) / 2) ** 2 + self.housing_factor * u**2 / 4) for sun, u, k in stages)

    def input_inertia(self, first: Any, second: Any) -> Any:
        """The relative moment of inertia at the input. That of a disc is proportional to b d⁴.

        A planet spins at 1 / (u - 2) of the speed of its sun. It orbits at 1 / u, with the carrier.
        """
        reductions = 1, first  # The input speed over the speed of each sun.
        stages = zip(self.sun_volumes(first, second), (first, second), self.planets, reductions, strict=True)
        return sum(
            (sun / reduction) ** 2 * (1 + 3 * k * (u - 2) ** 2 / 16 + u**2 / 16) for sun, u, k, reduction in stages
        )

    def objective(self, first: Any, second: Any) -> Any:
        return self.input_inertia(first, second) if self.inertia else self.mass(first, second)

    def ring_ratio(self, first: Any, second: Any) -> Any:
        """The diameter of the second ring over that of the first. A ring's diameter is d (u - 1)."""
        volumes = self.sun_volumes(first, second)
        return np.sqrt(volumes[1] / volumes[0]) * (second - 1) / (first - 1)

    def bounds(self) -> tuple[float, float]:
        """The least and the greatest first ratio at which the planets of both stages have room."""
        most = [_greatest_stage_ratio(k) for k in self.planets]
        return max(_LEAST_STAGE_RATIO, self.ratio / most[1]), min(most[0], self.ratio / _LEAST_STAGE_RATIO)

    def best(self, low: float, high: float) -> float:
        """The first ratio that comes nearest to `size_ratio` or, without one, minimizes the objective.

        A grid between the bounds is searched, and refined around its best point.
        """
        for _ in range(5):
            first = np.linspace(low, high, 201)
            if self.size_ratio:
                miss = abs(self.ring_ratio(first, self.ratio / first) - self.size_ratio)
            else:
                miss = self.objective(first, self.ratio / first)
            i = int(miss.argmin())
            low, high = first[max(i - 1, 0)], first[min(i + 1, 200)]
        return float(first[i])


def _greatest_stage_ratio(planets: int) -> float:
    """The ratio u = 2 / (1 - sin(π / k)), at which the pitch circles of neighboring planets touch."""
    return 2 / (1 - math.sin(math.pi / planets)) if planets > 2 else math.inf


def optimize(split: Split, size: tuple[float, float, float] | None) -> dict[str, Any]:
    """The best split and the nearest set of teeth, as report values.

    If `size` is given, the load capacity is added. It holds the diameter of the first ring and the
    face width in millimeters, and the allowable contact stress in MPa.
    """
    low, high = split.bounds()
    if low > high:
        most = math.prod(_greatest_stage_ratio(k) for k in split.planets)
        raise DesignError(
            f"--ratio: must be from {_LEAST_STAGE_RATIO**2:.3g} to {most:.4g} with these "
            f"planets. --ratio {min(20, 0.8 * most):.3g} works."
        )
    first, unconstrained = split.best(low, high), split.best(_LEAST_STAGE_RATIO, split.ratio / _LEAST_STAGE_RATIO)

    def figures(first: float, second: float) -> dict[str, Any]:
        found = {"stage_ratios": [first, second], "relative_mass": float(split.mass(first, second))}
        return found | {
            "relative_inertia": float(split.input_inertia(first, second)),
            "size_ratio": float(split.ring_ratio(first, second)),
        }

    def cost(sets: Array) -> Array:
        u1, u2 = 1 + sets[2] / sets[0], 1 + sets[5] / sets[3]
        return abs(u1 * u2 / split.ratio - 1) + 0.1 * abs(u1 / first - 1)

    sets = nearest_sets(SCHEMES["two_stage"], split.planets, cost)
    if not sets:
        raise DesignError("--planets: no teeth leave room for so many. --planets 3,3 works.")
    teeth = sets[0]
    built_ratios = 1 + teeth[2] / teeth[0], 1 + teeth[5] / teeth[3]
    curve = np.linspace(low, high, 41)
    result = {
        "objective": "inertia" if split.inertia else "mass",
        **figures(first, split.ratio / first),
        "bounds": [low, high],
    }
    result |= {"teeth": teeth, "built": {"ratio": built_ratios[0] * built_ratios[1], **figures(*built_ratios)}}
    if abs(unconstrained / first - 1) > 1e-5:
        result["unconstrained"] = figures(unconstrained, split.ratio / unconstrained)
    if size:
        result["output_torque"] = _output_torque(split, first, *size)
    return result | {
        "curve": {"first_ratio": curve.tolist(), "objective": split.objective(curve, split.ratio / curve).tolist()}
    }


def design_of(split: Split, result: dict[str, Any], size: tuple[float, float, float] | None) -> dict[str, Any]:
    """The design keys for a result of `optimize`, with the nearest standard modules."""
    teeth = result["teeth"]

    def standard(module: float) -> float:
        return min(_MODULES, key=lambda each: abs(math.log(each / module)))

    first = standard(size[0] / teeth[2]) if size else 1
    second = standard(first * teeth[2] * result["built"]["size_ratio"] / teeth[5])
    width = size[1] if size else round(0.7 * max(first * teeth[0], second * teeth[3] / 2))
    keys = {
        "kind": "planetary",
        "scheme": "two_stage",
        "module": [first, second],
        "teeth": teeth,
        "planets": list(split.planets),
    }
    return keys | {"face_width": width, "backlash": round(0.05 * min(first, second), 4)}


def _output_torque(split: Split, first: float, ring_diameter: float, width: float, stress: float) -> float:
    """The output torque in N·m at which the weaker stage reaches its allowable contact stress σ.

    For steel, 20° teeth and no load factors, σ² = Z_H² Z_E² 2 T u / (k b d² (u - 2)). Z_H is the
    zone factor and Z_E the elasticity factor of ISO 6336-2.
    """
    zone_squared = 2 / (math.cos(_PRESSURE_ANGLE) * math.sin(_PRESSURE_ANGLE))
    factor = zone_squared * elasticity_factor(_STEEL_PLANE_MODULUS, _STEEL_PLANE_MODULUS) ** 2
    second = split.ratio / first
    volumes = split.sun_volumes(first, second)
    strengths = 1, split.strength_ratio or 1
    ratios_to_output = split.ratio, second
    torques = []
    for stage, u in enumerate((first, second)):
        bd2 = width * (ring_diameter / (first - 1)) ** 2 * volumes[stage] / volumes[0]
        sun_torque = bd2 * split.planets[stage] * (u - 2) / u * strengths[stage] * stress**2 / (2 * factor)
        torques.append(sun_torque * ratios_to_output[stage])
    return min(torques) / 1000
