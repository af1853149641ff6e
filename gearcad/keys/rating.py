"""The table that asks for a rating to ISO 6336."""

from dataclasses import dataclass
from typing import Annotated, Any

from gearcad.keys.per_gear import PerGear
from gearcad.keys.rules import Choice, Flag, Keys, Number, Size, Table
from gearcad.rating.strengths import QUALITIES, TREATMENTS

_COUNTS = tuple(range(1, 25))
_Words = str | tuple[str, ...] | None


@dataclass(frozen=True)
class Choices(Choice):
    """One word for all gears, or one for each."""

    def clean(self, value: Any) -> Any:
        if isinstance(value, list | tuple) and value:
            return tuple(Choice.clean(self, each) for each in value)
        return super().clean(value)

    def describe(self) -> str:
        return f"{super().describe()}, or a list with one for each gear"


def _for_each(doc: str, example: float, low: float, high: float, unit: str = "") -> Number:
    return Number(doc, example, low, high, unit, counts=_COUNTS)


_LIFE = Number("Life L_h under the torque. By default 20000 hours.", 20000, 0.001, 1e7, "hours")
_APPLICATION = Number("Application factor K_A, for the shocks of motor and load. By default 1.", 1.25, 1, 5)
_FACE_LOAD = Number(
    "Face load factor K_Hβ. By default that of the loaded contact, with the `misalignment`.", 1.3, 1, 10
)
_MESH_LOAD = Number(
    "Mesh load factor K_γ, for planets that share the load unevenly. By default from their number.", 1.1, 1, 3
)
_VISCOSITY = Number("Viscosity ν_40 of the oil at 40 °C, which is its ISO VG. By default 220.", 220, 10, 1500, "mm²/s")
_FLANK_ROUGHNESS = _for_each("Roughness Rz of the flanks, in µm. By default 4.8, as ground.", 4.8, 0.2, 40)
_ROOT_ROUGHNESS = _for_each("Roughness Rz of the roots, in µm. By default 20, as hobbed.", 20, 0.2, 40)
_TREATMENT = Choices(
    "Kind of material in ISO 6336-5. By default the usual one of the `material`.", "case_hardened", tuple(TREATMENTS)
)
_QUALITY = Choices("Quality of the material. By default MQ.", "MQ", QUALITIES)
_HARDNESS = _for_each(
    "Hardness of the flanks: HBW for irons and normalized steel, else HV. By default a usual one.", 700, 100, 900
)
_CONTACT_LIMIT = _for_each("Contact fatigue limit σ_Hlim, in place of that of the table.", 1500, 200, 2500, "MPa")
_BENDING_LIMIT = _for_each("Bending fatigue limit σ_Flim, likewise. It is half of σ_FE.", 430, 20, 1000, "MPa")


class RatingKeys(Keys):
    life: Annotated[Size, _LIFE] = None
    application_factor: Annotated[Size, _APPLICATION] = None
    face_load_factor: Annotated[Size, _FACE_LOAD] = None
    mesh_load_factor: Annotated[Size, _MESH_LOAD] = None
    oil_viscosity: Annotated[Size, _VISCOSITY] = None
    flank_roughness: Annotated[PerGear | None, _FLANK_ROUGHNESS] = None
    root_roughness: Annotated[PerGear | None, _ROOT_ROUGHNESS] = None
    treatment: Annotated[_Words, _TREATMENT] = None
    quality: Annotated[_Words, _QUALITY] = None
    hardness: Annotated[PerGear | None, _HARDNESS] = None
    contact_limit: Annotated[PerGear | None, _CONTACT_LIMIT] = None
    bending_limit: Annotated[PerGear | None, _BENDING_LIMIT] = None
    contact_safety: Annotated[float, Number("Required safety S_Hmin against pitting.", 1.1, 0.1, 10)] = 1.0
    bending_safety: Annotated[float, Number("Required safety S_Fmin against a broken root.", 1.6, 0.1, 10)] = 1.4


USUAL = {
    "life": 20000.0,
    "application_factor": 1.0,
    "oil_viscosity": 220.0,
    "flank_roughness": 4.8,
    "root_roughness": 20.0,
}
USUAL_ACCURACY = 7
RatingKey = bool | RatingKeys | dict[str, Any]
RATING = Table(
    "Rating to ISO 6336. It needs a torque, an `input_speed` and a `material`.", False, RatingKeys, Flag("", False)
)
