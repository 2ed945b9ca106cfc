"""Each kind of result as its JSON object. docs/commands.md lists the keys."""

from dataclasses import asdict
from typing import Any

from runcard.presenting.text.notes import sentences
from runcard.reading.plans.plan_file import FORMAT
from runcard.results.comparison import Comparison
from runcard.results.draft import Draft
from runcard.results.frontier import Frontier, named_plans, values_on
from runcard.results.paper_check import PaperCheck
from runcard.results.sweep import Sweep


def comparison_record(comparison: Comparison) -> dict[str, Any]:
    cases = [
        {"name": name, **result.to_dict(), "differences": comparison.differences.get(name)}
        | {"exact": comparison.exact[name].measures.to_dict() if comparison.exact else None}
        for name, result in comparison.results.items()
    ]
    return {"format": FORMAT, "cases": cases}


def sweep_record(sweep: Sweep) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "varied": list(sweep.varied),
        "resumed": sweep.resumed,
        "rows": sweep.rows,
    }


def frontier_record(frontier: Frontier) -> dict[str, Any]:
    plans, closest_first = (
        [
            {"name": name, "values": values_on(frontier, result), **result.to_dict()}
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
    rows = list(map(asdict, check.findings))
    return {
        "format": FORMAT,
        "passed": check.passed,
        "rows": rows,
        "notes": list(sentences(check.typed_notes)),
    }


def draft_record(draft: Draft) -> dict[str, Any]:
    account = draft.account
    return {
        "format": FORMAT,
        **draft.top,
        "found": account.found,
        "assumed": account.assumed,
        "left_out": [
            {"rows": n, "of": of, "why": why} for (of, why), n in account.reasons().items()
        ],
        "notes": list(sentences(draft.typed_notes)),
    }
