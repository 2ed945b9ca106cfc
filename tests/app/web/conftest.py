import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest

PATIENCE = 180_000


@contextmanager
def served(folder, *flags):
    """`runcard serve` on an empty folder, as a user starts it."""
    folder.mkdir()
    line = [sys.executable, "-m", "runcard", "serve", "--no-browser", *flags]
    # NiceGUI behaves differently if it sees pytest's variables.
    environment = {key: value for key, value in os.environ.items() if "PYTEST" not in key}
    with (
        (folder.parent / "errors").open("w+") as errors,
        subprocess.Popen(
            line, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=errors, text=True
        ) as process,
    ):
        try:
            address = process.stdout.readline().strip()
            parts = urlsplit(address)
            token = parse_qs(parts.query)["token"][0]
            yield SimpleNamespace(address=address, port=parts.port, token=token, folder=folder)
        finally:
            process.send_signal(signal.SIGTERM)
        assert process.wait(60) == 0
        errors.seek(0)
        assert "Traceback" not in errors.read()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with served(tmp_path_factory.mktemp("served") / "own") as running:
        yield running


@pytest.fixture
def page(server):
    for path in server.folder.glob("uploads/*/*"):
        path.unlink()
    with opened(server) as shown:
        yield shown


@pytest.fixture
def with_tiles(tmp_path):
    """A page whose streets come from a mock tile server, with the requests that the mock got."""
    asked = []

    class Tile(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append((self.path, self.headers["Referer"]))
            self.send_response(200)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg"/>')

    with ThreadingHTTPServer(("127.0.0.1", 0), Tile) as mock:
        Thread(target=mock.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{mock.server_port}/"
        flags = ("--tiles", origin + "{z}/{x}/{y}.png", "--tiles-credit", "© Mock maps")
        try:
            with served(tmp_path / "own", *flags) as running, opened(running, origin) as shown:
                yield shown, running, asked
        finally:
            mock.shutdown()


@contextmanager
def opened(server, *allowed):
    """In a real browser. A console error, or a request beyond the server, fails the test."""
    from playwright.sync_api import expect, sync_playwright

    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium")
    faults, own = [], (f"http://127.0.0.1:{server.port}/", "blob:", "data:", *allowed)
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=program).new_page(
            viewport={"width": 1400, "height": 950}
        )
        page.on("console", lambda one: one.type == "error" and faults.append(one.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda one: one.url.startswith(own) or faults.append(one.url))
        page.on(
            "websocket",
            lambda one: f"//127.0.0.1:{server.port}/" in one.url or faults.append(one.url),
        )
        page.set_default_timeout(PATIENCE)  # The first job compiles.
        expect.set_options(timeout=PATIENCE)
        page.goto(server.address)
        yield page
    assert faults == []
