"""Read the designs, tables and bodies that a command is given."""

import glob
import os
from pathlib import Path
from typing import Annotated

import typer

from gearcad.drives.drive import layout_of
from gearcad.drives.layout import Layout
from gearcad.errors import DesignError
from gearcad.formats.design import holds_bodies, read_bodies, read_design, read_settings
from gearcad.formats.names import file_name
from gearcad.formats.table import TABLE_SUFFIXES, TableRow, read_table
from gearcad.keys.advice import Design
from gearcad.report import terminal

OUTPUT = Path("output")
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="Of files that are not Unicode, such as cp1250.")
]
Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Design files, tables (CSV, XLSX) or saved reports.")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in backlash=0.1 or pinion.bore=12."),
]
ShowTraceback = Annotated[bool, typer.Option("--traceback", help="On a fault in gearcad, show where it arose.")]
Ignore = Annotated[
    list[str] | None, typer.Option("--ignore", metavar="NAME", help='Leave bodies out of the check, as in "screw*".')
]
Allow = Annotated[
    list[str] | None,
    typer.Option("--allow", metavar="NAME,NAME=MM", help='Allow an overlap, as in "screw*,housing=0.5".'),
]


def with_wildcards(words: list[str]) -> list[str]:
    """The words of a command, with the files for each pattern such as *.toml. No shell of Windows does this.

    Typer would do it to every word, and so turn --ignore "screw*" into the name of a file screws.step.
    """
    expanded = []
    for before, word in zip(["", *words], words, strict=False):
        if word.startswith("-") or before in ("--ignore", "--allow", "--set"):
            expanded.append(word)
        else:
            path = os.path.expandvars(os.path.expanduser(word))  # noqa: PTH111  a word need not be a path
            pattern = path.replace("[", "[[]")  # Windows takes a bracket as it stands.
            found = sorted(glob.glob(pattern, recursive=True))  # noqa: PTH207
            expanded += [each for each in found if not Path(each).name.startswith("~$")] or [path]  # Excel's locks
    return expanded


def exemptions(ignore: list[str] | None, allow: list[str] | None) -> Design:
    """What the flags add to a design's keys `ignore` and `allow`."""
    entries = []
    for text in allow or ():
        names, _, overlap = (each.strip() for each in text.rpartition("="))
        if names.count(",") != 1 or not overlap:
            form = "two names and a depth in millimeters. In a name, ? stands for a comma"
            raise DesignError(f'--allow {text}: must be {form}. --allow "screw*,housing=0.5" has that form.')
        depth = read_settings([f"overlap={overlap}"])
        entries.append({"bodies": [name.strip() for name in names.split(",")], **depth})
    return {key: value for key, value in (("ignore", ignore), ("allow", entries)) if value}


def is_table(file: Path) -> bool:
    return file.suffix.lower() in TABLE_SUFFIXES


def read_rows(file: Path, settings: list[str] | None, encoding: str | None, more: Design) -> list[TableRow]:
    try:
        return read_table(file, encoding, read_settings(settings or ()) | more)
    except DesignError as error:
        raise DesignError(f"{file}: {error}") from None


def read_designs(files: list[Path], settings: list[str] | None, encoding: str | None, more: Design) -> list[Layout]:
    """All design files are read before any is built, and all their faults are told at once."""
    layouts, refusals = [], []
    for file in files:
        try:
            layouts.append(layout_of(read_design(file, settings or (), encoding, more)))
        except DesignError as error:
            refusals.append(str(error))
    if refusals:
        raise DesignError("\n".join(refusals))
    return layouts


def read_any(
    files: list[Path], settings: list[str] | None, encoding: str | None, more: Design, show_traceback: bool
) -> tuple[list[Layout], list[int]]:
    """Designs, tables or bodies; and the exit codes of a table's bad rows, which are told and left out."""
    if files and all(map(holds_bodies, files)):
        if set(given := read_settings(settings or ())) - {"tolerance"}:
            raise DesignError("--set changes a design, and these files are bodies. Only tolerance applies to them.")
        return [layout_of(read_bodies(files, given | more))], []
    layouts = read_designs([file for file in files if not is_table(file)], settings, encoding, more)
    codes = []
    for file in filter(is_table, files):
        for row in read_rows(file, settings, encoding, more):
            try:
                layouts.append(layout_of(row.drive()))
            except Exception as error:
                codes.append(terminal.tell_error(error, show_traceback, f"{file}: {row.axis} {row.number}"))
    return layouts, codes


def distinct_names(files: list[Path], layouts: list[Layout]) -> set[str]:
    taken: dict[str, Path] = {}
    for file, layout in zip(files, layouts, strict=True):
        name = layout.name
        if (folder := file_name(name).casefold()) in taken:
            problem = f'"{name}" is also the name of {taken[folder]}, whose files it would overwrite'
            raise DesignError(f'{file}: name: {problem}. name = "{name}-{len(taken) + 1}" works.')
        taken[folder] = file
    return set(taken)
