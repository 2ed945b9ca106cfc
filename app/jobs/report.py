"""The fullest account of a given plan: checked, with its saved proof and the cost of any edits."""

from dataclasses import replace
from pathlib import Path

from runcard.jobs.compare import differences_between, simulated_to_compare
from runcard.jobs.evaluate import evaluated
from runcard.jobs.search.final_check import simulated_as_modelled
from runcard.jobs.search.task import LOCAL_SEARCH
from runcard.jobs.simulate import simulated
from runcard.jobs.validate import cross_checked
from runcard.models.checks.errors import InputError
from runcard.models.data.case import validated_case
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.plan import Plan, has_hours
from runcard.models.data.problem import Problem
from runcard.models.evaluation.plan_measures import exact_refusal
from runcard.models.options import LIMITS, Effort, Simulating
from runcard.models.runtime.progress import Clock, Listener
from runcard.models.search.objectives import named_objective
from runcard.reading.plans.plan_file import read_plan
from runcard.reading.plans.saved_proof import SavedProof, saved_proof, solved_record
from runcard.results.notes import CardsEdited, ProofOutdated, SavedWarning
from runcard.results.plan import BeforeAndAfter, FleetCurve, Result

_OF_MOVES = ("max_moves", "max_moves_a_day")


def checked_plan(
    problem: Problem,
    plan: Plan,
    saved: Path | None = None,
    *,
    options: Simulating,
    progress: Listener | None = None,
) -> Result:
    """Measure a given plan afresh and check it, with any proof that its `saved` file holds."""
    effort = Effort(seed=options.seed, engine=options.engine)
    clock, (problem, plan) = Clock(progress=progress), validated_case(problem, plan)
    record = saved and solved_record(saved)
    was_simulated = record.get("method") == LOCAL_SEARCH if record else problem.simulation.optimise
    with clock.minding_compiles():
        if has_hours(plan) or plan.move_up or was_simulated:
            result = simulated([(problem, plan)], effort, clock)[0][0]
        else:
            if exact_refusal(problem.units):
                result = simulated_as_modelled(problem, plan, options, clock)
            else:
                result = evaluated(problem, plan, clock, "exact")
            result = replace(result, check=cross_checked(result, effort, clock))
    if saved is None or not record:
        return result
    if record.get("fingerprint") != fingerprint([problem, plan]):
        return result.with_notes(ProofOutdated())
    return _with_proof(result, saved_proof(record, saved))


def _with_proof(result: Result, proof: SavedProof) -> Result:
    """Add a saved search's proof to the result, whose plan and problem are unchanged since."""
    known = proof.standing
    if (aim := named_objective(known.objective)) is None:
        return result
    return replace(
        result,
        **known.model_dump(exclude={"limits", "constraints"}),
        constraints=tuple(known.constraints),
        limits={k: v for k, v in known.limits.items() if k.split(":")[0] in (*LIMITS, *_OF_MOVES)},
        value=aim.of(result.measures),
        min_units=FleetCurve(*proof.min_units) if proof.min_units else None,
    ).with_notes(*map(SavedWarning, proof.warnings))


def edit_notes(result: Result, path: Path) -> list[CardsEdited]:
    """Note what edits to the cards or posts in `path` cost, against the plan.json beside them."""
    try:
        case = validated_case(result.problem, read_plan(path.with_name("plan.json")))
        zones = sum(
            card != result.plan.lists.get(zone, card) for zone, card in case[1].lists.items()
        )
        is_reposted = case[1].move_up != result.plan.move_up
        if not (zones or is_reposted) or (case[1].units, case[1].shifts) != (
            result.plan.units,
            result.plan.shifts,
        ):
            return []
        if result.model != "simulated":
            change = BeforeAndAfter(evaluated(*case, Clock(), result.model), result)
        else:
            cases = [case, (result.problem, result.plan)]
            runs = simulated_to_compare(cases, Effort(calls=10_000), Clock())
            change = BeforeAndAfter(runs[0][0], runs[1][0], differences_between(runs[1], runs[0]))
    except InputError:  # There is no such file, or it is another problem's.
        return []
    minutes, coverage = change.in_measure("mean_response"), change.in_measure("coverage")
    return [
        CardsEdited(
            0 if is_reposted else zones, minutes, coverage, not change.is_real("mean_response")
        )
    ]
