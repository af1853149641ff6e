"""What the drives with an orbiting or nutating satellite share. This is not a kind.

discs      The discs of a cycloid or K-H-V drive, on a plain eccentric shaft.
eccentric  The same on ball bearings, with dowels as output pins, and their place in a casing.
sockets    Fixed rollers in a casing, which holds both their ends.
"""
