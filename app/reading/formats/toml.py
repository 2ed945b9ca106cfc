"""TOML, short of what would keep its parser busy for minutes."""

import re
import tomllib
from typing import Any

_MOST_KEY_PARTS = 16
# A string or a comment. Dots in those are not a key's.
_NOT_KEYS = re.compile(r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*""")
_LONG_KEY = re.compile(rf"(?:\.[^.,=\n]*+){{{_MOST_KEY_PARTS}}}")


def parse_toml(text: str) -> dict[str, Any]:
    """Parse TOML or raise ValueError. Long dotted keys are refused, as they take quadratic time."""
    if _LONG_KEY.search(_NOT_KEYS.sub("_", text)):
        raise ValueError(f"a dotted key has over {_MOST_KEY_PARTS} parts")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError("its lists or tables are nested too deeply") from None
