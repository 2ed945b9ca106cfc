"""What solving or evaluating gives back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from runcard import summary
from runcard.display import Block, Displayed
from runcard.files.cards import card_rows
from runcard.files.plan_file import FORMAT
from runcard.files.writing import csv_text, frame_text, json_text
from runcard.models.measures import Measures
from runcard.models.plan import Plan
from runcard.models.problem import Problem
from runcard.models.watch import relative_gap

if TYPE_CHECKING:
    import pandas as pd

    from runcard.fleet_curve import FleetCurve
    from runcard.validating import CrossCheck


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Displayed):
    """A plan and its measures. The fields from `method` on are None unless it was solved for."""

    problem: Problem
    plan: Plan
    measures: Measures
    model: str
    notes: tuple[str, ...] = ()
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

    @property
    def gap(self) -> float | None:
        """How much better than `value` a plan could be, as a share of it."""
        return None if self.value is None else relative_gap(self.value, self.bound)

    @property
    def passed(self) -> bool:
        return self.check is None or self.check.passed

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
            "notes": list(self.notes),
        }

    def unit_table(self) -> "pd.DataFrame":
        """By unit: its site, workload, and the zones and share of calls in its district."""
        import pandas as pd

        return pd.DataFrame(summary.unit_records(self)).set_index("unit")

    def zone_table(self) -> "pd.DataFrame":
        """By zone: its share of calls, mean response and run card."""
        import pandas as pd

        header, *rows = card_rows(self.plan)
        table = pd.DataFrame(rows, columns=header).set_index("zone")
        table.insert(0, "call_share", self.problem.call_share)
        table.insert(1, "mean_response", list(self.measures.zone_response.values()))
        return table

    def _files(self) -> dict[str, str | bytes]:
        return {
            **({} if self.trace is None else {"trace.csv": frame_text(self.trace)}),
            "run_cards.csv": csv_text(card_rows(self.plan)),
            "plan.json": json_text(self.to_dict()),
        }

    def _blocks(self) -> list[Block]:
        parts = (part._blocks() for part in (self.min_units, self.check) if part)
        return [*summary.blocks(self), *(block for blocks in parts for block in blocks)]
