"""`turnleaf serve`, in a process of its own, for benchmarks and tests."""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

# The real command, on a made-up network, and listening only on the loopback.
_LAN = """
import socket, sys
from ipaddress import IPv4Address
from turnleaf.cli.main import main
from turnleaf.site import lan

lan.addresses = lambda: [IPv4Address("127.0.0.1")]
bind = socket.socket.bind
socket.socket.bind = lambda self, address: bind(self, ("127.0.0.1", address[1]))
sys.exit(main())
"""


@contextmanager
def serving(*words: str | Path, **options: Any) -> Iterator[tuple[int, str]]:
    """Gives the port, and what was printed before serving began."""
    command = [*words, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8", **options) as server:
        try:
            printed = ""
            assert server.stdout
            while (line := server.stdout.readline()) and "Ctrl+C" not in line:
                printed += line
            yield int(re.findall(r"://[\d.]+:(\d+)/", printed)[0]), printed
        finally:
            server.terminate()


def serving_lan() -> AbstractContextManager[tuple[int, str]]:
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    return serving(sys.executable, "-c", _LAN, "serve", "--lan", env=environment)
