"""`turnleaf serve`: plain files, as any static host would serve them."""

import gzip
import os
import signal
import sys
import tempfile
from functools import partial
from http import HTTPStatus
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

import segno

from turnleaf.errors import TurnleafError
from turnleaf.site import lan as network
from turnleaf.site.build import write_site
from turnleaf.site.runtime import cache_folder

_COMPRESSIBLE = (".css", ".html", ".js", ".json", ".mjs", ".musicxml", ".txt", ".wasm")
_LAN_ADVICE = """\
Scan the code with a tablet on the same network. Chrome will warn about the certificate,
which this computer made itself: tap Advanced, then Proceed. The warning returns weekly.
The tablet's library belongs to this exact address and port, and looks empty at any other.
So give this computer a fixed address, and back the library up from its menu."""


class _Files(SimpleHTTPRequestHandler):
    protocol_version = "HTTP/1.1"  # so that each of the page's modules needs no new handshake
    disable_nagle_algorithm = True
    # Some systems' own tables lack these or get them wrong, and a module with the wrong type fails.
    extensions_map = {  # noqa: RUF012
        ".js": "text/javascript",
        ".mjs": "text/javascript",
        ".wasm": "application/wasm",
        ".css": "text/css",
        ".svg": "image/svg+xml",
    }

    _is_gzipped = False

    def translate_path(self, path: str) -> str:
        file = super().translate_path(f"{path}index.html" if path == "/" else path)
        accepted = self.headers.get("Accept-Encoding", "")
        self._is_gzipped = "gzip" in accepted and os.path.isfile(f"{file}.gz")  # noqa: PTH113
        return f"{file}.gz" if self._is_gzipped else file

    def guess_type(self, path: Any) -> str:
        return super().guess_type(path.removesuffix(".gz") if self._is_gzipped else path)

    def end_headers(self) -> None:
        if self._is_gzipped:
            self.send_header("Content-Encoding", "gzip")
            self._is_gzipped = False
        self.send_header("Vary", "Accept-Encoding")
        self.send_header("Cache-Control", "no-cache")  # so that an edit shows at the next reload
        super().end_headers()

    def list_directory(self, path: Any) -> None:
        self.send_error(HTTPStatus.NOT_FOUND)

    def log_message(self, format: str, *args: Any) -> None:
        """A line for each file would scroll the address and the QR code away."""


class _Server(ThreadingHTTPServer):
    request_queue_size = 64

    def handle_error(self, request: Any, client_address: Any) -> None:
        # A browser that has not yet accepted the certificate hangs up, as may any other.
        if not isinstance(sys.exception(), OSError):
            super().handle_error(request, client_address)


def serve(*, port: int, lan: bool, pyodide_dist: Path | None = None) -> None:
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the folder is removed
    with tempfile.TemporaryDirectory(prefix="turnleaf-") as site:
        write_site(Path(site), pyodide_dist)
        try:
            server = _Server(("" if lan else "127.0.0.1", port), partial(_Files, directory=site))
        except OSError as error:
            raise TurnleafError(
                f"Cannot serve on port {port} ({error.strerror}): choose another with --port."
            ) from error
        with server:
            if lan:
                _compress(Path(site))
                _open_to_network(server)
            else:
                print(f"Turnleaf is at http://127.0.0.1:{server.server_port}/")
            print("Press Ctrl+C to stop.", flush=True)
            server.serve_forever()


def _compress(site: Path) -> None:
    """Under this certificate Chrome caches nothing, so each visit downloads the whole app."""
    for path in [path for path in site.rglob("*") if path.suffix in _COMPRESSIBLE]:
        Path(f"{path}.gz").write_bytes(gzip.compress(path.read_bytes(), compresslevel=6))


def _open_to_network(server: _Server) -> None:
    hosts = network.addresses()
    context = network.tls_context(hosts, cache_folder())
    # The handshake then happens on each request's own thread, where it holds up no other.
    server.socket = context.wrap_socket(
        server.socket, server_side=True, do_handshake_on_connect=False
    )
    names = [str(host) for host in hosts] or ["127.0.0.1"]
    first, *others = (f"https://{name}:{server.server_port}/" for name in names)
    segno.make_qr(first).terminal(compact=(sys.stdout.encoding or "").lower() == "utf-8")
    print(f"Turnleaf is at {first}", *(f"            or {url}" for url in others), sep="\n")
    if hosts:
        print(_LAN_ADVICE)
    else:
        print("This computer is on no network, so no tablet can reach it: connect it and retry.")
