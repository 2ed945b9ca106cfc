"""What solving or evaluating gives back."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from runcard.api.presented import REPORT, Presented
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.measures import Measures
from runcard.models.data.notes import Note
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import relative_gap
from runcard.presenting.exports.file_text import csv_text, frame_text, json_text
from runcard.presenting.exports.geojson import plan_features
from runcard.presenting.exports.run_cards import card_rows, edited_cards, saved_rows
from runcard.presenting.summaries import plan as summary
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.notes import sentences
from runcard.reading.plans.plan_file import FORMAT
from runcard.results.plan_facts import unit_records

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

    from runcard.jobs.validate import CrossCheck
    from runcard.results.fleet_curve import FleetCurve


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Presented):
    """A plan and its measures. The fields from `method` on are None unless it was solved for."""

    problem: Problem
    plan: Plan
    measures: Measures
    model: str
    typed_notes: tuple[Note, ...] = ()
    # Only when simulated: (low, high) at 95% for each measure, the run's size, and its calls.
    intervals: Mapping[str, Any] | None = None
    simulation: Mapping[str, int] | None = None
    trace: "pd.DataFrame | None" = None
    check: "CrossCheck | None" = None
    method: str | None = None
    status: str | None = None
    objective: str | None = None
    value: float | None = None
    bound: float | None = None
    limits: Mapping[str, float] | None = None
    min_units: "FleetCurve | None" = None
    _within: Callable[[Floats], Floats]  # The share of all calls reached within each time.

    @property
    def gap(self) -> float | None:
        """How much better than `value` a plan could be, as a share of it."""
        return None if self.value is None else relative_gap(self.value, self.bound)

    @property
    def passed(self) -> bool:
        return self.check is None or self.check.passed

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader should know."""
        return sentences(self.typed_notes)

    def with_notes(self, *notes: Note) -> Self:
        return replace(self, typed_notes=(*self.typed_notes, *notes))

    def to_dict(self) -> dict[str, Any]:
        """What --json prints, and plan.json holds."""
        solved = (
            ("method", "status", "objective", "value", "bound", "gap", "limits")
            if self.method
            else ()
        )
        return {
            "format": FORMAT,
            **{name: getattr(self, name) for name in solved},
            "model": self.model,
            "plan": self.plan.to_dict(),
            "districts": self.plan.districts,
            "measures": self.measures.to_dict(),
            **(
                {"intervals": self.intervals, "simulation": self.simulation}
                if self.intervals
                else {}
            ),
            **({"check": self.check.to_dict()} if self.check else {}),
            **({"min_units": self.min_units.to_dict()} if self.min_units else {}),
            **({"fingerprint": fingerprint([self.problem, self.plan])} if self.method else {}),
            "notes": list(sentences(self.typed_notes)),
        }

    def unit_table(self) -> "pd.DataFrame":
        """By unit: its site, workload, and the zones and share of calls in its district."""
        import pandas as pd

        return pd.DataFrame(unit_records(self.problem, self.plan, self.measures)).set_index("unit")

    def zone_table(self) -> "pd.DataFrame":
        """By zone: its share of calls, mean response and run card."""
        import pandas as pd

        header, *rows = card_rows(self.plan)
        table = pd.DataFrame(rows, columns=header).set_index("zone")
        table.insert(0, "call_share", self.problem.call_share)
        table.insert(1, "mean_response", list(self.measures.zone_response.values()))
        return table

    def plot(self, kind: str = "map") -> "Figure":
        """One of the report's charts: map, workloads, response-times or fleet-size."""
        from runcard.presenting.charts.plan import plan_chart

        return plan_chart(self, kind)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what --out writes."""
        super().save(folder)
        if not self.min_units:  # An earlier plan's would pass for this one's.
            Path(folder, "fleet_size.csv").unlink(missing_ok=True)

    def _beside(self, folder: Path, files: dict[str, str | bytes]) -> dict[str, str | bytes]:
        return {**edited_cards(folder), **files}

    def _pages(self) -> dict[str, str | bytes]:
        from runcard.presenting.report.pages import plan_page

        return {REPORT: plan_page(self)}

    def _files(self) -> dict[str, str | bytes]:
        from runcard.presenting.exports.workbook import workbook_bytes

        cards, features = saved_rows(self.plan), plan_features(self)
        return {
            **({} if self.trace is None else {"trace.csv": frame_text(self.trace)}),
            "run_cards.csv": csv_text(cards),
            "run_cards.xlsx": workbook_bytes("Run cards", cards),
            **({"plan.geojson": json_text(features, indent=None)} if features else {}),
            **({"fleet_size.csv": frame_text(self.min_units.table())} if self.min_units else {}),
            "plan.json": json_text(self.to_dict()),
        }

    def _blocks(self) -> list[Block]:
        parts = (part._blocks() for part in (self.min_units, self.check) if part)
        return [*summary.blocks(self), *(block for blocks in parts for block in blocks)]
