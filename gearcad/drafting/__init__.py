"""Drawings for the shop: a sheet for each part that is made, and one for the assembly.

`convention` turns a part into a body without teeth, `survey` and `cuts` find the surfaces that must be dimensioned, and
`fits` their tolerances. The views and tables are each a `paper.Figure`, which `sheet` arranges. `pdf` and `dxf` write
the same sheet.
"""
