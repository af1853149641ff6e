"""Planetary drives: simple and stepped, with three central wheels, in two stages, and as differentials."""

from gearcad.drives.planetary.drive import Planetary

__all__ = ["Planetary"]
