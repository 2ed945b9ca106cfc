"""The plans that the usual location models would give."""

from runcard.jobs.evaluate import quickly_evaluated
from runcard.jobs.search.final_check import check_reach
from runcard.jobs.search.options import Options, limited_task
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Listener
from runcard.models.search.scores import closest_cards
from runcard.results.notes import BaselineUnfinished
from runcard.results.plan import Result


def baselines(problem: Problem, options: Options, progress: Listener | None) -> dict[str, Result]:
    from runcard.heuristics.baselines import BASELINES, solve_baseline  # It brings in Pyomo.

    task, results = limited_task(problem, None, options, progress), {}
    with task.clock.minding_compiles():
        for done, name in enumerate(reversed(BASELINES)):
            with task.clock.share(1 / (len(BASELINES) - done)):
                sites, solved = solve_baseline(task, name)
            cards = closest_cards(task.data, sites)
            check_reach(problem, cards, f"the {name} plan")
            result = quickly_evaluated(task, sites, cards)
            results[name] = result if solved else result.with_notes(BaselineUnfinished(name))
    return {name: results[name] for name in BASELINES}
