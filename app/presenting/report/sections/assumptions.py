"""What the figures rest on, and the notes."""

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.notes import WarningNote
from runcard.models.data.problem import Problem
from runcard.presenting.report.rendering import render
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import figure
from runcard.presenting.text.notes import sentences
from runcard.results.evidence import Evidence
from runcard.results.plan import Result
from runcard.results.plan_facts import takes_in_conditions


def assumptions_section(result: Result, evidence: Evidence) -> str:
    notes = sentences(note for note in result.typed_notes if not isinstance(note, WarningNote))
    return render("assumptions.html", assumptions=_assumptions(result), notes=notes)


def _assumptions(result: Result) -> Grid:
    problem = result.problem
    least, most = min(problem.service_minutes), max(problem.service_minutes)
    outside = (
        "Goes to another service, taken to arrive in "
        f"{figure('mean_response', problem.outside_minutes)}"
    )
    varying = problem.simulation.departures() if takes_in_conditions(result) else []
    spread = (
        f"varies about its mean (CV {problem.travel_cv:g})" if problem.travel_cv else "is fixed"
    )
    rows = [
        [
            "Area",
            f"{counted(len(problem.zones), 'zone')}, "
            f"{counted(len(problem.sites), 'possible site')}",
        ],
        ["Fleet", f"{counted(problem.units, 'unit')}; each call takes one, sent from its own site"],
        [
            "Calls",
            f"{problem.calls_per_hour:.4g} an hour, or {problem.utilisation:.0%} of what the "
            "fleet could do",
        ],
        [
            "Time on a call",
            f"{least:.4g}" + f" to {most:.4g}" * (most > least) + " minutes on average",
        ],
        [
            "Response time",
            f"{problem.turnout_minutes:g} min to set off, then a drive that {spread}",
        ],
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


def _travel(problem: Problem) -> str:
    factor, fixed = problem._settings.travel_factor, problem._settings.travel_fixed_minutes
    scaled = f", times {factor:g}" * (factor != 1) + f", plus {fixed:g} minutes" * bool(fixed)
    return _travel_source(problem) + scaled


def _travel_source(problem: Problem) -> str:
    if problem._roads:
        return "The quickest route by road, with no traffic and no sirens"
    speed = problem._settings.speed_kmh
    at_speed = f" at {speed:g} km/h" if speed else ""
    if problem._metric:
        way = "Right-angled paths" if problem._metric == "manhattan" else "Straight lines"
        return f"{way}{at_speed}, not road times"
    return f"The travel table's distances{at_speed}" if speed else "The travel table's times"
