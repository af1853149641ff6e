"""The `gearcad` command."""

from gearcad.cli.commands import app, main

__all__ = ["app", "main"]
