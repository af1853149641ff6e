"""Build the rows of a table of designs, on all processor cores.

Each core gets a process of its own, which builds one row at a time. A row that fails, even by
killing its process, does not stop the others.
"""

import multiprocessing
import os
import signal
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, ProcessPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from gearcad.build import write_build
from gearcad.drives.drive import layout_of
from gearcad.errors import OWN_FAULT, REFUSED, DesignError, explain
from gearcad.formats.csv_out import as_csv
from gearcad.formats.folder import claimed, publish
from gearcad.formats.names import file_name
from gearcad.formats.step import StepWriter
from gearcad.formats.table import TableRow
from gearcad.processes import set_up_process
from gearcad.report.record import exit_code, outcome_of

HEADERS = ("row", "name", "kind", "result", "min_clearance", "warnings", "folder", "message")
MOST_WORKERS = 61  # Windows can wait for no more processes at once
# A process is replaced after so many rows, so that memory held by the CAD kernel cannot add up.
_ROWS_PER_PROCESS = 400
_WAKE_SECONDS = 0.2  # On Windows, Ctrl-C does not end a wait that has no limit.
# A repeated name is cut to so many characters, to leave room for the row number after it.
_RENAMED_LENGTH = 70


@dataclass(frozen=True)
class Outcome:
    """What became of one row. The fields named in `HEADERS` are its line in the summary."""

    row: int
    name: str
    kind: str
    result: str  # a verdict, "built", "refused" or "failed"
    min_clearance: float | str = ""  # in millimeters; empty if the row was not checked
    warnings: str = ""  # the codes of the warnings, separated by spaces
    folder: str = ""
    message: str = ""
    code: int = 0  # the exit code that this row alone would give
    traceback: str = ""  # given only for an error that is not a refusal of the design

    def cells(self) -> list[object]:
        return [getattr(self, header) for header in HEADERS]


class _Worker:
    """One process, which is given one row at a time. If it dies, the lost row is therefore known."""

    def __init__(self, work: Callable[[TableRow], Outcome]) -> None:
        self._work = work
        self._process: ProcessPoolExecutor | None = None
        self._rows = 0

    def start(self, row: TableRow) -> Future[Outcome]:
        if self._process is None or self._rows == _ROWS_PER_PROCESS:
            self.stop()
            self._process = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare_worker)
        self._rows += 1
        try:
            return self._process.submit(self._work, row)
        except BrokenExecutor:  # the process died during the last row, or after it
            self.stop()
            return self.start(row)

    def stop(self) -> None:
        if self._process:
            self._process.shutdown(cancel_futures=True)
        self._process, self._rows = None, 0


def build_rows(
    rows: Sequence[TableRow], taken: set[str], directory: Path, formats: list[str], check: bool
) -> Iterator[Outcome]:
    """Build each row into a folder of its own, and yield the outcomes in the order they finish.

    `taken` holds the case-folded names of the folders that other designs have. The folders of
    these rows are added to it.
    """
    named_rows, renamed = [], set()
    for row in rows:
        name = _free_name(row, taken)
        if name != str(row.keys["name"]):
            renamed.add(row.number)
        taken.add(file_name(name).casefold())
        named_rows.append(replace(row, keys=row.keys | {"name": name}))
    for outcome in in_parallel(partial(_build, directory, formats, check), named_rows):
        remark = "Renamed, since an earlier design has its name. " if outcome.row in renamed else ""
        yield replace(outcome, message=(remark + outcome.message).strip())


def _free_name(row: TableRow, taken: set[str]) -> str:
    """The row's name. If that is taken, the row number is added, and then plus signs."""
    name = given = str(row.keys["name"])
    while file_name(name).casefold() in taken:
        name = f"{given[:_RENAMED_LENGTH]}-row{row.number}" if name == given else f"{name}+"
    return name


def worker_count(rows: int) -> int:
    """One worker for each core that this process may use, but no more than there are rows."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, rows, MOST_WORKERS)


def in_parallel(work: Callable[[TableRow], Outcome], rows: Sequence[TableRow]) -> Iterator[Outcome]:
    """Run `work` on each row in worker processes, and yield the outcomes as they finish."""
    workers = [_Worker(work) for _ in range(worker_count(len(rows)))]
    waiting, idle = deque(rows), list(workers)
    running: dict[Future[Outcome], tuple[_Worker, TableRow]] = {}
    try:
        while waiting or running:
            while waiting and idle:
                worker, row = idle.pop(), waiting.popleft()
                running[worker.start(row)] = worker, row
            for done in wait(running, _WAKE_SECONDS, FIRST_COMPLETED).done:
                worker, row = running.pop(done)
                idle.append(worker)
                try:
                    yield done.result()
                except BrokenExecutor:
                    message = "its process died: it was killed, ran out of memory, or met a fault in gearcad."
                    yield replace(_outcome(row, "failed"), message=message, code=OWN_FAULT)
    finally:
        for worker in workers:
            worker.stop()


def write_summary(table: Path, outcomes: Sequence[Outcome], directory: Path) -> Path:
    """Write a CSV file with one line for each outcome, and return its path."""
    name = f"{file_name(table.stem)}-summary.csv"
    with claimed(directory):
        publish(directory, {name: as_csv(HEADERS, [outcome.cells() for outcome in outcomes])})
    return directory / name


def _prepare_worker() -> None:
    """Make a worker ignore Ctrl-C, which its parent handles, and end when its parent ends."""

    def exit_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    set_up_process()
    threading.Thread(target=exit_with_parent, daemon=True).start()


def _outcome(row: TableRow, result: str) -> Outcome:
    return Outcome(row.number, str(row.keys["name"]), str(row.keys["kind"]), result)


def _build(directory: Path, formats: list[str], check: bool, row: TableRow) -> Outcome:
    """Build one row, in a worker. An error is returned as an outcome, and not raised."""
    try:
        folder, record = write_build(layout_of(row.drive()), directory, formats, check, StepWriter())
    except Exception as error:
        code, message = explain(error)
        return replace(
            _outcome(row, "refused" if code == REFUSED else "failed"),
            message=" ".join(message.splitlines()),
            code=code,
            traceback="" if isinstance(error, DesignError) else traceback.format_exc(),
        )
    check_result = record["check"] or {}
    result, warnings = outcome_of(record)
    return replace(
        _outcome(row, result),
        min_clearance=check_result.get("min_clearance", ""),
        warnings=" ".join(warnings),
        folder=folder.name,
        message=check_result.get("advice", ""),
        code=exit_code(record),
    )
