"""A comparison in tables. It ends in a conclusion."""

from collections.abc import Iterator

from runcard.presenting.summaries.change import (
    change_grid,
    change_sentence,
    compared,
    effect_sentences,
    has_ranges,
)
from runcard.presenting.summaries.first_page import (
    FirstPage,
    lead_and_list,
    tiles_of,
    trust_in,
    without_roads,
)
from runcard.presenting.summaries.who_gains import who_gains
from runcard.presenting.text.blocks import Block, Conclusion, Grid
from runcard.presenting.text.figures import figure, fleet_size, run_size, site_list
from runcard.presenting.text.notes import noted
from runcard.presenting.text.plain_figures import rounded
from runcard.results.notes import ScenarioChanges
from runcard.results.plan import BeforeAndAfter
from runcard.results.studies import Comparison


def comparison_blocks(comparison: Comparison) -> list[Block]:
    base_name, base = next(iter(comparison.results.items()))
    assert base.simulation
    notes = (note for result in comparison.results.values() for note in result.typed_notes)
    verdicts = (
        "the plausible range takes in no change. Better and worse hold across the whole range."
        if any(map(has_ranges, comparison.differences.values()))
        else "the run cannot tell the two apart. Each other verdict has a 5% risk of being wrong."
    )
    return [
        _cases_grid(comparison),
        *(
            change_grid(
                f"{name} against {base_name}", ("Before", "After"), compared(change), change
            )
            for name, change in _changes(comparison).items()
        ),
        *_hours_grid(comparison),
        f"{run_size(base.simulation)} Every case met the same calls. A verdict of chance means "
        f"that {verdicts}",
        *noted(note for note in notes if not isinstance(note, ScenarioChanges)),
        *(
            Conclusion("\n- ".join([f'Who gains and who loses in "{name}":', *who_gains(change)]))
            for name, change in _changes(comparison).items()
        ),
        Conclusion("\n".join(["Conclusion:", *conclusions(comparison)])),
    ]


def comparison_first_page(comparison: Comparison) -> FirstPage:
    base, changes = next(iter(comparison.results)), _changes(comparison)
    trust, warnings = trust_in(
        note for result in comparison.results.values() for note in result.typed_notes
    )
    is_one, (name, change) = len(changes) == 1, next(iter(changes.items()))
    lines, other = list(conclusions(comparison)), f'in "{base}"'
    lead, steps = lead_and_list(_done_in(change), effect_sentences(change, other))
    untested = dict.fromkeys(line for one in changes.values() for line in without_roads(one))
    subject = f'does "{name}"' if is_one else "do these cases"
    return FirstPage(
        question=f'How {subject} compare with "{base}"?',
        answer=[lead] if is_one else lines[-1:],
        steps=steps if is_one else [],
        detail=[f'In "{name}", {change_sentence(change, other)}'] if is_one else lines[:-1],
        tiles=tiles_of(change.after, change, "Before") if is_one else [],
        who=who_gains(change)
        if is_one
        else [f'"{name}": {" ".join(who_gains(one))}' for name, one in changes.items()],
        trust=[*trust, *untested],
        warnings=warnings,
    )


def _changes(comparison: Comparison) -> dict[str, BeforeAndAfter]:
    (_, base), *others = comparison.results.items()
    return {
        name: BeforeAndAfter(base, result, comparison.differences[name]) for name, result in others
    }


def _done_in(change: BeforeAndAfter) -> list[str]:
    """List a case's changes in words, but for those that the first case has too."""
    told = (note for note in change.after.typed_notes if isinstance(note, ScenarioChanges))
    return [one for note in told if note not in change.before.typed_notes for one in note.changes]


def conclusions(comparison: Comparison) -> Iterator[str]:
    results = comparison.results
    for name, change in _changes(comparison).items():
        words = change_sentence(change, f'in "{next(iter(results))}"')
        yield " ".join([f'In "{name}", {words}', *_done_in(change)])
    if len(results) > 2:
        best = min(results, key=lambda name: results[name].measures.mean_response_all)
        yield f'"{best}" is the quickest in this run.'


def _hours_grid(comparison: Comparison) -> list[Grid]:
    by_hour = {name: result.measures.by_hour for name, result in comparison.results.items()}
    if not all(by_hour.values()):
        return []
    rows = [
        [f"{hour:02}:00"]
        + [
            rounded("mean_response", hours[str(hour)]["mean_response"], unit=False)
            for hours in by_hour.values()
        ]
        for hour in range(24)
    ]
    return [Grid("Mean response in minutes, by hour of the call", ["From", *by_hour], rows)]


def _cases_grid(comparison: Comparison) -> Grid:
    rows = []
    for name, result in comparison.results.items():
        means = [result, *([comparison.exact[name]] if comparison.exact else [])]
        fleet = fleet_size(result.problem)
        rows.append(
            [name, site_list(result.plan), fleet, f"{result.problem.calls_per_hour:.4g}"]
            + [figure("mean_response", one.measures.mean_response, unit=False) for one in means]
        )
    header = ["Case", "Sites", "Units", "Calls an hour", "Mean minutes"]
    if comparison.exact:
        header.append("By exact model")
    return Grid("The cases", header, rows, 2)
