"""Machine elements that hold a reducer's gears. Nothing here knows any kind of drive.

kit            Collects the bodies of a reducer, and the steps that join them.
bearing_seats  Chooses ball bearings, and gives their journals, seats, shoulders and rings.
screws         Screws with their holes, and dowel pins.
shafts         Turned shafts, which the kind begins and the casing ends.
"""
