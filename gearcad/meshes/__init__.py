"""Closed triangle meshes, made straight from the tooth surface or read from files.

bodies      Meshes a shape.
cone_faces  Meshes the conical ends of bevel teeth.
reading     Reads STL and 3MF files, and trimesh's objects.
three_mf    Follows the objects of a 3MF file.
repair      Closes a mesh that was read.
"""

from gearcad.meshes.bodies import arrays, as_manifold, circle_segments, triangulate

__all__ = ["arrays", "as_manifold", "circle_segments", "triangulate"]
