"""The STEP files of a drive: one for each part, and one for the assembly at input angle 0.

The CAD kernel makes the solids and the files. `StepWriter` runs it in this process.
`BackgroundStepWriter` runs it in a second process, while this one runs the check.
"""

from __future__ import annotations

import multiprocessing
import pickle
import signal
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING

from gearcad.formats.colors import assembled_colors
from gearcad.formats.geometry_files import ASSEMBLY
from gearcad.formats.names import step_name
from gearcad.geometry.arrays import Matrices
from gearcad.geometry.shape import Shape
from gearcad.model import Mechanism
from gearcad.parts.sources import distinct
from gearcad.processes import set_up_process

if TYPE_CHECKING:
    from gearcad.geometry.splines import SplineSurface

Files = dict[str, bytes]
"""The contents of STEP files, by the name of the part or by `ASSEMBLY`."""


@dataclass(frozen=True)
class _StepJob:
    """A drive as plain data, which can be sent to another process."""

    name: str
    parts: dict[str, Shape[SplineSurface] | bytes]  # a solid of the user's comes in the kernel's own format
    bodies: list[tuple[str, str, Matrices]]  # each body's name, its part's name and its pose (4, 4)
    colors: dict[str, tuple[float, ...]]  # by part

    def make_files(self) -> Files:
        from gearcad.solids.bodies import build
        from gearcad.solids.reading import from_bytes
        from gearcad.solids.step import assembly_file, part_file

        # SolidWorks takes components of the same name for the same part, even if they come from
        # different designs. So each name starts with the name of the design.
        def product_name(part: str) -> str:
            return step_name(f"{self.name}-{part}")

        solids = {
            part: from_bytes(each) if isinstance(each, bytes) else build(each) for part, each in self.parts.items()
        }
        files = {part: part_file(product_name(part), solid) for part, solid in solids.items()}
        if len(self.bodies) > 1:
            used = list(dict.fromkeys(part for _, part, _ in self.bodies))
            products = dict(zip(used, distinct([product_name(part) for part in used]), strict=True))
            bodies = [(product_name(body), products[part], matrix) for body, part, matrix in self.bodies]
            colored = {products[part]: (solids[part], self.colors[part]) for part in used}
            files[ASSEMBLY] = assembly_file(product_name(ASSEMBLY), colored, bodies)
        return files


class StepWriter:
    """Makes the STEP files in this process, at the moment they are asked for."""

    def start(self, name: str, mechanism: Mechanism) -> Callable[[], Files]:
        """Submit a drive. Returns a function that waits for its files and returns them."""
        parts = {key: part.geometry.for_kernel() for key, part in mechanism.exported.items() if part.has_solid}
        bodies = [(body.name, body.assembled.name, body.matrix(0)) for body in mechanism.bodies if body.part.has_solid]
        return self._submit(_StepJob(name, parts, bodies, assembled_colors(mechanism)))

    def close(self) -> None:
        """Release the writer's resources. This writer has none."""

    def _submit(self, job: _StepJob) -> Callable[[], Files]:
        return job.make_files


class BackgroundStepWriter(StepWriter):
    """Makes the STEP files in a second process.

    Loading the CAD kernel takes as long as all the rest of a build, so that process starts at once.
    """

    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(far_end,), daemon=True)
        self._process.start()
        far_end.close()

    def close(self) -> None:
        self._process.kill()
        self._process.join()
        self._pipe.close()

    def _submit(self, job: _StepJob) -> Callable[[], Files]:
        # A pipe holds little, on Windows 8 kB. Sending more waits until the other process has loaded the kernel.
        threading.Thread(target=self._send, args=[pickle.dumps(job)], daemon=True).start()
        return self._receive

    def _send(self, job: bytes) -> None:
        with suppress(OSError):  # if the process has ended, `_receive` reports why
            self._pipe.send_bytes(job)

    def _receive(self) -> Files:
        try:
            answer = self._pipe.recv()
        except (EOFError, OSError):
            raise RuntimeError("the CAD kernel stopped without writing the STEP files") from None
        if isinstance(answer, Exception):
            raise answer
        return answer


def _serve(pipe: Connection) -> None:
    """The second process: load the CAD kernel, then answer each job with files or an exception."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process ends this one
    set_up_process()
    with suppress(EOFError, OSError):
        try:
            import gearcad.solids.bodies
            import gearcad.solids.step  # noqa: F401
        except ImportError as error:
            pipe.send(ImportError(str(error)))
            return
        while True:
            job = pipe.recv()
            try:
                answer: Files | Exception = job.make_files()
            except MemoryError:
                answer = MemoryError()
            except Exception as error:  # the kernel's own exceptions cannot be sent
                answer = RuntimeError(f"the CAD kernel failed on {job.name}: {error!r}")
                answer.add_note(traceback.format_exc())
            pipe.send(answer)
