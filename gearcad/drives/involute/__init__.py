"""Involute gears on parallel axes: one gear, or a pinion with a wheel, a ring or a rack."""

from gearcad.drives.involute.drive import Involute

__all__ = ["Involute"]
