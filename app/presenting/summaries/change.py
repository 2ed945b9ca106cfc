"""Two plans side by side, measure by measure."""

from collections.abc import Callable, Mapping, Sequence

from runcard.models.data.calls import scored_classes
from runcard.models.data.fleet import unit_hours
from runcard.models.data.measures import OF_A_GROUP, OF_DRIVING, Measures
from runcard.models.data.problem import Problem
from runcard.presenting.summaries.first_page import capitalised
from runcard.presenting.summaries.move_up import driving_sentence
from runcard.presenting.summaries.who_gains import worst_loss
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import PLAN_NAMES, everyday
from runcard.presenting.text.plain_figures import (
    change_in,
    duration,
    in_one_unit,
    plausible_ends,
    rounded,
    short_label,
)
from runcard.results.plan import BeforeAndAfter, Differences, Result


def _standards(problem: Problem) -> str:
    """Give the standard in minutes, or each priority's in turn, such as "8/15", if they differ."""
    minutes = [f"{kind.threshold:g}" for kind in scored_classes(problem)]
    return minutes[0] if len(set(minutes)) == 1 else "/".join(minutes)


_HOURS = "Unit-hours a day"
_FACTS: dict[str, Callable[[Problem], str]] = {
    _HOURS: lambda problem: f"{unit_hours(problem) / 7:,.0f}",
    "Calls an hour": lambda problem: f"{problem.calls_per_hour:.3g}",
    "Standard": _standards,
}


def compared(change: BeforeAndAfter) -> list[str]:
    """The everyday measures, and those of the priorities that both have."""
    before, after = change.before, change.after
    names = [name for name in before.measures.by_priority if name in after.measures.by_priority]
    own = [f"by_priority.{name}.{measure}" for name in names for measure in OF_A_GROUP[:3]]
    return [
        *dict.fromkeys(everyday(before.problem) + everyday(after.problem)),
        *own,
        *of_driving(change),
    ]


def of_driving(change: BeforeAndAfter) -> tuple[str, ...]:
    """The measures of what move-up costs, if either plan has it and both can count them."""
    sides = (change.before, change.after)
    can_count = all(side.measures.moves_per_unit_day is not None for side in sides)
    return OF_DRIVING if can_count and any(side.plan.move_up for side in sides) else ()


def change_grid(
    title: str, sides: tuple[str, str], names: Sequence[str], change: BeforeAndAfter
) -> Grid:
    rows, found = [], change.differences
    for name in names:
        values = [
            rounded(name, side.measures[name], unit=False) for side in (change.before, change.after)
        ]
        difference = change_in(name, found[name] if found else {"change": change.in_measure(name)})
        verdict = [found[name]["verdict"].replace("within ", "")] if found else []
        rows.append([short_label(name), *values, difference, *verdict])
    old, new = (_FACTS[_HOURS](side.problem) for side in (change.before, change.after))
    if old != new:
        rows.insert(0, [_HOURS, old, new, "", *([""] if found else [])])
    header = ["Measure", *sides, _heading(found)]
    if found:
        header.append("Verdict")
    return Grid(title, header, rows, 1, _footnote(found))


def side_by_side(
    sides: Mapping[str, tuple[Problem, Measures]],
    differences: Differences | None,
) -> Grid:
    """The few figures that someone watches while changing a plan."""
    (old, before), (new, after) = sides.values()
    rows = [
        [label, fact(old), fact(new), ""]
        for label, fact in _FACTS.items()
        if fact(old) != fact(new)
    ]
    names = ["mean_response", "coverage", "response_p90"]
    names += ["mean_wait" if new.when_busy == "queue" else "lost", "unit_hour_utilisation"]
    names += [f"by_priority.{name}.{one}" for name in after.by_priority for one in names[:2]]
    if any(side.moves_per_unit_day for side in (before, after)):
        names += [name for name in OF_DRIVING if None not in (before[name], after[name])]
    for name in names:
        found = (differences or {}).get(name, {"change": after[name] - before[name]})
        values = (rounded(name, side[name], unit=False) for side in (before, after))
        is_same = found.get("verdict") == "same" or abs(found["change"]) < 1e-9
        rows.append([short_label(name), *values, "" if is_same else change_in(name, found)])
    return Grid("", ["Measure", *sides, _heading(differences)], rows, 1, _footnote(differences))


def has_ranges(differences: Differences | None) -> bool:
    return differences is not None and "plausible" in differences["mean_response"]


def _heading(differences: Differences | None) -> str:
    return "Plausible change" if has_ranges(differences) else "Change"


def _footnote(differences: Differences | None) -> str:
    if has_ranges(differences):
        return (
            "Times are minutes. Each range covers the models that fit the log about as well, and "
            "the simulation's chance."
        )
    interval = " The ± is a 95% interval, for the simulation's chance alone." if differences else ""
    return f"Times are minutes.{interval}"


def named_gains(result: Result) -> dict[str, tuple[str, BeforeAndAfter]]:
    """Give each plan that a search set beside its own, with its name. None is set beside itself."""
    names = PLAN_NAMES | ({"given": "your roster"} if result.roster else {})
    if result.problem.inputs.unchanged:  # "Today" alone always means with none of the changes.
        names["today"] = "today's units under this scenario"
    gains = dict(result.gains)
    means = {key: gain.other.measures.mean_response for key, gain in gains.items()}
    if "given" in means and means["given"] == means.get("today"):  # It is today's plan.
        del gains["given"]
    return {
        key: (names[key], BeforeAndAfter(other, result, differences))
        for key, (other, differences) in gains.items()
        if differences["mean_response"]["verdict"] != "same"
    }


def _range_in_words(change: BeforeAndAfter, name: str, less: str, more: str) -> str:
    """Put a change's plausible range into words, or return "" if it has none worth telling."""
    if not (ends := change.differences and plausible_ends(change.differences[name])):
        return ""
    (low, high), digits, unit = in_one_unit(name, *ends)
    near, far = (f"{size:.{digits}f}" for size in sorted([abs(low), abs(high)]))
    if not (low or high):
        return ""
    if not change.is_real(name):
        return f"anywhere from {abs(low):.{digits}f}{unit} {less} to {high:.{digits}f}{unit} {more}"
    size = f"about {far}" if near == far else f"plausibly {near} to {far}"
    return f"{size}{unit} {less if low < 0 else more}"


def headline(change: BeforeAndAfter, other: str) -> str:
    """Give the best estimate of the change in the mean, in words that start in lower case."""
    minutes = change.in_measure("mean_response")
    if not change.is_real("mean_response") or abs(minutes) < 0.002:
        return f"the mean response is about the same as {other}."
    return f"the mean response is about {_best_estimate(change)} than {other}."


def _best_estimate(change: BeforeAndAfter) -> str:
    """Give the change in the mean, rounded as its range is, so that it lies within that."""
    minutes = change.in_measure("mean_response")
    size = duration(abs(minutes))
    if change.differences and (ends := plausible_ends(change.differences["mean_response"])):
        (number, *_), digits, unit = in_one_unit("mean_response", abs(minutes), *ends)
        size = f"{number:.{digits}f}{unit}"
    return f"{size} {'faster' if minutes < 0 else 'slower'}"


def effect_sentences(change: BeforeAndAfter, other: str) -> list[str]:
    """Give what a what-if's answer leads with: the change in the mean, and any loss it hides."""
    return [capitalised(headline(change, other)), *worst_loss(change)]


def change_sentence(change: BeforeAndAfter, other: str) -> str:
    """Say what `speed_sentence` does, and what any move-up costs the crews."""
    words, sides = speed_sentence(change, other), (change.after.measures, change.before.measures)
    return f"{words} {driving_sentence(*sides, other)}" if of_driving(change) else words


def speed_sentence(change: BeforeAndAfter, other: str) -> str:
    """Say how the response and coverage differ from `other`, in words that start in lower case."""
    minutes, coverage = change.in_measure("mean_response"), change.in_measure("coverage")
    best = _best_estimate(change)
    speed = f"{best} than {other}"
    if not change.is_real("mean_response") or abs(minutes) < 0.002:
        speed = f"about the same as {other}"
    share = f"{100 * abs(coverage):.1f} points {'higher' if coverage > 0 else 'lower'}"
    if not change.is_real("coverage") or abs(coverage) < 5e-4:
        share = "about the same"
    if ranged := _range_in_words(change, "mean_response", "faster", "slower"):
        speed = f"{ranged} than {other}"
    share = _range_in_words(change, "coverage", "lower", "higher") or share
    words = f"the mean response is {speed}, and the share reached in time is {share}."
    if ranged and change.is_real("mean_response"):
        words += f" The best estimate of the mean is {best}." * (ranged != f"about {best}")
    elif ranged:
        words += " So the mean response may not change at all."
    old, new = (_standards(side.problem) for side in (change.before, change.after))
    if old != new:
        words += f" That share is not like for like: the standard is {new} minutes, and was {old}."
    old, new = (_FACTS[_HOURS](side.problem) for side in (change.before, change.after))
    if old != new:
        words += f" That is with {new} unit-hours a day, against {old} {other}."
    if change.in_measure("lost") > 0.005:
        words += (
            " That mean leaves out calls that get no unit, which rise from "
            f"{change.before.measures.lost:.1%} to {change.after.measures.lost:.1%}."
        )
    return words
