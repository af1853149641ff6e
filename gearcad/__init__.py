"""Exact gear solids from a few parameters, checked for interference through the motion.

The names in `gearcad.public` are loaded at their first use. So the command can set up its process before NumPy
loads, and its helper processes load only what they need.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gearcad.public import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name.startswith("_") and name != "__all__":  # Tools look for such names, and need nothing loaded.
            raise AttributeError(f"module 'gearcad' has no attribute '{name}'")
        public = importlib.import_module("gearcad.public")
        globals().update({each: getattr(public, each) for each in ("__all__", *public.__all__)})
        if name not in globals():
            raise AttributeError(f"module 'gearcad' has no attribute '{name}'")
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__getattr__("__all__")]
