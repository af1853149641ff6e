"""The command that opens the form in a browser."""

import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from gearcad.cli.inputs import ShowTraceback
from gearcad.errors import DesignError
from gearcad.report import terminal


def design(
    file: Annotated[Path | None, typer.Argument(help="A design to open, or the name for a new one.")] = None,
    port: Annotated[int, typer.Option(help="By default any that is free.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page, or only print its address.")] = True,
    traceback: ShowTraceback = False,
) -> None:
    """Design in the browser: a form, with a picture and a verdict that follow as you type."""
    with terminal.explained_errors(traceback):
        if not 0 <= port <= 65535:
            raise DesignError("--port: must be from 0 to 65535. --port 8000 works.")
        folder, name = (file, "") if file and file.is_dir() else (file.parent, file.name) if file else (Path(), "")
        if name and not name.endswith(".toml"):
            raise DesignError(f"{file}: must be a design file that ends in .toml, such as gear.toml.")
        if not folder.is_dir():
            raise DesignError(f"{folder}: is no folder. Make it first.")
        from gearcad.designer.desk import Desk
        from gearcad.designer.server import Server

        with suppress(KeyboardInterrupt), Desk(folder, name) as desk, Server(desk, port) as server:
            print(f"{server.address}\nOpen this address in a browser. Ctrl+C here ends it.", flush=True)
            if browser:
                threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
            server.serve_forever()
