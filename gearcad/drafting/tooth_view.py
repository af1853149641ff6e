"""The enlarged teeth, and the diagrams of what is taken off them along the profile and along the face."""

from collections.abc import Iterator

import numpy as np

from gearcad.clearance.outlines import facing
from gearcad.drafting.convention import Row
from gearcad.drafting.dimensions import FIRST_GAP, linear, outward
from gearcad.drafting.paper import Figure, Line, Pen, extent, line, text
from gearcad.drafting.units import Units, scale_name, scales
from gearcad.geometry.arrays import PlanePoints, Points, unwrapped_angles, xy
from gearcad.geometry.surface import Circle, ToothSurface
from gearcad.model import Values

_U = np.linspace(0, 1, 25)
_WIDEST = 105.0  # of the enlarged teeth, on paper
_SHOWN = 1.0  # pitches to each side of the middle tooth
_STEEP = 2.0  # With a larger tan β, the teeth are a thread and are shown in their axial section.
_DIAGRAM = 45 + 9j  # the length of a diagram, and the height of its greatest deviation
_MOST_STATIONS = 7
_SAME = 1e-5


def tooth_details(row: Row, values: Values, units: Units, name: str = "") -> Iterator[Figure]:
    """The figures for a row of teeth with this gear data. `name` tells it from another row of the part."""
    surface, is_cup = row.surface, "open_end_tip_diameter" in values
    is_tapered = np.ptp(row.tips.real) > _SAME and not (row.is_conical or {"chamfer", "throat_radius"} & set(values))
    if row.is_conical:
        places = {"at the outer end": float(row.tips[-1].real > row.tips[0].real)}
    elif is_cup:
        places = {"at the open end": 0.0, "at the inner end": 1.0}
    else:
        places = {"at the left end": 0.0, "at the right end": 1.0} if is_tapered else {"": 0.5}
    for where, v in places.items():
        yield enlarged_teeth(surface, v, units, " ".join(filter(None, (name or "Teeth", where))), values)
    if is_tapered:
        yield _taper(row, units, "open end" if is_cup else "left end")
    if not row.is_conical:
        yield from modifications(values, units)


def _five_pitches(surface: ToothSurface, v: float) -> Points:
    """The points (n, 3) of the profile, over five teeth."""
    pitch = np.concatenate([patch(_U, np.array(v)) for patch in surface.patches])
    return np.concatenate([surface.repeat.move(pitch, step) for step in (-2, -1, 0, 1, 2)])


def _profile(surface: ToothSurface, v: float, values: Values) -> tuple[PlanePoints, PlanePoints | None, str]:
    """The teeth with their tips up and the middle one at x = 0; their reference line; and the kind of the section."""
    points, reference = _five_pitches(surface, v), values.get("reference_diameter", np.nan) / 2
    count = len(points) // 5
    if not isinstance(surface.repeat, Circle):
        along, up, section = points[:, 1], points[:, 0], "transverse"
        base = np.zeros_like(along)
    else:
        radii, angles = abs(xy(points)), unwrapped_angles(xy(points))
        if abs(surface.twist) * radii.mean() > _STEEP:
            along, up, section = angles / abs(surface.twist), radii, "axial"
            base = np.full_like(along, reference)
        else:
            return _round_profile(surface, points, reference)
    middle = along[2 * count : 3 * count][up[2 * count : 3 * count] > up.max() - _SAME].mean()
    is_shown = abs(along - middle) <= _SHOWN * np.ptp(along) / 5
    return (along - middle + 1j * up)[is_shown], (along - middle + 1j * base)[is_shown][[0, -1]], section


def _round_profile(
    surface: ToothSurface, points: Points, reference: float
) -> tuple[PlanePoints, PlanePoints | None, str]:
    """Teeth on a cylinder or a cone are seen along their length. For a cylinder, that is the transverse section."""
    up = facing(surface) if surface.cone_faces else complex(-1 if surface.internal else 1)
    angles, count = unwrapped_angles(xy(points)), len(points) // 5
    heights = (abs(xy(points)) * up.real + points[:, 2] * up.imag)[2 * count : 3 * count]
    angles -= angles[2 * count : 3 * count][heights > heights.max() - 0.02 * np.ptp(heights)].mean()
    is_shown = abs(angles) <= min(_SHOWN * 2 * np.pi / surface.repeat.count, 1.4)

    def seen(radii: PlanePoints, z: PlanePoints) -> PlanePoints:
        return (radii * np.sin(angles) + 1j * (radii * np.cos(angles) * up.real + z * up.imag))[is_shown]

    profile = seen(abs(xy(points)), points[:, 2])
    if surface.cone_faces:
        return profile, None, "seen along the cone"
    is_near = abs(abs(xy(points)) - reference).min() < np.ptp(heights)
    return profile, seen(np.full(len(angles), reference), points[:, 2]) if is_near else None, "transverse"


def enlarged_teeth(surface: ToothSurface, v: float, units: Units, heading: str, values: Values) -> Figure:
    profile, reference, section = _profile(surface, v, values)
    scale = scales(0, min(_WIDEST / np.ptp(profile.real), 0.6 * _WIDEST / np.ptp(profile.imag)))[0]
    figure = Figure([Line(scale * profile, Pen.OUTLINE)])
    if reference is not None:
        figure.add(Line(scale * reference, Pen.CENTER))
    low, high = extent(figure.marks)
    figure.add(line(1j * (low.imag - 2), 1j * (high.imag + 2), pen=Pen.CENTER))
    if land := _tip_land(surface, v) if section == "transverse" else 0.0:
        top = scale * profile[abs(profile.real).argmin()].imag
        ends = complex(-scale * land / 2, top), complex(scale * land / 2, top)
        linear(figure, ends, 1, units.label(land, "(", after=")"), outward(1j * (high.imag + FIRST_GAP), 1j))
    figure.caption(f"{heading}, {scale_name(scale)}", 0)
    figure.add(text(section.capitalize() + " section" * (" " not in section), 1j * (low.imag - 6), 0.5))
    figure.clear_behind_texts()
    return figure


def _tip_land(surface: ToothSurface, v: float) -> float:
    """The chord across the top of a tooth, or 0 for a round tip."""
    points = _five_pitches(surface, v)
    heights = surface.repeat.height(points) * (-1 if surface.internal else 1)
    on_tips = np.flatnonzero(heights > heights.max() - 1e-9 * surface.module - 1e-11 * abs(heights).max())
    lands = np.split(on_tips, np.flatnonzero(np.diff(on_tips) > 1) + 1)
    land = lands[len(lands) // 2]
    return float(abs(xy(points[land[-1]] - points[land[0]]))) if len(land) >= len(_U) else 0.0


def _taper(row: Row, units: Units, start: str) -> Figure:
    """The tips along the face, with their diameter and thickness at some places."""
    tips = row.tips
    shares = (tips.imag - tips[0].imag) / (tips[-1].imag - tips[0].imag)
    stations = shares if len(tips) <= _MOST_STATIONS else np.linspace(0, 1, _MOST_STATIONS)
    column = max(19.0, _DIAGRAM.real / (len(stations) - 1))
    length = column * (len(stations) - 1)
    heights = (tips.real - tips.real.min()) / np.ptp(tips.real) * _DIAGRAM.imag + 4
    figure = Figure([Line(length * shares + 1j * heights, Pen.OUTLINE)])
    for i, words in enumerate((f"From the {start}", "Tip diameter", "Tip thickness")):
        figure.add(text(words, complex(-11, -6 - 4.5 * i), 1))
    for k, v in enumerate(stations):
        x, points = k * column, _five_pitches(row.surface, v)
        figure.add(line(complex(length * v, np.interp(v, shares, heights)), complex(length * v, 2), complex(x, -2)))
        radius = (np.min if row.surface.internal else np.max)(abs(xy(points)))
        sizes = v * (tips[-1] - tips[0]).imag, 2 * radius, _tip_land(row.surface, v)
        figure.add(
            *(
                text(units.number(size) if size or not i else "round", complex(x, -6 - 4.5 * i), 0.5)
                for i, size in enumerate(sizes)
            )
        )
    figure.caption("Tips along the face, exaggerated", length / 2 - 15)
    return figure


def modifications(values: Values, units: Units) -> Iterator[Figure]:
    """Each is a parabola, normal to the flank. The diagram shows it as a measuring machine would."""
    u, length = np.linspace(0, 1, 41), _DIAGRAM.real
    if relief := values.get("tip_relief"):
        begins = 0.55
        figure = _diagram(np.clip((u - begins) / (1 - begins), 0, 1) ** 2, units.number(relief, 1), ("root", "tip"))
        figure.add(
            line(begins * length, begins * length + 4j),
            line(length, length + 4j),
            line(begins * length + 3j, length + 3j),
        )
        figure.add(
            text(f"{units.number(values['tip_relief_length'])} radially", complex((1 + begins) / 2 * length, 4.8), 0.5)
        )
        figure.caption("Profile with tip relief", length / 2)
        yield figure
    if crowning := values.get("crowning"):
        figure = _diagram((2 * u - 1) ** 2, units.number(crowning, 1), ("left end", "right end"))
        figure.add(text(f"over the face of {units.number(values['face_width'])}", complex(length / 2, 2), 0.5))
        figure.caption("Face with crowning", length / 2)
        yield figure


def _diagram(taken_off: PlanePoints, amount: str, ends: tuple[str, str]) -> Figure:
    length, depth = _DIAGRAM.real, _DIAGRAM.imag
    figure = Figure(
        [line(0, length + 5), Line(np.linspace(0, length, len(taken_off)) - 1j * depth * taken_off, Pen.OUTLINE)]
    )
    figure.add(line(length - 1j * depth, length + 5 - 1j * depth), line(length + 4, length + 4 - 1j * depth))
    figure.add(text(amount, complex(length + 6, -depth / 2 - 1.2)))
    below = -1j * (depth + 4.5)
    figure.add(
        text(ends[0], below),
        text(ends[1], below + length, 1),
        text("Parabola on each flank, exaggerated", below + length / 2 - 4.5j, 0.5),
    )
    return figure
