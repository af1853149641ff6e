"""One casing for every coaxial reducer. It knows no kind of drive. The proportions are gearcad's own.

Along +Z come the cover with the input, the kind's fixed rings, and the frame with the output. A lip on
the frame and one on the cover center the rings. Screws go from the frame, through the rings, into the cover.

core        What a kind hands to the casing.
housing     The frame, the cover and the rings, and the order of assembly. Start at `encase`.
output_end  The output shaft in its two bearings, and the bearing of a crank's far end.
input_end   The input shaft in its bearings.
motor_sizes The motor that a design names or describes.
motor_end   The face for a motor, and the hub that is clamped to its shaft.
"""
