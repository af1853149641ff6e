"""Build the rows of a table on all cores. A row that fails does not stop the others."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from gearcad.build import write_build
from gearcad.errors import OUT_OF_MEMORY, DesignError
from gearcad.formats.csv_out import as_csv
from gearcad.formats.folder import claimed, publish
from gearcad.formats.names import file_name
from gearcad.formats.step import StepWriter
from gearcad.formats.table import TableRow
from gearcad.report.record import exit_code

HEADERS = ("row", "name", "kind", "result", "min_clearance", "warnings", "folder", "message")
_ROWS_PER_POOL = 400  # workers are then started afresh, so that nothing the CAD kernel keeps can add up


@dataclass(frozen=True)
class Outcome:
    row: int
    name: str
    kind: str
    result: str  # a verdict, "built" or "refused"
    min_clearance: float | str = ""
    warnings: str = ""
    folder: str = ""
    message: str = ""
    code: int = 0

    def cells(self) -> list[object]:
        return [getattr(self, header) for header in HEADERS]


def build_rows(
    rows: Sequence[TableRow], taken: set[str], directory: Path, formats: list[str], check: bool
) -> Iterator[Outcome]:
    """In the table's order. `taken` holds the folders that other designs have, and gains these."""
    named, remarks = [], {}
    for row in rows:
        name = given = str(row.keys["name"])
        while file_name(name).casefold() in taken:
            name = f"{given[:70]}-row{row.number}" if name == given else f"{name}+"
            remarks[row.number] = "Renamed, since an earlier design has its name. "
        taken.add(file_name(name).casefold())
        named.append(replace(row, keys=row.keys | {"name": name}))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    workers = min(cores, len(rows))
    work = partial(_build, directory, formats, check)
    for start in range(0, len(named), _ROWS_PER_POOL * workers):
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _serve_parent)
        try:
            for outcome in pool.map(work, named[start : start + _ROWS_PER_POOL * workers]):
                yield replace(outcome, message=(remarks.get(outcome.row, "") + outcome.message).strip())
        finally:
            pool.shutdown(cancel_futures=True)


def write_summary(table: Path, outcomes: Sequence[Outcome], directory: Path) -> Path:
    name = f"{file_name(table.stem)}-summary.csv"
    with claimed(directory):
        publish(directory, {name: as_csv(HEADERS, [outcome.cells() for outcome in outcomes])})
    return directory / name


def _serve_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and ends with it even if that is killed."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _build(directory: Path, formats: list[str], check: bool, row: TableRow) -> Outcome:
    outcome = partial(Outcome, row.number, str(row.keys["name"]), str(row.keys["kind"]))
    try:
        folder, record = write_build(row.drive(), directory, formats, check, StepWriter(), lambda stage, share: None)
    except (DesignError, ArithmeticError, RuntimeError) as error:
        return outcome("refused", message=" ".join(str(error).splitlines()), code=2)
    except MemoryError:
        return outcome("refused", message=OUT_OF_MEMORY, code=2)
    found = record["check"] or {}
    warnings = " ".join(each["code"] for each in record["warnings"])
    return outcome(
        str(found.get("verdict", "built")),
        found.get("min_clearance", ""),
        warnings,
        folder.name,
        found.get("advice", ""),
        exit_code(record),
    )
