"""The `gearcad` command. Its helper processes import this module too, so it loads little."""

import io
import os
import sys

from gearcad.processes import set_up_process


def main() -> None:
    set_up_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page lacks ± and most scripts
    from gearcad.cli.commands import app
    from gearcad.cli.inputs import with_wildcards

    app(with_wildcards(sys.argv[1:]) if os.name == "nt" else sys.argv[1:], prog_name="gearcad")
