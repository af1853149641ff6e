"""Read design files, and the design inside a saved report."""

import codecs
import json
import tomllib
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from gearcad.drives import Drive, from_keys
from gearcad.drives.advice import changed
from gearcad.drives.files import SUFFIXES, PlacedBodies
from gearcad.errors import DesignError

REPORT_FORMAT = 1
LARGEST_FILE = 50_000_000  # bytes


def read_design(path: Path, settings: Iterable[str] = ()) -> Drive:
    """`settings` are KEY=VALUE texts that take the place of the file's own values."""
    try:
        if holds_bodies(path):
            raise DesignError(
                "is no design file. `gearcad check` and `gearcad view` take it, with no designs beside it."
            )
        text = read_text(path)
        keys = _saved_design(text) if path.suffix.lower() == ".json" else _toml(text)
        for table in keys.values():  # a file that a design names lies beside it
            if isinstance(table, dict) and isinstance(table.get("file"), str) and "\0" not in table["file"]:
                table["file"] = str((path.parent / table["file"]).absolute())
        return from_keys(changed({"name": path.stem[:100]} | keys, dict(map(_setting, settings))))
    except DesignError as error:
        raise DesignError("\n".join(f"{path}: {line}" for line in str(error).splitlines())) from None


def holds_bodies(path: Path) -> bool:
    return path.suffix.lower() in SUFFIXES


def read_bodies(paths: Sequence[Path]) -> Drive:
    """All bodies in STEP, STL and 3MF files, as one mechanism that stands still."""
    return PlacedBodies(name=" and ".join(path.stem for path in paths)[:100], files=tuple(map(str, paths)))


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        hint = "`gearcad new involute > design.toml` writes a design that works"
        raise DesignError(f"cannot be read: {error.strerror}. {hint}.") from None
    if len(data) > LARGEST_FILE:
        raise DesignError(f"is larger than the {LARGEST_FILE // 10**6} MB allowed to a design file.")
    # Windows PowerShell writes `gearcad new > design.toml` as UTF-16.
    marks = {codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32"}
    marks |= {codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16"}
    encoding = next((name for mark, name in marks.items() if data.startswith(mark)), "utf-8-sig")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise DesignError(f"line {line} is not UTF-8 text. Save the design as UTF-8.") from None


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        last = f"line {len(text.rstrip().splitlines())}, its end"
        problem = str(error).replace("end of document", last)
        raise DesignError(f'is not valid TOML: {problem}. Lines read like module = 2.5 or kind = "involute".') from None


def _saved_design(text: str) -> dict[str, Any]:
    try:
        report = json.loads(text)
        version, keys = report["format"], {"kind": report["kind"], **report["design"]}
    except (ValueError, KeyError, TypeError, RecursionError):
        raise DesignError("is not a report.json written by gearcad. A design file is TOML.") from None
    if version != REPORT_FORMAT:
        raise DesignError(f"format: {version} is not known; this gearcad reads format {REPORT_FORMAT}.")
    return keys


def _setting(text: str) -> tuple[str, Any]:
    key, equals, value = (each.strip() for each in text.partition("="))
    if not equals or not key:
        raise DesignError(f"--set {text}: must be KEY=VALUE. --set backlash=0.1 works.")
    try:
        return key, tomllib.loads(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, value  # a shell strips the quotes from text
