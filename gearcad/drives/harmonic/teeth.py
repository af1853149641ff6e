"""Cut the solved teeth of a harmonic drive."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from gearcad.errors import Infeasible, ProfileFault, Remedy
from gearcad.model import Part, Values
from gearcad.parts.sheet import Sheet
from gearcad.parts.wheels import Blank, diameters, swept_wheel, warn_of_thin_tip
from gearcad.profiles.flexspline import ROOT_CLEARANCE, Teeth
from gearcad.profiles.involute import closely_cut_ring, external_tooth
from gearcad.profiles.shaped import shaped_surface
from gearcad.surface import ToothSurface

_ALONG = np.linspace(0, 1, 101)


def flexspline_surface(teeth: Teeth, module: float) -> tuple[ToothSurface, float]:
    """The teeth as they are made, and their root radius."""
    gear, least = teeth.flexspline, float(teeth.thinning(_ALONG).min())
    # The tool is set for the thickest section, and is taken round a little farther for the others.
    tallest = replace(gear, addendum=gear.addendum + max(teeth.rise, 0), thinning=2 * least * gear.reference_radius)
    if min(teeth.tip_thickness(v) for v in _ALONG[::10]) < 0.01:
        raise ProfileFault("pointed", "its teeth come to a point at one end of the face")
    tooth = external_tooth(tallest)
    if min(teeth.tip_radius(0), teeth.tip_radius(1)) < tooth.form_radius + 0.02:
        raise ProfileFault("no_involute", "its tips sink into the root fillet at one end of the face")
    surface = shaped_surface(
        tooth.section,
        module,
        module * teeth.cup.face_width,
        tip_radius=(lambda v: gear.tip_radius + teeth.rise * v) if teeth.rise else None,
        thinning=(lambda v: teeth.thinning(v) - least) if np.ptp(teeth.thinning(_ALONG)) else None,
    )
    return surface, tooth.root_radius


def flexspline_teeth(
    sheet: Sheet, teeth: Teeth, module: float, remedies: Sequence[Remedy]
) -> tuple[ToothSurface, Values]:
    gear = teeth.flexspline
    with _blamed("flexspline", remedies):
        surface, root_radius = flexspline_surface(teeth, module)
    tips = [teeth.tip_thickness(v) for v in (0, 1)]
    warn_of_thin_tip(sheet, "flexspline", min(tips))
    return surface, {
        "teeth": gear.teeth,
        "profile_shift": gear.shift,
        **diameters(gear, module),
        "tip_diameter": 2 * module * max(teeth.tip_radius(0), teeth.tip_radius(1)),
        "root_fillet_radius": module * root_radius,
        "open_end_tip_diameter": 2 * module * teeth.tip_radius(0),
        "inner_end_tip_diameter": 2 * module * teeth.tip_radius(1),
        "open_end_tip_thickness": module * tips[0],
        "inner_end_tip_thickness": module * tips[1],
        "tip_thinning_percent": 100 * (1 - min(tips) / max(tips)),
    }


def circular_spline(
    sheet: Sheet, teeth: Teeth, module: float, tolerance: float, keys: Any, remedies: Sequence[Remedy]
) -> Part:
    """Its root lies just beyond the flexspline's reach: a standard dedendum would close its spaces."""
    root = teeth.reach + ROOT_CLEARANCE
    gear = replace(teeth.ring, dedendum=root - teeth.ring.reference_radius - teeth.ring.shift)
    with _blamed("circular_spline", remedies):
        tooth = closely_cut_ring(gear)
    sizes = {
        "profile_shift": gear.shift,
        **diameters(gear, module),
        "root_fillet_radius": module * tooth.root_radius,
    }
    blank = Blank("circular_spline", keys, module * teeth.cup.face_width, internal=True, rim=0.16 * root)
    return swept_wheel(sheet, "circular_spline", tooth.section, module, 0, blank, tolerance, sizes).part


@contextmanager
def _blamed(name: str, remedies: Sequence[Remedy]) -> Iterator[None]:
    try:
        yield
    except ProfileFault as fault:
        key = "tooth_modification and addendum" if "one end" in str(fault) else "profile_shift and addendum"
        raise Infeasible(key, f"the {name} cannot be cut: {fault}", *remedies, code=name) from None
