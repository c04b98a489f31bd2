"""`turnleaf serve`, in a process of its own."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager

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
def serving(*command, **options):
    """Gives the port, and what was printed before serving began."""
    command = [*command, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, encoding="utf-8", **options) as server:
        try:
            printed = ""
            while (line := server.stdout.readline()) and "Ctrl+C" not in line:
                printed += line
            yield int(re.search(r"://[\d.]+:(\d+)/", printed)[1]), printed
        finally:
            server.terminate()


def serving_lan():
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    return serving(sys.executable, "-c", _LAN, "serve", "--lan", env=environment)
