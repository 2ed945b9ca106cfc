"""A result in words and tables."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from runcard.models.checks.phrases import counted
from runcard.models.data.plan import Plan, plan_arrays
from runcard.models.data.problem import Problem
from runcard.models.search.objectives import OBJECTIVES
from runcard.presenting.text.blocks import EVERYDAY, LABELS, Block, Grid, figure, span

if TYPE_CHECKING:
    from runcard.results.plan import Result

_MOST_CARDS = 10
_MOST_RANKS = 8


def blocks(result: "Result") -> list[Block]:
    found: list[Block] = [describe(result.problem)]
    if result.method:
        found.append(standing(result))
    found.append(units_grid(result))
    if result.problem.existing.any():
        found.append(" ".join(move_sentences(result.problem, result.plan)))
    found += [measures_grid(result), _cards_block(result)]
    return found + noted(result.notes)


def noted(notes: Iterable[str]) -> list[Block]:
    return [
        note if note.startswith("Warning") else f"Note: {note}" for note in dict.fromkeys(notes)
    ]


def describe(problem: Problem) -> str:
    return (
        f"{counted(len(problem.zones), 'zone')}, {counted(len(problem.sites), 'site')}, "
        f"{counted(problem.units, 'unit')}; {problem.calls_per_hour:.4g} calls an hour, "
        f"utilisation {problem.utilisation:.3g}; standard {problem.threshold_minutes:g} min."
    )


def site_list(plan: Plan) -> str:
    counts = Counter(plan.units.values())
    sites = ", ".join(site + (f" x{n}" if n > 1 else "") for site, n in counts.items())
    return sites if len(counts) <= 8 else f"{len(counts)} sites"


def standing(result: "Result") -> str:
    """How the plan was found, and what is known of better ones."""
    limits = ", ".join(f"{name} {value:g}" for name, value in (result.limits or {}).items())
    start = f"Method {result.method}, objective {result.objective}: {result.value:.6g}, "
    no_plan = f"No plan within the limits ({limits})" if limits else "No plan"
    if result.gap is None:
        return start + "feasible. This is the best plan found; a better one may exist."
    if result.status == "optimal" and result.gap < 1e-9:
        return f"{start}optimal. {no_plan} is better than this."
    return (
        f"{start}{result.status}. {no_plan} is better by more than {rounded_up(100 * result.gap)}% "
        f"(bound {result.bound:.6g})."
    )


def rounded_up(value: float) -> str:
    step = 10.0 ** (np.floor(np.log10(value)) - 1)
    return np.format_float_positional(np.ceil(value / step) * step, 2, fractional=False, trim="-")


def unit_records(result: "Result") -> list[dict[str, Any]]:
    share = dict(zip(result.problem.zones, result.problem.call_share.tolist(), strict=True))
    return [
        {
            "unit": unit,
            "site": result.plan.units[unit],
            "workload": result.measures.workloads[unit],
            "district_zones": len(zones),
            "district_call_share": sum(share[zone] for zone in zones),
        }
        for unit, zones in result.plan.districts.items()
    ]


def units_grid(result: "Result") -> Grid:
    rows = [
        [unit, site, f"{workload:.1%}", str(zones), f"{share:.1%}"]
        for unit, site, workload, zones, share in map(dict.values, unit_records(result))
    ]
    header = ["Unit", "Site", "Busy", "District's zones", "District's calls"]
    return Grid("Where the units wait", header, rows, text_columns=2)


def shown_measures(result: "Result") -> list[str]:
    aim = OBJECTIVES.get(result.objective or "")
    return list(dict.fromkeys([*EVERYDAY, *([aim.measure] if aim else [])]))


def measures_grid(result: "Result") -> Grid:
    names = shown_measures(result)
    rows = [[LABELS[name][0], figure(name, result.measures[name])] for name in names]
    title = f"How the service performs ({result.model})"
    if not result.intervals or not result.simulation:
        return Grid(title, ["Measure", "Value"], rows)
    for name, row in zip(names, rows, strict=True):
        row.append(span(name, *result.intervals[name]))
    return Grid(
        title, ["Measure", "Value", "95% interval"], rows, footnote=run_size(result.simulation)
    )


def run_size(size: Mapping[str, int]) -> str:
    return "From {replications:,} replications of {calls:,} calls, with seed {seed}.".format(**size)


def moves(problem: Problem, plan: Plan) -> list[tuple[int | None, int | None]]:
    """From site to site, with near ones paired. None stands for a unit added or retired."""
    sites = plan_arrays(problem, plan)[0]
    change = np.bincount(sites, minlength=len(problem.sites)) - problem.existing
    leave = np.repeat(np.arange(len(change)), np.maximum(-change, 0)).tolist()
    join = np.repeat(np.arange(len(change)), np.maximum(change, 0)).tolist()
    times = np.minimum(problem.travel_minutes[:: len(problem.zones) // 200 + 1], 1e6)
    apart = {(a, b): np.abs(times[:, a] - times[:, b]).sum() for a in {*leave} for b in {*join}}
    steps: list[tuple[int | None, int | None]] = []
    for start, end in sorted(apart, key=apart.__getitem__):
        while start in leave and end in join:
            steps.append((start, end))
            leave.remove(start)
            join.remove(end)
    return [*steps, *((site, None) for site in leave), *((None, site) for site in join)]


def move_sentences(problem: Problem, plan: Plan) -> list[str]:
    sentences = []
    for (start, end), count in Counter(moves(problem, plan)).items():
        units, (old, new) = (
            "a unit" if count == 1 else f"{count} units",
            (None if site is None else problem.sites[site] for site in (start, end)),
        )
        if old and new:
            sentences.append(f"Move {units} from {old} to {new}.")
        else:
            sentences.append(f"Retire {units} at {old}." if old else f"Add {units} at {new}.")
    return sentences or ["Every unit stays where it is today."]


def departures(problem: Problem, plan: Plan) -> list[tuple[str, int, list[str]]]:
    """The zones whose card passes over a closer unit, earliest and busiest first.

    Each comes with the rank at which it does so, and its closest-first card.
    """
    sites, cards = plan_arrays(problem, plan)
    times, units = problem.travel_minutes[:, sites], list(plan.units)
    closest = np.argsort(times, axis=1, kind="stable")
    later = np.take_along_axis(times, cards, 1) > np.take_along_axis(times, closest, 1) + 1e-9
    later &= cards >= 0
    rank = later.argmax(axis=1)
    rows = sorted(
        np.flatnonzero(later.any(axis=1)), key=lambda j: (rank[j], -problem.call_share[j])
    )
    return [
        (
            problem.zones[j],
            int(rank[j]) + 1,
            [units[n] for n in closest[j, : (cards[j] >= 0).sum()]],
        )
        for j in rows
    ]


def _cards_block(result: "Result") -> Block:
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
