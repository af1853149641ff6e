"""The commands that build, check and show designs."""

import sys
import tempfile
import webbrowser
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer
from anyascii import anyascii
from rich.console import Console

from gearcad.build import PAGE, run_check, write_build, write_page
from gearcad.cli import batch
from gearcad.cli.compare import compare
from gearcad.cli.design import design
from gearcad.cli.identify import identify
from gearcad.cli.inputs import (
    OUTPUT,
    Allow,
    Encoding,
    Files,
    Ignore,
    Json,
    Settings,
    ShowTraceback,
    distinct_names,
    exemptions,
    is_table,
    read_any,
    read_designs,
    read_rows,
)
from gearcad.cli.optimize import optimize
from gearcad.cli.size import size
from gearcad.drives import KINDS
from gearcad.errors import REFUSED
from gearcad.formats.geometry_files import FORMATS, chosen_formats
from gearcad.formats.step import BackgroundStepWriter, StepWriter
from gearcad.formats.table import TableRow
from gearcad.formats.template import new_design
from gearcad.report import terminal
from gearcad.report.record import Record, as_json, checked, data_sheet, exit_code, outcome_of

app = typer.Typer(
    help="Exact gear solids from a design file, checked for interference through the motion.\n\n"
    "Exit code 0: done. 1: the check failed, and the files are written. 2: refused, and nothing is written. "
    "3: a fault in gearcad itself.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

AnyFiles = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Designs; or STEP, STL and 3MF files.")]


@app.command()
def build(
    files: Files,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Files go in DIR/<name>/.")] = OUTPUT,
    formats: Annotated[
        str, typer.Option("--format", metavar="LIST", help=f"Any of {','.join(FORMATS)}, or all.")
    ] = "step,stl",
    settings: Settings = None,
    no_check: Annotated[bool, typer.Option("--no-check", help="Write the files without the check.")] = False,
    ignore: Ignore = None,
    allow: Allow = None,
    encoding: Encoding = None,
    traceback: ShowTraceback = False,
) -> None:
    """Check each design, and write its solids, meshes, pictures and reports."""
    codes, designs = [0], [file for file in files if not is_table(file)]
    results: list[tuple[str, list[str]]] = []
    with terminal.explained_errors(traceback):
        chosen, more = chosen_formats(formats), exemptions(ignore, allow)
        with closing(BackgroundStepWriter() if "step" in chosen and designs else StepWriter()) as steps:
            tables = {file: read_rows(file, settings, encoding, more) for file in files if is_table(file)}
            layouts = read_designs(designs, settings, encoding, more)
            taken = distinct_names(designs, layouts)
            for layout in layouts:
                with terminal.progress(1) as advance:
                    folder, record = write_build(layout, output, chosen, not no_check, steps, advance)
                terminal.show(Console(), record, ("Written to", str(folder)))
                codes.append(exit_code(record))
                results.append(outcome_of(record))
        for file, rows in tables.items():
            for outcome in _build_table(file, rows, taken, output, chosen, not no_check, traceback):
                codes.append(outcome.code)
                results.append((outcome.result, outcome.warnings.split()))
        if tables or len(results) > 1:
            terminal.tally(Console(), results)
    raise typer.Exit(max(codes))


@app.command()
def info(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A design file, or a table of designs.")],
    settings: Settings = None,
    json: Json = False,
    encoding: Encoding = None,
    traceback: ShowTraceback = False,
) -> None:
    """Print the data sheet, with no solids and no check."""
    with terminal.explained_errors(traceback):
        layouts, codes = read_any([file], settings, encoding, {}, traceback)
        _print([data_sheet(layout) for layout in layouts], json, codes)
    raise typer.Exit(max([0, *codes]))


@app.command()
def check(
    files: AnyFiles,
    settings: Settings = None,
    ignore: Ignore = None,
    allow: Allow = None,
    json: Json = False,
    encoding: Encoding = None,
    traceback: ShowTraceback = False,
) -> None:
    """Measure the least gap or the overlap: of designs through their motion, or of bodies as placed. Writes nothing."""
    with terminal.explained_errors(traceback):
        layouts, codes = read_any(files, settings, encoding, exemptions(ignore, allow), traceback)
        with terminal.progress(len(layouts)) as advance:
            records = [checked(layout, run_check(layout, advance)[0]) for layout in layouts]
        _print(records, json, codes)
    raise typer.Exit(max([0, *codes, *map(exit_code, records)]))


@app.command()
def view(
    files: AnyFiles,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Keep the page here, not in a temporary folder."),
    ] = None,
    settings: Settings = None,
    ignore: Ignore = None,
    allow: Allow = None,
    no_open: Annotated[bool, typer.Option("--no-open", help="Only print where the page is.")] = False,
    traceback: ShowTraceback = False,
) -> None:
    """Open the report page: that of a build's folder, or a new one for designs or bodies."""

    def opened(page: Path) -> tuple[str, str]:
        return "Opened" if not no_open and webbrowser.open(page.resolve().as_uri()) else "The page is", str(page)

    built = [file / PAGE if file.is_dir() else file for file in files]
    pages = [page for page in built if page.suffix == ".html" and page.is_file()]
    others = [file for file, page in zip(files, built, strict=True) if page not in pages]
    records = []
    with terminal.explained_errors(traceback):
        layouts, codes = read_any(others, settings, None, exemptions(ignore, allow), traceback)
        for page in pages:
            terminal.say(Console(), *opened(page))
        for layout in layouts:
            with terminal.progress(1) as advance:
                page, record = write_page(layout, output or Path(tempfile.mkdtemp(prefix="gearcad-")), advance)
            terminal.show(Console(), record, opened(page))
            records.append(record)
        _tally(records, codes)
    raise typer.Exit(max([0, *codes, *map(exit_code, records)]))


@app.command()
def new(
    kind: Annotated[str, typer.Argument(metavar="KIND", help=f"One of: {', '.join(KINDS)}.")],
    traceback: ShowTraceback = False,
) -> None:
    """Print a commented design that builds as it stands."""
    with terminal.explained_errors(traceback):
        text = new_design(kind)
        try:
            text.encode(sys.stdout.encoding or "utf-8")
        except UnicodeEncodeError:  # On Windows, output into a file has a code page with no Greek letters.
            text = anyascii(text)
        sys.stdout.write(text)


app.command()(design)
app.command()(compare)
app.command()(identify)
app.command()(optimize)
app.command()(size)


def _build_table(
    file: Path, rows: list[TableRow], taken: set[str], output: Path, formats: list[str], check: bool, traceback: bool
) -> list[batch.Outcome]:
    outcomes = []
    with terminal.progress(len(rows)) as advance:
        for outcome in batch.build_rows(rows, taken, output, formats, check):
            outcomes.append(outcome)
            advance(f"{len(outcomes)} of {len(rows)}", 1)
    outcomes.sort(key=lambda outcome: outcome.row)
    terminal.show_rows(Console(), batch.HEADERS[:-1], [outcome.cells()[:-1] for outcome in outcomes])
    for outcome in outcomes:
        if outcome.code >= REFUSED:
            sys.stderr.write(outcome.traceback if traceback else "")
            terminal.complain(outcome.code, f"{file}: {rows[0].axis} {outcome.row}: {outcome.message}")
        elif outcome.message:
            terminal.say(Console(), f"{rows[0].axis.capitalize()} {outcome.row}:", outcome.message)
    terminal.say(Console(), "The summary is", str(batch.write_summary(file, outcomes, output)))
    return outcomes


def _print(records: list[Record], json: bool, codes: list[int]) -> None:
    if json:
        sys.stdout.write(as_json(records[0] if len(records) == 1 else records))
        return
    for record in records:
        terminal.show(Console(), record)
    _tally(records, codes)


def _tally(records: list[Record], codes: list[int]) -> None:
    """`codes` are those of a table's rows that gave no record."""
    if len(records) > 1 or codes:
        results = [outcome_of(record, "not checked") for record in records]
        terminal.tally(Console(), results + [("refused" if code == REFUSED else "failed", []) for code in codes])
