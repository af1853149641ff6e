"""Mesh files."""

from gearcad.model import Part


def stl(part: Part) -> bytes:
    from trimesh.exchange.stl import export_stl

    return export_stl(part.mesh())
