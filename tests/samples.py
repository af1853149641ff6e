"""Designs that several test files start from."""

from pathlib import Path

PAIR = 'kind = "involute"\nmodule = 2\nteeth = [20, 40]\nface_width = 10\nbacklash = 0.1\n'
STUB = {"addendum": 0.8, "dedendum": 1.0}


def written(text, name="d.toml"):
    Path(name).write_text(text, encoding="utf-8")
    return name
