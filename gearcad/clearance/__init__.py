"""Gaps and overlaps between moving bodies. Nothing here knows any family of gears."""
