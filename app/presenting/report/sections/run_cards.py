"""Every zone's run card."""

from typing import Any

import numpy as np

from runcard.models.checks.phrases import counted
from runcard.models.data.plan import plan_arrays
from runcard.presenting.report.rendering import render
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.plain_figures import rounded
from runcard.results.plan import Evidence, Result
from runcard.results.plan_facts import departures

_LISTED_ZONES, _LISTED_RANKS, _SHOWN_RANKS = 2000, 5, 40


def run_cards_section(result: Result, evidence: Evidence) -> str:
    if result.plan.move_up:
        return ""
    return render(
        "run_cards.html", cards_sentence=_sentence(result), cards=_cards_grid(evidence.shown)
    )


def _sentence(result: Result) -> str:
    differing = len(departures(result.problem, result.plan))
    start = "A zone's run card lists the units to send, in order. The first that is free goes. "
    if not differing:
        return start + "Every card in this plan is closest-first."
    reason = ", to keep it for other calls" if result.method else ""
    return start + (
        f"In {differing:,} of {counted(len(result.problem.zones), 'zone')} the card passes over a "
        f"closer unit at some rank{reason}."
    )


def _cards_grid(result: Result) -> Grid | None:
    plan, means = result.plan, result.measures.zone_response
    if len(plan.lists) > _LISTED_ZONES:
        return None
    rows = [
        [
            zone,
            " ".join(card[:_LISTED_RANKS]) + (" …" if len(card) > _LISTED_RANKS else ""),
            rounded("zone_response", means[zone]),
        ]
        for zone, card in plan.lists.items()
    ]
    return Grid("", ["Zone", "Run card", "Mean response"], rows, 2)


def zone_data(result: Result) -> dict[str, Any]:
    """What the script needs to show any zone's card."""
    problem, plan = result.problem, result.plan
    sites, cards = plan_arrays(problem, plan)
    shown = cards[:, :_SHOWN_RANKS]
    minutes = np.take_along_axis(problem.travel_minutes, sites[shown], 1) + problem.lead_minutes
    zones = [
        {
            "id": zone,
            "share": f"{100 * problem.call_share[row]:.2g}%",
            "mean": rounded("zone_response", result.measures.zone_response[zone]),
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
