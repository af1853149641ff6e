"""Precession drives: a satellite that nutates inside a fixed central wheel of rollers or involute teeth."""

from gearcad.drives.precession.drive import Precession

__all__ = ["Precession"]
