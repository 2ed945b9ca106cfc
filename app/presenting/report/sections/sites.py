"""The units at each site."""

from collections import Counter

from runcard.models.data.plan import has_hours
from runcard.presenting.report.rendering import render
from runcard.presenting.text.blocks import Grid
from runcard.results.evidence import Evidence
from runcard.results.plan import Result
from runcard.results.plan_facts import unit_records


def sites_section(result: Result, evidence: Evidence) -> str:
    if has_hours(result.plan):  # The roster says where they are.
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
            rows.append([site, units, *[str(existing)] * known, str(counts[site]), f"{first:.1%}"])
    header = ["Site", "Units", *["Today"] * known, "This plan", "Calls that ask it first"]
    return Grid("", header, rows, 2)
