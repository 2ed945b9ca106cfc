"""Two plans side by side, measure by measure."""

from collections.abc import Sequence

from runcard.models.data.measures import OF_A_GROUP
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import everyday
from runcard.presenting.text.plain_figures import change_in, change_in_words, rounded, short_label
from runcard.results.evidence import Change


def compared(change: Change) -> list[str]:
    """The everyday measures, and those of the priorities that both have."""
    before, after = change.before, change.after
    names = [name for name in before.measures.by_priority if name in after.measures.by_priority]
    own = [f"by_priority.{name}.{one}" for name in names for one in OF_A_GROUP[:3]]
    return [*dict.fromkeys(everyday(before.problem) + everyday(after.problem)), *own]


def change_grid(title: str, sides: tuple[str, str], names: Sequence[str], change: Change) -> Grid:
    rows, found = [], change.differences
    for name in names:
        values = [
            rounded(name, one.measures[name], unit=False) for one in (change.before, change.after)
        ]
        difference = change_in(name, found[name] if found else {"change": change.in_measure(name)})
        verdict = [found[name]["verdict"].replace("within ", "")] if found else []
        rows.append([short_label(name), *values, difference, *verdict])
    footnote = "Times are minutes." + " The ± is a 95% interval." * bool(found)
    return Grid(title, ["Measure", *sides, "Change", *["Verdict"] * bool(found)], rows, 1, footnote)


def change_sentence(change: Change, other: str) -> str:
    """It has no subject, and starts in lower case."""
    minutes, coverage = change.in_measure("mean_response"), change.in_measure("coverage")
    words = f"the mean response is {change_in_words(minutes, coverage, change.is_real, other)}."
    if change.in_measure("lost") > 0.005:
        words += (
            " That mean leaves out calls that get no unit, which rise from "
            f"{change.before.measures.lost:.1%} to {change.after.measures.lost:.1%}."
        )
    return words
