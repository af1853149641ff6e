"""Harmonic drives: a cup with external teeth, bent by a wave generator inside a rigid ring."""

from gearcad.drives.harmonic.drive import Harmonic

__all__ = ["Harmonic"]
