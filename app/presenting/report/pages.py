"""HTML pages that need nothing but themselves."""

import base64
import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from runcard.models.data.measures import LABELS
from runcard.models.data.notes import WarningNote
from runcard.models.data.plan import plan_arrays
from runcard.presenting.charts.plan import fleet_chart, response_chart, workload_chart
from runcard.presenting.charts.plan_map import plan_map
from runcard.presenting.charts.style import inline_svg
from runcard.presenting.charts.zone_shapes import can_map
from runcard.presenting.report import story
from runcard.presenting.summaries import plan as summary
from runcard.presenting.summaries.cross_check import check_conclusion, check_grid
from runcard.presenting.summaries.fleet_curve import fleet_blocks
from runcard.presenting.text.blocks import Block, Grid, as_html
from runcard.presenting.text.figures import EVERYDAY, figure, span
from runcard.presenting.text.notes import sentences, warnings_in
from runcard.results.evidence import Change, Evidence
from runcard.results.plan import Result
from runcard.results.plan_facts import unit_records

_TEMPLATES = Path(__file__).parent / "templates"
_LISTED_ZONES, _LISTED_RANKS, _SHOWN_RANKS = 2000, 5, 40
_COMPARED = [name for name in EVERYDAY if name not in ("all_busy", "coverage_standard")]
_TILES = {
    "mean_response": "Mean response",
    "coverage": "Reached within the standard",
    "response_p90": "9 in 10 responses within",
    "lost": "Calls with no unit free",
}


def _render(template: str, **values: Any) -> str:
    pages = Environment(
        loader=FileSystemLoader(_TEMPLATES), autoescape=True, undefined=StrictUndefined
    )
    pages.filters["block"] = lambda block: Markup(as_html(block))
    pages.filters["svg"] = lambda chart: Markup(inline_svg(chart))
    # The page's policy lets this one script run, and nothing be fetched.
    script = (_TEMPLATES / "zones.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    return pages.get_template(template).render(
        **values,
        script=Markup(script),
        digest=digest,
        version=version("runcard"),
        day="{0.day} {0:%B %Y}".format(date.today()),
    )


def study_page(title: str, chart: Figure, blocks: Sequence[Block]) -> str:
    return _render("study.html", title=title, chart=chart, blocks=blocks)


def plan_page(result: Result, evidence: Evidence) -> str:
    problem = result.problem
    change, check = evidence.change, evidence.check
    warnings = list(warnings_in(result.typed_notes))
    if check and not check.passed:
        warnings.insert(0, check_conclusion(check))
    path = Path(problem.name)
    return _render(
        "plan.html",
        title="Ambulance deployment plan",
        source=path.absolute().parent.name if path.name == "problem.toml" else path.stem,
        result=result,
        headline=story.headline(result),
        summary=list(story.summary(result, change, check)),
        warnings=warnings,
        tiles=_tiles(result, change),
        change=change and _change_grid(change),
        moves=summary.move_sentences(problem, result.plan) if problem.existing.any() else [],
        map=plan_map(result) if can_map(problem) else None,
        is_sketch=not problem._zones.outlines,
        sites=_sites_grid(result),
        cards_sentence=story.cards_sentence(result),
        zone_data=_zone_data(result),
        cards=_cards_grid(result),
        workloads=workload_chart(result),
        responses=response_chart(result, change.before if change else None),
        measures=replace(summary.measures_grid(result), title=""),
        fleet=fleet_chart(result) if result.min_units else None,
        fleet_blocks=fleet_blocks(result.min_units) if result.min_units else [],
        proof=list(story.proof(result)),
        check=_check_blocks(evidence),
        assumptions=story.assumptions(result),
        notes=sentences(note for note in result.typed_notes if not isinstance(note, WarningNote)),
    )


def _tiles(result: Result, change: Change | None) -> list[tuple[str, str, str]]:
    def short(measure: str, value: float) -> str:
        return f"{value:.1%}" if measure in ("coverage", "lost", "all_busy") else f"{value:.1f} min"

    labels = dict(_TILES)
    if result.problem.when_busy == "queue":
        labels["all_busy"] = labels.pop("lost")
    return [
        (
            label,
            short(name, result.measures[name]),
            short(name, change.before.measures[name]) if change else "",
        )
        for name, label in labels.items()
    ]


def _sites_grid(result: Result) -> Grid:
    problem, records = result.problem, unit_records(result.problem, result.plan, result.measures)
    counts, known = Counter(result.plan.units.values()), bool(problem.existing.any())
    rows = []
    for site, existing in zip(problem.sites, problem.existing.tolist(), strict=True):
        if counts[site] or existing:
            here = [record for record in records if record["site"] == site]
            units = ", ".join(record["unit"] for record in here)
            first = sum(record["district_call_share"] for record in here)
            rows.append([site, units, *[str(existing)] * known, str(counts[site]), f"{first:.1%}"])
    header = ["Site", "Units", *["Today"] * known, "This plan", "Calls that ask it first"]
    return Grid("", header, rows, 2)


def _cards_grid(result: Result) -> Grid | None:
    plan, means = result.plan, result.measures.zone_response
    if len(plan.lists) > _LISTED_ZONES:
        return None
    rows = [
        [
            zone,
            " ".join(card[:_LISTED_RANKS]) + " …" * (len(card) > _LISTED_RANKS),
            figure("zone_response", means[zone]),
        ]
        for zone, card in plan.lists.items()
    ]
    return Grid("", ["Zone", "Run card", "Mean response"], rows, 2)


def _zone_data(result: Result) -> dict[str, Any]:
    """What the script needs to show any zone's card."""
    problem, plan = result.problem, result.plan
    sites, cards = plan_arrays(problem, plan)
    shown = cards[:, :_SHOWN_RANKS]
    minutes = np.take_along_axis(problem.travel_minutes, sites[shown], 1) + problem.turnout_minutes
    zones = [
        {
            "id": zone,
            "share": f"{100 * problem.call_share[row]:.2g}%",
            "mean": figure("zone_response", result.measures.zone_response[zone]),
            "card": shown[row][shown[row] >= 0].tolist(),
            "minutes": np.round(minutes[row][shown[row] >= 0], 1).tolist(),
            "length": len(plan.lists[zone]),
        }
        for row, zone in enumerate(problem.zones)
    ]
    return {
        "units": list(plan.units.items()),
        "zones": zones,
        "first": int(problem.call_share.argmax()),
    }


def _change_grid(change: Change) -> Grid:
    header, rows = ["Measure", "Today", "This plan", "Change"], []
    for name in _COMPARED:
        old, new = change.before.measures[name], change.after.measures[name]
        difference = figure(name, round(new - old, 9) + 0.0, sign="+")
        rows.append([LABELS[name][0], figure(name, old), figure(name, new), difference])
    if (found := change.differences) is None:
        return Grid("", header, rows)
    for name, row in zip(_COMPARED, rows, strict=True):
        row.append(span(name, found[name]["low"], found[name]["high"], "+"))
    footnote = (
        "Both plans were simulated afresh on the same calls, so this plan's figures differ a "
        "little from those elsewhere in the report."
    )
    return Grid("", [*header, "95% interval"], rows, 1, footnote)


def _check_blocks(evidence: Evidence) -> list[Block]:
    if check := evidence.check:
        return [check_conclusion(check), replace(check_grid(check, EVERYDAY[:7]), title="")]
    if evidence.failure:
        return [f"The plan could not be simulated: {evidence.failure}"]
    return ["The figures in this report come from the simulation itself."]
