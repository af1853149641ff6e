"""Rate the meshes of a drive that has a `rating`: fill in what it leaves open, and warn of what the method misses."""

from dataclasses import replace

import numpy as np

from gearcad.drives.layout import Layout
from gearcad.drives.ratings.inputs import Choices, face_load_factors, input_of, rated_mesh
from gearcad.drives.ratings.warnings import warn_of_limits
from gearcad.keys.rating import RatingKeys
from gearcad.model import Values
from gearcad.rating.method import rate


def with_rating(layout: Layout) -> Layout:
    sheet = layout.sheet
    if not (table := getattr(sheet.keys, "rating", False)):
        return layout
    torque, speed = input_of(layout)
    choices = Choices(layout, table if isinstance(table, RatingKeys) else RatingKeys())
    duty, keys = choices.duty(), choices.keys
    meshes = [rated_mesh(meshing, choices, torque, speed) for meshing in sheet.meshings]
    uneven, source = face_load_factors(layout, keys)
    ratings = []
    for meshing, mesh, factor in zip(sheet.meshings, meshes, uneven, strict=True):
        mesh = replace(mesh, face_load_factor=factor)
        rating: Values = {"bodies": [gear.name for gear in meshing.gears], "K_Hbeta_from": source}
        rating |= {"treatment": [strength.treatment for strength in mesh.strengths]}
        rating |= {symbol: np.asarray(value, dtype=float).tolist() for symbol, value in rate(mesh, duty).items()}
        ratings.append(rating | {"S_Hmin": keys.contact_safety, "S_Fmin": keys.bending_safety})
        warn_of_limits(sheet, meshing, mesh, ratings[-1])
    choices.tell()
    sheet.note(
        "rating",
        "The rating follows method B of ISO 6336:2019, which was not itself read. It was checked against published "
        "calculations of one spur and one helical pair, both external and case-hardened. Scuffing, micropitting and "
        "wear are not rated.",
    )
    return replace(layout, rating=ratings)
