"""The sections on how far to trust a plan: what is proved, and how it was checked."""

from collections.abc import Iterator
from dataclasses import replace

from runcard.models.checks.phrases import listed
from runcard.models.data.measures import label_of
from runcard.models.search.objectives import named_objective
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.cross_check import check_conclusion, check_grid
from runcard.presenting.summaries.plan import gain_grids, measures_grid
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.figures import EVERYDAY, rounded_up
from runcard.presenting.text.limits import limits_in_words, plans_considered
from runcard.results.plan import Evidence, Result
from runcard.results.plan_facts import takes_in_conditions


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


def check_section(result: Result, evidence: Evidence) -> str:
    shown = evidence.shown
    return render(
        "check.html",
        measures=replace(
            measures_grid(replace(shown, as_simulated=None, objective=result.objective)), title=""
        ),
        model=shown.model,
        has_idle_zones=0 in result.problem.call_share,
        check=[*gain_grids(result), *_check_blocks(result, evidence)],
    )


def _check_blocks(result: Result, evidence: Evidence) -> list[Block]:
    if check := evidence.check:
        return [check_conclusion(check), replace(check_grid(check, EVERYDAY[:7]), title="")]
    if evidence.failure:
        return [f"The plan could not be simulated: {evidence.failure}"]
    if takes_in_conditions(result) or not (departures := result.problem.simulation.departures()):
        return []
    error = result.measures.mean_response / evidence.shown.measures.mean_response - 1
    return [
        f"The steady model leaves out {listed(departures)}. Its mean response for this plan is "
        f"{abs(error):.1%} {'above' if error > 0 else 'below'} the simulated one. Any proof above "
        "holds for that model alone."
    ]
