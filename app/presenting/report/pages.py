"""The page on a plan, and the page on a study of many."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

from matplotlib.figure import Figure

from runcard.models.data.notes import WarningNote
from runcard.models.data.problem import Problem
from runcard.presenting.charts.backtest import FEWEST_MAPPED, curves_chart, error_map
from runcard.presenting.charts.zone_shapes import can_map
from runcard.presenting.report.printed_cards import printed_cards
from runcard.presenting.report.rendering import render_page
from runcard.presenting.report.sections.assumptions import assumptions_section
from runcard.presenting.report.sections.charts import (
    day_section,
    fleet_section,
    map_section,
    posts_section,
    responses_section,
    sites_section,
    today_section,
    workloads_section,
)
from runcard.presenting.report.sections.run_cards import run_cards_section, zone_data
from runcard.presenting.report.sections.trust import check_section, proof_section
from runcard.presenting.summaries.backtest import (
    backtest_first_page,
    checks_grid,
    detail_grids,
    fit_grids,
    overall_grid,
)
from runcard.presenting.summaries.first_page import FirstPage
from runcard.presenting.summaries.move_up import rule_sentences
from runcard.presenting.summaries.recommendation import recommendation
from runcard.presenting.text.blocks import Block, Conclusion, WarningLine
from runcard.presenting.text.notes import noted, sentences
from runcard.results.backtest import Backtest
from runcard.results.plan import Evidence, Result
from runcard.results.plan_facts import as_named
from runcard.results.standing import from_the_backtest

SECTIONS = (
    map_section,
    today_section,
    posts_section,
    responses_section,
    day_section,
    sites_section,
    run_cards_section,
    workloads_section,
    fleet_section,
    proof_section,
    check_section,
    assumptions_section,
)


def plan_page(result: Result, evidence: Evidence) -> str:
    result, evidence = as_named(result), replace(evidence, shown=as_named(evidence.shown))
    return render_page(
        "plan.html",
        title="Ambulance deployment plan",
        source=_source(result.problem),
        first=recommendation(result, evidence),
        sections=[section(result, evidence) for section in SECTIONS],
        zone_data=None if result.plan.move_up else zone_data(evidence.shown),
    )


def study_page(
    title: str,
    first: FirstPage,
    charts: Sequence[Figure],
    blocks: Sequence[Block],
    problem: Problem | None = None,
) -> str:
    """The page on a study. Its first page has its warnings and its conclusions."""
    rest = [block for block in blocks if not isinstance(block, WarningLine | Conclusion)]
    source = problem and _source(problem)
    return render_page(
        "study.html", title=title, source=source, first=first, charts=charts, blocks=rest
    )


def cards_page(result: Result) -> str:
    return render_page(
        "cards.html",
        title="Run cards",
        source=_source(result.problem),
        rows=printed_cards(as_named(result)),
        caveats=noted(from_the_backtest(result.typed_notes)),
    )


def posts_page(result: Result) -> str:
    """The table for a dispatcher's wall: with so many units free, how many go to each post."""
    move_up = result.plan.move_up
    assert move_up
    posts = move_up["posts"]
    return render_page(
        "posts.html",
        title="Posts to fill",
        source=_source(result.problem),
        posts=posts,
        counts={site: list(accumulate(int(post == site) for post in posts)) for site in posts},
        rule=rule_sentences(move_up),
        caveats=noted(from_the_backtest(result.typed_notes)),
    )


def backtest_page(test: Backtest) -> str:
    return render_page(
        "backtest.html",
        title="The model against the record",
        source=_source(test.problem),
        first=backtest_first_page(test),
        overall=overall_grid(test),
        checks=checks_grid(test),
        curves=curves_chart(test),
        map=error_map(test) if can_map(test.problem) else None,
        fewest=FEWEST_MAPPED,
        details=[*fit_grids(test), *detail_grids(test)],
        notes=sentences(note for note in test.typed_notes if not isinstance(note, WarningNote)),
    )


def _source(problem: Problem) -> str:
    path = Path(problem.name)
    return path.absolute().parent.name if path.name == "problem.toml" else path.stem
