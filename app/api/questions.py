"""The public results of a review of the log, and of a search for a new site."""

from typing import TYPE_CHECKING, Any

from runcard.api.presented import Charted
from runcard.api.problem import Problem
from runcard.api.results import Result
from runcard.presenting.exports import question_records as records
from runcard.presenting.exports.table_rows import as_frame
from runcard.presenting.summaries.first_page import FirstPage
from runcard.presenting.summaries.review import review_blocks, review_first_page
from runcard.presenting.summaries.siting import siting_blocks, siting_first_page
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.notes import sentences
from runcard.results import review, siting

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Review(review.Review, Charted):
    """The log's `recorded` figures, its `late_by_cause`, and its `areas` from the worst served."""

    _TITLE = "A review of the log"

    problem: Problem

    @property
    def notes(self) -> tuple[str, ...]:
        return sentences(self.typed_notes)

    def table(self) -> "pd.DataFrame":
        """A row for all calls, and for each priority, week, hour and area."""
        return as_frame(records.review_rows(self))

    def plot(self) -> "Figure":
        """Chart the late calls by week, by hour and by cause."""
        from runcard.presenting.charts.questions import review_chart

        return review_chart(self)

    def to_dict(self) -> dict[str, Any]:
        return records.review_record(self)

    def _charts(self) -> list["Figure"]:
        from runcard.presenting.charts.questions import review_map
        from runcard.presenting.charts.zone_shapes import can_map

        return [self.plot(), *([review_map(self)] if can_map(self.problem) else [])]

    def _blocks(self) -> list[Block]:
        return review_blocks(self)

    def _first_page(self) -> FirstPage:
        return review_first_page(self)

    def _files(self) -> dict[str, str | bytes]:
        return self._record_and_table("review")


class SiteRanking(siting.SiteRanking, Charted):
    """The `candidates` for a new site, from the best."""

    _TITLE = "The best places for a site"

    base: Result

    @property
    def problem(self) -> Problem:
        return self.base.problem

    @property
    def candidates(self) -> list[dict[str, Any]]:
        """Each place's `zone`, the objective's `value` there, and its measures."""
        return self.to_dict()["candidates"]

    @property
    def notes(self) -> tuple[str, ...]:
        return sentences(self.typed_notes)

    def table(self) -> "pd.DataFrame":
        """A row for each candidate."""
        return as_frame(records.siting_rows(self))

    def plot(self) -> "Figure":
        """Map the gain from a site in each zone."""
        from runcard.presenting.charts.questions import gain_bars, gain_map
        from runcard.presenting.charts.zone_shapes import can_map

        return (gain_map if can_map(self.problem) else gain_bars)(self)

    def to_dict(self) -> dict[str, Any]:
        return records.siting_record(self)

    def _blocks(self) -> list[Block]:
        return siting_blocks(self)

    def _first_page(self) -> FirstPage:
        return siting_first_page(self)

    def _files(self) -> dict[str, str | bytes]:
        return self._record_and_table("new_site")
