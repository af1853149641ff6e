"""The sizes of parts that are bought. Lengths are in millimeters. No standard was read itself.

bearings         Deep-groove ball bearings.
fasteners        Socket head screws and dowel pins.
retaining_rings  Rings for shafts and for bores.
motors           The faces of NEMA stepper motors.
"""

MADE_TO_ORDER = "made to order"
