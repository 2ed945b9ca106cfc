"""A post list as a table: a row for each entry, with the rule for moving up beside the first."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError, within
from runcard.models.checks.ids import KnownIds, as_text
from runcard.models.checks.phrases import some
from runcard.models.data.move_up import RULE, MoveUp, checked_move_up
from runcard.models.runtime.array_types import Ints
from runcard.reading.notes import PostsSorted
from runcard.reading.tables.headings import plain
from runcard.reading.tables.id_columns import column_positions
from runcard.reading.tables.table import Table

_SITE = (
    *("site", "post", "station", "siteid", "postid", "stationid", "base", "location"),
    *("sitename", "postname", "stationname", "name"),
)
_RANK = ("rank", "order", "priority", "unitsfree", "freeunits", "level", "position")


def post_rows(move_up: MoveUp) -> list[list[Any]]:
    """A header, then each entry of the list."""
    values: Mapping[str, Any] = move_up
    rule = ["" if values[key] is None else values[key] for key in RULE]
    return [["rank", "site", *RULE]] + [
        [rank, site, *(rule if rank == 1 else [""] * len(rule))]
        for rank, site in enumerate(move_up["posts"], 1)
    ]


def is_post_list(table: Table, path: Path) -> bool:
    """Whether a table in a plan's file is a post list, by its title or its columns."""
    headings, title = set(map(plain, table.header)), table.source.removeprefix(str(path)).lower()
    return "unit" not in headings and (
        "post list" in title or "leastgainminutes" in headings or {"rank", "site"} <= headings
    )


def read_post_list(table: Table, sites: KnownIds | None = None) -> MoveUp:
    """Read a list. With the problem's `sites`, its ids are checked, and it is sorted by any ranks.

    Without them the table is a plan's, which has no notes in which to say that it was sorted.
    """
    if (column := _site_column(table)) is None:
        is_one = len(table.header) == 1 and sites and sites.find(table.header[0]) is not None
        remedy = 'Put "site" on the first line' if is_one else 'Head the posts\' column "site"'
        raise InputError(
            f'{table.source}: there is no "site" column among {some(table.header, 8)}. {remedy}.'
        )
    if not len(table):
        raise InputError(f"{table.source}: the list has no posts. Add a row for each.")
    names, codes = table.labels(column, "site")
    posts = (
        [sites.ids[at] for at in column_positions(table, column, sites)]
        if sites
        else [names[code] for code in codes]
    )
    order = _order(table)
    for row in np.flatnonzero(order != np.arange(len(order)))[:1].tolist():
        if not sites:
            raise table.error(
                row,
                "the ranks are not in the rows' order. Sort the rows, or number them again.",
            )
        table.note(PostsSorted(table.source))
    rule = {key: _setting(table, key) for key in RULE}
    with within(table.source):
        return checked_move_up({"posts": [posts[row] for row in order], **rule})


def _column(table: Table, spellings: tuple[str, ...]) -> int | None:
    headings = [plain(heading) for heading in table.header]
    return next((headings.index(one) for one in spellings if one in headings), None)


def _site_column(table: Table) -> int | None:
    return table.spelt("site") if "site" in table.chosen else _column(table, _SITE)


def _order(table: Table) -> Ints:
    """Give the rows in the order of their ranks. One with no rank stays under the row above it."""
    if (column := _column(table, _RANK)) is None:
        return np.arange(len(table))
    ranks = table.numbers(
        [column],
        lambda _, __, shown: f"the rank is {shown}",
        "Give 1, 2, 3 and so on.",
        missing=np.nan,
    )[:, 0]
    above = np.maximum.accumulate(np.where(np.isnan(ranks), 0, np.arange(len(ranks))))
    return np.argsort(np.nan_to_num(ranks[above], nan=-np.inf), kind="stable")


def _setting(table: Table, key: str) -> float | None:
    """Read one key of the rule, which any row may give."""
    if (column := _column(table, (plain(key),))) is None:
        return None
    values = table.numbers(
        [column],
        lambda _, __, shown: f"{key} is {shown}",
        f"Give {'a whole number' if key == 'moves' else 'minutes'}, 0 or more, or leave it empty.",
        least=0,
        missing=np.nan,
        whole=key == "moves",
    )[:, 0]
    given = np.flatnonzero(~np.isnan(values))
    for row in given[values[given] != values[given[:1]]].tolist():
        text = as_text(table.columns[column][row])
        raise table.error(row, f"{key} is {text} here, but it holds for every post. Give it once.")
    return (int if key == "moves" else float)(values[given[0]]) if len(given) else None
