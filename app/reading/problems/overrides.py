"""Changes to a problem file's keys, as --set gives them."""

from collections.abc import Iterable, Mapping
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.reading.formats.toml import parse_toml


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Overrides from `key=value` strings."""
    overrides = {}
    for setting in settings:
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f'"{setting}" is not a setting. Write key=value, such as units=4.')
        overrides[key.strip()] = parse_value(value)
    return overrides


def parse_value(text: str) -> Any:
    """A TOML value, except that text needs no quotation marks, and a list no brackets."""
    text = text.strip()
    if text.casefold() in ("", "none"):
        return None
    for spelling in (text, f"[{text}]", f"0{text}" if text.startswith(".") else text):
        try:
            return parse_toml(f"value = {spelling}")["value"]
        except ValueError:
            continue
    return text


def overridden(document: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    for key, value in overrides.items():
        table, last = table_for(document, key)
        table[last] = value
    return document


def table_for(document: Any, key: str) -> tuple[Any, str]:
    """The table that a dotted key is in, and the key's last part.

    One of a list of tables is picked by its name, as in simulation.priorities.high.reserve.
    """
    *tables, last = key.split(".", 8)
    while tables:
        table = tables.pop(0)
        if isinstance(document.get(table), str) and table in ("call_log", "service_samples"):
            document[table] = {"file": document[table]}
        if table not in document:
            document[table] = {}
        document = document[table]
        if isinstance(document, list) and tables:
            document, tables = _named(document, ".".join(tables), key), []
        if not isinstance(document, dict):
            raise InputError(f'cannot set "{key}": "{table}" is not a table. Check the key.')
    return document, last


def _named(tables: list[Any], name: str, key: str) -> Any:
    by_name = {str(one["name"]): one for one in tables if isinstance(one, dict) and "name" in one}
    if by_name and name not in by_name:
        raise InputError(f'cannot set "{key}": none is named "{name}". {suggest(name, by_name)}')
    return by_name.get(name)
