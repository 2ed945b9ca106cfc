"""Which column of a log is which."""

from collections.abc import Callable, Collection, Iterator, Sequence

from runcard.models.checks.ids import KnownIds
from runcard.models.checks.phrases import some
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.other_services import kind_columns
from runcard.reading.tables.headings import plain, words_of
from runcard.reading.tables.table import Table
from runcard.reading.tables.value_kinds import are_unix_times, have_clocks, sample_of

# Elsewhere these head a zone. In a log they more likely head the hospital.
_DESTINATIONS = ("destination", "to", "toid", "destinationid")
STEPS = ("en_route", "on_scene", "left_scene", "at_hospital")
OPTIONAL = ("incident", "unit", *STEPS, "priority")  # A heading of "" switches one off.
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


def load_columns(table: Table) -> dict[str, int]:
    """Find the columns that give the call rate and service time, by the key that chooses each."""
    found = {key: _time_column(table, key) for key in ("time", "dispatch", "clear")}
    time, dispatch = found["time"], found["dispatch"]
    is_dated = time is None or not ("time" in table.chosen or _has_clock(table, time))
    if is_dated and dispatch is not None and (time is None or _has_clock(table, dispatch)):
        found["time"] = dispatch
    if found["time"] is None:
        table.need("time")
    keys = ("incident", "unit", "service") if found["clear"] is None else ("incident", "unit")
    for key in keys:
        found[key] = next(iter(_candidates(table, key)), None)
    return {key: column for key, column in found.items() if column is not None}


def story_columns(table: Table, taken: Collection[int]) -> dict[str, int]:
    """Find the columns for the priority, and for the steps between dispatch and clearing."""
    found: dict[str, int] = {}
    for key in ("on_scene", "at_hospital", "left_scene", "en_route", "priority"):
        columns = [at for at in _candidates(table, key) if at not in (*taken, *found.values())]
        if key != "priority" and key not in table.chosen:
            columns = [at for at in columns if _has_clock(table, at)]
        found |= {key: columns[0]} if columns else {}
    return {key: found[key] for key in (*STEPS, "priority") if key in found}


def _candidates(table: Table, key: str) -> list[int]:
    if table.chosen.get(key) == "":
        table.asked.add(key)
        return []
    spelt = table.spelt(key)
    columns = [] if spelt is None else [spelt]
    return columns if key in table.chosen else columns + table.worded(key)


def _has_clock(table: Table, column: int) -> bool:
    sample = sample_of(table.columns[column])
    is_timed = {"time", "date", "datetime"} & {*words_of(table.header[column])}
    return have_clocks(sample) or bool(is_timed and are_unix_times(sample))


def _time_column(table: Table, key: str) -> int | None:
    """Find the likeliest column for a time, preferring one that has a time of day."""
    columns = _candidates(table, key)
    return min(columns, key=lambda column: not _has_clock(table, column), default=None)


def zone_column(table: Table, known: Callable[[list[str]], Sequence[str]] | None) -> int | None:
    """Find the log's zone column. A guessed one must mostly hold zones that `known` gives."""
    spelt = table.spelt("zone")
    if spelt is not None and (
        "zone" in table.chosen or plain(table.header[spelt]) not in _DESTINATIONS
    ):
        return spelt
    if known is None:
        return None

    def share_known(column: int) -> float:
        sample = sample_of(table.columns[column])
        ids = KnownIds("zone", known(sample))
        return sum(ids.find(cell) is not None for cell in sample) / (len(sample) or 1)

    others = [at for at, h in enumerate(table.header) if plain(h) in _DESTINATIONS]
    shares = {column: share_known(column) for column in (*table.worded("area"), *others)}
    return max((at for at in shares if shares[at] > 0.5), key=shares.__getitem__, default=None)


def describe_columns(account: Account) -> Iterator[str]:
    """Say which column was taken for what, and which unused ones might have been meant."""
    table, used = account.table, account.columns
    yield (
        "Columns: "
        + ", ".join(f'{key} from "{table.header[at]}"' for key, at in used.items())
        + "."
    )
    unused = {at: f"calls.{key}" for key, kind in _KINDS.items() for at in table.worded(kind)}
    unused |= dict.fromkeys(kind_columns(table), "--where")
    for column in range(len(table.header)):
        if column not in unused and _has_clock(table, column):
            unused[column] = "a time"
    by_use: dict[str, list[str]] = {}
    for column, use in sorted(unused.items()):
        if column not in (*used.values(), *account.selected_by):
            by_use.setdefault(use, []).append(table.header[column])
    if by_use:
        parts = (f"{some(headings, 8)} ({use})" for use, headings in by_use.items())
        yield f"Not used: {'; '.join(parts)}. To use one, give such as --set calls.time=HEADING."
