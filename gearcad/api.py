"""The verbs of the Python API, which the command line uses too."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from gearcad.clearance.result import CheckResult
from gearcad.drives import Drive
from gearcad.drives.rules import nearest
from gearcad.errors import DesignError
from gearcad.formats.design import holds_bodies, read_bodies, read_design
from gearcad.formats.meshes import stl
from gearcad.formats.names import file_name
from gearcad.formats.step import ASSEMBLY, StepWriter
from gearcad.formats.tables import numbers_csv
from gearcad.report.record import Record, as_json, checked

if TYPE_CHECKING:
    from gearcad.clearance.gauges import Gauges

PAGE = "report.html"
FORMATS = ("step", "stl")
REPORT = "report.json"
Advance = Callable[[str, float], None]


def load(path: str | PathLike[str], *more: str | PathLike[str]) -> Drive:
    """The drive in a design file or a saved report.json; or all bodies in STEP, STL and 3MF files, as placed."""
    paths = [Path(each) for each in (path, *more)]
    return read_bodies(paths) if more or holds_bodies(paths[0]) else read_design(paths[0])


def check(drive: Drive) -> CheckResult | None:
    """Measure a drive over its cycle. A lone gear has no check."""
    return run_check(drive, lambda stage, share: None)[0]


def export(
    drive: Drive,
    directory: str | PathLike[str] = "output",
    formats: str | Iterable[str] = ("step", "stl"),
    check: bool = True,
) -> Path:
    """Write a drive's files, its picture and report.json into `directory/<name>`, and return that folder."""
    return write(drive, Path(directory), chosen_formats(formats), check, StepWriter(), lambda stage, share: None)[0]


def chosen_formats(formats: str | Iterable[str]) -> list[str]:
    words = [word.strip().lower() for word in (formats.split(",") if isinstance(formats, str) else formats)]
    for word in words:
        if word not in (*FORMATS, "all"):
            known, example = ", ".join(FORMATS), nearest(word, FORMATS) or "step,stl"
            raise DesignError(f'--format: "{word}" is not known; it must be {known} or all. --format {example} works.')
    return [each for each in FORMATS if each in words or "all" in words]


def run_check(drive: Drive, advance: Advance, wanted: bool = True) -> tuple[CheckResult | None, Gauges]:
    """The result, and the gauges with all that they have prepared."""
    advance("Checking", 0)
    from gearcad.clearance.gauges import Gauges
    from gearcad.clearance.verdict import check_mechanism

    gauges = Gauges(drive._mechanism)
    if not wanted or not drive._mechanism.pairs:
        return None, gauges
    return check_mechanism(drive._mechanism, lambda share: advance("Checking", share), drive._study, gauges), gauges


def write_page(drive: Drive, directory: Path, advance: Advance) -> tuple[Path, Record]:
    """Check a drive and write its page alone."""
    from gearcad.formats.folder import claimed, publish
    from gearcad.report.page import page, scene

    result, gauges = run_check(drive, advance)
    record, name = checked(drive, result), f"{file_name(drive.design['name'])}.html"
    data = page(record, scene(gauges, result))
    with claimed(directory):
        publish(directory, {name: data})
    return directory / name, record


def write(
    drive: Drive, directory: Path, formats: list[str], check: bool, steps: StepWriter, advance: Advance
) -> tuple[Path, Record]:
    """Everything is made in memory first, so that a failure touches no file."""
    name, mechanism = drive.design["name"], drive._mechanism
    stem = file_name(name)
    exact = all(part.exact for part in drive.parts.values())
    step_files = steps.start(name, mechanism) if "step" in formats and exact else dict
    result, gauges = run_check(drive, lambda stage, share: advance(stage, share / 2), check)
    record = checked(drive, result)
    record["files"], files = {}, {}
    for part in record["parts"].values():
        part["files"] = {}

    def add(owner: Record, key: str, file: str, data: bytes) -> None:
        owner["files"][key], files[file] = file, data

    def add_part(key: str, form: str, data: bytes) -> None:
        """A bent part's files are listed with those of the part as it is made."""
        owner = next(name for name, part in drive.parts.items() if key in (name, part.bent and part.bent.name))
        add(record["parts"][owner], form if owner == key else f"bent_{form}", f"{stem}-{file_name(key)}.{form}", data)

    advance("Meshing", 0 if result else 0.5)
    for key, part in mechanism.exported.items() if "stl" in formats else ():
        add_part(key, "stl", stl(part))
    for key, table in drive._tables().items():
        add(record, key, f"{stem}-{key}.csv", numbers_csv(*table))
    advance("Drawing", 0.1)
    from gearcad.formats.folder import claimed, publish
    from gearcad.report.page import page, scene
    from gearcad.report.picture import picture

    add(record, "picture", f"{stem}-mesh.png", picture(name, mechanism, result))
    if result and result.study.plots:
        from gearcad.report.plots import plots_picture

        add(record, "plots", f"{stem}-plots.png", plots_picture(result.study.plots))
    view = scene(gauges, result)
    advance("Writing", 0.2)
    for key, data in step_files().items():
        if key == ASSEMBLY:
            add(record, ASSEMBLY, f"{stem}-{key}.step", data)
        else:
            add_part(key, "step", data)

    folder = directory / stem
    if stem != name:
        record["notes"].append({"code": "name", "message": f"The files are named {stem}, which any system can hold."})
    if "step" in formats and not exact:
        record["notes"].append(
            {"code": "no_step", "message": "Bodies from files are read as facets, so no STEP is written."}
        )
    record["files"]["page"] = PAGE
    with claimed(folder):
        outdated = _earlier_files(folder, record, [*files, PAGE])
        publish(folder, files | {PAGE: page(record, view), REPORT: as_json(record).encode()}, outdated)
    advance("Writing", 0.2)
    return folder, record


def _earlier_files(folder: Path, record: Record, written: Iterable[str]) -> list[str]:
    """Files of the last build that this one does not replace, if they show another design.

    An old STEP file beside a new report would pass for the checked part. The user's own files are in no
    report, and stay.
    """
    try:
        earlier = json.loads((folder / REPORT).read_bytes())
        names = [*earlier["files"].values(), *earlier.get("kept_files", [])]
        names += [name for part in earlier["parts"].values() for name in part["files"].values()]
        left = sorted({each.name for each in folder.iterdir() if each.is_file()} & set(names) - set(written))
        same = (earlier["kind"], earlier["design"]) == (record["kind"], record["design"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return []
    if left and same:
        record["kept_files"] = left
    elif left:
        message = f"Removed, since they showed an earlier design: {', '.join(left)}."
        record["notes"].append({"code": "outdated_files", "message": message})
    return [] if same else left
