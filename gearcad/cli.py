"""The `gearcad` command."""

import io
import sys
import tempfile
import webbrowser
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from gearcad import api
from gearcad.drives import KINDS, Drive, kind_named
from gearcad.errors import DesignError
from gearcad.formats.design import holds_bodies, read_bodies, read_design
from gearcad.formats.names import file_name
from gearcad.formats.step import BackgroundStepWriter, StepWriter
from gearcad.formats.template import new_design
from gearcad.report import terminal
from gearcad.report.record import Record, as_json, checked, data_sheet

app = typer.Typer(
    help="Exact gear solids from a design file, checked for interference through the motion.\n\n"
    "Exit code 0: done. 1: the check failed, and the files are written. 2: refused, and nothing is written.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Design files, or saved report.json files.")]
AnyFiles = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Designs; or STEP, STL and 3MF files.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in backlash=0.1 or pinion.bore=12."),
]


@app.command()
def build(
    files: Files,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Files go in DIR/<name>/.")] = Path(
        "output"
    ),
    formats: Annotated[
        str, typer.Option("--format", metavar="LIST", help=f"Any of {','.join(api.FORMATS)}, or all.")
    ] = "step,stl",
    settings: Settings = None,
    no_check: Annotated[bool, typer.Option("--no-check", help="Write the files without the check.")] = False,
) -> None:
    """Check each design, and write its solids, meshes, picture and report."""
    records = []
    with _refusals():
        chosen = api.chosen_formats(formats)
        with closing(BackgroundStepWriter() if "step" in chosen else StepWriter()) as steps:
            drives = _read_all(files, settings)
            _need_distinct_names(files, drives)
            for drive in drives:
                with terminal.progress(1) as advance:
                    folder, record = api.write(drive, output, chosen, not no_check, steps, advance)
                terminal.show(Console(), record)
                terminal.say(Console(), "Written to", str(folder))
                records.append(record)
    _exit_by_verdict(records)


@app.command()
def info(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A design file.")],
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Print the data sheet, with no solids and no check."""
    with _refusals():
        _print([data_sheet(read_design(file, settings or ()))], json)


@app.command()
def check(files: AnyFiles, settings: Settings = None, json: Json = False) -> None:
    """Measure the least gap or the overlap: of designs over their cycle, or of bodies as placed. Writes nothing."""
    with _refusals(), terminal.progress(len(files)) as advance:
        records = [checked(drive, api.run_check(drive, advance)[0]) for drive in _read_any(files, settings)]
    _print(records, json)
    _exit_by_verdict(records)


@app.command()
def view(
    files: AnyFiles,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Keep the page here, not in a temporary folder."),
    ] = None,
    settings: Settings = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Only print where the page is.")] = False,
) -> None:
    """Open the report page: that of a build's folder, or a new one for designs or bodies."""
    built = [file / api.PAGE if file.is_dir() else file for file in files]
    pages, records = [page for page in built if page.suffix == ".html" and page.is_file()], []
    with _refusals():
        drives = _read_any([file for file, page in zip(files, built, strict=True) if page not in pages], settings)
        for drive in drives:
            with terminal.progress(1) as advance:
                page, record = api.write_page(drive, output or Path(tempfile.mkdtemp(prefix="gearcad-")), advance)
            terminal.show(Console(), record)
            pages.append(page)
            records.append(record)
    for page in pages:
        opened = not no_open and webbrowser.open(page.resolve().as_uri())
        terminal.say(Console(), "Opened" if opened else "The page is", str(page))
    _exit_by_verdict(records)


@app.command()
def new(kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of: {', '.join(KINDS)}.")]) -> None:
    """Print a commented design that builds as it stands."""
    with _refusals():
        sys.stdout.write(new_design(kind_named(kind)))


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks ± and most scripts
    app(prog_name="gearcad")


@contextmanager
def _refusals() -> Iterator[None]:
    try:
        yield
    except DesignError as error:
        for line in str(error).splitlines():
            terminal.say(Console(stderr=True), "Refused:", line, "bold red")
        raise typer.Exit(2) from None


def _read_all(files: list[Path], settings: list[str] | None) -> list[Drive]:
    """All are read before any is built, and all their faults are told at once."""
    drives, refusals = [], []
    for file in files:
        try:
            drives.append(read_design(file, settings or ()))
        except DesignError as error:
            refusals.append(str(error))
    if refusals:
        raise DesignError("\n".join(refusals))
    return drives


def _read_any(files: list[Path], settings: list[str] | None) -> list[Drive]:
    if not files or not all(map(holds_bodies, files)):
        return _read_all(files, settings)
    if settings:
        raise DesignError("--set changes a design, and these files are bodies. Leave it out.")
    return [read_bodies(files)]


def _need_distinct_names(files: list[Path], drives: list[Drive]) -> None:
    taken: dict[str, Path] = {}
    for file, drive in zip(files, drives, strict=True):
        name = drive.design["name"]
        if (folder := file_name(name).casefold()) in taken:
            problem = f'"{name}" is also the name of {taken[folder]}, whose files it would overwrite'
            raise DesignError(f'{file}: name: {problem}. name = "{name}-{len(taken) + 1}" works.')
        taken[folder] = file


def _print(records: list[Record], json: bool) -> None:
    if json:
        sys.stdout.write(as_json(records[0] if len(records) == 1 else records))
    else:
        for record in records:
            terminal.show(Console(), record)


def _exit_by_verdict(records: list[Record]) -> None:
    if any(record["check"] and record["check"]["verdict"] not in ("clear", "touching") for record in records):
        raise typer.Exit(1)
