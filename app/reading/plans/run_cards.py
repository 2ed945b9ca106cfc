"""A plan from its run cards, which a dispatcher may have edited."""

import re

from runcard.models.checks.errors import InputError, within
from runcard.models.checks.ids import KnownIds, as_text
from runcard.models.data.plan import Plan
from runcard.reading.plans.roster import Shifts, roster_column, shifts_in, with_saved_ids
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table


def by_name(units: set[str]) -> list[str]:
    """Sort units by name, with numbers in numerical order, so that U2 comes before U10."""
    return sorted(units, key=lambda unit: (re.sub(r"\d+", lambda n: n[0].zfill(20), unit), unit))


def plan_from_cards(table: Table, roster: Table | None) -> Plan:
    """Read run cards, with the hours that they or the workbook's `roster` give.

    A site cell may be blank, so long as some row gives the unit's site.
    """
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
    listed: dict[int, str] = {}  # The rows with no zone, which list units or give their hours.
    for row, card in enumerate(cards):
        for rank, unit in enumerate(card):
            if (at := names.find(unit)) is None:
                raise table.error(row, f"{names.unknown(unit)} A new unit needs a site beside it.")
            card[rank] = names.ids[at]
        if (zone := _text(table, row, zone_column)) in lists:
            raise table.error(row, f'zone "{zone}" has a run card already. Keep one.')
        if zone:
            lists[zone] = card
        elif card:
            listed[row] = card[0]
    ranked = [zone_column, *(column for pair in ranks for column in pair if column is not None)]
    beside = [at for at in range(len(table.header)) if at not in ranked]
    beside = [at for at in beside if table.header[at] != "unit_key"]
    timed = {
        row: unit for row, unit in listed.items() if any(_text(table, row, at) for at in beside)
    }
    shifts = shifts_in(table, timed, ranked) if timed else {}
    in_order = [
        unit for row in listed if row not in timed or not shifts[listed[row]] for unit in cards[row]
    ]
    units = {unit: sites[unit][0] for unit in dict.fromkeys([*in_order, *by_name(set(sites))])}
    if roster:
        shifts = _shifts_on_sheet(roster, units)
    if not any(shifts.values()) and roster_column(roster or table, "start") is None:
        shifts = {}  # Nothing speaks of hours, so the problem's own hold.
    with within(table.source):
        return with_saved_ids(Plan(units, lists, shifts=shifts or None), table, listed.items())


def _shifts_on_sheet(roster: Table, units: dict[str, str]) -> dict[str, Shifts]:
    """The hours in a workbook's roster, whose units and sites must be those of its run cards."""
    unit_column, site_column = roster_column(roster, "unit"), roster_column(roster, "site")
    if unit_column is None:
        raise InputError(f'{roster.source}: there is no "unit" column. Restore its heading.')
    names, rows = KnownIds("unit", list(units)), {}
    for row in range(len(roster)):
        if (found := names.find(unit := _text(roster, row, unit_column))) is None:
            raise roster.error(row, names.unknown(unit))
        rows[row], site = names.ids[found], _text(roster, row, site_column)
        if site and site.casefold() != units[rows[row]].casefold():
            raise roster.error(
                row,
                f'unit "{rows[row]}" is at "{site}" here, but at "{units[rows[row]]}" on the run '
                "cards. Change both.",
            )
    return shifts_in(roster, rows, {unit_column, site_column or 0})


def has_run_cards(table: Table) -> bool:
    """Whether the table is run cards, and not a roster alone."""
    return any(
        re.fullmatch(r"zone|(unit|site)\d+", plain(heading)) for heading in table.header
    ) and (roster_column(table, "site") is None or roster_column(table, "unit") is None)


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
