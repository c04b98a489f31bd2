import hashlib
import json
import os
import re
import socket
import ssl
import subprocess
import sys
from contextlib import contextmanager
from http.client import HTTPConnection, HTTPSConnection

import pytest

from tests.making import ROOT
from turnleaf.errors import TurnleafError
from turnleaf.site import runtime
from turnleaf.site.build import build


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


def get(connection, path):
    connection.request("GET", path)
    response = connection.getresponse()
    return response.status, response.getheader("Content-Type"), response.read()


def test_an_installed_wheel_serves_the_whole_app_from_any_directory(tmp_path):
    # `build` makes the wheel from the source distribution, so this checks both.
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, ROOT], check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    target = tmp_path / "installed"
    install = ["install", "--quiet", "--no-deps", "--no-index", "--target", target, wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    marker = b"<!-- the installed copy -->"
    with (target / "turnleaf/site/page/index.html").open("ab") as page:
        page.write(marker)

    build(tmp_path / "site")
    files = [path for path in (tmp_path / "site").rglob("*") if path.is_file()]
    environment = os.environ | {"PYTHONPATH": str(target)}
    with serving(target / "bin/turnleaf", "serve", cwd=tmp_path, env=environment) as (port, _):
        connection = HTTPConnection("127.0.0.1", port)
        for path in files:
            address = f"/{path.relative_to(tmp_path / 'site').as_posix()}"
            served = get(connection, address)[2]
            if path.name == "index.html":
                assert served.endswith(marker)
            elif path.name != "service-worker.js":  # it has index.html's hash
                assert served == path.read_bytes(), address
        assert get(connection, "/pyodide/pyodide.asm.wasm")[1] == "application/wasm"
        assert get(connection, "/pyodide/pyodide.mjs")[1] == "text/javascript"
        assert get(connection, "/js/")[0] == 404


def test_lan_serves_https_and_prints_a_qr_code():
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    command = [sys.executable, "-m", "turnleaf", "serve", "--lan"]
    with serving(*command, env=environment) as (port, printed):
        assert "Turnleaf is at https://" in printed
        assert printed.count("█") > 100
        trusted = ssl.create_default_context(cafile=runtime.cache_folder() / "lan-certificate.pem")
        with socket.create_connection(("127.0.0.1", port)):  # a silent client holds up nobody
            status, _, body = get(
                HTTPSConnection("127.0.0.1", port, timeout=20, context=trusted), "/"
            )
    assert status == 200
    assert b"<title>Turnleaf</title>" in body


def test_a_busy_port_is_named():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        command = [sys.executable, "-m", "turnleaf", "serve", "--port", str(port)]
        done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    assert done.returncode == 1
    assert f"Cannot serve on port {port}" in done.stderr


def test_build_replaces_its_own_files_and_never_anyone_elses(tmp_path):
    build(tmp_path / "site")
    (tmp_path / "site/CNAME").write_text("mine")
    (tmp_path / "site/js/stale.js").touch()
    build(tmp_path / "site")
    assert (tmp_path / "site/CNAME").read_text() == "mine"
    assert not (tmp_path / "site/js/stale.js").exists()
    notices = (tmp_path / "site/notices.txt").read_text("utf-8-sig")
    for words in ("Verovio 6.3.0", "GNU LESSER GENERAL", "Mozilla Public", "Apache", "NumPy Dev"):
        assert words in notices

    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(TurnleafError, match=r"its own index\.html"):
        build(tmp_path)
    assert (tmp_path / "index.html").read_text() == "mine"


def test_a_wheel_is_used_only_if_it_matches_pyodides_lock_file(tmp_path):
    entry = {"file_name": "numpy.whl", "sha256": hashlib.sha256(b"true").hexdigest()}
    (tmp_path / "pyodide-lock.json").write_text(json.dumps({"packages": {"numpy": entry}}))
    (tmp_path / "package.json").write_text('{"version": "1.2"}')
    (tmp_path / "numpy.whl").write_bytes(b"true")
    assert runtime.pyodide_wheels(["numpy"], tmp_path, tmp_path) == [tmp_path / "numpy.whl"]
    (tmp_path / "numpy.whl").write_bytes(b"altered")
    with pytest.raises(TurnleafError, match="matches Pyodide's lock file"):
        runtime.pyodide_wheels(["numpy"], tmp_path, tmp_path)
