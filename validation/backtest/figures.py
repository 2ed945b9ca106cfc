"""The same figures from the record and from the replay, and how far apart they are."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from runcard.models.runtime.array_types import Floats, Ints
from runcard.simulation.counting import figures_of
from runcard.simulation.record import Record

Figures = dict[str, Any]


class Grouping(NamedTuple):
    names: Sequence[str]
    of_call: Ints  # By the call's number: its group's position in `names`.


def grouped_figures(
    record: Record, standards: Floats, groupings: Mapping[str, Grouping], times: int = 1
) -> Figures:
    """The figures of all calls, and of each group. The record holds each call so many `times`."""

    def summary(calls: Record) -> Figures:
        return {"calls": len(calls.number) // times} | figures_of(calls, standards)

    return summary(record) | {
        kind: {
            name: summary(record.rows(is_in))
            for at, name in enumerate(names)
            if (is_in := of_call[record.number] == at).any()
        }
        for kind, (names, of_call) in groupings.items()
    }


def errors_of(recorded: Figures, simulated: Figures) -> tuple[float, float]:
    """Return the relative errors in the simulated mean response and 90th percentile."""
    mean, p90 = (
        simulated[name] / max(recorded[name], 1e-9) - 1
        for name in ("mean_response", "response_p90")
    )
    return mean, p90
