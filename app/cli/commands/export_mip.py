"""`runcard export-mip`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from runcard.cli import options as o


def export_mip(
    path: o.ProblemPath,
    file: Annotated[Path, Argument(metavar="FILE", help="A name that ends in .lp or .mps.")],
    objective: o.Objective = None,
    max_moves: o.MaxMoves = None,
    settings: o.Settings = None,
) -> None:
    """Write the Pyomo model for another solver, and say whether it is exact or a relaxation."""
    from runcard.models.mip.export import model_claim, model_text
    from runcard.models.mip.model import build_mip
    from runcard.presenting.exports.folder import write_files

    model = build_mip(o.load_problem(path, settings), objective=objective, max_moves=max_moves)
    write_files(file.parent, {file.name: model_text(model, file.suffix)})
    print(model_claim(model))
