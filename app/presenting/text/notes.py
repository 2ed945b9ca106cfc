"""Each kind of note, in words."""

from collections.abc import Iterable

from runcard.models.checks.phrases import counted, listed, some
from runcard.models.data import input_warnings as of_input
from runcard.models.data.measures import Measures
from runcard.models.data.notes import Note, WarningNote
from runcard.models.search import notes as of_search
from runcard.presenting.text.backtest_notes import on_backtests
from runcard.presenting.text.blocks import WarningLine
from runcard.presenting.text.call_log_notes import on_call_logs
from runcard.presenting.text.figures import PLAN_NAMES, figure
from runcard.presenting.text.map_notes import on_maps
from runcard.presenting.text.plain_figures import duration
from runcard.presenting.text.question_notes import on_questions
from runcard.presenting.text.reading_notes import on_tables
from runcard.presenting.text.standing_notes import on_standing
from runcard.reading.plans.plan_file import WARNING_MARK
from runcard.results import notes as of_job


def sentence(note: Note) -> str:
    topics = (
        on_tables,
        on_maps,
        on_call_logs,
        _on_input,
        _on_figures,
        _on_search,
        _on_job,
        _on_posts,
        on_backtests,
        on_standing,
        on_questions,
    )
    words = next(filter(None, (topic(note) for topic in topics)), None)
    assert words, f"{note} has no words"
    return WARNING_MARK + words if isinstance(note, WarningNote) else words


def sentences(notes: Iterable[Note]) -> tuple[str, ...]:
    """Turn notes into the sentences that users see, with no repeats."""
    return tuple(dict.fromkeys(map(sentence, notes)))


def warnings_in(notes: Iterable[Note]) -> tuple[str, ...]:
    return sentences(note for note in notes if isinstance(note, WarningNote))


def noted(notes: Iterable[Note]) -> list[str]:
    """Turn notes into lines for the foot of a summary, each marked as a note or a warning."""
    lines = (
        WarningLine(sentence(note)) if isinstance(note, WarningNote) else f"Note: {sentence(note)}"
        for note in notes
    )
    return list(dict.fromkeys(lines))


def _on_input(note: Note) -> str | None:
    match note:
        case of_input.UnusedColumn(source, heading, key):
            return f'{source}: column "{heading}" is not used. Did you mean "{key}"?'
        case of_input.LongDrives(minutes, unit_stated=False):
            return (
                f"the median travel time is {minutes:,.0f} minutes, so the times look like "
                'seconds, or distances. Under [travel], give unit = "s", or "min" if they are '
                "right."
            )
        case of_input.LongDrives(minutes):
            return (
                f"the median travel time is {minutes:,.0f} minutes. Check the unit, the speed, and "
                "the signs of any coordinates."
            )
        case of_input.SwappedCoordinates(source, ids):
            return (
                f"in {source}, longitude and latitude look swapped for {some(ids)}. Check the "
                "columns."
            )
        case of_input.FarFromTheRest(source, ids):
            return f"in {source}, {some(ids)} is far from the rest. Check its signs."
        case of_job.SiteRuleBroken(site, units, rule, stated):
            return f'Site "{site}" has {counted(units, "unit")}, but its {rule} is {stated}.'
        case of_job.ShortCards(usual, zones):
            return (
                f"Run cards are shorter than the usual {usual} in {counted(zones, 'zone')}. No "
                "other unit is sent when those on the card are busy."
            )
    return None


def _on_figures(note: Note) -> str | None:
    match note:
        case of_job.Approximated(refusal, with_pairs):
            cause = f"The exact hypercube {refusal}. " if refusal else ""
            caveat = "" if with_pairs else ", and rougher than usual: only Larson's converged"
            return f"{cause}These figures are approximate{caveat}. Simulate to confirm them."
        case of_job.ConditionsLeftOut(departures):
            return f"These figures leave out {listed(departures)}. A simulation includes that."
        case of_job.HoursIgnored(units, mean_on_duty):
            return (
                f"the steady model has no hours, so these figures have all {units} units on duty "
                f"all day. The roster has {mean_on_duty:.3g} on average. Use simulate."
            )
        case of_job.ConditionsSimulated(departures):
            return f"Simulated with {listed(departures)}."
        case of_job.LogReplayed(calls, calls_per_hour, columns):
            own = (
                f" Each call has the log's own {listed(columns)}, whatever the problem's keys say."
                if columns
                else ""
            )
            return (
                f"The log's {calls:,} calls ({calls_per_hour:.4g} an hour) were replayed from an "
                "empty start, in place of the problem's demand. The intervals cover chance in "
                "service and travel times, not how typical those days were." + own
            )
        case of_job.SamplesScaled(given, used):
            return (
                f"The service samples average {given:.4g} minutes, and were scaled to {used:.4g}."
            )
        case of_job.ZonesUnanswered(count):
            return (
                f"No call was answered in {counted(count, 'zone')} with demand, so the slowest "
                "zone and the spread between zones leave them out. Simulate more calls."
            )
        case of_job.TooLargeToSolve():
            return (
                "The fleet is too large to solve exactly in the time, so these figures are "
                "simulated."
            )
    return None


def _on_search(note: Note) -> str | None:
    match note:
        case of_search.MethodChosen(method, reason):
            return f"auto chose {method}: {reason}."
        case of_search.SitesOnly():
            return (
                "Every set of sites was tried with closest-first run cards. That proves nothing "
                "about the joint problem: other run cards may do better."
            )
        case of_search.PlacementsProposed(count):
            return f"HiGHS proposed {counted(count, 'placement')}, and looked at each in turn."
        case of_search.CardsTriedOneByOne():
            return (
                "This objective is not linear in the model, so HiGHS chose only the sites. Each "
                "placement's run cards were tried one by one."
            )
        case of_search.CardsFromLocalSearch():
            return (
                "The run cards come from a local search. HiGHS had no time to choose them, or "
                "their model was too large."
            )
        case of_search.FirstGuessOnly():
            return "This is only a quick first guess, since HiGHS found no better plan in the time."
        case of_job.ShorterCardsMayCover():
            return (
                "Shorter run cards can score higher on coverage, by refusing calls that are too "
                "far to reach in time. Those calls then get no unit, so such cards were not "
                "considered."
            )
        case of_job.OutOfTime():
            return "Stopped at the time limit."
        case of_job.Interrupted():
            return "Stopped by Ctrl-C."
        case of_job.SpeedGivenUp(objective, chosen, fastest):
            return (
                f"{objective} can improve by making everyone slow. This plan has {_speed(chosen)}. "
                f"The fastest found has {_speed(fastest)}. Set --max-response to limit what is "
                "given up."
            )
        case of_job.SimplerPlanKept(name):
            return f"Nothing found beats {PLAN_NAMES[name]} by more than chance, so that is kept."
        case of_job.NoTimeToSearch(kept):
            given = f", so this is {PLAN_NAMES[kept]}" if kept else ""
            return (
                f"time ran out when the search had hardly begun{given}. A better plan may well "
                "exist. Allow more time."
            )
        case of_job.SteadyIsHopeful(steady, simulated):
            return (
                f"the steady model promises {_speed(steady)}. Simulated as the service runs, the "
                f"plan has {_speed(simulated)}. To plan for that, use --model simulated."
            )
        case of_job.SteadyCouldBeSimulated():
            return "To plan for the service as it is simulated, use --model simulated."
        case of_job.NotSimulated(cause):
            return f"the plan could not be simulated, so these figures may be far off: {cause}"
        case of_job.ManyLost(share):
            return f"{share:.0%} of calls get no unit. Set --max-lost too."
    return None


def _on_posts(note: Note) -> str | None:
    match note:
        case of_job.SentFromTheRoad():
            return (
                "The gain from move-up needs units that can be sent to a call while on the road. "
                "If a crew must first finish its move, most of that gain is lost."
            )
        case of_job.CardsUnused():
            return (
                "With a post list the closest free unit goes, so run cards and backup play no part."
            )
        case of_job.PostsGivenUp():
            return (
                "The service moves its units up, but this plan has no post list, so each unit goes "
                "back to its own site. move-up finds a plan that has one."
            )
        case of_job.PostsGainNothing():
            return (
                "no list was found that surely beats the best fixed sites, so move-up may not be "
                "worth the driving. solve finds such sites."
            )
    return None


def _speed(measures: Measures) -> str:
    return (
        f"a mean response of {figure('mean_response', measures.mean_response)} and coverage of "
        f"{figure('coverage', measures.coverage)}"
    )


def _on_job(note: Note) -> str | None:
    match note:
        case of_job.BaselineUnfinished(name):
            return (
                f"HiGHS did not finish the {name} model in the time, so its plan is only the best "
                "found."
            )
        case of_job.ScenarioChanges(changes):
            return f"This is a scenario. {' '.join(changes).rstrip('.')}."
        case of_job.CardsEdited(zones, minutes, coverage, is_chance):
            edited = counted(zones, "run card") if zones else "the post list"
            edits = f"Against the saved plan, the edits to {edited}"
            if is_chance:
                return f"{edits} change the mean response by no more than chance."
            return (
                f"{edits} make the mean response {duration(abs(minutes))} "
                f"{'slower' if minutes > 0 else 'faster'}, and change the share reached in time by "
                f"{100 * coverage:+.1f} points."
            )
        case of_job.ProofOutdated():
            return (
                "The plan or the problem has changed since it was solved, so its proof is left out."
            )
        case of_job.SavedWarning(text):
            return text
        case of_job.PaperDataMissing():
            return "Tables 5, 7 and 8 and section 6.2 need the case of 30 zones: give --data DIR."
        case of_job.QuickPartOnly():
            return "This was the quick part: 15 random toys, one load, and no Table 6."
    return None
