"""Changes to a problem file's keys, as --set gives them."""

from collections.abc import Iterable, Mapping
from typing import Any

from runcard.models.checks.errors import InputError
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
    for spelling in (text, f"[{text}]", "0" * text.startswith(".") + text):
        try:
            return parse_toml(f"value = {spelling}")["value"]
        except ValueError:
            continue
    return text


def overridden(document: dict[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    for key, value in overrides.items():
        _override(document, key, value)
    return document


def _override(document: dict[str, Any], key: str, value: Any) -> None:
    *tables, last = key.split(".", 8)
    for table in tables:
        if isinstance(document.get(table), str) and table in ("call_log", "service_samples"):
            document[table] = {"file": document[table]}
        document = document.setdefault(table, {})
        if not isinstance(document, dict):
            raise InputError(f'cannot set "{key}": "{table}" is not a table. Check the key.')
    document[last] = value
