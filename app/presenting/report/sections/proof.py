"""What is known of better plans."""

from collections.abc import Iterator

from runcard.models.checks.phrases import listed
from runcard.models.data.measures import label_of
from runcard.models.search.objectives import named_objective
from runcard.presenting.report.rendering import render
from runcard.presenting.text.figures import rounded_up
from runcard.presenting.text.limits import limits_in_words, plans_considered
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def proof_section(result: Result, evidence: Evidence) -> str:
    return render("proof.html", result=result, proof=_claims(result))


def _claims(result: Result) -> Iterator[str]:
    if not result.method:
        yield "This plan was given, not searched for here, so nothing is claimed about better ones."
        return
    aim = named_objective(result.objective or "")
    goal = f"“{label_of(aim.measure).lower()}”" if aim else "a custom objective"
    limits = limits_in_words(result)
    yield (
        f"The plan was chosen to do best on {goal}{', with ' + listed(limits) if limits else ''}."
    )
    yield f"It was chosen from among plans {plans_considered(result)}."
    if result.gap is None:
        yield "It is the best that the search found. That is not a proof: a better plan may exist."
    elif result.status == "optimal" and result.gap < 1e-9:
        yield "It is proved optimal: under the assumptions below, no such plan does better."
    elif result.status == "optimal":
        yield (
            f"It is proved optimal to within {rounded_up(100 * result.gap)}%, under the "
            "assumptions below."
        )
    else:
        yield (
            "It is the best that the search found, and is not proved optimal. No such plan can "
            "do better "
            f"by more than {rounded_up(100 * result.gap)}%."
        )
        if result.gap > 0.05:
            yield "That bound is a loose one, so it does not mean that such a gain is to be had."
