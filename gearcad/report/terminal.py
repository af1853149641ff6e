"""Print the data sheet, the verdict, progress and errors in the terminal.

Everything is printed as plain text, never as markup, since names and messages come from the user.
"""

import threading
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Column, Table
from rich.text import Text

from gearcad.errors import REFUSED, DesignError, explain
from gearcad.formats.text import Guess
from gearcad.report.formatting import figure, finding, label, load_sheet, value_rows, warnings_in_brief
from gearcad.report.overlaps import body_table, overlap_rows
from gearcad.report.parts_list import bill_table, in_columns, needs_bill
from gearcad.report.rating import safety_table
from gearcad.report.record import Record

_RESULT_COLORS = {
    "clear": "green",
    "touching": "yellow",
    "interference": "red",
    "disengaged": "red",
    "incomplete": "red",
    "refused": "red",
    "failed": "red",
}

_LONGEST_WHOLE_WORD = 24
_LABEL_AND_UNIT, _COLUMN = 30, 12  # the usual widths in a table of values, in letters


def say(console: Console, lead: str, text: str = "", style: str = "bold") -> None:
    """Print `lead` in a style, then `text`. The line is not wrapped, so paths in it can be copied."""
    space = " " if lead and text else ""
    console.print(Text.assemble((lead, style), space, _printable(text)), soft_wrap=True)


def show(console: Console, record: Record, where: tuple[str, str] | None = None) -> None:
    """Print the data sheet, the notes and warnings, and last the verdict.

    `where` tells where the files are, as the leading words and a path.
    """
    say(console, f"{record['kind']}:", record["design"]["name"])
    _show_values(console, {"": record["values"]}, record["guesses"])
    _show_values(console, {name: values for name, values in in_columns(record).items() if values}, record["guesses"])
    if needs_bill(record):
        show_rows(console, *bill_table(record))
        console.print()
    _show_bodies(console, *body_table(record))
    if tables := load_sheet(record):
        say(console, "Under load:")
    for columns in tables:
        _show_values(console, columns, record["guesses"])
    if record.get("rating"):
        say(console, "Rating to ISO 6336:")
        headers, rows = safety_table(record)
        show_columns(console, [*headers, ""], [[*row, ""] for row in rows])
    for notice in record["notes"]:
        say(console, "Note:", notice["message"], "cyan")
    for notice in record["warnings"]:
        say(console, "Warning:", notice["message"], "yellow")
    _show_overlaps(console, record.get("check"))
    if where:
        say(console, *where)
    _show_verdict(console, record)


def _show_bodies(console: Console, headers: list[str], rows: list[list[object]]) -> None:
    if len(rows) > 1 and len({row[1] for row in rows}) == 1:  # One file needs no column.
        say(console, "In", f"{rows[0][1]}:", "")
        headers, rows = [headers[0], *headers[2:]], [[row[0], *row[2:]] for row in rows]
    if rows:
        show_rows(console, headers, rows)
        console.print()


def _show_overlaps(console: Console, check: Record | None) -> None:
    """Print a line for each group of like overlaps. A lone overlap is told by the last line."""
    rows = overlap_rows(check) if check else []
    if [(count, verdict) for count, *_, verdict in rows] == [("1", "interference")]:
        return
    for count, bodies, depth, where, verdict in rows:
        lead, style = ("Overlap", "red") if verdict == "interference" else ("Allowed overlap", "cyan")
        lead, at = (f"{lead}, {count} times:", "as at") if count != "1" else (f"{lead}:", "at")
        say(console, lead, f"{bodies}, by {depth}, {at} {where}.", style)


def _show_verdict(console: Console, record: Record) -> None:
    """Print the last line. It names the warnings too, since a user may read no other line."""
    caution = warnings_in_brief(record["warnings"])
    if check := record.get("check"):
        verdict = check["verdict"]
        color = "yellow" if caution and verdict == "clear" else _RESULT_COLORS[verdict]
        lead = f"{verdict.upper()}, with {caution}:" if caution else f"{verdict.upper()}:"
        say(console, lead, f"{finding(check)} {check['advice']}".strip(), f"bold {color}")
    elif "check" in record:
        reason = "Not checked." if len(record["poses"]) > 1 else "A lone part has nothing to be checked against."
        say(console, "", f"{reason} It has {caution}." if caution else reason)
    elif caution:
        say(console, "", f"This design has {caution}.")


def tally(console: Console, results: Sequence[tuple[str, Sequence[str]]]) -> None:
    """Print the last line after several designs, from each one's result and its warning codes."""
    counter = Counter(result for result, _ in results)
    counts = ", ".join(f"{count} {result}" for result, count in counter.items())
    warned = [codes for _, codes in results if codes]
    codes = ", ".join(dict.fromkeys(code for each in warned for code in each))
    caution = f" {len(warned)} with warnings ({codes})." if warned else ""
    say(console, "In all:", f"{counts}.{caution}", "bold yellow" if warned else "bold")


def show_rows(console: Console, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print a table. A cell that holds a verdict gets the verdict's color."""
    rows = list(rows)
    widths = [_longest_word(map(figure, column)) for column in zip(headers, *rows, strict=False)]
    columns = [
        Column(label(header), overflow="fold", min_width=width) for header, width in zip(headers, widths, strict=False)
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False)
    for row in rows:
        table.add_row(*(Text(_printable(figure(cell)), _RESULT_COLORS.get(str(cell), "")) for cell in row))
    console.print(table, crop=False)  # Too long a line is better than a number that is cut off.


def show_columns(console: Console, headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print rows of a label, some figures and a unit. The headers are printed as they are."""
    table = Table(box=box.SIMPLE_HEAD, show_header=any(headers), show_edge=False, padding=(0, 1))
    table.add_column()
    for name in headers[1:-1]:
        table.add_column(Text(_printable(name)), justify="right", overflow="fold", min_width=_longest_word([name]))
    table.add_column(style="dim")
    for row in rows:
        table.add_row(*(Text(_printable(cell), _RESULT_COLORS.get(cell, "")) for cell in row))
    if table.rows:
        console.print(table, crop=False)
        console.print()


def _longest_word(texts: Iterable[str]) -> int:
    """The width at which a column breaks no name, unless that is very long."""
    words = (word for text in texts for word in ([text] if "±" in text else text.split()))
    return min(max(map(len, words), default=1), _LONGEST_WHOLE_WORD)


def _printable(text: str) -> str:
    """Replace control characters, which a terminal would act on, by "?"."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _show_values(console: Console, columns: dict[str, Record], guesses: dict[str, str]) -> None:
    """Print a table with a row for each value, a column for each named set, and the units last."""
    width = max(_COLUMN, _longest_word(columns) + 3)
    names, most = list(columns), max((console.width - _LABEL_AND_UNIT) // width, 2)
    for start in range(0, len(names), most):  # More columns than fit the terminal go on in a further table.
        some = {name: columns[name] for name in names[start : start + most]}
        show_columns(console, ["", *some, ""], value_rows(some, guesses))


@contextmanager
def progress(total: float, delay: float = 1.0) -> Iterator[Callable[[str, float], None]]:
    """Show a progress bar on standard error, if that is a terminal, after `delay` seconds.

    Yields `advance(stage, share)`, which names the stage and moves the bar on by `share`.
    """
    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn()
    bar = Progress(*columns, console=console, transient=True, disable=not console.is_terminal)
    task = bar.add_task("Starting", total=total)
    timer = threading.Timer(delay, bar.start)
    timer.start()
    try:
        yield lambda stage, share: bar.update(task, description=stage, advance=share)
    finally:
        timer.cancel()
        timer.join()
        if console.is_terminal:
            bar.stop()


@contextmanager
def explained_errors(show_traceback: bool = False) -> Iterator[None]:
    """Print any error in the block as a short message, and exit with that error's code."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", Guess)
        warnings.showwarning = lambda message, *_: say(Console(stderr=True), "Warning:", str(message), "yellow")
        try:
            yield
        except (typer.Exit, typer.Abort, BrokenPipeError):
            raise
        except Exception as error:
            raise SystemExit(tell_error(error, show_traceback)) from None


def tell_error(error: Exception, show_traceback: bool, where: str = "") -> int:
    """Print an error, and return its exit code.

    With `where`, such as a table's row, the message starts with that and takes one line.
    """
    code, message = explain(error)
    if show_traceback and not isinstance(error, DesignError):
        traceback.print_exception(error)
    complain(code, f"{where}: {' '.join(message.splitlines())}" if where else message)
    return code


def complain(code: int, message: str) -> None:
    """Print each line of a message on standard error, after "Refused:" or "Failed:"."""
    lead = "Refused:" if code == REFUSED else "Failed:"
    for line in message.splitlines():
        say(Console(stderr=True), lead, line, "bold red")
