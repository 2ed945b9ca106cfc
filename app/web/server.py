"""Starting the page's server."""

import os
import secrets
import socket
import webbrowser
from contextlib import suppress
from importlib.util import find_spec
from os import PathLike
from pathlib import Path
from urllib.parse import urlencode

from runcard.api.problem import read_problem
from runcard.models.checks.errors import InputError
from runcard.models.options import Simulating
from runcard.web.folder import Folder
from runcard.web.tiles import Tiles

_LOOPBACK = "127.0.0.1"


def serve(
    problem: str | PathLike[str] | None = None,
    *,
    port: int = 0,
    browser: bool = True,
    engine: str | None = None,
    tiles: str | None = None,
    tiles_credit: str | None = None,
) -> None:
    """Print the page's address, and serve it to this computer alone until Ctrl-C.

    Args:
        problem: A problem file, or a folder of them. The default is the current folder.
        port: The port to listen on. The default is any that is free.
        browser: Whether to open the page.
        engine: simpy, compiled or auto. Both engines give the same figures.
        tiles: The address of a street background, with {z}, {x} and {y} in it. The map then starts
            with it, and that server sees where you look.
        tiles_credit: The credit that those tiles ask for.
    """
    if not find_spec("nicegui"):
        raise InputError('serve needs the web extra. In a clone, run: pip install ".[web]"')
    # These formats only point to other files, or to addresses. An upload must not.
    os.environ.setdefault("GDAL_SKIP", "OGR_VRT,GDALG,WFS,OAPIF,GTI,OGCAPI")
    engine = Simulating.of("serve", engine=engine).engine
    background = Tiles.of(tiles, tiles_credit)
    path, query = Path(problem or "."), {"token": secrets.token_urlsafe(24)}
    if path.is_dir():
        folder, page = Folder(path, None, engine), ""
    else:
        read_problem(path)  # A fault is better told here, where the user is looking.
        folder, page = Folder(path.parent, path, engine), "explore"
        query["problem"] = path.name
    with _listening(port) as listener, suppress(KeyboardInterrupt):
        port = listener.getsockname()[1]
        address = f"http://{_LOOPBACK}:{port}/{page}?{urlencode(query)}"

        def announce() -> None:
            print(address, flush=True)
            if browser:
                webbrowser.open(address)

        from runcard.web.site import run_site  # It needs the extra.

        run_site(folder, listener, query["token"], background, announce)


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError, TypeError):
        raise InputError(f"port {port} cannot be used. Choose another, or leave it out.") from None
