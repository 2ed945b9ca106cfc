"""A post list and its rule, beside the best fixed sites and what other numbers of moves buy."""

from collections.abc import Iterable
from dataclasses import replace
from math import inf, sqrt
from typing import Any

from runcard.heuristics.simulated.deployment import Deployment
from runcard.heuristics.simulated.given_fleet import GivenFleet
from runcard.heuristics.simulated.move_rules import (
    LEAST_PRICE,
    MoveRules,
    Tried,
    calls_for_a_rule,
    scales_of,
)
from runcard.heuristics.simulated.post_list import PostList, Rule
from runcard.jobs.compare import differences_between
from runcard.jobs.search.task import clock_for
from runcard.jobs.simulated_days.search import Case, DaySearch, Judged
from runcard.jobs.simulated_days.solve import best_sites
from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.data.case import fleet_of, validated_case
from runcard.models.data.fleet import own_fleet, unit_hours
from runcard.models.data.measures import OF_DRIVING, SINGLE
from runcard.models.data.plan import Plan, check_can_move_up, plan_arrays, post_positions
from runcard.models.data.problem import Problem, check_problem
from runcard.models.options import MoveUpOptions
from runcard.models.runtime.kernels import threads
from runcard.models.runtime.progress import Listener
from runcard.models.search.placements import placement_rules
from runcard.results.notes import PostsGainNothing
from runcard.results.plan import Result

_WARM_CALLS = 3000
_STAGE = "Ranking the posts"


def move_up(
    problem: Problem,
    plan: Plan | Iterable[str] | None = None,
    *,
    options: MoveUpOptions,
    progress: Listener | None = None,
) -> Result:
    """Find the ranked list of posts for free units to fill, and the rule for moving them.

    Args:
        problem: A problem whose units can be sent from the road.
        plan: A plan or a roster, whose units and hours are kept. The default is today's.
    """
    check_problem(problem)
    check_can_move_up(problem)
    if options.objective == "coverage-paper":
        raise InputError(
            "coverage-paper is worked out from run cards, which move-up does not use. Use coverage."
        )
    given = None if plan is None else validated_case(problem, plan)
    problem, clock = given[0] if given else problem, clock_for(options, progress)
    with clock.minding_compiles(), clock.catching_interrupt(), threads() as pool:
        search = DaySearch(
            problem, options.model_copy(update={"closest_first": True}), clock, pool.map, cases=7
        )
        with search.searching():
            with clock.share(0.36):
                cases = _without_a_new_list(search, given)
            own = (cases[name][1] for name in ("given", "today", "fixed") if name in cases)
            units = next(one for one in own if _is_the_fleet(problem, one))
            cases |= _lists(search, options, PostList(problem, units), cases)
        judged = search.judged(cases, "found")
        chosen = _chosen(search, options, judged)
        result = search.result(judged, chosen, ("today", "given", "fixed"))
        if "fixed" in judged and not search.is_better(judged[chosen], judged["fixed"]):
            result = result.with_notes(PostsGainNothing())
    limit = {} if options.max_moves_a_day is None else {"max_moves_a_day": options.max_moves_a_day}
    levels = _levels(search, judged, chosen)
    return replace(result, limits={**(result.limits or {}), **limit}, move_levels=levels)


def _is_the_fleet(problem: Problem, plan: Plan) -> bool:
    """Whether the plan has the units that the problem plans for, as today's may not."""
    return len(plan.units) == problem.units and [unit.role for unit in fleet_of(problem, plan)] == [
        unit.role for unit in own_fleet(problem)
    ]


def _without_a_new_list(search: DaySearch, given: Case | None) -> dict[str, Case]:
    """Find the best fixed sites, and give them with today's plan and any that was given."""
    problem = search.problem
    fleet = GivenFleet(problem, placement_rules(problem, None))
    known = [Deployment.at(plan_arrays(*given)[0])] if given else []
    best, simpler, _ = best_sites(search, fleet, known)
    cases = {"today": simpler["today"]} if "today" in simpler else {}
    if given and given[1] != cases.get("today", (None, None))[1]:
        cases["given"] = given
    return cases | {"fixed": (problem, fleet.plan(best))}


def _lists(
    search: DaySearch, options: MoveUpOptions, posts: PostList, known: dict[str, Case]
) -> dict[str, Case]:
    """Search for the best list within the limit, and more briefly for none, few and many moves."""
    clock, limit = search.clock, _with_room_for_chance(search, options.max_moves_a_day)
    with clock.share(0.7):
        found = {
            "found": _ranked(search, options, posts, _start(search, options, posts, known), limit)
        }
    best = found["found"][0]
    if not clock.interrupted:
        with clock.aside("Trying other numbers of moves"):
            rules = MoveRules(search.trials, posts, best, options.longest_move)
            many = found["found"][1] if limit == inf else rules.best(inf)
            found |= {"many": (best, many), "few": (best, rules.few(many.moves))}
            found["none"] = _ranked(search, options, posts, best, 0) if limit else found["found"]
    plans = {
        name: posts.under(tried.rule).plan(deployment)
        for name, (deployment, tried) in found.items()
    }
    # No plan is shown twice, and a level that came to no moves is left to "none".
    return {
        name: (search.problem, plan)
        for name, plan in plans.items()
        if name == "found"
        or (plan != plans["found"] and (name == "none" or found[name][1].rule.moves))
    }


def _with_room_for_chance(search: DaySearch, most: float | None) -> float:
    """Lower the limit on moves, so that a rule which just meets it does so on other calls too."""
    if not most:
        return inf if most is None else 0.0
    problem, calls = search.problem, min(calls_for_a_rule(search.trials), search.calls_judged)
    days = calls / (problem.calls_per_hour * 24) * unit_hours(problem) / 168
    return most * max(1 - 5 / sqrt(most * days), 0.5)


def _start(
    search: DaySearch, options: MoveUpOptions, posts: PostList, known: dict[str, Case]
) -> Deployment:
    """Pick the best of the first guesses and of any list that is known, under a middling rule."""
    guesses = posts.greedy.guesses()
    for _, plan in known.values():
        if plan.move_up:
            guesses.append(
                posts.greedy.continued(post_positions(posts.problem, plan.move_up).tolist())
            )
    starts = list(map(Deployment.at, guesses))
    lengths, drive = scales_of(posts, starts[0], options.longest_move)
    rule = (
        Rule()
        if options.max_moves_a_day == 0
        else Rule(1, lengths[len(lengths) // 2], 0.05 * drive)
    )
    search.trials.move_price = LEAST_PRICE
    return search.local_search(posts.under(rule)).best_of(starts, search.trials.size // 10)


def _ranked(
    search: DaySearch, options: MoveUpOptions, posts: PostList, best: Deployment, limit: float
) -> tuple[Deployment, Tried]:
    """Fit the rule to the list, the list to the rule at a price on moves, and the rule again."""
    trials, clock = search.trials, search.clock
    if not limit:
        local = search.local_search(posts.under(Rule()))
        return posts.tidied(local.run(best, _STAGE, calls=_WARM_CALLS)), Tried(inf, 0.0, Rule())
    began = clock.seconds
    rules = MoveRules(trials, posts, best, options.longest_move)
    tried, trials.move_price = rules.best(limit), rules.price(limit)
    with clock.until(clock.deadline - (clock.seconds - began)):
        local = search.local_search(posts.under(tried.rule))
        better = posts.tidied(local.run(best, _STAGE, calls=_WARM_CALLS))
    search.ran_out_of_time = local.ran_out_of_time
    if clock.interrupted:
        return better, tried
    return better, MoveRules(trials, posts, better, options.longest_move).best(limit)


def _chosen(search: DaySearch, options: MoveUpOptions, judged: Judged) -> str:
    """Choose among the lists that keep to the limits on moves, as the simulator has judged them."""

    def is_allowed(name: str) -> bool:
        result, most, longest = judged[name][0], options.max_moves_a_day, options.longest_move
        if not (rule := result.plan.move_up) or not _is_the_fleet(search.problem, result.plan):
            return False
        is_short = not (longest and rule["moves"]) or (rule["longest_minutes"] or inf) <= longest
        return is_short and result.measures["moves_per_unit_day"] <= (inf if most is None else most)

    order = ("found", "many", "few", "none", "given", "today")
    allowed = [name for name in order if name in judged and is_allowed(name)]
    if not allowed:
        raise NoPlanError(
            "no list was found that keeps to the limit on moves. Allow more time.", False
        )
    chosen = allowed[0]
    for name in allowed[1:]:
        is_in_use = name in ("given", "today")  # A service should not change its list for nothing.
        if (
            not search.is_better(judged[chosen], judged[name])
            if is_in_use
            else search.is_better(judged[name], judged[chosen])
        ):
            chosen = name
    return chosen


def _levels(search: DaySearch, judged: Judged, chosen: str) -> list[dict[str, Any]]:
    """Tabulate today, the fixed sites, and each list in order of its moves."""
    lists = sorted(
        judged.keys() & {"none", "few", "found", "many"},
        key=lambda name: (judged[name][0].measures["moves_per_unit_day"], name),
    )
    measure = search.objective.measure or "mean_response"
    return [
        {"name": name, "chosen": name == chosen, "move_up": judged[name][0].plan.move_up}
        | {"value": search.objective.of(judged[name][0].measures)}
        | {one: judged[name][0].measures[one] for one in (*SINGLE, *OF_DRIVING)}
        | {
            "change": differences_between(judged[name], judged["fixed"])[measure]
            if "fixed" in judged
            else None
        }
        for name in ("today", "given", "fixed", *lists)
        if name in judged
    ]
