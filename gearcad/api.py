"""The functions of the Python API: load a drive, check it, and export its files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from gearcad.build import run_check, write_build
from gearcad.clearance.result import CheckResult
from gearcad.drives.drive import Drive, layout_of
from gearcad.formats.design import holds_bodies, read_bodies, read_design
from gearcad.formats.geometry_files import chosen_formats
from gearcad.formats.step import StepWriter


def load(path: str | PathLike[str], *more: str | PathLike[str]) -> Drive:
    """Read a drive from a design file or a saved report.json.

    Given STEP, STL or 3MF files instead, read all their bodies, placed as they are in the files.
    """
    paths = [Path(each) for each in (path, *more)]
    if more or holds_bodies(paths[0]):
        return read_bodies(paths)
    return read_design(paths[0])


def check(
    drive: Drive | Any, ignore: Iterable[str] = (), allow: Iterable[Mapping[str, Any]] = ()
) -> CheckResult | None:
    """Measure the gaps and overlaps between a drive's parts, through its motion.

    In place of a drive, it takes bodies that stand still: a `cadquery.Assembly`, or a list of assemblies, solids,
    meshes and paths. `ignore` and `allow` are added to the keys of those names. Returns None if there is nothing
    to measure, as for a single gear.
    """
    more: dict[str, list[Any]] = {"ignore": [ignore] if isinstance(ignore, str) else list(ignore)}
    more["allow"] = [allow] if isinstance(allow, Mapping) else list(allow)
    more = {key: entries for key, entries in more.items() if entries}
    if not isinstance(drive, Drive):
        drive = read_bodies(drive if isinstance(drive, list | tuple) else [drive], more)
    elif more:
        drive = drive.model_copy(update={key: [*(getattr(drive, key) or ()), *more[key]] for key in more})
    result, _ = run_check(layout_of(drive))
    return result


def export(
    drive: Drive,
    directory: str | PathLike[str] = "output",
    formats: str | Iterable[str] = ("step", "stl"),
    check: bool = True,
) -> Path:
    """Write a drive's files, pictures and reports into `directory/<name>`, and return that folder."""
    folder, _ = write_build(layout_of(drive), Path(directory), chosen_formats(formats), check, StepWriter())
    return folder
