"""What the page may ask for. Each public method of `Desk` is one request, with its arguments from JSON."""

import base64
import io
import re
import zipfile
from importlib import resources
from itertools import takewhile
from pathlib import Path
from typing import Any

from gearcad.designer.editing import edited
from gearcad.designer.folder import Folder, ready_designs
from gearcad.designer.form import form
from gearcad.designer.workers import Worker
from gearcad.drives import KINDS
from gearcad.errors import DesignError
from gearcad.formats.design import keys_in_text
from gearcad.formats.geometry_files import FORMATS, chosen_formats
from gearcad.formats.template import new_design
from gearcad.keys.rules import written
from gearcad.report.record import Record

DRAFT_SECONDS, FILES_SECONDS = 180, 900
_ALL = "all.zip"


class Desk:
    def __init__(self, folder: Path, name: str) -> None:
        """`name` is that of the file to begin with, which need not be there yet; or it is empty."""
        self._folder, self._name = Folder(folder.resolve()), name
        self._drafter, self._builder = (
            Worker(self._folder.path, DRAFT_SECONDS),
            Worker(self._folder.path, FILES_SECONDS),
        )
        self._files: tuple[int, dict[str, bytes]] = 0, {}  # of the last build, with its number

    def __enter__(self) -> "Desk":
        return self

    def __exit__(self, *error: object) -> None:
        self._drafter.close()
        self._builder.close()

    def catalog(self) -> Record:
        kinds = [{"kind": name, "doc": str(kind.__doc__), "picture": _picture(name)} for name, kind in KINDS.items()]
        ready = [{"name": name, "doc": _first_comment(path)} for name, path in ready_designs().items()]
        return {"kinds": kinds, "ready": ready, "own": self._folder.names(), "name": self._name, "formats": FORMATS}

    def new(self, kind: str) -> Record:
        """Only the keys of the template, since the form tells of the others."""
        lines = new_design(kind).partition("\n# Optional keys")[0].splitlines()
        return {"text": "\n".join(line for line in lines if line and not line.startswith("#")) + "\n"}

    def ready(self, name: str) -> Record:
        if name not in (designs := ready_designs()):
            raise DesignError(f"{written(name)} is no ready design.")
        return {"text": designs[name].read_text("utf-8")}

    def read(self, name: str) -> Record:
        return {"stamp": self._folder.stamp(name), "text": self._folder.read(name)}

    def stamp(self, name: str) -> Record:
        return {"stamp": self._folder.stamp(name)}

    def save(self, name: str, text: str, stamp: str) -> Record:
        """`stamp` is that of the file as the page knows it. No other version is written over."""
        if (found := self._folder.stamp(name)) not in ("", stamp):
            return {"stamp": found, "isSaved": False}
        self._folder.save(name, text)
        return {"stamp": self._folder.stamp(name), "isSaved": True}

    def edit(self, text: str, typed: dict[str, str], changes: dict[str, Any]) -> Record:
        text = edited(text, typed, changes) if typed or changes else text
        keys = keys_in_text(text).keys
        return {"text": text, "kind": keys["kind"], "form": form(keys)}

    def draft(self, text: str, name: str) -> Record:
        """The picture and the data sheet. Unless that is the last answer, `verdict` gives the next."""
        job = self._drafter.start("draft", text, self._path(name))
        return self._drafter.answer(job) | {"job": job}

    def verdict(self, job: int) -> Record:
        return self._drafter.answer(job)

    def build(self, text: str, name: str, formats: list[str]) -> Record:
        job = self._builder.start("files", text, self._path(name), chosen_formats(formats))
        if "files" not in (answer := self._builder.answer(job)):
            return answer
        self._files = job, answer["files"]
        return {"job": job, "names": list(answer["files"]), "all": _ALL}

    def download(self, job: int, name: str) -> bytes:
        built, files = self._files
        if job != built or name not in (*files, _ALL):
            raise DesignError("These files are of another design by now. Make them again.")
        if name != _ALL:
            return files[name]
        stream = io.BytesIO()
        with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
            for each, data in files.items():
                archive.writestr(each, data)
        return stream.getvalue()

    def _path(self, name: str) -> Path:
        """Where the design would lie. It is not read, but gives the design its name."""
        return self._folder.path / (re.sub(r"[/\\\0]", "_", name).strip(". ") or "design.toml")


def _picture(kind: str) -> str:
    file = resources.files(__package__).joinpath("pictures", f"{kind}.png")
    return f"data:image/png;base64,{base64.b64encode(file.read_bytes()).decode()}" if file.is_file() else ""


def _first_comment(path: Path) -> str:
    """The first sentence of the comment at the top of a file."""
    lines = takewhile(lambda line: line.startswith("#"), path.read_text("utf-8").splitlines())
    return re.split(r"(?<=\.) ", " ".join(line.lstrip("# ") for line in lines))[0]
