"""A result in words and tables."""

from collections import Counter
from typing import Any

from runcard.models.checks.phrases import site_name, units_in_words
from runcard.models.data.measures import OF_DRIVING, label_of, looked_up
from runcard.models.data.plan import Plan, has_hours
from runcard.models.data.problem import Problem
from runcard.models.data.unit import is_own_name
from runcard.models.search.objectives import named_objective
from runcard.presenting.summaries.change import change_grid, named_gains, of_driving
from runcard.presenting.summaries.cross_check import check_blocks
from runcard.presenting.summaries.fleet_curve import fleet_blocks
from runcard.presenting.summaries.groups import group_grids
from runcard.presenting.summaries.move_up import (
    level_grids,
    posts_grid,
    rule_sentences,
    unstaffed_posts,
)
from runcard.presenting.summaries.roster import (
    budget_grids,
    hours_in_words,
    hours_sentences,
    roster_grid,
    roster_sentence,
)
from runcard.presenting.summaries.who_gains import who_gains
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.figures import (
    describe,
    everyday,
    figure,
    rounded_up,
    run_size,
    span,
)
from runcard.presenting.text.limits import plans_considered
from runcard.presenting.text.notes import noted
from runcard.results.plan import Result
from runcard.results.plan_facts import as_named, departures, duty_workloads, moves, unit_records

_MOST_CARDS = 10
_MOST_RANKS = 6


def plan_blocks(result: Result) -> list[Block]:
    result = as_named(result)
    found: list[Block] = [describe(result.problem)]
    if result.method:
        found.append(standing(result))
    if has_hours(result.plan):
        found += [
            " ".join([*hours_sentences(result), roster_sentence(result)]),
            roster_grid(result),
        ]
    if move_up := result.plan.move_up:
        found += [posts_grid(move_up), "\n- ".join(["The rule:", *rule_sentences(move_up)])]
        found += unstaffed_posts(result)
    elif not has_hours(result.plan):
        found.append(units_grid(result))
        if result.problem.existing.any():
            found.append(" ".join(move_sentences(result.problem, result.plan)))
    found += [
        measures_grid(result),
        *group_grids(result),
        *gain_grids(result),
        *_who_gains(result),
        *budget_grids(result),
        *(level_grids(result) if move_up else [_cards_block(result)]),
    ]
    found += noted(result.typed_notes)
    if result.min_units:
        found += fleet_blocks(result.min_units)
    return found + (check_blocks(result.check) if result.check else [])


def standing(result: Result) -> str:
    """How the plan was found, and what is known of better ones."""
    limits = ", ".join(f"{name} {value:g}" for name, value in (result.limits or {}).items())
    start = f"Method {result.method}, objective {result.objective}: {result.value:.6g}, "
    no_plan = f"No plan {plans_considered(result)}"
    if limits:
        no_plan += f", within the limits ({limits}),"
    if result.gap is None:
        return start + "feasible. This is the best plan found; a better one may exist."
    if result.status == "optimal" and result.gap < 1e-9:
        return f"{start}optimal. {no_plan} is better than this."
    return (
        f"{start}{result.status}. {no_plan} is better by more than {rounded_up(100 * result.gap)}% "
        f"(bound {result.bound:.6g})."
    )


def units_grid(result: Result) -> Grid:
    busy = duty_workloads(result)
    rows = [
        [unit, site, f"{busy[unit]:.1%}", str(zones), f"{share:.1%}"]
        for unit, site, _, zones, share in map(
            dict.values, unit_records(result.problem, result.plan, result.measures)
        )
    ]
    header = ["Unit", "Site", "Busy", "District's zones", "District's calls"]
    return Grid("Where the units wait", header, rows, text_columns=2)


def shown_measures(result: Result) -> list[str]:
    aim = named_objective(result.objective or "")
    names = [*everyday(result.problem), *([aim.measure] if aim else [])]
    return [*dict.fromkeys(names), *(OF_DRIVING if result.plan.move_up else ())]


def measures_grid(result: Result) -> Grid:
    names = shown_measures(result)
    rows = [[label_of(name), figure(name, result.measures[name])] for name in names]
    title = f"How the service performs ({result.model})"
    if day := result.as_simulated:
        for name, row in zip(names, rows, strict=True):
            row.append(figure(name, day.measures[name]))
        return Grid(title, ["Measure", "Steady model", "As simulated"], rows)
    if not result.intervals or not result.simulation:
        return Grid(title, ["Measure", "Value"], rows)
    for name, row in zip(names, rows, strict=True):
        row.append(span(name, *looked_up(result.intervals, name)))
    return Grid(
        title, ["Measure", "Value", "95% interval"], rows, footnote=run_size(result.simulation)
    )


def gain_grids(result: Result) -> list[Grid]:
    aim = named_objective(result.objective or "")
    names = list(dict.fromkeys(["mean_response", "coverage", *([aim.measure] if aim else [])]))
    return [
        change_grid(
            f"Against {name}", ("That plan", "This plan"), [*names, *of_driving(change)], change
        )
        for name, change in named_gains(result).values()
    ]


def _who_gains(result: Result) -> list[str]:
    others = named_gains(result)
    if not (other := others.get("given") or others.get("today")):
        return []
    return ["\n- ".join([f"Against {other[0]}:", *who_gains(other[1])])]


def move_sentences(problem: Problem, plan: Plan) -> list[str]:
    """Each step from today's fleet to the plan's. Like steps of unnamed units are told together."""
    steps: Counter[tuple[str, str, str | None, str | None]] = Counter()
    for unit, start, end in moves(problem, plan):
        hours = f" ({hours_in_words(unit)})" if problem.simulation.shifts else ""
        steps[unit.name if is_own_name(unit.name) else "", hours, start, end] += 1
    sentences = []
    for (name, hours, start, end), count in steps.items():
        units = (name or units_in_words(count)) + hours
        if start and end:
            sentences.append(f"Move {units} from {site_name(start)} to {site_name(end)}.")
        else:
            verb = "Retire" if start else "Add"
            sentences.append(f"{verb} {units} at {site_name(start or end or '')}.")
    return sentences or ["Every unit stays where it is today."]


def _cards_block(result: Result) -> Block:
    found = departures(result.problem, result.plan)
    if not found:
        return "Every run card is closest-first."

    def card(units: Any) -> str:
        return " ".join(units[:_MOST_RANKS]) + (" ..." if len(units) > _MOST_RANKS else "")

    rows = [
        [zone, card(result.plan.lists[zone]), card(closest), str(rank)]
        for zone, rank, closest in found[:_MOST_CARDS]
    ]
    more = len(found) - len(rows)
    return Grid(
        f"Run cards that differ from closest-first: {len(found)} of {len(result.problem.zones)}",
        ["Zone", "Run card", "Closest first", "From rank"],
        rows,
        text_columns=3,
        footnote=f"And {more} more. Save with --out for every card." if more else "",
    )
