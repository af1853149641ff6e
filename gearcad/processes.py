"""Settings for the processes that gearcad owns. A program that only imports gearcad keeps its own."""

import gc
import os

# Python looks for cycles after every 700 new objects. That takes a quarter of the time in which the libraries load.
_OBJECTS_PER_COLLECTION = 100_000


def set_up_process() -> None:
    """Call this before NumPy is loaded."""
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    # The matrices are small, and threads that wait for the next one take a core from gearcad's other processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
