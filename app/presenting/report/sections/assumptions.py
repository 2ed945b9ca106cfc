"""What the figures rest on, and the notes."""

import numpy as np

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.calls import call_classes, transport_minutes, zone_shares
from runcard.models.data.notes import WarningNote
from runcard.models.data.problem import Problem
from runcard.presenting.report.rendering import render
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import fleet_in_words
from runcard.presenting.text.notes import sentences
from runcard.presenting.text.plain_figures import rounded
from runcard.results.notes import (
    ConditionsLeftOut,
    ConditionsSimulated,
    SentFromTheRoad,
    SteadyCouldBeSimulated,
)
from runcard.results.plan import Evidence, Result
from runcard.results.plan_facts import takes_in_conditions
from runcard.results.standing import BackTested, ChanceOnly


def assumptions_section(result: Result, evidence: Evidence) -> str:
    # The rest of the appendix says how the report's own figures were found.
    of_a_model = (ConditionsLeftOut, ConditionsSimulated, SteadyCouldBeSimulated)
    told = (
        *of_a_model,
        WarningNote,
        BackTested,
        ChanceOnly,
        SentFromTheRoad,
    )  # The last four head the report.
    notes = sentences(note for note in result.typed_notes if not isinstance(note, told))
    return render("assumptions.html", assumptions=_assumptions(evidence.shown), notes=notes)


def _assumptions(result: Result) -> Grid:
    problem = result.problem
    outside = (
        "Goes to another service, taken to arrive in "
        f"{rounded('mean_response', problem.outside_minutes)}"
    )
    varying = problem.simulation.departures() if takes_in_conditions(result) else []
    start = (
        "its post or the road"
        if result.plan.move_up
        else "its site or its way home"
        if varying and problem.simulation.dispatch_from == "road"
        else "its own site"
    )
    lead = f"{problem.turnout_minutes:.1f} minutes to set off"
    if problem.handling_minutes:
        lead = f"{problem.handling_minutes:.1f} minutes to handle the call, {lead}"
    spread = (
        f"varies about its mean (CV {problem.travel_cv:g})" if problem.travel_cv else "is fixed"
    )
    unlogged = ""
    if varying and (minutes := problem.simulation.unlogged_minutes):
        unlogged = f"; and {minutes:.1f} minutes more that the log does not show"
    rows = [
        [
            "Area",
            f"{counted(len(problem.zones), 'zone')}, "
            f"{counted(len(problem.sites), 'possible site')}",
        ],
        ["Fleet", f"{fleet_in_words(problem)}; each call takes one, sent from {start}"],
        ["Calls", _calls(problem, bool(varying))],
        ["Time on a call", _time_on_a_call(problem, bool(varying)) + unlogged],
        ["Response time", f"{lead}, then a drive that {spread}"],
        ["Travel", _travel(problem)],
        [
            "Run cards",
            "None: the closest free unit goes"
            if result.plan.move_up
            else f"Up to {counted(problem.backup, 'unit')} each",
        ],
        [
            "If no unit on the card is free",
            "The call waits its turn" if problem.when_busy == "queue" else outside,
        ],
        [
            "Chance",
            f"Simulated with {listed(varying)}"
            if varying
            else (
                "Calls come at random at a steady rate, and their lengths vary at random "
                "wherever they are"
            ),
        ],
    ]
    if problem.existing.any():
        posts = ", which follow the service's post list" if problem.inputs.move_up else ""
        rows.append(
            ["Today", f"The existing units{posts}, always sending the closest that is free"]
        )
    return Grid("", ["Matter", "Assumed"], rows, 2)


def _calls(problem: Problem, is_simulated: bool) -> str:
    words = f"{problem.calls_per_hour:.4g} an hour on average"
    if not (unscored := [kind for kind in call_classes(problem) if not kind.scored]):
        return words
    fate = "count in no response figure" if is_simulated else "are taken to be like the rest"
    return (
        f"{words}. Of those, {sum(kind.share for kind in unscored):.0%} "
        f"({listed([kind.name for kind in unscored])}) keep units busy and {fate}"
    )


def _time_on_a_call(problem: Problem, is_simulated: bool) -> str:
    conditions = problem.simulation
    if not (is_simulated and conditions.on_scene_minutes):
        least, most = min(problem.service_minutes), max(problem.service_minutes)
        minutes = f"{least:.1f} to {most:.1f}" if most > least else f"{least:.1f}"
        return f"{minutes} minutes on average"
    words = f"The drive, and {conditions.on_scene_minutes:.1f} minutes on scene on average"
    if conditions.drives and conditions.drives.hospitals:
        classes, where = call_classes(problem), "the nearest hospital"
        shares = np.array([kind.share * kind.transport_share for kind in classes])
        if shares.any() and any(kind.transport_minutes for kind in classes):
            drive = shares @ transport_minutes(problem) @ zone_shares(problem) / shares.sum()
            where = f"hospital, {drive:.1f} minutes away on average"
        words += (
            f"; {shares.sum():.0%} of patients go to {where}, with "
            f"{conditions.handover_minutes:.1f} minutes for handover"
        )
    if conditions.return_drive and conditions.dispatch_from == "site":
        words += "; then the drive home"
    return words


def _travel(problem: Problem) -> str:
    settings, words = problem.inputs.settings, _travel_source(problem)
    if settings.travel_power != 1:
        words += f", in minutes to the power {settings.travel_power:g}"
    if settings.travel_factor != 1:
        words += f", times {settings.travel_factor:g}"
    if settings.travel_fixed_minutes:
        words += f", plus {settings.travel_fixed_minutes:g} minutes"
    return words


def _travel_source(problem: Problem) -> str:
    if problem.inputs.roads:
        return "The quickest route by road, with no traffic and no sirens"
    speed = problem.inputs.settings.speed_kmh
    at_speed = f" at {speed:g} km/h" if speed else ""
    if problem.inputs.metric:
        way = "Right-angled paths" if problem.inputs.metric == "manhattan" else "Straight lines"
        return f"{way}{at_speed}, not road times"
    return f"The travel table's distances{at_speed}" if speed else "The travel table's times"
