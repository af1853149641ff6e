"""The data sheet and the verdict in the terminal. Everything is printed as text, never as markup."""

import threading
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

import typer
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from gearcad.errors import OUT_OF_MEMORY, DesignError
from gearcad.formats.text import GuessedEncoding
from gearcad.report.record import Record
from gearcad.report.words import figure, finding, label, unit_of

_COLORS = {"clear": "green", "touching": "yellow", "interference": "red", "disengaged": "red", "refused": "red"}


def say(console: Console, lead: str, text: str = "", style: str = "bold") -> None:
    """One unbroken line, so that keys and paths in it can be copied."""
    shown = _printable(text)
    console.print(Text.assemble((lead, style), " " if lead and text else "", shown), soft_wrap=True)


def show(console: Console, record: Record) -> None:
    say(console, f"{record['kind']}:", record["design"]["name"])
    _table(console, {"": record["values"]})
    _table(console, {name: part["values"] for name, part in record["parts"].items() if part["values"]})
    for notice in record["notes"]:
        say(console, "Note:", notice["message"], "cyan")
    for notice in record["warnings"]:
        say(console, "Warning:", notice["message"], "yellow")
    if check := record.get("check"):
        say(console, f"{check['verdict'].upper()}:", finding(check), f"bold {_COLORS[check['verdict']]}")
        if advice := check.get("advice"):
            say(console, "", advice)
    elif "check" in record:
        say(
            console,
            "",
            "Not checked." if len(record["poses"]) > 1 else "A lone part has nothing to be checked against.",
        )


def show_rows(console: Console, headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    table = Table(*map(label, headers), box=box.SIMPLE_HEAD, show_edge=False)
    for row in rows:
        table.add_row(*(Text(_printable(figure(cell)), _COLORS.get(str(cell), "")) for cell in row))
    console.print(table)


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _table(console: Console, columns: dict[str, Record]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_header=any(columns), show_edge=False, padding=(0, 1))
    table.add_column()
    for name in columns:
        table.add_column(Text(name), justify="right", overflow="fold")
    table.add_column(style="dim")
    for key in dict.fromkeys(key for values in columns.values() for key in values):
        table.add_row(label(key), *(Text(figure(values.get(key))) for values in columns.values()), unit_of(key))
    if table.rows:
        console.print(table)
        console.print()


@contextmanager
def progress(total: float, delay: float = 1.0) -> Iterator[Callable[[str, float], None]]:
    """A bar on standard error, if that is a terminal and the work lasts. Yields `advance(stage, share)`."""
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
def refusals() -> Iterator[None]:
    """A refusal is printed without a traceback, and ends the command with code 2."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", GuessedEncoding)
        warnings.showwarning = lambda message, *_: say(Console(stderr=True), "Warning:", str(message), "yellow")
        try:
            yield
        except DesignError as error:
            refuse(str(error))
            raise SystemExit(2) from None
        except MemoryError:
            refuse(OUT_OF_MEMORY)
            raise SystemExit(2) from None
        except (ArithmeticError, RuntimeError) as error:  # our own guards, and the CAD kernel's
            if isinstance(error, typer.Exit):
                raise
            refuse(f"this design cannot be built to the promised accuracy: {error}. Try sizes a little less extreme.")
            raise SystemExit(2) from None


def refuse(message: str) -> None:
    for line in message.splitlines():
        say(Console(stderr=True), "Refused:", line, "bold red")
