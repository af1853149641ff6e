"""Put a build's files into their folder: all of them or none.

The files are first written into a staging folder inside the target folder, and then renamed into
place. The files that they replace are kept until the last rename is done, and are put back if one
fails. A lock keeps two builds from writing into one folder at the same time.
"""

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

_STAGING_FOLDER = ".gearcad-stage"
_IS_WINDOWS = os.name == "nt"
_LONGEST_PATH = 259  # characters, on Windows as it is installed


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Make the folder, and keep other builds out of it during the block.

    Folders that were made for this are removed again if they stay empty.
    """
    new_folders = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            yield
    except OSError as error:
        raise DesignError(f"{_cause(folder, error)} Earlier output is unchanged.") from None
    finally:
        for each in new_folders:
            with suppress(OSError):
                each.rmdir()  # only if it is still empty


def _cause(folder: Path, error: OSError) -> str:
    """Why a folder could not be written, and what to do."""
    path = Path(error.filename2 or error.filename or folder).absolute()
    if _IS_WINDOWS and len(str(path)) > _LONGEST_PATH:
        return (
            f"{folder}: cannot be written, since a path in it would have {len(str(path))} characters, and Windows "
            f"allows {_LONGEST_PATH}. Give the design a shorter name, or choose a shorter folder with -o."
        )
    if _IS_WINDOWS and isinstance(error, PermissionError) and (folder / path.name).is_file():
        return (
            f"{folder / path.name}: cannot be replaced, since it is open in another program or is read-only. "
            "Close it, or choose another folder with -o."
        )
    return f"{folder}: cannot be written: {error.strerror}. Choose another folder with -o."


def publish(folder: Path, files: Mapping[str, bytes], outdated: Iterable[str] = ()) -> None:
    """Remove the `outdated` files, and write `files` in their order. On failure, all is put back.

    The caller must hold the folder, with `claimed`.
    """
    staging = folder / _STAGING_FOLDER
    shutil.rmtree(staging, ignore_errors=True)  # left by a build that was killed
    try:
        for side in ("new", "old"):
            (staging / side).mkdir(parents=True)
        for name, data in files.items():
            if (folder / name).is_dir():
                raise IsADirectoryError(0, f"{name} is a folder")
            (staging / "new" / name).write_bytes(data)
        changes: list[tuple[Path, Path | None]] = [(folder / name, None) for name in outdated]
        changes += [(folder / name, staging / "new" / name) for name in files]
        with _uninterrupted():
            _move_into_place(changes, staging / "old")
    finally:
        shutil.rmtree(staging, ignore_errors=True)


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Wait for the folder's lock, and hold it during the block.

    The folder itself is locked, which leaves no file behind. Windows and some network drives cannot
    do that, and get a lock file in the temporary folder.
    """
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


def _move_into_place(changes: list[tuple[Path, Path | None]], backups: Path) -> None:
    """Replace each file by its new version, or remove it if that is None. All is put back if a step fails.

    On Windows, two names that differ only in case are one file. It may thus be removed, and then written.
    """
    done = []
    try:
        for number, (target, new) in enumerate(changes):
            old = backups / str(number)
            if target.is_file():
                _keep(target, old)
            if new:
                new.replace(target)
            else:
                target.unlink(missing_ok=True)
            done.append((target, old))
    except OSError:
        for target, old in reversed(done):
            if old.exists():
                old.replace(target)
            else:
                target.unlink(missing_ok=True)
        raise


def _keep(file: Path, copy: Path) -> None:
    """The file is linked or copied, and not moved, so that its name is never missing, even for an instant."""
    if not _IS_WINDOWS:  # There, a link to a file that is open or read-only could not be removed again.
        with suppress(OSError):
            copy.hardlink_to(file)
            return
    shutil.copyfile(file, copy)
    times = file.stat()
    os.utime(copy, ns=(times.st_atime_ns, times.st_mtime_ns))


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a request to end until the block is done."""
    if threading.current_thread() is not threading.main_thread():  # only that one gets signals
        yield
        return
    received: list[int] = []
    earlier_handlers = {}
    for kind in (signal.SIGINT, signal.SIGTERM):
        earlier_handlers[kind] = signal.signal(kind, lambda number, _: received.append(number))
    try:
        yield
    finally:
        for kind, handler in earlier_handlers.items():
            signal.signal(kind, handler or signal.SIG_DFL)
        for number in received:
            signal.raise_signal(number)
