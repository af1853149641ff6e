"""Exact solids and STEP: the only code that loads the CAD kernel, which takes seconds.

`shapes` hands solids to CadQuery. The other modules use its kernel, OCP, directly.
"""
