"""Plans and scenarios side by side, on the same simulated calls."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from math import isnan
from typing import TYPE_CHECKING, Any

from runcard.jobs.evaluate import evaluate, quick_model
from runcard.jobs.simulate import simulated
from runcard.models.checks.errors import InputError, within
from runcard.models.checks.keys import checked
from runcard.models.data.measures import LABELS, SINGLE
from runcard.models.data.plan import Plan, fitted
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Clock, Progress
from runcard.presenting.exports.file_text import frame_text, json_text
from runcard.presenting.text.blocks import Block, Charted, Grid
from runcard.presenting.text.figures import EVERYDAY, figure, run_size, site_list, span
from runcard.presenting.text.notes import noted
from runcard.results.notes import BaselineUnfinished
from runcard.results.plan import Result
from runcard.simulation.runs import Effort

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

Case = Result | tuple[Problem, Plan | Iterable[str]]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Charted):
    """`results` by name, and the `differences` of each from the first, by measure."""

    _TITLE = "Plans and scenarios compared"

    results: Mapping[str, Result]
    differences: Mapping[str, Mapping[str, Mapping[str, Any]]]
    _exact: Mapping[str, Result]

    def table(self) -> "pd.DataFrame":
        """A row for each case and measure."""
        import pandas as pd

        return pd.DataFrame(
            {"case": name, "measure": measure, "value": result.measures[measure]}
            | dict(self.differences.get(name, {}).get(measure, {}))
            for name, result in self.results.items()
            for measure in SINGLE
        )

    def plot(self) -> "Figure":
        from runcard.presenting.charts.studies import comparison_chart

        return comparison_chart(self)

    def to_dict(self) -> dict[str, Any]:
        cases = [
            {"name": name, **result.to_dict(), "differences": self.differences.get(name)}
            | {"exact": self._exact[name].measures.to_dict() if self._exact else None}
            for name, result in self.results.items()
        ]
        return {"format": 1, "cases": cases}

    def _files(self) -> dict[str, str | bytes]:
        return {
            "comparison.json": json_text(self.to_dict()),
            "comparison.csv": frame_text(self.table()),
        }

    def _blocks(self) -> list[Block]:
        (base_name, base), *others = self.results.items()
        blocks: list[Block] = [self._cases_grid()]
        for name, result in others:
            rows = [
                [
                    LABELS[measure][0],
                    figure(measure, base.measures[measure]),
                    figure(measure, result.measures[measure]),
                    figure(measure, found["change"], sign="+"),
                    span(measure, found["low"], found["high"], "+"),
                    found["verdict"],
                ]
                for measure in EVERYDAY
                for found in [self.differences[name][measure]]
            ]
            header = ["Measure", base_name, name, "Change", "95% interval", "Verdict"]
            blocks.append(
                Grid(f"{name} against {base_name}", header, rows, 1, self._sentence(name))
            )
        assert base.simulation
        blocks.append(
            f"{run_size(base.simulation)} Every case met the same calls. Each verdict has its own "
            "5% chance of calling a chance difference real."
        )
        return blocks + noted(
            note for result in self.results.values() for note in result.typed_notes
        )

    def _cases_grid(self) -> Grid:
        rows = []
        for name, result in self.results.items():
            means = [result, *([self._exact[name]] if self._exact else [])]
            rows.append(
                [name, site_list(result.plan)]
                + [str(result.problem.units), f"{result.problem.calls_per_hour:.4g}"]
                + [figure("mean_response", one.measures.mean_response) for one in means]
            )
        header = ["Case", "Sites", "Units", "Calls an hour", "Mean response"]
        return Grid("The cases", header + ["By exact hypercube"] * bool(self._exact), rows, 2)

    def _sentence(self, name: str) -> str:
        found = self.differences[name]["mean_response"]
        if found["verdict"] not in ("better", "worse"):
            return "The difference in mean response is within chance."
        way = "faster" if found["change"] < 0 else "slower"
        seconds = 60 * abs(found["change"])
        amount = f"{seconds:.0f}" if seconds > 10 else f"{seconds:.2g}"
        return f"The mean response is {amount} seconds {way}, and the difference is real."


def compare(
    cases: Mapping[str, Case],
    *,
    progress: Callable[[Progress], None] | None = None,
    **simulation: Any,
) -> Comparison:
    """Compare named cases with the first. Each is a result, or a (problem, plan) pair.

    `simulation` is as for `simulate`.
    """
    effort = checked(Effort, simulation, "compare")
    if not isinstance(cases, Mapping) or len(cases) < 2:
        raise InputError("there must be two or more named cases to compare. Add one.")
    pairs = {str(name): _pair(name, case) for name, case in cases.items()}
    done = simulated(list(pairs.values()), effort, Clock(progress=progress))
    base = done[0][1].estimates
    differences = {
        name: {m: _judged(m, *run.estimates.difference(base, m)) for m in SINGLE}
        for name, (_, run) in list(zip(pairs, done, strict=True))[1:]
    }
    exact = {}
    if all(_is_exact(*pair) for pair in pairs.values()):
        exact = {name: evaluate(*pair, progress=progress) for name, pair in pairs.items()}
    results = {name: result for name, (result, _) in zip(pairs, done, strict=True)}
    for name, case in cases.items():
        if isinstance(case, Result):
            caveats = (note for note in case.typed_notes if isinstance(note, BaselineUnfinished))
            results[str(name)] = results[str(name)].with_notes(*caveats)
    return Comparison(results, differences, exact)


def _pair(name: str, case: Case) -> tuple[Problem, Plan]:
    if isinstance(case, Result):
        return case.problem, case.plan
    with within(name):
        if not isinstance(case, tuple) or len(case) != 2:
            raise InputError("give a result, or a (problem, plan) pair.")
        return case[0], fitted(*case)


def _is_exact(problem: Problem, plan: Plan) -> bool:
    full = all(len(card) == problem.units for card in plan.lists.values())
    plain = not problem.simulation.departures() and (full or problem.when_busy == "lost")
    return plain and quick_model(problem) == "exact"


def _judged(measure: str, change: float, low: float, high: float) -> dict[str, Any]:
    if max(abs(low), abs(high)) < 1e-9:
        verdict = "same"
    elif isnan(low) or low <= 0 <= high:
        verdict = "within chance"
    else:
        verdict = "better" if (change > 0) == measure.startswith("coverage") else "worse"
    return {"change": change, "low": low, "high": high, "verdict": verdict}
