"""The public results of the jobs that look at one plan."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runcard.api.presented import REPORT, Presented, Public, Tabulated
from runcard.api.problem import Problem
from runcard.presenting.exports import json_records
from runcard.presenting.exports.plan_files import plan_files
from runcard.presenting.exports.run_cards import edited_copies
from runcard.presenting.exports.table_rows import as_frame, zone_rows
from runcard.presenting.summaries.cross_check import check_blocks
from runcard.presenting.summaries.plan import plan_blocks
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.notes import sentences
from runcard.results import plan as plain
from runcard.results.plan_facts import as_named, unit_records

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_OF_SOME_PLANS = (
    *("fleet_size.csv", "plan.geojson", "roster.csv", "run_cards.csv", "run_cards.html"),
    "posts.html",
)


class FleetCurve(plain.FleetCurve, Public):
    """The fleet sizes tried. `units` is the smallest found, and `proved` if no smaller will do."""

    def table(self) -> "pd.DataFrame":
        """A row for each size tried, with the measures of the best plan found."""
        return as_frame(self.rows)

    def to_dict(self) -> dict[str, Any]:
        return json_records.fleet_record(self)


class CrossCheck(plain.CrossCheck, Tabulated):
    """The model beside the simulation. `departures` are the reasons why they need not agree."""

    def table(self) -> "pd.DataFrame":
        """A row for each measure, unit and zone."""
        return as_frame(self.to_dict()["rows"])

    def to_dict(self) -> dict[str, Any]:
        return json_records.check_record(self)

    def _blocks(self) -> list[Block]:
        return check_blocks(self)

    def _files(self) -> dict[str, str | bytes]:
        return self._record_and_table("check")


class Result(plain.Result, Presented):
    """A plan and its measures. The fields from `method` on are None unless it was solved for."""

    problem: Problem
    check: CrossCheck | None
    min_units: FleetCurve | None

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on what the reader of this result should know."""
        return sentences(self.typed_notes)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as the object that --json prints, and plan.json holds."""
        return json_records.result_record(self)

    def unit_table(self) -> "pd.DataFrame":
        """Tabulate each unit's site and workload, and its district's zones and share of calls."""
        table = as_frame(unit_records(self.problem, self.plan, self.measures)).set_index("unit")
        return table.assign(name=table.index.map(self.plan.name_of)) if self.plan.names else table

    def zone_table(self) -> "pd.DataFrame":
        """Tabulate each zone's share of calls, mean response and run card."""
        return as_frame(zone_rows(self)).set_index("zone")

    def plot(self, kind: str = "map") -> "Figure":
        """Draw one of the report's charts, as a Matplotlib figure.

        Args:
            kind: "map", "workloads", "response-times", "hours" or "fleet-size".
        """
        from runcard.presenting.charts.plan import plan_chart

        return plan_chart(as_named(self), kind)

    def _beside(
        self, folder: Path, files: dict[str, str | bytes]
    ) -> Mapping[str, str | bytes | None]:
        # What an earlier plan left would pass for this one's.
        written = {**edited_copies(folder), **dict.fromkeys(_OF_SOME_PLANS), **files}
        provenance = self.problem.inputs.provenance
        for stem, todays in (("roster", provenance.fleet_file), ("posts", provenance.posts_file)):
            # The problem goes on reading today's. Nor does a plan with no list touch anyone's.
            is_read = todays and todays.resolve() == (folder / f"{stem}.csv").resolve()
            if is_read or (stem == "posts" and not self.plan.move_up):
                copies = (f"{stem}.csv", f"{stem}.edited")
                written = {
                    name: one for name, one in written.items() if not name.startswith(copies)
                }
                written[f"{stem}.new.csv"] = files.get(f"{stem}.csv")
        return written

    def _blocks(self) -> list[Block]:
        return plan_blocks(self)

    def _files(self) -> dict[str, str | bytes]:
        return plan_files(self)

    def _pages(self) -> dict[str, str | bytes]:
        # These bring in SimPy and Matplotlib, which are slow to import.
        from runcard.jobs.evidence import gather_evidence
        from runcard.presenting.report.pages import cards_page, plan_page, posts_page

        printed = (
            {"posts.html": posts_page(self)}
            if self.plan.move_up
            else {"run_cards.html": cards_page(self)}
        )
        return {REPORT: plan_page(self, gather_evidence(self)), **printed}
