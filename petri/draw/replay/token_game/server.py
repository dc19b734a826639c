"""The server that `petri play` starts. It listens on loopback, and answers only its own page."""

import sys
from http import HTTPStatus
from http.client import HTTP_PORT
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer
from typing import Any

from pydantic import ValidationError

from petri.draw.html_pages import render_page
from petri.draw.replay.net_view import WEB
from petri.draw.replay.token_game.live_game import LiveGame, PageRequest
from petri.errors import InputError
from petri.files.json_text import compact_json

_LOOPBACK = "127.0.0.1"
_LONGEST_REQUEST = 4096
_HEADERS = {
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "Content-Security-Policy": "frame-ancestors 'none'; connect-src 'self'",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class GameServer(ThreadingTCPServer):
    """Serves the page at `address`, and passes what it posts to `/game` on to a `LiveGame`."""

    daemon_threads = True
    allow_reuse_address = sys.platform != "win32"  # where it would let two servers share a port

    def __init__(self, live_game: LiveGame, port: int = 0) -> None:
        self.live_game = live_game
        self.page = render_page(WEB / "play.html")
        try:
            super().__init__((_LOOPBACK, port), _Handler)
        except OSError as error:
            cause = str(error.strerror).lower()
            raise InputError(f"cannot use port {port}: {cause}. Give another, or none.") from None
        port = self.server_address[1]
        self.address = f"http://{_LOOPBACK}:{port}/"
        ending = "" if port == HTTP_PORT else f":{port}"  # as browsers write the Host header
        self.hosts = {f"{name}{ending}" for name in (_LOOPBACK, "localhost")}

    def handle_error(self, request: Any, client_address: Any) -> None:
        if not isinstance(sys.exception(), ConnectionError):  # as when a tab is closed
            super().handle_error(request, client_address)


class _Handler(BaseHTTPRequestHandler):
    server: GameServer
    timeout = 30

    def do_GET(self) -> None:
        if self._admits("/"):
            self._send(HTTPStatus.OK, self.server.page, "text/html")

    def do_POST(self) -> None:
        if not self._admits("/game"):
            return
        size = self.headers.get("Content-Length", "")
        # A form on another site cannot send JSON, even from a browser that names no origin.
        if self.headers.get_content_type() != "application/json":
            self._send(HTTPStatus.UNSUPPORTED_MEDIA_TYPE, "Send JSON.")
        elif not (size.isdecimal() and len(size) < 10 and int(size) <= _LONGEST_REQUEST):
            self._send(HTTPStatus.BAD_REQUEST, "The length is missing or too great.")
        else:
            self._answer(self.rfile.read(int(size)))

    def _answer(self, body: bytes) -> None:
        try:
            request = PageRequest.model_validate_json(body)
        except ValidationError:
            self._send(HTTPStatus.BAD_REQUEST, "This is no request of the game.")
            return
        answer = self.server.live_game.answer(request)
        self._send(HTTPStatus.OK, compact_json(answer), "application/json")

    def log_message(self, format: str, *args: Any) -> None:
        """The page asks twice a second, which would flood the terminal."""

    def _admits(self, path: str) -> bool:
        """Another Host means a name that was pointed here, and another Origin another site."""
        host = ",".join(self.headers.get_all("Host", [])).lower()
        origins = set(self.headers.get_all("Origin", []))
        if host not in self.server.hosts or not origins <= {f"http://{host}"}:
            self._send(HTTPStatus.FORBIDDEN, f"Open the game at {self.server.address}")
        elif self.path.partition("?")[0] != path:
            self._send(HTTPStatus.NOT_FOUND, "There is nothing here.")
        else:
            return True
        return False

    def _send(self, status: HTTPStatus, text: str, kind: str = "text/plain") -> None:
        body = text.encode()
        own = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        self.send_response(status)
        for name, value in (_HEADERS | own).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)
