"""`runcard serve`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import runcard


def serve(
    path: Annotated[
        Path | None,
        Argument(metavar="[PROBLEM]", help="A problem file, or a folder. Default: this folder."),
    ] = None,
    port: Annotated[
        int, Option(metavar="N", help="Default: any that is free.", show_default=False)
    ] = 0,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Print the address, and do not open it.")
    ] = False,
) -> None:
    """Try changes on a map in your browser. Ctrl-C stops it."""
    runcard.serve(path, port=port, browser=not no_browser)
