"""What the figures rest on, and the notes."""

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.calls import call_classes
from runcard.models.data.notes import WarningNote
from runcard.models.data.problem import Problem
from runcard.presenting.report.rendering import render
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import fleet_in_words
from runcard.presenting.text.notes import sentences
from runcard.presenting.text.plain_figures import rounded
from runcard.results.notes import ConditionsLeftOut, ConditionsSimulated, SteadyCouldBeSimulated
from runcard.results.plan import Evidence, Result
from runcard.results.plan_facts import takes_in_conditions


def assumptions_section(result: Result, evidence: Evidence) -> str:
    # The rest of the appendix says how the report's own figures were found.
    of_a_model = (ConditionsLeftOut, ConditionsSimulated, SteadyCouldBeSimulated, WarningNote)
    notes = sentences(note for note in result.typed_notes if not isinstance(note, of_a_model))
    return render("assumptions.html", assumptions=_assumptions(evidence.shown), notes=notes)


def _assumptions(result: Result) -> Grid:
    problem = result.problem
    outside = (
        "Goes to another service, taken to arrive in "
        f"{rounded('mean_response', problem.outside_minutes)}"
    )
    varying = problem.simulation.departures() if takes_in_conditions(result) else []
    start = (
        "its site or its way home"
        if varying and problem.simulation.dispatch_from == "road"
        else "its own site"
    )
    lead = f"{problem.turnout_minutes:.1f} minutes to set off"
    if problem.handling_minutes:
        lead = f"{problem.handling_minutes:.1f} minutes to handle the call, {lead}"
    spread = (
        f"varies about its mean (CV {problem.travel_cv:g})" if problem.travel_cv else "is fixed"
    )
    rows = [
        [
            "Area",
            f"{counted(len(problem.zones), 'zone')}, "
            f"{counted(len(problem.sites), 'possible site')}",
        ],
        ["Fleet", f"{fleet_in_words(problem)}; each call takes one, sent from {start}"],
        ["Calls", f"{problem.calls_per_hour:.4g} an hour on average"],
        ["Time on a call", _time_on_a_call(problem, bool(varying))],
        ["Response time", f"{lead}, then a drive that {spread}"],
        ["Travel", _travel(problem)],
        ["Run cards", f"Up to {counted(problem.backup, 'unit')} each"],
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
        rows.append(["Today", "The existing units, always sending the closest that is free"])
    return Grid("", ["Matter", "Assumed"], rows, 2)


def _time_on_a_call(problem: Problem, is_simulated: bool) -> str:
    conditions = problem.simulation
    if not (is_simulated and conditions.on_scene_minutes):
        least, most = min(problem.service_minutes), max(problem.service_minutes)
        minutes = f"{least:.1f} to {most:.1f}" if most > least else f"{least:.1f}"
        return f"{minutes} minutes on average"
    words = f"The drive, and {conditions.on_scene_minutes:.1f} minutes on scene on average"
    if conditions.drives and conditions.drives.hospitals:
        share = sum(kind.share * kind.transport_share for kind in call_classes(problem))
        words += (
            f"; {share:.0%} of patients go to the nearest hospital, with "
            f"{conditions.handover_minutes:.1f} minutes for handover"
        )
    if conditions.return_drive and conditions.dispatch_from == "site":
        words += "; then the drive home"
    return words


def _travel(problem: Problem) -> str:
    settings, words = problem.inputs.settings, _travel_source(problem)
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
