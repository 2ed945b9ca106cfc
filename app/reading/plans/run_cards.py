"""A plan from its run cards, which a dispatcher may have edited."""

import re
from typing import Any

from runcard.models.checks.errors import InputError, within
from runcard.models.checks.ids import KnownIds, as_text
from runcard.models.data.plan import Plan
from runcard.reading.tables.durations import as_minutes, clock_parts
from runcard.reading.tables.headings import plain
from runcard.reading.tables.numbers import as_number
from runcard.reading.tables.table import Table


def by_name(units: set[str]) -> list[str]:
    """U2 comes before U10."""
    return sorted(units, key=lambda unit: (re.sub(r"\d+", lambda n: n[0].zfill(20), unit), unit))


def plan_from_cards(table: Table, roster: Table | None) -> Plan:
    """A site cell may be blank, so long as some row gives the unit's site."""
    zone_column, ranks = table.need("zone"), _rank_columns(table)
    sites: dict[str, tuple[str, int]] = {}
    cards = []
    for row in range(len(table)):
        card = []
        for unit_column, site_column in ranks:
            unit, site = (_text(table, row, column) for column in (unit_column, site_column))
            if site and not unit:
                raise table.error(
                    row, f'site "{site}" has no unit beside it. Name one, or clear it.'
                )
            known, line = sites.setdefault(unit, (site, table.lines[row])) if site else (site, 0)
            if known.casefold() != site.casefold():
                raise table.error(
                    row,
                    f'unit "{unit}" is at "{site}" here, but at "{known}" on {table.line_word} '
                    f"{line}. If you reorder a card, move each site with its unit, or clear it.",
                )
            card += [unit] if unit else []
        cards.append(card)
    spellings: dict[str, str] = {}
    for unit, (site, line) in sites.items():
        other = spellings.setdefault(plain(unit) or unit, unit)
        if other != unit and sites[other][0] == site:
            raise InputError(
                f'{table.source}, {table.line_word} {line}: "{unit}" and "{other}" look like one '
                "unit. Spell it one way."
            )
    names = KnownIds("unit", list(sites))
    lists: dict[str, list[str]] = {}
    listed = []
    for row, card in enumerate(cards):
        for rank, unit in enumerate(card):
            if (at := names.find(unit)) is None:
                raise table.error(row, f"{names.unknown(unit)} A new unit needs a site beside it.")
            card[rank] = names.ids[at]
        if (zone := _text(table, row, zone_column)) in lists:
            raise table.error(row, f'zone "{zone}" has a run card already. Keep one.')
        if zone:
            lists[zone] = card
        else:
            listed += card
    order = dict.fromkeys([*listed, *by_name(set(sites))])
    units = {unit: sites[unit][0] for unit in order}
    shifts = (
        _shifts(roster, roster.need("unit"), units)
        if roster
        else _shifts(table, ranks[0][0], units)
    )
    with within(table.source):
        return Plan(units, lists, shifts=shifts or None)


def _shifts(
    table: Table, unit_column: int, units: dict[str, str]
) -> dict[str, list[dict[str, Any]]]:
    """From the rows that have hours. Among run cards, those are rows with no zone."""
    at = {plain(heading): column for column, heading in enumerate(table.header)}
    shifts: dict[str, list[dict[str, Any]]] = {}
    names = KnownIds("unit", list(units))
    for row in range(len(table)) if {"start", "end"} <= at.keys() else ():
        has_hours = _text(table, row, at["start"]) or _text(table, row, at["end"])
        if _text(table, row, at.get("zone")) or not has_hours:
            continue
        if (found := names.find(unit := _text(table, row, unit_column))) is None:
            raise table.error(row, names.unknown(unit))
        unit, site = names.ids[found], _text(table, row, at.get("site"))
        if site and site.casefold() != units[unit].casefold():
            raise table.error(
                row,
                f'unit "{unit}" is at "{site}" here, but at "{units[unit]}" on the run cards. '
                "Change both.",
            )
        days = re.findall(r"\w+", _text(table, row, at.get("days")))
        hours = {key: _hour(table, row, at[key]) for key in ("start", "end")}
        shifts.setdefault(unit, []).append(
            hours | ({"days": [day[:3].title() for day in days]} if days else {})
        )
    return shifts


def _hour(table: Table, row: int, column: int) -> Any:
    """Such as 7, 7.5 or 07:30."""
    text = _text(table, row, column)
    hour = (
        as_minutes(text, "h:mm") / 60
        if clock_parts(text)
        else as_number(text.replace(",", "."), ".")
    )
    if not 0 <= hour <= 24:
        raise table.error(
            row, f'{table.header[column]} is "{text[:40]}". Give an hour, such as 7 or 19:30.'
        )
    return hour


def _text(table: Table, row: int, column: int | None) -> str:
    return "" if column is None else as_text(table.columns[column][row])


def _rank_columns(table: Table) -> list[tuple[int, int | None]]:
    found: dict[tuple[int, str], int] = {}
    for column, heading in enumerate(table.header):
        named = re.fullmatch(r"(unit|site)(\d{1,4})", plain(heading))
        if named and found.setdefault((int(named[2]), named[1]), column) != column:
            raise InputError(f'{table.source}: two columns are headed "{heading}". Rename one.')
    ranks = sorted({rank for rank, _ in found})
    if not ranks or any((rank, "unit") not in found for rank in ranks) or not len(table):
        raise InputError(
            f"{table.source}: run cards need a row for each zone, under the columns zone, unit_1, "
            "site_1, unit_2 and so on. Start from a saved run_cards.csv."
        )
    if gaps := sorted(set(range(1, ranks[-1])) - set(ranks)):
        raise InputError(
            f"{table.source}: there is no column unit_{gaps[0]}. Restore its heading, or number "
            "the later ones down."
        )
    return [(found[rank, "unit"], found.get((rank, "site"))) for rank in ranks]
