"""What to do and what it gains, for a reader who will not look at the tables."""

from collections import Counter
from collections.abc import Iterator

from runcard.models.checks.phrases import in_words, listed, site_name, units_in_words
from runcard.models.data.plan import has_hours
from runcard.presenting.summaries.change import (
    change_sentence,
    effect_sentences,
    headline,
    named_gains,
    speed_sentence,
)
from runcard.presenting.summaries.cross_check import check_conclusion
from runcard.presenting.summaries.first_page import (
    FirstPage,
    capitalised,
    lead_and_list,
    tiles_of,
    trust_in,
    without_roads,
)
from runcard.presenting.summaries.fleet_curve import fleet_conclusion
from runcard.presenting.summaries.move_up import driving_sentence, posts_sentence, unstaffed_posts
from runcard.presenting.summaries.plan import move_sentences
from runcard.presenting.summaries.roster import hours_sentences, overtime_sentences, roster_sentence
from runcard.presenting.summaries.who_gains import who_gains
from runcard.presenting.text.figures import aimed_at, only_standard
from runcard.presenting.text.limits import limits_in_words
from runcard.presenting.text.notes import sentences
from runcard.results.notes import (
    ScenarioChanges,
    SentFromTheRoad,
    SimplerPlanKept,
    SiteRuleBroken,
    SteadyIsHopeful,
)
from runcard.results.plan import BeforeAndAfter, Evidence, Result
from runcard.results.plan_facts import takes_in_conditions

_MOST_NAMED = 6
_SLIGHT = 0.01


def recommendation(result: Result, evidence: Evidence) -> FirstPage:
    check, change = evidence.check, evidence.change
    # That warning is about the steady model's figures, which the report keeps for its appendix.
    notes = [note for note in result.typed_notes if not isinstance(note, SteadyIsHopeful)]
    trust = trust_in([*notes, *evidence.shown.typed_notes])[0]
    scenario = [one for note in notes if isinstance(note, ScenarioChanges) for one in note.changes]
    others, is_what_if = named_gains(result), bool(scenario) and not result.method
    beside = others.get("given") or (
        ("today", change) if change else next(iter(others.values()), None)
    )
    effect = effect_sentences(change, "today") if change and is_what_if else []
    advice, steps = lead_and_list(scenario if is_what_if else what_to_do(result), effect)
    verdict, is_kept = _on_the_roster_given(result)
    return FirstPage(
        question=_question(result, bool(scenario)),
        answer=verdict if is_kept else [*verdict, *hours_sentences(result), advice],
        steps=steps,
        detail=[
            *([f"The best that was found is described below. {advice}"] if is_kept else ()),
            *(
                sentences(note for note in notes if isinstance(note, ScenarioChanges))
                if result.method
                else ()
            ),
            *_gains(result, evidence),
            *(overtime_sentences(beside[1]) if beside else ()),
            " ".join(_standing(result, evidence)),
        ],
        tiles=tiles_of(evidence.shown, change),
        who_heading=f"Who gains and who loses, against {beside[0]}" if beside else "",
        who=who_gains(beside[1]) if beside else [],
        trust=[*trust, *_caveats(result, evidence)],
        warnings=(
            *([check_conclusion(check)] if check and not check.passed else []),
            *trust_in(notes)[1],
        ),
    )


def _question(result: Result, is_scenario: bool) -> str:
    aims = listed(limits_in_words(result) or [""])
    if (standard := only_standard(result.problem)) is not None:
        aims = aims.replace("in time", f"within {standard:g} minutes")
    if result.min_units:
        return f"How many units does it take to have {aims}?"
    if result.roster:
        if result.roster.budget is None:
            return f"How many hours does it take to have {aims}?"
        if "given" in result.gains:
            return "Is our roster any good?"
        period = "week" if result.roster.weekly else "day"
        return f"What is the best roster for {result.roster.budget:,.0f} unit-hours a {period}?"
    if result.method:
        return (
            "Which posts should the free units fill?"
            if result.move_levels
            else "Where should the units wait?"
        )
    return "What would these changes do?" if is_scenario else "How well would this plan do?"


def _on_the_roster_given(result: Result) -> tuple[list[str], bool]:
    """Judge the user's own roster, if one was given, and say whether it is to be kept."""
    if not (result.roster and result.roster.budget and (gain := result.gains.get("given"))):
        return [], False
    change = BeforeAndAfter(gain.other, result, gain.differences)
    measure = aimed_at(result.objective)
    yours = gain.other.measures
    own = (
        f"Your roster has a mean response of {yours.mean_response:.1f} minutes, and reaches "
        f"{yours.coverage:.1%} of calls in time."
    )
    if gain.differences[measure]["verdict"] != "better":
        return [own, "No roster was found that is clearly better on the same hours."], True
    better = "It can be bettered."
    if abs(change.in_measure(measure)) < _SLIGHT * abs(yours[measure]):
        better = "It can be bettered, but by under 1%, which may not repay the upheaval."
    return [own, f"{better} With the roster below, {headline(change, 'with yours')}"], False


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


def _gains(result: Result, evidence: Evidence) -> Iterator[str]:
    """Give the gain over today, and over any plan that is a fairer measure of the search."""
    others = {
        key: capitalised(speed_sentence(other, f"with {name}"))
        for key, (name, other) in named_gains(result).items()
        if key != "today" and (key != "steady" or not evidence.change)
    }
    if "given" in others:  # That is what the question was about.
        yield others.pop("given")
        theirs = result.gains["given"].other.typed_notes
        if broken := sentences(note for note in theirs if isinstance(note, SiteRuleBroken)):
            yield " ".join(["The search kept to the sites' rules, and yours does not.", *broken])
    if evidence.change:
        yield f"With this plan, {change_sentence(evidence.change, 'today')}"
    elif result.plan.move_up:
        yield driving_sentence(evidence.shown.measures)
    yield from others.values()


def _standing(result: Result, evidence: Evidence) -> Iterator[str]:
    problem, measures = result.problem, evidence.shown.measures
    standard = only_standard(problem)
    if standard is None and not takes_in_conditions(evidence.shown):
        standard = problem.threshold_minutes
    within = (
        "their priority's standard" if standard is None else f"the {standard:g}-minute standard"
    )
    yield (
        f"A unit would arrive in {measures.mean_response:.1f} minutes on average, and reach "
        f"{measures.coverage:.1%} of calls within {within}."
    )
    if measures.lost >= 0.0005:
        yield f"{measures.lost:.1%} of calls would find no unit free, and need outside help."
    if result.min_units:
        yield fleet_conclusion(result.min_units)
    yield from unstaffed_posts(result) if result.plan.move_up else ()
    yield from sentences(note for note in result.typed_notes if isinstance(note, SimplerPlanKept))


def _caveats(result: Result, evidence: Evidence) -> Iterator[str]:
    yield from without_roads(evidence.change) if evidence.change else ()
    if result.plan.move_up:
        yield from sentences([SentFromTheRoad()])
    if evidence.shown.measures.by_hour and result.method and not takes_in_conditions(result):
        yield "The plan was chosen for a steady call rate. --model simulated may find a better one."
