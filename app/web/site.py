"""The pages at their addresses, behind the guard."""

import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn
from fastapi import FastAPI
from nicegui import app, ui

from runcard.web.folder import Folder
from runcard.web.guard import Guard
from runcard.web.pages.backtest import backtest_page
from runcard.web.pages.explore import explore_page
from runcard.web.pages.review import review_page
from runcard.web.pages.roster import roster_page
from runcard.web.pages.scenarios import scenarios_page
from runcard.web.pages.start import start_page
from runcard.web.screen import Address, Screen
from runcard.web.tiles import Tiles
from runcard.web.worker import Worker

_PAGES = {
    "/": start_page,
    "/review": review_page,
    "/roster": roster_page,
    "/backtest": backtest_page,
    "/explore": explore_page,
    "/scenarios": scenarios_page,
}
_HIDE_TOKEN = """{
  const here = new URL(location);
  here.searchParams.delete("token");
  history.replaceState(null, "", here);
}"""


def run_site(
    folder: Folder, listener: socket.socket, token: str, tiles: Tiles, on_ready: Callable[[], None]
) -> None:
    worker, static = Worker(), Path(__file__).parent / "static"
    ui.add_css((static / "page.css").read_text(encoding="utf-8"), shared=True)
    script = (static / "map.js").read_text(encoding="utf-8")
    ui.add_head_html(f"<script>{_HIDE_TOKEN}{script}</script>", shared=True)

    def add_page(path: str) -> None:
        @ui.page(path, reconnect_timeout=30)
        async def page(problem: str = "", tab: str = "") -> None:
            screen = Screen(folder, worker, tiles, Address(path, problem, tab))
            await ui.context.client.connected(timeout=60)
            with screen.body, screen.telling_faults():
                await _PAGES[path](screen)

    for path in _PAGES:
        add_page(path)
    app.on_startup(on_ready)
    app.on_shutdown(worker.close)
    site = FastAPI(openapi_url=None)
    ui.run_with(site, title="Runcard", language="en-US", tailwind=False, show_welcome_message=False)
    guarded = Guard(site, listener.getsockname()[1], token, tiles.origin)
    config = uvicorn.Config(guarded, log_level="warning", timeout_graceful_shutdown=2)
    uvicorn.Server(config).run([listener])
