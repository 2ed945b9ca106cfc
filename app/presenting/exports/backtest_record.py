"""A back-test as its JSON object. docs/results.md lists the keys."""

from typing import Any

from runcard.presenting.text.notes import sentences
from runcard.reading.plans.plan_file import FORMAT
from runcard.results.backtest import Backtest
from runcard.validation.backtest.figures import errors_of


def backtest_record(test: Backtest) -> dict[str, Any]:
    mean, p90 = errors_of(dict(test.recorded), dict(test.simulated))
    return {
        "format": FORMAT,
        "verdict": test.verdict,
        "passed": test.passed,
        "errors": {"mean_response": mean, "response_p90": p90},
        "checks": [
            {key: getattr(check, key) for key in ("name", "recorded", "simulated", "passed")}
            | {"where": check.where or None}
            for check in test.checks
        ],
        "recorded": test.recorded,
        "simulated": test.simulated,
        "by_busy_units": [row._asdict() for row in test.by_busy_units],
        "calls_by_site": [
            {"site": site, "recorded": ours, "simulated": theirs}
            for site, (ours, theirs) in test.calls_by_site.items()
        ],
        "unit_correlation": test.unit_correlation,
        **({"fitted": test.fitted, "fit_method": test.fit_method} if test.fitted else {}),
        "plan_source": test.plan_source,
        "plan": test.plan.to_dict(),
        "notes": list(sentences(test.typed_notes)),
    }
