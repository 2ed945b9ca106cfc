"""The sections that are a chart or a table, with few words."""

from collections import Counter
from dataclasses import replace

from matplotlib.figure import Figure

from runcard.models.data.plan import has_hours
from runcard.presenting.charts.day import day_chart
from runcard.presenting.charts.plan import fleet_chart, response_chart, workload_chart
from runcard.presenting.charts.plan_map import plan_map
from runcard.presenting.charts.roster import roster_chart
from runcard.presenting.charts.zone_shapes import can_map
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.change import change_grid, compared, named_gains
from runcard.presenting.summaries.fleet_curve import fleet_blocks
from runcard.presenting.summaries.groups import priority_grid
from runcard.presenting.summaries.move_up import level_grids, rule_sentences
from runcard.presenting.summaries.roster import budget_grids, roster_grid
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.plain_figures import rounded
from runcard.results.plan import Evidence, Result
from runcard.results.plan_facts import unit_records


def map_section(result: Result, evidence: Evidence) -> str:
    drawn = plan_map(evidence.shown) if can_map(result.problem) else None
    return render(
        "map.html",
        map=drawn,
        is_sketch=not result.problem.inputs.zones.outlines,
        has_posts=bool(result.plan.move_up),
    )


def today_section(result: Result, evidence: Evidence) -> str:
    if (change := evidence.change) is None:
        return ""
    skipped = ("all_busy", "coverage_standard", "workload_cv", "response_cv")
    names = [name for name in compared(change) if name not in skipped]
    return render("today.html", change=change_grid("", ("Today", "This plan"), names, change))


def posts_section(result: Result, evidence: Evidence) -> str:
    if not (move_up := result.plan.move_up):
        return ""
    levels, rule = level_grids(result), rule_sentences(move_up)
    return render("post_list.html", levels=levels, rule=rule, posts=move_up["posts"])


def responses_section(result: Result, evidence: Evidence) -> str:
    shown = evidence.shown
    chart = response_chart(shown, evidence.change.before if evidence.change else None)
    priorities = replace(priority_grid(shown, rounded), title="")
    return render("responses.html", responses=chart, priorities=priorities)


def day_section(result: Result, evidence: Evidence) -> str:
    shown = evidence.shown
    if not shown.measures.by_hour:
        return ""
    other, name = (evidence.change.before if evidence.change else None), "Today"
    if other is None and (steady := result.gains.get("steady")):
        other, name = steady.other, "The steady model's plan"
    roster = replace(roster_grid(shown), title="") if has_hours(shown.plan) else None
    return render(
        "day.html",
        chart=day_chart(shown, other, name),
        budgets=budget_grids(result),
        roster=roster,
        timeline=rosters_chart(result, evidence) if roster else None,
    )


def rosters_chart(result: Result, evidence: Evidence) -> Figure:
    """Draw the plan's roster, beside the one that it was to beat, or else today's."""
    others = {"Today": evidence.change.before} if evidence.change else {}
    if "given" in named_gains(result):
        others = {"Your roster": result.gains["given"].other}
    shown = others | {"This roster": result}
    return roster_chart({name: (one.problem, one.plan) for name, one in shown.items()})


def sites_section(result: Result, evidence: Evidence) -> str:
    if has_hours(result.plan) or result.plan.move_up:  # The roster or the list says where they are.
        return ""
    return render("sites.html", sites=_sites_grid(result))


def _sites_grid(result: Result) -> Grid:
    problem, records = result.problem, unit_records(result.problem, result.plan, result.measures)
    counts, known = Counter(result.plan.units.values()), bool(problem.existing.any())
    rows = []
    for site, existing in zip(problem.sites, problem.existing.tolist(), strict=True):
        if counts[site] or existing:
            here = [record for record in records if record["site"] == site]
            units = ", ".join(record["unit"] for record in here)
            first = sum(record["district_call_share"] for record in here)
            today = [str(existing)] if known else []
            rows.append([site, units, *today, str(counts[site]), f"{first:.1%}"])
    today = ["Today"] if known else []
    header = ["Site", "Units", *today, "This plan", "Calls that ask it first"]
    return Grid("", header, rows, 2)


def workloads_section(result: Result, evidence: Evidence) -> str:
    return render("workloads.html", workloads=workload_chart(evidence.shown))


def fleet_section(result: Result, evidence: Evidence) -> str:
    if not result.min_units:
        return ""
    blocks = fleet_blocks(result.min_units)
    return render("fleet.html", fleet=fleet_chart(result), fleet_blocks=blocks)
