"""The involute meshes of a drive and how they run, which is what a rating needs to know of its kind."""

from dataclasses import dataclass

from gearcad.model import Values
from gearcad.profiles.involute import Gear


@dataclass(frozen=True)
class RunningGear:
    name: str
    part: str
    index: int  # its place in a list that has a value for each gear
    gear: Gear  # with its tips shortened
    values: Values  # its data sheet
    mates: int = 1  # the like gears that it meets in each turn, as a sun meets its planets
    is_reversed: bool = False  # It drives with one flank and is driven on the other, as an idler is.
    is_rack: bool = False
    cutter_teeth: int = 0


@dataclass(frozen=True)
class Meshing:
    """The smaller gear comes first. A ring or a rack is always the second."""

    gears: tuple[RunningGear, RunningGear]
    module: float
    center_distance: float
    width: float  # over which the teeth meet
    helices: int
    transverse_ratio: float
    force: float  # on the reference circle, in N for 1 N·m at the input
    turns: float  # of the first gear, for one of the input. In a planetary set, that is as the carrier sees it.
    face_offset: float  # between the middles of the two faces


def meshing(
    first: RunningGear,
    second: RunningGear,
    module: float,
    mesh: Values,
    herringbone: bool,
    groove: float | None,
    torque: float,
    turns: float,
) -> Meshing:
    """`torque` and `turns` are those of `first`, for 1 at the input.

    `mesh` holds the center distance, the common face width and the transverse contact ratio.
    """
    force = 1000 * abs(torque) / (module * first.gear.reference_radius) / first.mates
    is_second_smaller = second.gear.teeth < first.gear.teeth and not second.is_rack
    if is_second_smaller:
        first, second, turns = second, first, turns * first.gear.teeth / second.gear.teeth
    width = mesh["common_face_width"] - (groove or 0.0)
    distance, ratio = mesh["center_distance"], mesh["transverse_contact_ratio"]
    return Meshing(
        (first, second),
        module,
        distance,
        width,
        2 if herringbone else 1,
        ratio,
        force,
        abs(turns),
        mesh.get("face_offset", 0.0),
    )
