"""Performance against fleet size."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from runcard.models.checks.phrases import counted
from runcard.models.data.measures import SINGLE
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.figures import BRIEF, figure

if TYPE_CHECKING:
    import pandas as pd

    from runcard.results.plan import Result


@dataclass(frozen=True, eq=False)
class FleetCurve:
    """`units` is the smallest fleet found, and `proved` tells whether no smaller one will do."""

    units: int
    proved: bool
    _rows: list[dict[str, Any]]

    @staticmethod
    def _row(result: "Result", meets: bool) -> dict[str, Any]:
        start = {"units": result.problem.units, "meets": meets, "model": result.model}
        return start | {name: result.measures[name] for name in SINGLE}

    def to_dict(self) -> dict[str, Any]:
        return {"units": self.units, "proved": self.proved, "curve": self._rows}

    def table(self) -> "pd.DataFrame":
        """A row for each size tried, with the measures of the best plan found."""
        import pandas as pd

        return pd.DataFrame(self._rows)

    def _sentence(self) -> str:
        fleet = counted(self.units, "unit")
        if self.proved:
            return f"The smallest fleet that keeps to the limits is {fleet}. That is proved."
        return (
            f"The smallest fleet found to keep to the limits is {fleet}. That is not proved: a "
            "smaller one may do."
        )

    def _blocks(self) -> list[Block]:
        rows = [
            [str(row["units"]), "yes" if row["meets"] else "no", row["model"]]
            + [figure(name, row[name]) for name in BRIEF]
            for row in self._rows
        ]
        header = ["Units", "Within limits", "Model", *BRIEF.values()]
        return [Grid("The best plan found for each fleet size", header, rows, 3), self._sentence()]
