"""The one folder in which designs are read and saved, and the ready designs that come with gearcad."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gearcad.errors import DesignError
from gearcad.formats.folder import claimed, publish
from gearcad.formats.names import file_name
from gearcad.formats.text import read_text

_LARGEST_FILE = 500_000  # bytes


def ready_designs() -> dict[str, Path]:
    """They lie beside the package: in a clone as `profiles`, and once it is installed under a name of their own."""
    places = [Path(__file__).parents[2] / name for name in ("profiles", "gearcad_ready_designs")]
    return next(
        (found for place in places if (found := {path.stem: path for path in sorted(place.glob("*.toml"))})), {}
    )


@dataclass(frozen=True)
class Folder:
    path: Path  # with no links in it

    def names(self) -> list[str]:
        return sorted(path.name for path in self.path.glob("*.toml") if path.is_file() and self.holds(path))

    def holds(self, path: Path | str) -> bool:
        """Whether a path leads into the folder, after any links."""
        try:
            return (self.path / path).resolve().is_relative_to(self.path)
        except (OSError, ValueError, RuntimeError):
            return False

    def file(self, name: str) -> Path:
        stem = name.removesuffix(".toml")
        is_plain = name in self.names() or (stem and stem != name and file_name(stem) == stem and stem[0] != ".")
        if not is_plain or not self.holds(name):
            raise DesignError(
                f'"{name}" must be the name of a file in this folder that ends in .toml, such as gear.toml.'
            )
        return self.path / name

    def stamp(self, name: str) -> str:
        """A text that changes whenever the file does. It is empty if there is no such file."""
        try:
            with self.file(name).open("rb") as file:
                return hashlib.sha256(file.read(_LARGEST_FILE + 1)).hexdigest()
        except OSError:
            return ""

    def read(self, name: str) -> str:
        path = self.file(name)
        if path.is_file() and path.stat().st_size > _LARGEST_FILE:
            raise DesignError(f"{name}: is too large for a design; it must be under {_LARGEST_FILE // 1000} kB.")
        return read_text(path, None)

    def save(self, name: str, text: str) -> None:
        """The file is replaced whole, or not at all."""
        path = self.file(name).resolve()
        with claimed(path.parent):
            publish(path.parent, {path.name: text.encode()})

    def require_own_files(self, keys: Any, key: str = "", names_files: bool = False) -> None:
        """Refuse a design that names a file outside the folder."""
        if isinstance(keys, Mapping):
            for name, value in keys.items():
                self.require_own_files(
                    value, f"{key}{name}.", str(name).rpartition(".")[2] in ("file", "files", "bodies")
                )
        elif isinstance(keys, list):
            for number, value in enumerate(keys, 1):
                self.require_own_files(value, f"{key}{number}.", names_files)
        elif names_files and isinstance(keys, str) and not key.startswith("allow.") and not self.holds(keys):
            raise DesignError(f"{key[:-1]}: must lie in the design's folder. Copy it there, or use gearcad build.")
