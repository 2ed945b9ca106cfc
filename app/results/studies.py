"""The results of the jobs that look at many plans, or at a log, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from runcard.models.data.notes import Note
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.models.search.objectives import Objective
from runcard.reading.call_logs.account import Account
from runcard.results.plan import Result
from runcard.validation.paper.findings import Finding

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    results: Mapping[str, Result]
    # From the first result, by name and measure: the change, its interval, and a verdict.
    differences: Mapping[str, Mapping[str, Mapping[str, Any]]]
    exact: Mapping[str, Result]  # Empty unless the exact hypercube holds for every case.


@dataclass(frozen=True, eq=False, repr=False)
class Frontier:
    plans: tuple[Result, ...]
    closest_first: tuple[Result, ...]
    complete: bool
    aims: tuple[Objective, Objective]

    @property
    def objectives(self) -> tuple[str, str]:
        return self.aims[0].name, self.aims[1].name


def values_on(frontier: Frontier, result: Result) -> list[float]:
    return [aim.of(result.measures) for aim in frontier.aims]


def named_plans(frontier: Frontier) -> dict[str, dict[str, Result]]:
    """Group a frontier's plans by kind of run card, each under the name that its file takes."""
    return {
        kind: {f"{prefix}-{n:0{len(str(len(results)))}}": one for n, one in enumerate(results, 1)}
        for kind, prefix, results in (
            ("optimised", "plan", frontier.plans),
            ("closest-first", "closest", frontier.closest_first),
        )
    }


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    varied: tuple[str, ...]
    rows: list[dict[str, Any]]
    resumed: int  # Points that were read from an earlier run.
    typed_notes: tuple[Note, ...] = ()  # On the back-test of the problem that was varied.

    @property
    def passed(self) -> bool:
        return all(row["status"] != "failed" for row in self.rows)


@dataclass(frozen=True, eq=False, repr=False)
class PaperCheck:
    findings: list[Finding]
    typed_notes: tuple[Note, ...]

    @property
    def passed(self) -> bool:
        return all(finding.verdict != "unexplained" for finding in self.findings)


@dataclass(frozen=True, eq=False, repr=False)
class Draft:
    problem: Problem
    account: Account
    top: Mapping[str, Any]  # The problem file's keys, as are the next two.
    travel: Mapping[str, Any]
    simulation: Mapping[str, Any]
    tables: Mapping[str, "pd.DataFrame"]
    outlines: Sequence[Sequence[Floats]] | None  # If there are any, the zones are saved as GeoJSON.
    headings: Mapping[str, str]  # The columns that were used, by keys such as calls.time.
    typed_notes: tuple[Note, ...]
