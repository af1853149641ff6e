"""Gaps and overlaps between moving bodies. Nothing here knows any family of gears.

A gap is the shortest distance between two bodies, in millimeters. An overlap is a negative
gap: minus its depth. Start at `verdict.check_mechanism`.

The check as a whole:
    verdict            Measures every pair of bodies, and judges the results.
    gap_meters         Chooses and prepares what a pair is measured with.
    result             The records that the check returns.

Teeth, measured on their exact surfaces (each module uses the next):
    tooth_meters       Prepares the teeth of each part, and measures the pairs of a mechanism.
    teeth              Runs the search through a tooth cycle, and tests for slipping teeth.
    search             Finds the point of one body's teeth that is nearest to the other body.
    distance_field     Gives the signed distance from any point to a body's teeth.
    surface_evaluator  Gives points and derivatives of the tooth splines.

Whole bodies, measured on triangle meshes:
    fits               Bodies that do not mesh: they fit into each other, or are only near.
    file_gears         Mating gears of which one comes from a file; odd_teeth finds where it does not repeat.
    contact_place      Tells whether such gears meet on their flanks, their tips or a face.
    motion             Finds the axes and the period of one body's motion on another.
    swept_solids       The solid that a mesh sweeps about an axis.
    passages           The least gap or the deepest overlap through a span of the motion.
    approach           Proves the least distance of moving triangles, on the boxes of box_trees.
    facets             Gaps and overlaps of any two closed meshes, in one pose.
    phasing            Turns two imported gears into mesh.

Support:
    outlines           Axial sections, and gears with their tooth spaces filled.
    repeats            Finds pairs that move alike, so that only one is measured.
    like_fits          The same for fits.
    shading            Gaps all over the teeth, for the colors of the report page.
"""
