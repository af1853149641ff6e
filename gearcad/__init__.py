"""Exact gear solids from a few parameters, checked for interference through the motion."""

from gearcad.api import check, export, load
from gearcad.drives.harmonic import Harmonic
from gearcad.drives.involute import Involute
from gearcad.drives.novikov import Novikov
from gearcad.errors import DesignError

__all__ = ["DesignError", "Harmonic", "Involute", "Novikov", "check", "export", "load"]
