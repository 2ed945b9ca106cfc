"""Each call's priority, and which priorities are the more urgent."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.checks.phrases import counted, listed, some, suggest
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.columns import by_heading
from runcard.reading.call_logs.notes import PrioritiesInDoubt
from runcard.reading.call_logs.priority_schemes import Ranks, mpds_level, scheme_of
from runcard.reading.call_logs.story import names_in
from runcard.reading.tables.value_kinds import sample_of

_FEWEST, _LEAST_SHARE = 30, 0.005  # Of calls, for a priority to have figures of its own.
_MOST_PRIORITIES = 9
_CLEARLY, _PERHAPS = 2.5, 1.5  # Standard errors, to reverse a scheme and to doubt it.


def call_priorities(
    account: Account, calls: pd.DataFrame, stated: Sequence[str]
) -> "pd.Series[Any] | None":
    """Return each call's priority, as categories in order of urgency, or None if all are alike.

    `stated` has the user's own order, most urgent first, or is empty.
    """
    if (column := _column(account, stated)) is None:
        return None
    account.columns["priority"] = column
    names = pd.Series(names_in(account.table, column)[calls["row"]], calls.index, object)
    if names.nunique() > _MOST_PRIORITIES:
        names = names.map({name: mpds_level(name) for name in names.unique()})
    names = names.groupby(names.str.casefold()).transform("first")
    counts = {str(name): n for name, n in names[names != ""].value_counts().items()}
    scheme, ranks = scheme_of(counts) or ("", {})
    usual = [name for name, n in counts.items() if n >= max(_FEWEST, _LEAST_SHARE * len(names))]
    if stated:
        order = _stated_order(account, list(counts), stated)
    elif 1 < len(usual) <= _MOST_PRIORITIES:
        order = _likely_order(account, calls["on_scene"].groupby(names), usual, scheme, ranks)
    else:
        account.assumed.append(
            f"All calls are alike, as the log has {len(usual)} common priorities. Runcard takes "
            f"from 2 to {_MOST_PRIORITIES}, and --priorities names them."
        )
        return None
    unranked = order[-1] if stated else usual[0]
    joins = {name: _nearest(name, order, ranks) or unranked for name in {*names} - {*order}}
    if joins:
        moves = [f'"{name}" as "{joins[name]}"' for name in sorted(joins)]
        account.assumed.append(
            f"Other priorities, rare or empty, count with one of those: {listed(moves[:8])}. That "
            f"affects {counted(int(names.isin(list(joins)).sum()), 'call')}."
        )
    return names.replace(joins).astype(pd.CategoricalDtype(order, ordered=True))


def _column(account: Account, stated: Sequence[str]) -> int | None:
    """Find the column by its heading, unless another holds more of the stated priorities."""
    table = account.table
    named = [at for at in by_heading(table, "priority") if at not in account.columns.values()]
    if "priority" in table.chosen:
        named = by_heading(table, "priority")
    elif stated:
        wanted = {name.casefold() for name in stated}

        def share_stated(at: int) -> float:
            cells = [cell.casefold() for cell in sample_of(table.columns[at])]
            fits = [cell in wanted or mpds_level(cell).casefold() in wanted for cell in cells]
            return (at in named) * 0.5 * any(fits) + sum(fits) / (len(cells) or 1)

        best = max((*named, *range(len(table.header))), key=share_stated)
        named = [best] if share_stated(best) > 0.5 else named
    if stated and not named:
        raise InputError(
            f"--priorities: no column of {table.source} mostly holds {some(stated)}. Check their "
            "spelling, or name the column with --set calls.priority=HEADING."
        )
    return next(iter(named), None)


def _stated_order(account: Account, known: list[str], stated: Sequence[str]) -> list[str]:
    ids, heading = KnownIds("priority", known), account.table.header[account.columns["priority"]]
    order = []
    for name in stated:
        if (at := ids.find(name)) is None:
            raise InputError(
                f'--priorities: no call has "{name}" under "{heading}". {suggest(name, known)}'
            )
        order.append(known[at])
    if not 1 < len({*order}) == len(order) <= _MOST_PRIORITIES:
        raise InputError(f"--priorities: give from 2 to {_MOST_PRIORITIES}, each of them once.")
    account.assumed.append(f"Priorities are most urgent first, as you gave them: {some(order, 9)}.")
    return order


def _likely_order(
    account: Account, responses: Any, usual: list[str], scheme: str, ranks: Ranks
) -> list[str]:
    """Order priorities by their scheme, either way round, or failing that by their responses."""
    record = responses.agg(["mean", "sem"]).loc[usual].assign(calls=responses.count())

    def upsets(order: Sequence[str], errors: float = _CLEARLY) -> list[tuple[str, str]]:
        """The pairs in which the priority that comes first is reached more slowly, past noise."""
        mean, error = record["mean"], record["sem"]
        return [
            (a, b)
            for a, b in combinations(order, 2)
            if mean[a] - mean[b] > max(errors * np.hypot(error[a], error[b]), 0.1 * mean[b], 0.5)
        ]

    def weight(order: Sequence[str]) -> int:
        return sum(min(record["calls"][name] for name in pair) for pair in upsets(order))

    order = sorted((name for name in usual if name in ranks), key=lambda n: (ranks[n], n))
    is_timed = bool(record["mean"].notna().all())
    if len(order) < 2:
        order = record["mean"].sort_values().index.tolist() if is_timed else sorted(usual)
        how = "by their recorded response" if is_timed else "by name"
        is_sure = len(upsets(order[::-1])) >= len(order) - 1
    else:
        how, largest = f"by {scheme}", sorted(record["calls"][order])[-2]
        # One small priority that is quickly reached, such as a standby, does not reverse a scheme.
        if weight(order) > 2 * weight(order[::-1]) and weight(order) >= largest / 2:
            order, how = order[::-1], f"{how} reversed, as the recorded responses clearly show"
        is_plain = scheme != "their letters" or bool(upsets(order[::-1]))
        is_sure = is_plain and not upsets(order, _PERHAPS)
        order += [name for name in usual if name not in ranks]
    account.assumed.append(
        f"Priorities are most urgent first, {how}: {some(order, 9)}. --priorities changes that."
    )
    if not is_sure:
        account.table.note(PrioritiesInDoubt(tuple(order), tuple(upsets(order, _PERHAPS)[:1])))
    return order


def _nearest(name: str, order: Sequence[str], ranks: Ranks) -> str | None:
    """The priority next to this one in their scheme. Of two, it is the more urgent."""
    ranked = [other for other in order if other in ranks and name in ranks]
    return min(ranked, key=lambda other: abs(ranks[other] - ranks[name]), default=None)
