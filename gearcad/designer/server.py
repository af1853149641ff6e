"""Serve the page and its requests to one user, on the loopback address.

Other programs on this computer lack the token. A page from elsewhere lacks it too, and is known by its Origin; or by
its Host, if it has had its own name lead here.
"""

import inspect
import json
import os
import secrets
from contextlib import suppress
from http import HTTPStatus
from http.client import HTTP_PORT
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import resources
from socketserver import TCPServer
from string import Template
from typing import Any, get_origin, get_type_hints
from urllib.parse import parse_qs, urlsplit

from gearcad.designer.desk import Desk
from gearcad.errors import DesignError, explain
from gearcad.keys.rules import Keys, given_keys

LARGEST_REQUEST = 1_000_000  # bytes
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'; "
        "form-action 'none'; frame-ancestors 'none'"
    ),
}


class Server(ThreadingHTTPServer):
    allow_reuse_address = os.name != "nt"  # It lets a new server take the port at once; but on Windows, share it.

    def __init__(self, desk: Desk, port: int) -> None:
        """A `port` of 0 takes any that is free."""
        self.desk, self.token, self.page = desk, secrets.token_urlsafe(24), _page()
        try:
            super().__init__(("127.0.0.1", port), _Handler)
        except OSError as error:
            raise DesignError(f"--port: {port} cannot be used: {error.strerror}. --port 0 takes a free one.") from None
        ending = "" if self.server_port == HTTP_PORT else f":{self.server_port}"  # as a browser writes it
        self.hosts = [host + ending for host in ("127.0.0.1", "localhost")]

    def server_bind(self) -> None:
        """HTTPServer would also look up this computer's name, which takes seconds on some networks."""
        TCPServer.server_bind(self)
        self.server_port = self.server_address[1]

    @property
    def address(self) -> str:
        return f"http://{self.hosts[0]}/?token={self.token}"


def _page() -> bytes:
    from gearcad.report.page import viewer

    own = {
        name: resources.files(__package__).joinpath(f"design.{name}").read_text("utf-8")
        for name in ("html", "css", "js")
    }
    return Template(own.pop("html")).substitute(viewer() | own).encode()


class _Handler(BaseHTTPRequestHandler):
    server: Server
    timeout = 30  # seconds, for a request that never ends
    disable_nagle_algorithm = True

    def do_GET(self) -> None:
        address = urlsplit(self.path)
        if self._is_allowed(parse_qs(address.query).get("token", [""])[0]):
            if address.path == "/":
                self._send(HTTPStatus.OK, self.server.page, "text/html; charset=utf-8")
            else:
                self._refuse(HTTPStatus.NOT_FOUND, "There is no such page.")

    def do_POST(self) -> None:
        if not self._is_allowed(self.headers.get("X-Token", "")):
            return
        name, length = self.path.removeprefix("/"), self.headers.get("Content-Length", "")
        if not (length.isascii() and length.isdigit() and len(length) < 10 and int(length) <= LARGEST_REQUEST):
            self._refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, f"A request may have up to {LARGEST_REQUEST} bytes.")
        elif name.startswith("_") or not hasattr(Desk, name):
            self._refuse(HTTPStatus.NOT_FOUND, "There is no such request.")
        elif (arguments := _arguments(getattr(self.server.desk, name), self.rfile.read(int(length)))) is None:
            self._refuse(HTTPStatus.BAD_REQUEST, "The request has other arguments than those that it needs.")
        else:
            self._answer(name, arguments)

    def _answer(self, name: str, arguments: dict[str, Any]) -> None:
        try:
            answer = getattr(self.server.desk, name)(**arguments)
        except Exception as error:  # No design may end the server.
            self._refuse(HTTPStatus.OK, explain(error)[1])
            return
        if isinstance(answer, bytes):
            self._send(HTTPStatus.OK, answer, "application/octet-stream")
        else:
            self._send(HTTPStatus.OK, json.dumps(answer, default=_plain).encode(), "application/json")

    def _is_allowed(self, token: str) -> bool:
        hosts, origin = self.server.hosts, self.headers.get("Origin")
        is_own = self.headers.get("Host") in hosts and (
            origin is None or origin in [f"http://{host}" for host in hosts]
        )
        if is_own and secrets.compare_digest(token.encode(errors="replace"), self.server.token.encode()):
            return True
        self._refuse(HTTPStatus.FORBIDDEN, "Open the address that gearcad design has printed, with its token.")
        return False

    def _refuse(self, status: HTTPStatus, message: str) -> None:
        self._send(status, json.dumps({"refusal": message, "offers": []}).encode(), "application/json")

    def _send(self, status: HTTPStatus, data: bytes, kind: str) -> None:
        with suppress(OSError):  # The page may have been closed.
            self.send_response(status)
            for name, value in (_HEADERS | {"Content-Type": kind, "Content-Length": str(len(data))}).items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(data)

    def log_message(self, format: str, *arguments: Any) -> None:
        """Nothing is logged: the first line would hold the token."""


def _arguments(method: Any, body: bytes) -> dict[str, Any] | None:
    """The arguments in a request, if they are those of the method, each of its type."""
    try:
        arguments = json.loads(body)
        inspect.signature(method).bind(**arguments)
    except (ValueError, TypeError, RecursionError):
        return None
    kinds = get_type_hints(method)
    return (
        arguments
        if all(isinstance(value, get_origin(kinds[name]) or kinds[name]) for name, value in arguments.items())
        else None
    )


def _plain(value: Any) -> Any:
    """An advice may hold a table of keys, or a number of NumPy's."""
    return given_keys(value) if isinstance(value, Keys) else value.item()
