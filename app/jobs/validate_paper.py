"""Checking the paper that Runcard starts from."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runcard.jobs.search.options import options_of
from runcard.models.checks.errors import InputError
from runcard.models.data.notes import Note
from runcard.models.runtime.progress import Clock, Progress
from runcard.presenting.exports.file_text import frame_text, json_text
from runcard.presenting.text.blocks import Block, Displayed, Grid
from runcard.presenting.text.notes import noted, sentences
from runcard.reading.problems.problem_file import read_problem_file
from runcard.results.notes import PaperDataMissing, QuickPartOnly
from runcard.validation.paper.findings import Finding
from runcard.validation.paper.hanover import table_6
from runcard.validation.paper.midsize import LOADS, coverage_comparison, table_8, tables_5_and_7
from runcard.validation.paper.runs import Bench
from runcard.validation.paper.toys import table_2, toy_study
from runcard.validation.paper.tuning import tuning_experiment

if TYPE_CHECKING:
    import pandas as pd

_RUNS = 30


@dataclass(frozen=True, eq=False, repr=False)
class PaperCheck(Displayed):
    """The paper's figures beside ours. It fails if one differs for no known reason."""

    typed_notes: tuple[Note, ...]
    _findings: list[Finding]

    @property
    def passed(self) -> bool:
        return all(one.verdict != "unexplained" for one in self._findings)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader should know."""
        return sentences(self.typed_notes)

    def table(self) -> "pd.DataFrame":
        """A row for each figure."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["rows"])

    def to_dict(self) -> dict[str, Any]:
        rows = list(map(asdict, self._findings))
        return {
            "format": 1,
            "passed": self.passed,
            "rows": rows,
            "notes": list(sentences(self.typed_notes)),
        }

    def _files(self) -> dict[str, str | bytes]:
        return {"paper.json": json_text(self.to_dict()), "paper.csv": frame_text(self.table())}

    def _blocks(self) -> list[Block]:
        blocks: list[Block] = []
        for title, group in groupby(self._findings, lambda one: one.table):
            findings = list(group)
            whys = list(dict.fromkeys(one.why for one in findings if one.why))
            marks = {why: f"[{number}]" for number, why in enumerate(whys, 1)}
            rows = [
                [one.item, one.printed, one.ours, f"{one.verdict} {marks.get(one.why, '')}".strip()]
                for one in findings
            ]
            reasons = "\n".join(f"{mark} {why}" for why, mark in marks.items())
            blocks.append(Grid(title, ["Figure", "Printed", "Ours", "Verdict"], rows, 4, reasons))
        counts = Counter(one.verdict for one in self._findings)
        tally = ", ".join(f"{verdict} {count}" for verdict, count in counts.items())
        return [*blocks, f"In all: {tally}.", *noted(self.typed_notes)]


def validate_paper(
    data: str | PathLike[str] | None = None,
    *,
    quick: bool = False,
    tuning: bool = False,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> PaperCheck:
    """Do the paper's experiments again. `data` is a folder that holds paper30/problem.toml."""
    seed, clock = options_of("validate", {"seed": seed}).seed, Clock(progress=progress)
    if tuning and data is None:
        raise InputError("the tuning experiment runs on the case of 30 zones. Give --data DIR too.")
    examples = Path(__file__).parents[1] / "examples"
    toy, county = (
        Bench(read_problem_file(examples / n / "problem.toml")) for n in ("toy", "county")
    )
    stand_ins, midsize = {"the synthetic county": county}, None
    notes: list[Note] = []
    if data is None:
        notes.append(PaperDataMissing())
    else:
        midsize = Bench(read_problem_file(Path(data) / "paper30" / "problem.toml"))
        if (city := Path(data) / "san-francisco" / "problem.toml").exists():
            stand_ins["San Francisco"] = Bench(read_problem_file(city))
    if quick:
        notes.append(QuickPartOnly())

    def findings() -> Iterator[Finding]:
        yield from table_2(toy)
        yield from toy_study(toy, 5 if quick else 100, seed, clock)
        if midsize:
            loads = [0.5] if quick else LOADS
            yield from tables_5_and_7(midsize, loads, 5 if quick else _RUNS, seed, clock)
            yield from table_8(midsize, loads, clock)
            yield from () if quick else coverage_comparison(midsize, clock)
        for name, bench in () if quick else stand_ins.items():
            yield from table_6(name, bench, 5, seed, clock)
        if midsize and tuning:
            yield from tuning_experiment(midsize, _RUNS, seed, clock)

    with clock.minding_compiles():
        return PaperCheck(tuple(notes), list(findings()))
