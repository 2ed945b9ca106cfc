"""What to do and what it gains, for a reader who will not look at the tables."""

from collections import Counter
from collections.abc import Iterator

from runcard.models.checks.phrases import in_words, listed, site_name, units_in_words
from runcard.models.data.calls import scored_classes
from runcard.models.data.plan import has_hours
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.change import change_sentence
from runcard.presenting.summaries.cross_check import check_conclusion
from runcard.presenting.summaries.fleet_curve import fleet_conclusion
from runcard.presenting.summaries.move_up import driving_sentence, posts_sentence, unstaffed_posts
from runcard.presenting.summaries.plan import move_sentences
from runcard.presenting.summaries.roster import roster_sentence
from runcard.presenting.text.figures import PLAN_NAMES
from runcard.presenting.text.limits import limits_in_words
from runcard.presenting.text.notes import sentences, warnings_in
from runcard.presenting.text.plain_figures import duration, rounded, short_label
from runcard.presenting.text.standing_notes import NEVER_TESTED
from runcard.results.notes import ScenarioChanges, SentFromTheRoad, SteadyIsHopeful
from runcard.results.plan import BeforeAndAfter, Evidence, Result
from runcard.results.plan_facts import takes_in_conditions
from runcard.results.standing import BackTested, ChanceOnly

_MOST_NAMED = 6
_MOST_LEADING = 4


def recommendation_section(result: Result, evidence: Evidence) -> str:
    check = evidence.check
    # That warning is about the steady model's figures, which the report keeps for its appendix.
    warnings = warnings_in(
        note for note in result.typed_notes if not isinstance(note, SteadyIsHopeful)
    )
    steps = what_to_do(result)
    changes = [note for note in result.typed_notes if isinstance(note, ScenarioChanges)]
    notes = (*result.typed_notes, *evidence.shown.typed_notes)
    standing = [note for note in notes if isinstance(note, BackTested | ChanceOnly)]
    return render(
        "recommendation.html",
        result=result,
        warnings=(check_conclusion(check), *warnings) if check and not check.passed else warnings,
        lead=steps
        if len(steps) <= _MOST_LEADING
        else [f"Make these {in_words(len(steps))} changes:"],
        steps=steps if len(steps) > _MOST_LEADING else [],
        scenario=sentences(changes),
        summary=_summary(result, evidence),
        tiles=_tiles(evidence),
        backtest=" ".join(sentences(standing)) or NEVER_TESTED,
    )


def what_to_do(result: Result) -> list[str]:
    steps = [roster_sentence(result)] if has_hours(result.plan) else []
    steps += [posts_sentence(result.plan.move_up)] if result.plan.move_up else []
    if steps:
        return steps
    if result.problem.existing.any():
        return move_sentences(result.problem, result.plan)
    counts, fleet = Counter(result.plan.units.values()), units_in_words(result.problem.units)
    start = f"Put {fleet}" if result.method else f"This plan puts {fleet}"
    if len(counts) > _MOST_NAMED:
        return [f"{start} at {len(counts)} sites, as listed below."]
    return [
        f"{start} on duty: "
        f"{listed([f'{in_words(n)} at {site_name(at)}' for at, n in counts.items()])}."
    ]


def _summary(result: Result, evidence: Evidence) -> Iterator[str]:
    problem, measures, change = result.problem, evidence.shown.measures, evidence.change
    if change:
        yield f"With this plan, {change_sentence(change, 'today')}"
        if (longer := change.in_measure("worst_zone")) > 0.25 and change.after.model == "exact":
            yield f"The slowest zone's average is {duration(longer)} longer than today's slowest."
    elif result.plan.move_up and not result.gains:
        yield driving_sentence(measures)
    for name in ("simple", "fixed", "steady"):
        if (gain := result.gains.get(name)) and (name != "steady" or not change):
            other = BeforeAndAfter(gain.other, result, gain.differences)
            yield change_sentence(other, f"with {PLAN_NAMES[name]}").replace("the", "The", 1)
    standards = {kind.threshold for kind in scored_classes(problem)}
    is_one = len(standards) == 1 or not takes_in_conditions(evidence.shown)
    standard = standards.pop() if len(standards) == 1 else problem.threshold_minutes
    within = f"the {standard:g}-minute standard" if is_one else "their priority's standard"
    yield (
        f"A unit would arrive in {measures.mean_response:.1f} minutes on average, and reach "
        f"{measures.coverage:.1%} of calls within {within}."
    )
    if result.plan.move_up:
        yield from unstaffed_posts(result)
        yield from sentences([SentFromTheRoad()])
    if measures.lost >= 0.0005:
        yield f"{measures.lost:.1%} of calls would find no unit free, and need outside help."
    if result.min_units:
        yield f"The aim was {listed(limits_in_words(result))}. {fleet_conclusion(result.min_units)}"
    elif result.roster and result.roster.budget is None:
        yield f"These are the fewest hours found that give {listed(limits_in_words(result))}."
    if evidence.shown.measures.by_hour and result.method and not takes_in_conditions(result):
        yield "The plan was chosen for a steady call rate. --model simulated may find a better one."


def _tiles(evidence: Evidence) -> list[tuple[str, str, str]]:
    shown, change = evidence.shown, evidence.change
    last = "all_busy" if shown.problem.when_busy == "queue" else "lost"
    return [
        (
            short_label(name),
            rounded(name, shown.measures[name]),
            rounded(name, change.before.measures[name]) if change else "",
        )
        for name in ("mean_response", "coverage", "response_p90", last)
    ]
