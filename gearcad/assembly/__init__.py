"""How a drive goes together. Nothing here knows any kind of drive.

paths  Moves the meshes along a step, and finds what is in the way.
plan   Verifies the steps that a kind gives, and searches for the others. Start at `plan_assembly`.
ways   The motions that the search tries.
"""
