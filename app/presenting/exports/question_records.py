"""A review and a ranking of places, as JSON objects and as rows. docs/results.md lists the keys."""

from typing import Any

from runcard.models.data.measures import SINGLE
from runcard.presenting.text.notes import sentences
from runcard.reading.plans.plan_file import FORMAT
from runcard.results.review import Review
from runcard.results.siting import Place, SiteRanking

_FIGURES = ("calls", "mean_response", "response_p90", "coverage")


def review_record(review: Review) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "from": review.start and review.start.isoformat(),
        "to": review.end and review.end.isoformat(),
        "recorded": review.recorded,
        "margins": review.margins,
        "earlier": review.earlier,
        "late_by_cause": review.late_by_cause,
        "areas": review.areas,
        "notes": list(sentences(review.typed_notes)),
    }


def review_rows(review: Review) -> list[dict[str, Any]]:
    def row(by: str, group: str, figures: Any, causes: Any = ()) -> dict[str, Any]:
        return (
            {"by": by, "group": group} | {name: figures[name] for name in _FIGURES} | dict(causes)
        )

    return [
        row("all", "", review.recorded, review.late_by_cause),
        *(
            row(by, name, own)
            for by in ("priority", "week", "hour")
            for name, own in review.recorded[f"by_{by}"].items()
        ),
        *(row("area", area["area"], area, area["late_by_cause"]) for area in review.areas),
    ]


def _place_row(place: Place) -> dict[str, Any]:
    problem = place.change.after.problem
    sites, at, position = problem.inputs.sites, problem.sites.index(place.site), dict[str, float]()
    for names, points in ((("lon", "lat"), sites.lonlat), (("x", "y"), sites.xy)):
        position |= {} if points is None else dict(zip(names, points[at].tolist(), strict=True))
    return {
        "zone": place.zone,
        "area": place.area,
        "site": place.site,
        **position,
        "value": place.value,
        "meets": place.meets,
    }


def siting_rows(ranking: SiteRanking) -> list[dict[str, Any]]:
    return [
        _place_row(place) | {name: place.change.after.measures[name] for name in SINGLE}
        for place in ranking.places
    ]


def siting_record(ranking: SiteRanking) -> dict[str, Any]:
    def record(place: Place) -> dict[str, Any]:
        figures = {
            "measures": place.change.after.measures.to_dict(),
            "differences": place.change.differences,
        }
        return _place_row(place) | figures

    base, gains = ranking.base, ranking.gains.tolist()
    return {
        "format": FORMAT,
        "objective": ranking.objective,
        "model": base.model,
        "relocated": ranking.relocated,
        "before": base.measures.to_dict(),
        "candidates": list(map(record, ranking.places)),
        "at_own_site": ranking.at_own_site and record(ranking.at_own_site),
        "gain_by_zone": dict(zip(base.problem.zones, gains, strict=True)),
        "notes": list(sentences(ranking.typed_notes)),
    }
