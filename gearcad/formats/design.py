"""Read design files, and the design inside a saved report."""

import json
import tomllib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from gearcad.drives import Drive
from gearcad.drives.files import PlacedBodies
from gearcad.errors import DesignError
from gearcad.formats.full_keys import FullKeys, full_keys
from gearcad.formats.text import key_of, read_text, with_plain_keys
from gearcad.formats.toml_errors import toml_faults
from gearcad.keys.advice import Design
from gearcad.parts.sources import SUFFIXES

REPORT_FORMAT = 1


def read_design(
    path: Path, settings: Iterable[str] = (), encoding: str | None = None, more: Design | None = None
) -> Drive:
    """`settings` are KEY=VALUE texts that take the place of the file's own values. `more` is added to its lists."""
    try:
        if holds_bodies(path):
            raise DesignError(
                "is no design file. `gearcad check` and `gearcad view` take it, with no designs beside it."
            )
        text = read_text(path, encoding)
        keys = _saved_design(text) if path.suffix.lower() == ".json" else with_plain_keys(_toml(text))
        keys = _with_paths(keys, path.parent)
        for key, entries in (more or {}).items():
            given = keys.get(key) or []
            keys[key] = [*(given if isinstance(given, list) else [given]), *entries]
        return full_keys({"name": path.stem[:100]} | keys, read_settings(settings)).drive()
    except DesignError as error:
        raise DesignError("\n".join(f"{path}: {line}" for line in str(error).splitlines())) from None


def keys_in_text(text: str, path: Path | None = None) -> FullKeys:
    """The keys of a design file's text. With a `path`, it gets its name from that, and finds its files beside it."""
    keys = with_plain_keys(_toml(text))
    return full_keys({"name": path.stem[:100]} | _with_paths(keys, path.parent) if path else keys, {})


def holds_bodies(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def read_bodies(sources: Sequence[Any], more: Design | None = None) -> Drive:
    """All bodies in STEP, STL and 3MF files, or in objects from Python, as one mechanism that stands still."""
    name = " and ".join(source.stem for source in sources if isinstance(source, Path))[:100]
    return PlacedBodies(name=name or "bodies", files=tuple(sources), **(more or {}))


def _with_paths(keys: Design, folder: Path) -> Design:
    """A file that a design names lies beside it."""

    def beside(name: Any) -> Any:
        return str((folder / name).absolute()) if isinstance(name, str) and "\0" not in name else name

    def table(value: Any) -> Any:
        return value | {"file": beside(value["file"])} if isinstance(value, dict) and "file" in value else value

    keys = {key: table(value) for key, value in keys.items()}
    if bodies := keys.get("bodies"):
        keys["bodies"] = [table(beside(each)) for each in bodies] if isinstance(bodies, list) else beside(bodies)
    if isinstance(files := keys.get("files"), list):  # an earlier report names them as its command did
        keys["files"] = [beside(each) if _exists(beside(str(each))) else each for each in files]
    return keys


def _exists(name: str) -> bool:
    with suppress(OSError, ValueError):
        return Path(name).exists()
    return False


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError):
        raise DesignError("\n".join(toml_faults(text))) from None


def _saved_design(text: str) -> dict[str, Any]:
    try:
        report = json.loads(text)
        version, keys = report["format"], {"kind": report["kind"], **report["design"]}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise DesignError("is not a report.json written by gearcad. A design file is TOML.") from None
    if version != REPORT_FORMAT:
        raise DesignError(f"format: {version} is not known; this gearcad reads format {REPORT_FORMAT}.")
    return keys


def read_settings(settings: Iterable[str]) -> dict[str, Any]:
    return {key_of(key): value for key, value in map(_setting, settings)}


def _setting(text: str) -> tuple[str, Any]:
    key, equals, value = (each.strip() for each in text.partition("="))
    if not equals or not key:
        raise DesignError(f"--set {text}: must be KEY=VALUE. --set backlash=0.1 works.")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, value  # a shell strips the quotes from text
