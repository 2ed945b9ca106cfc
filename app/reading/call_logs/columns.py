"""The columns of a log that go by their headings, and the list of all that were used."""

from collections.abc import Callable, Iterator, Sequence

from runcard.models.checks.ids import KnownIds
from runcard.models.checks.phrases import some
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.notes import ToldByValues
from runcard.reading.call_logs.other_services import kind_columns
from runcard.reading.call_logs.zoning import find_zone
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table
from runcard.reading.tables.value_kinds import are_numbers, have_clocks, sample_of

# Elsewhere these head a zone. In a log they more likely head the hospital.
_DESTINATIONS = ("destination", "to", "toid", "destinationid")
STEPS = ("en_route", "on_scene", "left_scene", "at_hospital")
# A heading of "" switches one of these off.
OPTIONAL = (
    "dispatch",
    *STEPS,
    "clear",
    "response",
    "service",
    "incident",
    "unit",
    "priority",
    "area",
)
_KINDS = {
    "priority": "priority",
    "time": "time",
    "dispatch": "dispatch",
    "clear": "clear",
    "incident": "incident",
    "zone": "area",
    "lon": "lon",
    "lat": "lat",
}


def by_heading(table: Table, key: str) -> list[int]:
    """The columns whose headings suggest a key, likeliest first, or just the one that it chose."""
    if table.chosen.get(key) == "":
        table.asked.add(key)
        return []
    spelt = table.spelt(key)
    columns = [] if spelt is None else [spelt]
    return columns if key in table.chosen else columns + table.worded(key)


def zone_column(
    table: Table, known: Callable[[list[str]], Sequence[str]] | None, can_do_without: bool
) -> int | None:
    """Find the log's zone column. A guessed one must mostly hold zones that `known` gives."""
    spelt = table.spelt("zone")
    if spelt is not None and (
        "zone" in table.chosen or plain(table.header[spelt]) not in _DESTINATIONS
    ):
        return spelt
    if known is None:
        return None

    def zones_in(column: int) -> list[int]:
        """The known zones among a sample of a column's cells, if they are most of it."""
        sample = sample_of(table.columns[column])
        ids = KnownIds("zone", known(sample))
        found = [at for cell in sample if (at := find_zone(ids, cell)) is not None]
        return found if 2 * len(found) > len(sample) else []

    others = [at for at, h in enumerate(table.header) if plain(h) in _DESTINATIONS]
    zones = {at: zones_in(at) for at in (*table.worded("area"), *others)}
    if any(zones.values()) or can_do_without:
        return max((at for at in zones if zones[at]), key=lambda at: len(zones[at]), default=None)
    variety = [len({*zones_in(at)}) for at in range(len(table.header))]
    if max(variety) == 0:
        return None
    column = variety.index(max(variety))
    # Numbers may match by chance, as priorities 1 to 3 do with zones 1 to 30.
    if variety.count(max(variety)) > 1 or are_numbers(sample_of(table.columns[column])):
        table.note(ToldByValues(table.header[column], "zone"))
    return column


def describe_columns(account: Account) -> Iterator[str]:
    """Say which column was taken for what, and which unused ones might have been meant."""
    table, order = account.table, ["time", *OPTIONAL]
    used = {key: account.columns[key] for key in order if key in account.columns} | account.columns
    yield (
        "Columns: "
        + ", ".join(f'{key} from "{table.header[at]}"' for key, at in used.items())
        + "."
    )
    unused = {at: f"calls.{key}" for key, kind in _KINDS.items() for at in table.worded(kind)}
    unused |= dict.fromkeys(kind_columns(table), "--where")
    for column in range(len(table.header)):
        if column not in unused and have_clocks(sample_of(table.columns[column])):
            unused[column] = "a time"
    by_use: dict[str, list[str]] = {}
    for column, use in sorted(unused.items()):
        if column not in (*used.values(), *account.selected_by):
            by_use.setdefault(use, []).append(table.header[column])
    if by_use:
        parts = (f"{some(headings, 8)} ({use})" for use, headings in by_use.items())
        yield f"Not used: {'; '.join(parts)}. To use one, give such as --set calls.time=HEADING."
