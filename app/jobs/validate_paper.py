"""Checking the paper that Runcard starts from."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

from runcard.models.checks.errors import InputError
from runcard.models.data.notes import Note
from runcard.models.options import PaperOptions
from runcard.models.runtime.progress import Clock, Listener
from runcard.reading.examples import EXAMPLES
from runcard.reading.problems.problem_file import read_problem_file
from runcard.results.notes import PaperDataMissing, QuickPartOnly
from runcard.results.studies import PaperCheck
from runcard.validation.paper.findings import Finding
from runcard.validation.paper.hanover import table_6
from runcard.validation.paper.midsize import LOADS, coverage_comparison, table_8, tables_5_and_7
from runcard.validation.paper.reproduced import held
from runcard.validation.paper.runs import Bench
from runcard.validation.paper.toys import table_2, toy_study
from runcard.validation.paper.tuning import tuning_experiment

_RUNS = 30


def validate_paper(
    data: str | PathLike[str] | None = None,
    *,
    options: PaperOptions,
    progress: Listener | None = None,
) -> PaperCheck:
    """Do the paper's experiments again, and set its figures beside ours.

    Args:
        data: A folder that holds paper30/problem.toml, for the experiments on 30 zones.
    """
    seed, quick, tuning, clock = (
        options.seed,
        options.quick,
        options.tuning,
        Clock(progress=progress),
    )
    if tuning and data is None:
        raise InputError("the tuning experiment runs on the case of 30 zones. Give --data DIR too.")
    toy, county = (
        Bench(read_problem_file(EXAMPLES / n / "problem.toml")) for n in ("toy", "county")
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
        return PaperCheck(list(map(held, findings())), tuple(notes))
