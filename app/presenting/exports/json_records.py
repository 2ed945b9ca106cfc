"""Each kind of result as its JSON object. docs/results.md lists the keys."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.notes import Note
from runcard.presenting.text.notes import sentences
from runcard.reading.plans.plan_file import FORMAT
from runcard.results.plan import CrossCheck, FleetCurve, Result
from runcard.results.standing import BackTested, BacktestStale, from_the_backtest
from runcard.results.studies import (
    Comparison,
    Draft,
    Frontier,
    PaperCheck,
    Sweep,
    named_plans,
    values_on,
)


def result_record(result: Result) -> dict[str, Any]:
    solved = (
        ("method", "status", "objective", "value", "bound", "gap", "limits")
        if result.method
        else ()
    )
    gains = {
        name: {"measures": other.measures.to_dict(), "differences": differences}
        for name, (other, differences) in result.gains.items()
    }
    return {
        "format": FORMAT,
        **{name: getattr(result, name) for name in solved},
        **({"constraints": list(result.constraints or ())} if result.method else {}),
        "model": result.model,
        "plan": result.plan.to_dict(),
        "districts": result.plan.districts,
        "measures": result.measures.to_dict(),
        **(
            {
                "intervals": result.intervals,
                "simulation": result.simulation,
                "engine": result.engine,
            }
            if result.intervals
            else {}
        ),
        **({"check": check_record(result.check)} if result.check else {}),
        **({"min_units": fleet_record(result.min_units)} if result.min_units else {}),
        **({"roster": vars(result.roster)} if result.roster else {}),
        **({"move_levels": result.move_levels} if result.move_levels else {}),
        **({"gains": gains} if gains else {}),
        **({"simulated": _figures(result.as_simulated)} if result.as_simulated else {}),
        **({"fingerprint": fingerprint([result.problem, result.plan])} if result.method else {}),
        **_standing(result.typed_notes),
        "notes": list(sentences(result.typed_notes)),
    }


def _standing(notes: Sequence[Note]) -> dict[str, Any]:
    """The key that says how the problem's last back-test went, if it has had one."""
    for note in (note for note in notes if isinstance(note, BackTested)):
        found = {"verdict": note.verdict, "failed": list(note.failed)}
        told = list(sentences(from_the_backtest(notes)))
        return {"backtest": found | {"stale": BacktestStale() in notes, "notes": told}}
    return {}


def _figures(result: Result) -> dict[str, Any]:
    measures = result.measures.to_dict()
    return {"measures": measures, "intervals": result.intervals, "simulation": result.simulation}


def fleet_record(curve: FleetCurve) -> dict[str, Any]:
    return {"units": curve.units, "proved": curve.proved, "curve": curve.rows}


def check_record(check: CrossCheck) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "verdict": check.verdict,
        "model": check.model,
        "departures": list(check.departures),
        "simulation": dict(check.simulation),
        "rows": [asdict(row) | {"error": row.error, "agrees": row.agrees} for row in check.rows],
        **_standing(check.typed_notes),
    }


def comparison_record(comparison: Comparison) -> dict[str, Any]:
    cases = [
        {"name": name, **result_record(result), "differences": comparison.differences.get(name)}
        | {"exact": comparison.exact[name].measures.to_dict() if comparison.exact else None}
        for name, result in comparison.results.items()
    ]
    first = next(iter(comparison.results.values()))
    return {"format": FORMAT, "cases": cases, **_standing(first.typed_notes)}


def sweep_record(sweep: Sweep) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "varied": list(sweep.varied),
        "resumed": sweep.resumed,
        "rows": sweep.rows,
        **_standing(sweep.typed_notes),
    }


def frontier_record(frontier: Frontier) -> dict[str, Any]:
    plans, closest_first = (
        [
            {"name": name, "values": values_on(frontier, result), **result_record(result)}
            for name, result in results.items()
        ]
        for results in named_plans(frontier).values()
    )
    return {
        "format": FORMAT,
        "objectives": list(frontier.objectives),
        "complete": frontier.complete,
        "plans": plans,
        "closest_first": closest_first,
    }


def paper_record(check: PaperCheck) -> dict[str, Any]:
    keys = ("table", "item", "printed", "ours", "verdict", "why", "gap")
    rows = [{key: getattr(finding, key) for key in keys} for finding in check.findings]
    return {
        "format": FORMAT,
        "passed": check.passed,
        "rows": rows,
        "notes": list(sentences(check.typed_notes)),
    }


def draft_record(draft: Draft) -> dict[str, Any]:
    account, call = draft.account, draft.account.timeline
    return {
        "format": FORMAT,
        **draft.top,
        "columns": {key: account.table.header[at] for key, at in account.columns.items()},
        "typical_call": [moment._asdict() for moment in call.moments] if call else [],
        "found": account.found,
        "assumed": account.assumed,
        "left_out": [
            {"rows": n, "of": of, "why": why} for (of, why), n in account.reasons().items()
        ],
        "notes": list(sentences(draft.typed_notes)),
    }
