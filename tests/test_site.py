import gzip
import hashlib
import json
import os
import socket
import ssl
import subprocess
import sys
import zipfile
from contextlib import nullcontext
from http.client import HTTPConnection, HTTPSConnection
from unittest.mock import MagicMock

import ifaddr
import pytest

from bench.serving import serving, serving_lan
from tests.making import ROOT
from turnleaf.errors import TurnleafError
from turnleaf.site import fonts, lan, packing, printed_parts, runtime
from turnleaf.site.build import build


def get(connection, path, headers=()):
    connection.request("GET", path, headers=dict(headers))
    response = connection.getresponse()
    return response.status, response.getheader("Content-Type"), response.read()


def test_an_installed_wheel_serves_the_whole_app_from_any_directory(tmp_path):
    # `build` makes the wheel from the source distribution, so this checks both.
    subprocess.run(
        [sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path, ROOT], check=True
    )
    (wheel,) = tmp_path.glob("*.whl")
    assert "turnleaf/printed/symbols.npz" in zipfile.ZipFile(wheel).namelist()
    target = tmp_path / "installed"
    install = ["install", "--quiet", "--no-deps", "--no-index", "--target", target, wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    marker = b"<!-- the installed copy -->"
    with (target / "turnleaf/site/page/index.html").open("ab") as page:
        page.write(marker)

    build(tmp_path / "site")
    files = [path for path in (tmp_path / "site").rglob("*") if path.is_file()]
    assert "Tinos Project Authors" in (tmp_path / "site/notices.txt").read_text("utf-8")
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


def test_a_library_is_read_again_for_a_new_reader_but_not_for_a_new_way_of_assembling():
    names = {path.name for path in printed_parts.reader_sources()}
    assert {"reader.py", "staves.py", "whitening.py", "symbols.py", "symbols.onnx"} < names
    assert not {"assembling.py", "lesson.py"} & names


def test_a_first_visit_has_three_faces_of_the_words_font_and_the_rest_can_wait(tmp_path):
    later = fonts.write_fonts(runtime.node_modules(ROOT), tmp_path)
    at_first = set((tmp_path / "fonts").iterdir()) - set(later)
    assert len(at_first) == 3
    assert sum(file.stat().st_size for file in at_first) < 70_000
    assert all(file.name in (tmp_path / "music.css").read_text() for file in [*at_first, *later])


def test_lan_serves_https_compressed_and_prints_a_qr_code_with_what_to_expect():
    with serving_lan() as (port, printed):
        assert "Turnleaf is at https://" in printed
        assert printed.count("█") > 100
        assert "library belongs to this exact address" in printed
        assert "warning returns weekly" in printed
        trusted = ssl.create_default_context(cafile=runtime.cache_folder() / "lan-certificate.pem")
        with socket.create_connection(("127.0.0.1", port)):  # a silent client holds up nobody
            connection = HTTPSConnection("127.0.0.1", port, timeout=60, context=trusted)
            status, _, page = get(connection, "/")
            wasm = get(connection, "/pyodide/pyodide.asm.wasm")
            zipped = get(connection, "/pyodide/pyodide.asm.wasm", {"Accept-Encoding": "gzip, br"})
    assert status == 200
    assert b"<title>Turnleaf</title>" in page
    assert (*zipped[:2], gzip.decompress(zipped[2])) == wasm


@pytest.mark.parametrize(
    ("route", "adapters", "first"),
    [
        ("10.0.0.7", {"Ethernet 2": "192.168.56.1", "Wi-Fi": "10.0.0.7"}, "10.0.0.7"),
        ("10.0.0.7", {"bridge100": "192.168.64.1", "en0": "10.0.0.7"}, "10.0.0.7"),
        ("10.0.0.7", {"eth1": "192.168.9.1", "br-lan": "10.0.0.7"}, "10.0.0.7"),
        ("10.8.0.2", {"utun4": "10.8.0.2", "en0": "192.168.1.5"}, "192.168.1.5"),
        (None, {"docker0": "172.17.0.1", "eth0": "169.254.1.1", "wlan0": "10.42.0.1"}, "10.42.0.1"),
    ],
    ids=["host-only adapter", "virtual machine", "bridged", "VPN", "hotspot with no route"],
)
def test_the_qr_code_names_the_address_that_a_tablet_can_reach(monkeypatch, route, adapters, first):
    found = [
        ifaddr.Adapter(name, name, [ifaddr.IP(address, 24, name)])
        for name, address in {"lo": "127.0.0.1", **adapters}.items()
    ]
    probe = MagicMock(spec=["connect", "getsockname"])  # it has nothing to send with
    probe.connect.side_effect = None if route else OSError("Network is unreachable")
    probe.getsockname.return_value = (route, 50000)
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: found)
    monkeypatch.setattr(socket, "socket", lambda family, kind: nullcontext(probe))
    addresses = [str(address) for address in lan.addresses()]
    assert addresses[0] == first
    assert sorted(addresses) == sorted(adapters.values())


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
    for words in ("PDF.js 5", "ONNX Runtime Web 1", "LICENSE_OPENJPEG", "LICENSE_JBIG2", "FOXIT"):
        assert words in notices
    at_first = zipfile.ZipFile(tmp_path / "site/python/turnleaf.zip").namelist()
    assert not any(name.startswith("turnleaf/printed/") for name in at_first)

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


def test_the_site_ships_its_own_version_of_a_library_whichever_is_installed(monkeypatch, tmp_path):
    def download(requirement, folder):
        assert requirement == "webcolors==1.0"
        files = {
            "webcolors.py": "",
            "webcolors-1.0.dist-info/METADATA": "Name: webcolors\nVersion: 1.0\n",
            "webcolors-1.0.dist-info/RECORD": "webcolors.py,,\n",
        }
        with zipfile.ZipFile(folder / "a.whl", "w") as wheel:
            for name, content in files.items():
                wheel.writestr(name, content)
        return folder / "a.whl"

    pyodide = runtime.node_modules(ROOT) / "pyodide"
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setitem(runtime.LIBRARIES, "webcolors", "1.0")
    monkeypatch.setattr(runtime, "_download", download)
    shipped = packing.library_wheel("webcolors", pyodide)
    assert shipped.name == "webcolors-1.0-py3-none-any.whl"
    assert "webcolors.pyc" in zipfile.ZipFile(shipped).namelist()
