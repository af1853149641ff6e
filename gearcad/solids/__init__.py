"""Exact solids and STEP: the only code that loads the CAD kernel, which takes seconds.

The kernel is OpenCASCADE, through its binding OCP. Lengths are millimeters.

bodies             Builds the solid of a shape.
teeth              Builds the faces of the teeth.
cone_faces         Builds the conical ends of bevel teeth.
hole_circles       Copies slanted holes around a turned blank.
analytic_surfaces  Recognizes planes, cylinders and cones among the patches.
kernel             Converts NumPy arrays to the kernel's types.
step, reading      Write and read STEP files.
meshing            Meshes a solid that was read, and refinement brings the mesh onto its surfaces.
shapes             Hands solids to CadQuery.
"""
