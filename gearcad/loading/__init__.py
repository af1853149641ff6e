"""Teeth under load. Nothing here knows any family of gears. Start at `analysis.analyze`.

The contact is divided into narrow strips, which follow each other along the teeth. Their forces f and the
turns θ of the shafts solve

    g + C f − L θ ≥ 0,    f ≥ 0,    one of the two is zero in each strip,    Lᵀ f = T

with the gaps g, the levers L and the torques T. The compliance C has three parts: the flattening of the
flanks, the bending of the teeth, and the give of the bodies under them. Units are newtons, millimeters and radians.

What is asked:
    case               The torque, the shafts that may turn, and the materials.
    materials          The table of materials.

The analysis (each module uses those after it):
    analysis           Runs the whole, and tests that it stays in the linear range.
    modifications      Finds the best tip relief and crowning.
    figures            The values and the contacts of the report.
    plots              The plots, and the patches of pressure for the page.
    cycle              Takes up the play, chooses the grid, and seeks the worst poses.
    pose               The forces in one pose.
    root_stress        The tension in the roots.
    cup                A flexspline on its wave generator.
    strips             The strips, and the gap across each.
    valleys            Finds where the teeth come near each other.
    drivetrain         The bodies that mesh, their elastic models, and how they may turn.
    equilibrium        Solves the equations above.

Compliance:
    flattening         The half-space: the width of the contact, its pressure, and the approach.
    tooth_compliance   A tooth and its neighbors on a thin layer of the rim.
    free_ends          What the end faces of a tooth do to the stress in its root.
    body_compliance    The body of revolution under that layer.
    tooth_section      The normal section of a row of teeth.
    elements           Finite elements for a section, with a Fourier series in the third direction.
    triangulation      The mesh of a section.
"""
