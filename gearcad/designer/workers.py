"""Run one job at a time in another process, which a newer job or a time limit may kill.

A second process stands ready to take over. Where the system can fork, new ones are copies of a process that has
imported everything already, and so start at once.
"""

import multiprocessing
import signal
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from gearcad.processes import set_up_process

Record = dict[str, Any]  # as in gearcad.report.record, which is slow to load

_JOBS = "gearcad.designer.jobs"
_POLL = 0.02  # seconds between two looks at whether a job is still wanted
_DIED = "The calculation of this design crashed, or ran out of memory. Try fewer teeth or a larger tolerance."
CANCELLED: Record = {"cancelled": True, "isLast": True}


def _serve(pipe: Connection, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The server ends this process.
    set_up_process()
    from gearcad.designer.jobs import serve

    serve(pipe, folder)


class _Process:
    def __init__(self, folder: Path) -> None:
        can_fork = "forkserver" in multiprocessing.get_all_start_methods()
        context = multiprocessing.get_context("forkserver") if can_fork else multiprocessing.get_context("spawn")
        if can_fork:
            context.set_forkserver_preload([_JOBS])
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, folder), daemon=True)
        self.process.start()
        far_end.close()

    def kill(self) -> None:
        """A thread that waits for an answer then finds the end of the pipe."""
        self.process.kill()


class Worker:
    def __init__(self, folder: Path, seconds: float) -> None:
        """No answer may take longer than so many `seconds`."""
        self._folder, self._seconds, self._lock = folder, seconds, threading.Lock()
        self._processes = [_Process(folder), _Process(folder)]  # the one at work, and the spare
        self._job, self._is_busy = 0, False

    def start(self, name: str, *arguments: object) -> int:
        """Begin a job in place of any other, and return its number."""
        with self._lock:
            if self._is_busy or not self._processes[0].process.is_alive():
                self._replace()
            self._job, self._is_busy = self._job + 1, True
            with suppress(OSError):  # If the process has ended, `answer` tells of it.
                self._processes[0].pipe.send((name, arguments))
            return self._job

    def answer(self, job: int) -> Record:
        """Wait for the job's next answer."""
        end = time.monotonic() + self._seconds
        with self._lock:
            pipe = self._processes[0].pipe
        while job == self._job and self._is_busy:
            try:
                if pipe.poll(_POLL):
                    return self._finish(job, pipe.recv())
            except (EOFError, OSError):
                return self._finish(job, _DIED)
            if time.monotonic() > end:
                return self._finish(
                    job, f"This took over {self._seconds:g} seconds, and was stopped. Try gearcad build."
                )
        return CANCELLED

    def _finish(self, job: int, found: Record | str) -> Record:
        """A text in place of an answer tells why the process is given up."""
        with self._lock:
            if job != self._job:
                return CANCELLED
            if isinstance(found, str):
                self._replace()
                found = {"refusal": found, "offers": [], "isLast": True}
            self._is_busy = not found["isLast"]
            return found

    def _replace(self) -> None:
        self._processes.pop(0).kill()
        self._processes.append(_Process(self._folder))

    def close(self) -> None:
        for each in self._processes:
            each.kill()
