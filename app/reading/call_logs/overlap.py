"""Rows that a log has twice because its files overlap, as monthly exports often do."""

import numpy as np
import pandas as pd

from runcard.models.checks.ids import as_text
from runcard.models.runtime.array_types import Flags, Ints
from runcard.reading.tables.table import Table
from runcard.reading.tables.value_kinds import are_dates, are_unix_times, have_clocks, sample_of


def repeated_rows(log: Table) -> Flags:
    """Flag each row that an earlier file has too, cell for cell.

    Rows that are alike within one file are separate calls. So of three in May's file and four in
    June's, three are repeats.
    """
    is_repeat = np.zeros(len(log), bool)
    if not log.files:
        return is_repeat
    names = np.array(log.files, object)
    file = np.cumsum(np.append(0, (names[1:] != names[:-1]) | (np.diff(log.lines) <= 0)))
    samples = [sample_of(cells) for cells in log.columns]
    rows, group = np.arange(len(log)), np.zeros(len(log), np.int64)
    # The most varied columns leave the fewest rows for the others to be compared in.
    for column in sorted(range(len(samples)), key=lambda at: -len(set(samples[at]))):
        if not _counts_rows(log, column):
            flags = np.bincount(rows, minlength=len(log)) > 0
            cells, codes = log.with_columns([column]).rows(flags).distinct(0)
            group = pd.factorize(group * len(cells) + codes)[0]
            is_shared = _in_several_files(group, file[rows])
            rows, group = rows[is_shared], group[is_shared]
    alike = pd.DataFrame({"group": group, "file": file[rows]})
    alike["nth"] = alike.groupby(["group", "file"]).cumcount()
    is_repeat[rows] = alike.duplicated(["group", "nth"])
    if is_repeat.any() and not any(have_clocks(one) or are_unix_times(one) for one in samples):
        dates = [column for column, sample in enumerate(samples) if are_dates(sample)]
        is_repeat &= bool(dates) and _is_whole_day(log.distinct(dates[0])[1], file, is_repeat)
    return is_repeat


def _counts_rows(log: Table, column: int) -> bool:
    """Whether a column only numbers the rows, and so starts again in each file."""
    step = len(log) // 500 + 1
    cells = [as_text(cell) for cell in log.columns[column][::step]]
    if not all(cell.isdecimal() and len(cell) < 9 for cell in cells):
        return False
    lines_above = set(np.array(log.lines[::step]) - np.array(cells, np.int64))
    return len(lines_above) == 1 and min(lines_above) >= 0


def _in_several_files(group: Ints, file: Ints) -> Flags:
    files = pd.Series(file).groupby(group)
    return (files.transform("first") != files.transform("last")).to_numpy()


def _is_whole_day(day: Ints, file: Ints, is_repeat: Flags) -> Flags:
    """With dates alone, rows are alike by chance. An overlap repeats all of a file's day."""
    by_day = pd.DataFrame({"day": day, "file": file, "repeats": is_repeat})
    of_file = by_day.groupby(["day", "file"])["repeats"]
    earlier = by_day.groupby("day").cumcount() - of_file.cumcount()
    return (of_file.transform("sum") >= np.minimum(of_file.transform("size"), earlier)).to_numpy()
