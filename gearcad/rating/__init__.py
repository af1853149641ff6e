"""The load capacity of involute meshes against pitting and root bending, by method B of ISO 6336:2019.

The standard itself was not read. Its formulas are recalled, and held against published calculations in the tests.

Every number may be an array, so one call rates a single mesh or all candidates of a search. Units are mm, N, MPa and
rpm; deviations are in µm, and angles in radians.

    mesh           What is rated, and its geometry.
    strengths      The fatigue limits of materials, and what lowers them.
    load_factors   Stiffness, K_V, K_Hα and K_Fβ.
    flank, root    The stresses and the safeties.
    method         All of these in order.
    search         The smallest pair for a duty.
"""
