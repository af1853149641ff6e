"""Lets an object show itself in a notebook. `gearcad.notebook`, which may import all layers, registers how."""

from functools import singledispatch


@singledispatch
def as_html(shown: object) -> str | None:
    return None


class Shown:
    def _repr_html_(self) -> str | None:
        return as_html(self)
