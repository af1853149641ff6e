"""Tables of numbers as files."""

import io

import numpy as np

from gearcad.geometry import Array


def numbers_csv(headers: list[str], rows: Array) -> bytes:
    stream = io.BytesIO()
    np.savetxt(stream, rows.round(7) + 0.0, fmt="%.7f", delimiter=",", header=",".join(headers), comments="")
    return stream.getvalue()
