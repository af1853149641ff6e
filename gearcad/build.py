"""A build: check a drive, make all its files in memory, and put them into their folder.

No file is touched until all are made, so a build that fails leaves the earlier output as it was.
The check, the pictures and the page load slow libraries, and are imported where they are used.
"""

from __future__ import annotations

import json
from collections.abc import Callable
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

from gearcad.clearance.result import CheckResult, Study
from gearcad.drives.layout import Layout
from gearcad.errors import DesignError
from gearcad.formats.csv_out import as_csv
from gearcad.formats.geometry_files import ASSEMBLY, DRAWING, OutputFile, geometry_files
from gearcad.formats.meshes import stl
from gearcad.formats.names import file_name
from gearcad.formats.step import StepWriter
from gearcad.model import Mechanism, Notice
from gearcad.parts.files import FilePart
from gearcad.report.formatting import warnings_in_brief
from gearcad.report.gear_data import gear_table
from gearcad.report.parts_list import bill_table
from gearcad.report.record import Record, as_json, checked, listed_files

if TYPE_CHECKING:
    from gearcad.clearance.gap_meters import GapMeters

PAGE = "report.html"
REPORT = "report.json"
_HUB_ADVICE = (
    "It is a hub that meets the mate. A hub_diameter under its gear's root diameter clears it; "
    "so does a face that reaches past the mate."
)
_UNREAD_ADVICE = "Export what is not checked again, perhaps in another format; or leave it out with --ignore."
_UNPROVED_ADVICE = (
    "A mesh file with fewer facets is quicker to follow, and so is only the piece of a body that comes near."
)
Advance = Callable[[str, float], None]
"""A progress callback. It takes the name of the stage, and the share of the work just finished."""


def _silently(stage: str, share: float) -> None:
    """The progress callback of a caller that shows no progress."""


def run_check(
    layout: Layout, advance: Advance = _silently, wanted: bool = True
) -> tuple[CheckResult | None, GapMeters]:
    """Check a drive and find how it goes together. Advice is added to the result unless it is clear.

    The result is None if no check is wanted, or if there are no pairs. The gap meters are returned
    too, so that the page can use what they have prepared.
    """
    advance("Checking", 0)
    from gearcad.assembly.plan import plan_assembly
    from gearcad.clearance.gap_meters import GapMeters
    from gearcad.clearance.verdict import check_mechanism

    mechanism = layout.mechanism.as_assembled
    meters = GapMeters(mechanism)
    if not wanted or not mechanism.checked_pairs:
        return None, meters
    result = check_mechanism(mechanism, lambda share: advance("Checking", share), layout.study, meters)
    if mechanism.output:
        result = replace(result, assembly=plan_assembly(mechanism.without_added(), meters, result))
    if layout.load:
        advance("Loading", 0)
        result = _under_load(layout, meters, result)
    worst = result.pairs[0]
    if result.verdict == "clear":
        return result, meters
    if result.verdict == "incomplete":
        advice = _UNREAD_ADVICE if result.unchecked else _UNPROVED_ADVICE
    elif (
        worst.off_teeth
        and result.verdict != "disengaged"
        and all(mechanism.body(name).part.exact for name in worst.bodies)
    ):
        advice = _HUB_ADVICE
    else:
        advice = layout.advice(result)
    return replace(result, advice=advice), meters


def _under_load(layout: Layout, meters: GapMeters, result: CheckResult) -> CheckResult:
    """The result with the figures under load; or with a warning, if these teeth cannot be loaded."""
    from gearcad.loading.analysis import analyze

    assert layout.load
    mechanism = layout.mechanism.as_assembled.without_added()
    gears = {name for pair in mechanism.pairs if not pair.fit for name in (pair.first, pair.second)}
    teeth = [pair for pair in result.pairs if not pair.fit and gears.issuperset(pair.bodies)]
    if not all(mechanism.body(name).part.exact for name in gears):
        reason = "a gear from a file has no exact flanks"
    elif any(pair.verdict not in ("clear", "touching") for pair in teeth):
        reason = "the teeth do not run without load"
    else:
        load, study = analyze(mechanism, meters, layout.load, layout.loaded_study)
        return replace(result, load=load, study=result.study + study)
    warning = Notice("no_load_figures", f"There are no figures under load, since {reason}.")
    return replace(result, study=result.study + Study(warnings=[warning]))


def write_page(layout: Layout, directory: Path, advance: Advance) -> tuple[Path, Record]:
    """Check a drive and write only its HTML page. Returns the page's path and the report."""
    from gearcad.formats.folder import claimed, publish
    from gearcad.report.page import page, scene

    result, meters = run_check(layout, advance)
    record = checked(layout, result)
    name = f"{file_name(layout.name)}.html"
    data = page(record, scene(meters, result, record))
    with claimed(directory):
        publish(directory, {name: data})
    return directory / name, record


def write_build(
    layout: Layout, directory: Path, formats: list[str], check: bool, steps: StepWriter, advance: Advance = _silently
) -> tuple[Path, Record]:
    """Write all files of a drive into `directory/<name>`. Returns that folder and the report."""
    from gearcad.formats.folder import claimed, publish

    output = _made(layout, formats, check, steps, advance)
    folder, record = directory / file_name(layout.name), output.record
    inputs = _spare_inputs(layout, output, folder)
    with claimed(folder):
        outdated = _outdated_files(folder, record, inputs)
        publish(folder, output.with_reports(), outdated)
    advance("Writing", 0.2)
    return folder, record


def build_in_memory(layout: Layout, formats: list[str]) -> dict[str, bytes]:
    """The files of a build, by their names."""
    return _made(layout, formats, True, StepWriter(), _silently).with_reports()


def _made(layout: Layout, formats: list[str], check: bool, steps: StepWriter, advance: Advance) -> _Output:
    name, mechanism = layout.name, layout.mechanism
    notes: list[Notice] = []
    wait_for_step_files = None
    if "step" in formats:
        if meshes := [part.name for part in layout.parts.values() if not part.has_solid]:
            notes.append(Notice("no_step", f"No STEP file holds what was read as facets: {', '.join(meshes)}."))
        if len(meshes) < len(layout.parts):
            wait_for_step_files = steps.start(name, mechanism)
    if layout.load and not check:
        notes.append(Notice("no_load_figures", "The figures under load come with the check, which was left out."))
    if file_name(name) != name:
        notes.append(Notice("name", f"The files are named {file_name(name)}, which any system can hold."))

    # The shares of the progress bar are 0.5 for the check, 0.1 for meshing, 0.2 for drawing
    # and 0.2 for writing. Each is reported when its stage has ended.
    result, meters = run_check(layout, lambda stage, share: advance(stage, share / 2), check)
    output = _Output(layout, checked(layout, result))

    advance("Meshing", 0 if result else 0.5)
    warnings: list[Notice] = []
    for file in geometry_files(name, mechanism, formats, notes, warnings, layout.sheet.keys.kerf):
        output.add_geometry(file)
    if "pdf" in formats:
        from gearcad.drafting.files import drawing_files

        for file in drawing_files(layout, output.record, "csv" in formats, notes, warnings):
            output.add_geometry(file)
    elif layout.sheet.keys.drawing_units:
        notes.append(Notice("drawing_units", "The drawing_units act on --format pdf only."))
    output.record["warnings"] += map(asdict, warnings)
    for key, table in layout.tables.items():
        output.add(key, f"{key.replace('_', '-')}.csv", as_csv(*table()))
    if gears := gear_table(layout):
        output.add("gear_data", "gear-data.csv", as_csv(*gears))
    if len(mechanism.bodies) > 1 and mechanism.output:
        output.add("bill_of_materials", "bill-of-materials.csv", as_csv(*bill_table(output.record, alone=True)))
    advance("Drawing", 0.1)
    from gearcad.report.page import scene

    _add_pictures(output, name, meters.mechanism, result)
    output.view = scene(meters, result, output.record)
    advance("Writing", 0.2)
    if wait_for_step_files:
        for part_name, data in wait_for_step_files().items():
            output.add_geometry(OutputFile(part_name, "step", data))

    output.record["notes"] += map(asdict, notes)
    _name_objects(layout, output)
    output.record["files"]["page"] = PAGE
    return output


def _add_pictures(output: _Output, name: str, mechanism: Mechanism, result: CheckResult | None) -> None:
    """Add the picture of the mesh zone; the axial section of a drive with bearings; and any plots."""
    from gearcad.report.axial_section import axial_picture
    from gearcad.report.picture import picture
    from gearcad.report.plots import plots_picture

    caution = warnings_in_brief(output.record["warnings"])
    output.add("picture", "mesh.png", picture(name, mechanism, result, caution))
    if any(mechanism.body(step.body).part.bought for step in mechanism.assembly):
        output.add("section", "section.png", axial_picture(name, mechanism))
    if result and result.study.plots:
        output.add("plots", "plots.png", plots_picture(result.study.plots))
    if result and result.load:
        output.add("load_plots", "load.png", plots_picture(result.load.plots))


class _Output:
    """The contents of a build's files, by file name. Each file is also listed in the report."""

    def __init__(self, layout: Layout, record: Record) -> None:
        self.record = record
        self.stem = file_name(layout.name)
        self.files: dict[str, bytes] = {}
        self.view: Record = {}  # the geometry that the page shows
        self._unbent_names = {part.bent.name: name for name, part in layout.parts.items() if part.bent}
        for owner in (record, *record["parts"].values()):
            owner["files"] = {}

    def with_reports(self) -> dict[str, bytes]:
        """All files. The two reports come last, once nothing more is entered in the record."""
        from gearcad.report.page import page

        return self.files | {PAGE: page(self.record, self.view), REPORT: as_json(self.record).encode()}

    def add(self, key: str, ending: str, data: bytes) -> None:
        """Add a file of the whole drive, named `<stem>-<ending>` and listed under `key`."""
        self.record["files"][key] = self._store(ending, data)

    def add_geometry(self, file: OutputFile) -> None:
        """Add a geometry file, and list it with its part or with the assembly."""
        piece = f"-{file.piece}" if file.piece else ""
        name = self._store(f"{file_name(file.part)}{piece}.{file.form}", file.data)
        parts, is_drawing = self.record["parts"], file.piece == DRAWING
        key = "drawing_dxf" if is_drawing and file.form == "dxf" else file.form
        if file.part in self._unbent_names:  # a bent part is listed with the part as it is made
            parts[self._unbent_names[file.part]]["files"][f"bent_{file.form}"] = name
        elif file.part not in parts:
            self.record["files"][ASSEMBLY if key == "step" else f"{ASSEMBLY}_{key}"] = name
        elif file.piece and not is_drawing:
            parts[file.part]["files"].setdefault(file.form, []).append(name)
        else:
            parts[file.part]["files"][key] = name

    def _store(self, ending: str, data: bytes) -> str:
        """Keep the contents of a file, and return its full name."""
        name = f"{self.stem}-{ending}"
        self.files[name] = data
        return name


def _name_objects(layout: Layout, output: _Output) -> None:
    """A body that Python gave as an object is entered in the design by its file, so that the report can be opened."""
    design = output.record["design"]
    tables = [(table["name"], table) for table in design["bodies"] or ()]
    tables += [(name, table) for name, table in design.items() if name in layout.parts and isinstance(table, dict)]
    for name, table in tables:
        if table.get("file", "") is None:
            files = output.record["parts"][name]["files"]
            if not {"step", "stl"} & set(files):
                output.add_geometry(OutputFile(name, "stl", stl(layout.parts[name].mesh())))
            table |= {"file": files.get("step") or files["stl"], "body": None}


def _spare_inputs(layout: Layout, output: _Output, folder: Path) -> set[str]:
    """The names of the files in the folder that the design reads. None of them is written over."""
    found = {name: part.found.path for name, part in layout.parts.items() if isinstance(part, FilePart) and part.found}
    inputs = {name: path for name, path in found.items() if path and path.parent == folder.resolve()}
    for part, path in inputs.items():
        for file in [file for file in output.files if file.casefold() == path.name.casefold()]:
            if file not in output.record["parts"][part]["files"].values():
                raise DesignError(
                    f"{path}: is read as {part}, and the build would write over it. Give it another name."
                )
            del output.files[file]
    return {path.name for path in inputs.values()}


def _outdated_files(folder: Path, record: Record, inputs: set[str]) -> list[str]:
    """The names of the files to remove: those left by an earlier build of another design.

    An old STEP file beside a new report could be taken for the checked part. If the design is the
    same, the old files stay. Either way, this is entered in `record`. The user's own files are
    listed in no report, and always stay. So do the `inputs`, which the design reads.
    """
    try:
        earlier = json.loads((folder / REPORT).read_bytes())
        earlier_names = {*listed_files(earlier), *earlier.get("kept_files", [])}
        not_replaced = earlier_names - set(listed_files(record)) - inputs
        present = {each.name for each in folder.iterdir() if each.is_file()}
        left_over = sorted(present & not_replaced)
        same_design = (earlier["kind"], earlier["design"]) == (record["kind"], record["design"])
    except (OSError, ValueError, KeyError, TypeError, AttributeError):  # no report, or a damaged one
        return []
    if not left_over:
        return []
    if same_design:
        record["kept_files"] = left_over
        return []
    message = f"Removed, since they showed an earlier design: {', '.join(left_over)}."
    record["notes"].append({"code": "outdated_files", "message": message})
    return left_over
