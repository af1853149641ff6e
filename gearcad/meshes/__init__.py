"""Closed triangle meshes, straight from the tooth surface."""

from gearcad.meshes.bodies import arrays, as_manifold, triangulate

__all__ = ["arrays", "as_manifold", "triangulate"]
