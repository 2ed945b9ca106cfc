"""The best places for a new site, in words and a table."""

from collections.abc import Iterator

from runcard.models.checks.phrases import site_name
from runcard.models.data.areas import site_beside
from runcard.presenting.summaries.change import change_sentence, has_ranges
from runcard.presenting.summaries.first_page import (
    FirstPage,
    capitalised,
    tiles_of,
    trust_in,
    without_roads,
)
from runcard.presenting.summaries.who_gains import who_gains, worst_loss
from runcard.presenting.text.blocks import Block, Conclusion, Grid
from runcard.presenting.text.figures import aimed_at
from runcard.presenting.text.notes import noted, sentences
from runcard.presenting.text.plain_figures import change_in, rounded, short_label
from runcard.results.siting import OnlyOwnSites, Place, SiteRanking, SomeZonesTried

_NEARLY_ALL = 0.9


def place_name(ranking: SiteRanking, place: Place) -> str:
    """Name a place by its area and zone, or by its site if the problem has that already."""
    if place.site in ranking.base.problem.sites:
        return site_name(place.site)
    if place.area == place.zone:
        return f"zone {place.zone}"
    if site := site_beside(ranking.base.problem, place.area):
        return f"zone {place.zone}, near {site}"
    return f"{place.area} (zone {place.zone})"


def siting_blocks(ranking: SiteRanking) -> list[Block]:
    who = "\n- ".join(["Who gains and who loses:", *who_gains(ranking.places[0].change)])
    return [
        Conclusion(" ".join([siting_answer(ranking), *siting_detail(ranking)])),
        places_grid(ranking),
        Conclusion(who),
        *noted(ranking.typed_notes),
    ]


def siting_first_page(ranking: SiteRanking) -> FirstPage:
    best, (trust, warnings) = ranking.places[0], trust_in(ranking.typed_notes)
    extent = (
        note for note in ranking.typed_notes if isinstance(note, OnlyOwnSites | SomeZonesTried)
    )
    return FirstPage(
        question=f"Where should {site_name(ranking.relocated)} move to?"
        if ranking.relocated
        else "Where should the next station go?",
        answer=[siting_answer(ranking)],
        detail=list(siting_detail(ranking)),
        tiles=tiles_of(best.change.after, best.change, "Today" if ranking.is_today else "Before"),
        who=who_gains(best.change),
        trust=[
            *trust,
            "A place is a zone's centre, which may have no plot to build on. No call has been "
            "answered from a new site, so its drives are the model's.",
            *without_roads(best.change),
            *sentences(extent),
        ],
        warnings=warnings,
    )


def _is_gain(ranking: SiteRanking, place: Place) -> bool:
    measure, change = aimed_at(ranking.objective), place.change
    return change.is_real(measure) and (change.in_measure(measure) > 0) == ("coverage" in measure)


def siting_answer(ranking: SiteRanking) -> str:
    where = place_name(ranking, best := ranking.places[0])
    if ranking.relocated is None:
        own, measure = ranking.at_own_site, aimed_at(ranking.objective)
        words = f"The best place for one more unit is {where}."
        if (
            own
            and own.site != best.site
            and _is_gain(ranking, best)
            and own.change.in_measure(measure) / best.change.in_measure(measure) >= _NEARLY_ALL
        ):
            words += f" But {site_name(own.site)}, which you have already, does about as well."
        return words
    if _is_gain(ranking, best):
        words = f"The best place to move {site_name(ranking.relocated)} to is {where}."
        return " ".join([words, *worst_loss(best.change)])
    return (
        f"No place is clearly better than {site_name(ranking.relocated)}. If it must move, the "
        f"best is {where}."
    )


def siting_detail(ranking: SiteRanking) -> Iterator[str]:
    (best, *others), measure = ranking.places, aimed_at(ranking.objective)
    told = change_sentence(best.change, "today" if ranking.is_today else "before")
    yield f"With that change, {told}"
    sites = best.change.after.problem.inputs.sites
    if sites.lonlat is not None and best.site not in ranking.base.problem.sites:
        lon, lat = sites.lonlat[sites.ids.index(best.site)]
        yield f"The place is at latitude {lat:.4f}, longitude {lon:.4f}."
    gain = best.change.in_measure(measure)
    if not _is_gain(ranking, best):
        return
    if others:
        share = others[0].change.in_measure(measure) / gain
        yield f"The best different place is {place_name(ranking, others[0])}, with {_share(share)}."
    if (own := ranking.at_own_site) and own.site != best.site:
        share = own.change.in_measure(measure) / gain
        yield (
            f"Of the sites that you have already, the best is {site_name(own.site)}, with "
            f"{_share(share)}."
        )


def _share(share: float) -> str:
    return (
        "no gain"
        if share <= 0
        else "at least as much gain"
        if share >= 1
        else f"{share:.0%} of that gain"
    )


def places_grid(ranking: SiteRanking) -> Grid:
    measure = aimed_at(ranking.objective)

    def row(rank: str, place: Place) -> list[str]:
        change, measures = place.change, place.change.after.measures
        found = (
            change.differences[measure]
            if change.differences
            else {"change": change.in_measure(measure)}
        )
        name = place_name(ranking, place) + ("" if place.meets else " (misses the limits)")
        return [
            rank,
            capitalised(name),
            f"{measures.mean_response:.2f}",
            rounded("coverage", measures.coverage),
            change_in(measure, found),
        ]

    rows = [row(str(rank), place) for rank, place in enumerate(ranking.places, 1)]
    rows += [row("Own", ranking.at_own_site)] if ranking.at_own_site else []
    before = ranking.base.measures
    rows.append(
        [
            "",
            "Today" if ranking.is_today else "Before",
            f"{before.mean_response:.2f}",
            rounded("coverage", before.coverage),
            "",
        ]
    )
    heading = "Plausible change" if has_ranges(ranking.places[0].change.differences) else "Change"
    footnote = (
        f"The change is in “{short_label(measure).lower()}”. A place that is near a better one, or "
        "would help the same zones, is left out."
    )
    own = " “Own” is the best of the sites that you have already." if ranking.at_own_site else ""
    return Grid(
        "The best places", ["Rank", "Place", "Mean", "In time", heading], rows, 2, footnote + own
    )
