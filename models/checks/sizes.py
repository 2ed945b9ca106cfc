"""Size limits. Each is checked before the memory that it guards is allocated."""

from runcard.models.checks.errors import InputError

MOST_ZONES = 100_000
MOST_SITES = 10_000
MOST_UNITS = 1_000
MOST_PAIRS = 25_000_000
MOST_FILE_BYTES = 200_000_000
MOST_CELLS = 30_000_000
# The log that init reads is never held whole, so it has limits of its own.
MOST_LOG_BYTES = 4_000_000_000
MOST_LOG_ROWS = 10_000_000
MOST_KEPT_BYTES = 2_000_000_000
MOST_COLUMNS = MOST_ZONES + 100
MOST_CALLS = 2_000_000_000
MOST_EXACT_UNITS = 24

# Far past any real time, weight or coordinate, and far short of overflow.
LARGEST_NUMBER = 1e15


def check_size(where: str, count: int, most: int, things: str, remedy: str) -> None:
    if count > most:
        raise InputError(f"{where}: {count:,} {things} is past the limit of {most:,}. {remedy}")


def check_cells(where: str, cells: int) -> None:
    check_size(
        where, cells, MOST_CELLS, "cells", "Remove the rows and columns that are not needed."
    )


def check_pairs(where: str, zones: int, sites: int) -> None:
    check_size(where, zones, MOST_ZONES, "zones", "Merge neighbouring zones.")
    check_size(where, sites, MOST_SITES, "sites", "List fewer candidates in a sites table.")
    check_size(where, zones * sites, MOST_PAIRS, "zone-site pairs", "Use fewer zones or sites.")
