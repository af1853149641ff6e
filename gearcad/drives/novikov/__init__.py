"""Novikov gears: a convex arc that bears on a slightly larger concave one, at a point that runs along the face."""

from gearcad.drives.novikov.drive import Novikov

__all__ = ["Novikov"]
