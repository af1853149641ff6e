"""Exact gear solids from a few parameters, checked for interference through the motion."""

from gearcad.api import check, export, load
from gearcad.drives.involute import Involute
from gearcad.errors import DesignError

__all__ = ["DesignError", "Involute", "check", "export", "load"]
