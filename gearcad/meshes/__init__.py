"""Closed triangle meshes, straight from the tooth surface."""

from gearcad.meshes.bodies import as_manifold, triangulate

__all__ = ["as_manifold", "triangulate"]
