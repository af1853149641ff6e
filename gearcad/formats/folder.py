"""Put a build's files into their folder: all of them or none."""

import hashlib
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from gearcad.errors import DesignError

_STAGE = ".gearcad-stage"


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Make the folder and keep other builds out of it. A failure leaves no folder that was not there."""
    new = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            yield
    except OSError as error:
        hint = "Earlier output is unchanged. Choose another folder with -o"
        raise DesignError(f"{folder}: cannot be written: {error.strerror}. {hint}.") from None
    finally:
        for each in new:
            with suppress(OSError):
                each.rmdir()  # only if it is still empty


def publish(folder: Path, files: Mapping[str, bytes], outdated: Iterable[str] = ()) -> None:
    """Write the files aside, then rename them into place in their order. On failure all is put back."""
    stage = folder / _STAGE
    shutil.rmtree(stage, ignore_errors=True)  # left by a build that was killed
    try:
        for side in ("new", "old"):
            (stage / side).mkdir(parents=True)
        for name, data in files.items():
            if (folder / name).is_dir():
                raise IsADirectoryError(0, f"{name} is a folder")
            (stage / "new" / name).write_bytes(data)
        with _uninterrupted():
            _swap(folder, stage, [*outdated, *files])
    finally:
        shutil.rmtree(stage, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """By the folder itself, which leaves no file behind. Windows and some network drives need a lock file."""
    with ExitStack() as held:
        try:
            import fcntl

            handle = os.open(folder, os.O_RDONLY)
            held.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
        except (ImportError, OSError):
            from filelock import FileLock

            key = hashlib.sha256(os.fsencode(os.path.realpath(folder))).hexdigest()[:16]
            held.enter_context(FileLock(Path(tempfile.gettempdir()) / f"gearcad-{key}.lock", mode=0o666))
        yield


def _swap(folder: Path, stage: Path, names: list[str]) -> None:
    done = []
    try:
        for name in names:
            target, new, old = folder / name, stage / "new" / name, stage / "old" / name
            if target.is_file():
                try:
                    old.hardlink_to(target)  # so that the name is never missing, even for an instant
                except OSError:
                    shutil.copy2(target, old)
            if new.exists():
                new.replace(target)
            else:
                target.unlink(missing_ok=True)
            done.append((target, old))
    except OSError:
        for target, old in done:
            if old.exists():
                old.replace(target)
            else:
                target.unlink(missing_ok=True)
        raise


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a request to end until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = {
        each: signal.signal(each, lambda number, _: held.append(number)) for each in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for each, handler in before.items():
            signal.signal(each, handler or signal.SIG_DFL)
        for number in held:
            signal.raise_signal(number)
