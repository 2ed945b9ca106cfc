"""The street background, which alone of all that the page shows comes from another server."""

import re
from typing import NamedTuple, Self
from urllib.parse import urlsplit

from runcard.models.checks.errors import InputError

_OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


class Tiles(NamedTuple):
    url: str = _OPEN_STREET_MAP
    credit: str = "© OpenStreetMap contributors"
    is_on: bool = False  # Whether the map starts with it.

    @classmethod
    def of(cls, url: str | None, credit: str | None) -> Self:
        if url is None:
            if credit is not None:
                raise InputError("a credit is for tiles of your own. Give their address too.")
            return cls()
        is_whole = all(part in url for part in ("{z}", "{x}", "{y}"))
        if not is_whole or not re.match(r"https?://(\{s\}\.)?[\w.-]+(:\d+)?/", url):
            raise InputError(
                f'"{url[:80]}" is not an address of tiles. Give one such as {_OPEN_STREET_MAP}'
            )
        tiles = cls(url, is_on=True)
        is_open = tiles.host.endswith(".openstreetmap.org")
        return tiles._replace(
            credit=credit or (tiles.credit if is_open else f"Background from {tiles.host}")
        )

    @property
    def host(self) -> str:
        return urlsplit(self.url).netloc.removeprefix("{s}.")

    @property
    def origin(self) -> str:
        """Give the server as a page's security policy names it."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.replace('{s}', '*')}"
