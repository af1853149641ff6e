"""The pieces of HTML that the pages share. All text is escaped here."""

import html
import json
from collections.abc import Iterable
from importlib import resources

from gearcad.report.record import Record


def asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


def script_data(data: Record) -> str:
    """JSON to stand inside a script element, which only "<" could end, or open a comment in."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def list_items(texts: Iterable[str]) -> str:
    return "".join(f"<li>{html.escape(text)}</li>" for text in texts)


def html_table(head: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """An HTML table. It has no row of headings if they are all empty."""

    def row(tag: str, cells: Iterable[str]) -> str:
        content = "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells)
        return f"<tr>{content}</tr>"

    head = list(head)
    body = row("th", head) if any(head) else ""
    body += "".join(row("td", cells) for cells in rows)
    return f'<div class="table"><table>{body}</table></div>'
