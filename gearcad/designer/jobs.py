"""The work that is done in another process. Each job yields its answers as they are ready.

All that a job needs is imported here, so that a waiting process has it loaded. Only the CAD kernel is left out.
"""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path

import gearcad.assembly.plan
import gearcad.clearance.verdict  # noqa: F401
from gearcad.build import build_in_memory, run_check
from gearcad.designer.folder import Folder
from gearcad.designer.form import solved_values
from gearcad.drives import KINDS
from gearcad.drives.drive import layout_of
from gearcad.drives.layout import Layout
from gearcad.errors import explain, offers_of
from gearcad.formats.design import keys_in_text
from gearcad.keys.load import table_of
from gearcad.report.page import scene, stage_data, texts
from gearcad.report.record import Record, checked

for _kind in KINDS.values():  # Each would otherwise build its validator at its first design.
    _kind.model_rebuild()


def _layout(text: str, path: Path) -> Layout:
    keys = keys_in_text(text, path)
    Folder(path.parent).require_own_files(keys.keys)
    return layout_of(keys.drive())


def draft(text: str, path: Path) -> Iterator[Record]:
    """First the picture and the data sheet; and then, if there is anything to check, the same with the verdict."""
    layout = _layout(text, path)
    tables = [table_of(layout.sheet.keys, name) for name in layout.parts]
    for wanted in (False, True):
        result, meters = run_check(layout, wanted=wanted)
        record = checked(layout, result)
        is_last = wanted or not layout.mechanism.checked_pairs
        shown = {"texts": texts(record), "stage": stage_data(record, scene(meters, result, record)), "isLast": is_last}
        yield shown | {"solved": solved_values(record["design"]), "tables": tables}
        if is_last:
            return


def files(text: str, path: Path, formats: list[str]) -> Iterator[Record]:
    yield {"files": build_in_memory(_layout(text, path), formats), "isLast": True}


def refusal_of(error: BaseException) -> Record:
    offers = [{"words": words, "changes": changes} for words, changes in offers_of(error).items()]
    return {"refusal": explain(error)[1], "offers": offers, "isLast": True}


_JOBS: dict[str, Callable[..., Iterator[Record]]] = {"draft": draft, "files": files}


def serve(pipe: Connection, folder: Path) -> None:
    """Do one job after another, until the server is gone."""
    os.chdir(folder)
    if hasattr(os, "nice"):  # The browser should draw the picture while the verdict is worked out.
        os.nice(5)
    with suppress(EOFError, OSError):
        while True:
            name, arguments = pipe.recv()
            try:
                for answer in _JOBS[name](*arguments):
                    pipe.send(answer)
            except Exception as error:  # Whatever a design causes is an answer.
                pipe.send(refusal_of(error))
