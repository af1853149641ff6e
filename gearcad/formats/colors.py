"""The colors of the parts, which are the same in the pictures, on the page and in the STEP assembly."""

from itertools import cycle

from gearcad.model import Mechanism

_PART_COLORS = (
    *("#9ecae1", "#d9d9d9", "#c7e9c0", "#fdd0a2", "#dadaeb", "#fff7bc"),
    *("#fcbba1", "#a8ddd5", "#e6c9a8", "#c6dbef", "#e5f5a8", "#f1cfe4", "#bcbddc"),
)
_BOUGHT_COLOR = "#8795a3"


def part_colors(mechanism: Mechanism) -> dict[str, str]:
    """A color for each part, by its name. All bought parts are steel gray."""
    made = [name for name, part in mechanism.parts.items() if not part.bought]
    colors = dict(zip(made, cycle(_PART_COLORS)))
    return {name: colors.get(name, _BOUGHT_COLOR) for name in mechanism.parts}


def assembled_colors(mechanism: Mechanism) -> dict[str, tuple[float, ...]]:
    """Red, green and blue in sRGB, from 0 to 1, by the name of each part as it stands in the assembly."""
    colors = part_colors(mechanism)
    return {
        body.assembled.name: tuple(level / 255 for level in bytes.fromhex(colors[body.part.name][1:]))
        for body in mechanism.bodies
    }
