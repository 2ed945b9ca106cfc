"""One replication on either engine, and the audit that holds the two together."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from runcard.models.checks.errors import EnginesDisagreeError, InputError
from runcard.simulation.calls import Calls, joined
from runcard.simulation.counting import Tally
from runcard.simulation.engines import ENGINES
from runcard.simulation.record import Trace, trace_of, whole_record
from runcard.simulation.setup import Setup

_AUDITED_CALLS = 600
_WORTH_COMPILING = 50_000
_MOST_HELD = 5_000_000  # Calls in a replication, which the compiled engine has in memory at once.


class Replication(NamedTuple):
    tally: Tally
    trace: Trace  # Empty unless it was asked for.


def chosen_engine(asked: str | None, calls: int, longest: int) -> str:
    """Choose the engine for `calls` in all, of which `longest` are in one replication."""
    if asked == "compiled" and longest > _MOST_HELD:
        raise InputError(
            f"the compiled engine takes at most {_MOST_HELD:,} calls in a replication, with its "
            "warm-up. Ask for more replications of fewer calls, or use --engine simpy."
        )
    repays = calls >= _WORTH_COMPILING and longest <= _MOST_HELD
    return asked if asked in ENGINES else "compiled" if repays else "simpy"


def replicate(
    setup: Setup, engine: str, seed: int, number: int, warm_up: int, calls: int, trace: bool
) -> Replication:
    """Run the warm-up, and then count the calls and the time until the last of them."""
    source, log = Calls(setup.demand, seed, number), setup.conditions.call_log
    early, counted = list(source.next(warm_up, 0)), source.next(calls, 1)
    after = float(early[-1].ready[-1]) if early else -np.inf
    start = after if early else float(log.minutes[0]) if log else 0.0
    kept = list(counted) if trace else []
    tally = Tally(
        len(setup.demand.classes),
        len(setup.zones),
        len(setup.units),
        hours=setup.conditions.varies_by_hour,
    )
    parts = []
    for record, until in ENGINES[engine](setup, chain(early, kept, counted)):
        tally.count_calls(record, setup.service.threshold, after)
        tally.count_time(record, setup.plan.duty, start, until)
        start = max(start, until)
        if trace:
            parts.append((record.rows(record.ready > after), until))
    return Replication(tally, trace_of(setup, joined(kept), whole_record(parts)) if trace else {})


def audit(setup: Setup, seed: int, warm_up: int, calls: int) -> None:
    """Run the first calls of the first replication on both engines, and raise if they differ."""
    source = Calls(setup.demand, seed, 0)
    first = source.next(min(warm_up, _AUDITED_CALLS), 0)
    rest = source.next(min(calls, max(_AUDITED_CALLS - warm_up, 0)), 1)
    stretch = joined(chain(first, rest)).rows(slice(_AUDITED_CALLS))
    told, found = (whole_record(engine(setup, [stretch])) for engine in ENGINES.values())
    for name, ours, theirs in zip(told._fields, told, found, strict=True):
        for row in np.flatnonzero(~np.isclose(ours, theirs, rtol=0, atol=1e-6, equal_nan=True)):
            raise EnginesDisagreeError(
                f"{setup.name}: the two engines disagree on call {told.number[row] + 1}, whose "
                f"{name} is {ours[row]:g} in SimPy and {theirs[row]:g} in the compiled one. "
                "That is a fault in Runcard: please report it. Until then, use --engine simpy."
            )
