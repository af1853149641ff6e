"""The command that sets designs side by side."""

import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console

from gearcad.build import run_check
from gearcad.cli.inputs import OUTPUT, Encoding, Files, Json, Settings, ShowTraceback, read_any
from gearcad.drives.layout import Layout
from gearcad.errors import DesignError
from gearcad.formats.design import holds_bodies
from gearcad.formats.names import file_name
from gearcad.report import terminal
from gearcad.report.comparison import comparison, comparison_table
from gearcad.report.record import Record, as_json, checked, exit_code

_MOST_DESIGNS = 12


def compare(
    files: Files,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The page goes here.")] = OUTPUT,
    settings: Settings = None,
    json: Json = False,
    encoding: Encoding = None,
    traceback: ShowTraceback = False,
) -> None:
    """Check two or more designs, and set them side by side: size, mass, gaps and the figures under load."""
    with terminal.explained_errors(traceback):
        if bodies := [file for file in files if holds_bodies(file)]:
            raise DesignError(f'{bodies[0]}: holds bodies, and only designs are compared. See kind = "imported".')
        layouts: list[Layout] = []
        codes: list[int] = []
        for file in files:  # one by one, so that the columns keep the order of the files
            own, refused = read_any([file], settings, encoding, {}, traceback)
            layouts, codes = layouts + own, codes + refused
        if not 2 <= len(layouts) <= _MOST_DESIGNS:
            problem = f"compare takes 2 to {_MOST_DESIGNS} designs, and got {len(layouts)}"
            raise DesignError(f"{problem}. gearcad compare a.toml b.toml has that form.")
        compared, records, page = _compared(layouts, output)
        if json:
            sys.stdout.write(as_json(compared | {"page": str(page)}))
        else:
            _show(Console(), compared, page)
    raise typer.Exit(max([*codes, *map(exit_code, records)]))


def _compared(layouts: list[Layout], directory: Path) -> tuple[Record, list[Record], Path]:
    """The comparison, the report of each design, and the page, which is written."""
    from gearcad.formats.folder import claimed, publish
    from gearcad.report.page.comparison import comparison_page
    from gearcad.report.picture import picture

    names, records, plots, pictures = _distinct([layout.name for layout in layouts]), [], [], []
    with terminal.progress(len(layouts)) as advance:
        for name, layout in zip(names, layouts, strict=True):
            result, meters = run_check(layout, advance)
            records.append(checked(layout, result))
            plots.append(list(map(asdict, result.load.plots)) if result and result.load else [])
            pictures.append(picture(name, meters.mechanism, result))
    compared, page = comparison(names, layouts, records), f"{file_name('-vs-'.join(names))}.html"
    data = comparison_page(compared, plots, pictures)
    with claimed(directory):
        publish(directory, {page: data})
    return compared, records, directory / page


def _distinct(names: list[str]) -> list[str]:
    """Designs of the same name get the numbers of their columns."""
    return [f"{name} ({number})" if names.count(name) > 1 else name for number, name in enumerate(names, 1)]


def _show(console: Console, compared: Record, page: Path) -> None:
    terminal.show_columns(console, *comparison_table(compared))
    for note in compared["notes"]:
        terminal.say(console, "Note:", note, "cyan")
    for design in compared["designs"]:
        for notice in design["warnings"]:
            terminal.say(console, "Warning:", f"{design['name']}: {notice['message']}", "yellow")
    terminal.say(console, "The page is", str(page))
