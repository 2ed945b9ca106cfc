import os
import shutil
import signal
import subprocess
import sys
from types import SimpleNamespace
from urllib.parse import parse_qs, urlsplit

import pytest


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """`runcard serve` on an empty folder, as a user starts it."""
    folder = tmp_path_factory.mktemp("served") / "own"
    folder.mkdir()
    line = [sys.executable, "-m", "runcard", "serve", "--no-browser"]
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


@pytest.fixture
def page(server):
    """In a real browser. A console error, or a request beyond the server, fails the test."""
    from playwright.sync_api import expect, sync_playwright

    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("there is no chromium")
    faults, own = [], (f"http://127.0.0.1:{server.port}/", "blob:", "data:")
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
        page.set_default_timeout(180_000)  # The first job compiles.
        expect.set_options(timeout=180_000)
        page.goto(server.address)
        yield page
    assert faults == []
