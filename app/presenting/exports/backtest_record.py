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
        "recorded": test.recorded,
        "simulated": test.simulated,
        "unit_correlation": test.unit_correlation,
        **({"fitted": test.fitted, "fit_method": test.fit_method} if test.fitted else {}),
        "plan_source": test.plan_source,
        "plan": test.plan.to_dict(),
        "notes": list(sentences(test.typed_notes)),
    }
