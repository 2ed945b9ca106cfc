"""Who gains and who loses, in words."""

from collections.abc import Sequence

import numpy as np

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.areas import Areas, named_areas, site_beside
from runcard.models.data.problem import Problem
from runcard.presenting.text.plain_figures import duration
from runcard.results.plan import BeforeAndAfter
from runcard.results.who_gains import HoursChange, LocalChange, area_changes, hour_changes

_MOST_NAMED = 3
_LONGEST_SPAN = 18  # Hours. "From 21:00 to 17:00" would look like a slip.


def who_gains(change: BeforeAndAfter) -> list[str]:
    """Say which areas gain, which lose, and at which hours, in a sentence or two for each."""
    problem = change.after.problem
    areas, zones = named_areas(problem), Areas(problem.zones, np.arange(len(problem.zones)))
    noun = "zone" if areas.names == problem.zones else "area"
    found = area_changes(change, areas)
    slower = [one for one in found if one.minutes > 0]
    faster = [one for one in found[::-1] if one.minutes < 0]
    lines = [
        _areas_in_words(own, way, noun) for own, way in ((faster, "faster"), (slower, "slower"))
    ]
    if noun == "area" and (worst := area_changes(change, zones)[:1]):
        zone, least = worst[0], max([1.0, *(1.5 * one.minutes for one in slower)])
        if zone.minutes > least:
            area = areas.names[areas.of_zone[problem.zones.index(zone.name)]]
            place = f"near {site}" if (site := site_beside(problem, area)) else f"in {area}"
            lines[1] += (
                f" One of the worst hit is zone {zone.name}, {place}. It goes from about "
                f"{zone.before:.0f} minutes to about {zone.after:.0f}."
            )
    if (stretches := hour_changes(change)) is not None:
        lines.append(_hours_in_words(stretches))
    if found and problem.inputs.provenance.records:
        lines.append(
            f"Each {noun}'s minutes are the model's. A review of the log may show others, so "
            "trust the change more than the minutes themselves."
        )
    if _is_replayed(change):
        lines.append(
            "These are the changes for the log's own calls. Where an area or an hour has few of "
            "them, its change may be luck."
        )
    return lines


def worst_loss(change: BeforeAndAfter) -> list[str]:
    """Name an area that loses far more than the mean shows, since that belongs in the answer."""
    problem = change.after.problem
    areas, least = named_areas(problem), max(1.0, 2 * change.in_measure("mean_response"))
    return [
        f"The change slows {_area_name(problem, worst.name)} from {worst.before:.1f} minutes to "
        f"{worst.after:.1f}."
        for worst in area_changes(change, areas)[:1]
        if worst.minutes >= least and not _is_replayed(change)
    ]


def _is_replayed(change: BeforeAndAfter) -> bool:
    """Whether every replication had the same calls, so that no margin covers which ones came."""
    return bool(change.differences and change.after.problem.simulation.call_log)


def _area_name(problem: Problem, name: str) -> str:
    if name in problem.zones:
        return f"zone {name}"
    return f"the area near {site}" if (site := site_beside(problem, name)) else name


def _areas_in_words(areas: Sequence[LocalChange], way: str, noun: str) -> str:
    if not areas:
        return f"No {noun} is clearly {way}."
    named = [
        f"{'zone ' * (noun == 'zone')}{one.name} ({one.before:.1f} to {one.after:.1f} minutes)"
        for one in areas[:_MOST_NAMED]
    ]
    share = sum(one.share for one in areas)
    of_calls = f"{share:.0%}" if share >= 0.01 else "under 1%"
    most = ". Most of all" if len(areas) > _MOST_NAMED else ""
    return (
        f"{way.capitalize()} in {counted(len(areas), noun)}, with {of_calls} of the calls{most}: "
        f"{listed(named)}."
    )


def _hours_in_words(stretches: Sequence[HoursChange]) -> str:
    sentences = []
    for way, sign in (("faster", -1), ("slower", 1)):
        if own := [one for one in stretches if sign * one.most > 0]:
            spans = [f"from {one.start:02}:00 to {one.end:02}:00" for one in own]
            when, (start, end, _) = listed(spans), own[0]
            if start == end:
                when = "at every hour"
            elif len(own) == 1 and (end - start) % 24 > _LONGEST_SPAN:
                when = f"at every hour but from {end:02}:00 to {start:02}:00"
            sentences.append(
                f"{way.capitalize()} {when}, by up to "
                f"{duration(max(abs(one.most) for one in own))}."
            )
    if not any(one.most > 0 for one in stretches):
        sentences.append(
            f"No hour of the day is clearly {'slower' if stretches else 'faster or slower'}."
        )
    return " ".join(sentences)
