"""Tooth generators, on NumPy alone. Lengths are in modules, angles in radians, plane points x + iy."""
