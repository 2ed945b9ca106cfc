"""The public job that checks the paper."""

from os import PathLike
from pathlib import Path

from runcard.api.studies import PaperCheck
from runcard.jobs import validate_paper as job
from runcard.models.runtime.progress import Listener


def validate_paper(
    data: str | PathLike[str] | None = None,
    *,
    quick: bool = False,
    tuning: bool = False,
    seed: int = 0,
    progress: Listener | None = None,
) -> PaperCheck:
    """Do the paper's experiments again. `data` is a folder that holds paper30/problem.toml."""
    folder = None if data is None else Path(data)
    return PaperCheck(
        **vars(job.validate_paper(folder, quick=quick, tuning=tuning, seed=seed, progress=progress))
    )
