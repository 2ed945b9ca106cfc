"""`runcard export-travel`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from runcard.cli import options as o
from runcard.models.checks.errors import InputError


def export_travel(
    path: o.ProblemPath,
    file: Annotated[Path, Argument(metavar="FILE", help="A name that ends in .csv.")],
    settings: o.Settings = None,
    force: o.Force = False,
) -> None:
    """Write the minutes from each site to each zone, to look at or to edit."""
    from runcard.presenting.exports.folder import write_new_files
    from runcard.presenting.exports.table_rows import travel_text

    if file.suffix.lower() != ".csv":
        raise InputError(f'cannot write a travel table as "{file.suffix}". End the name with .csv.')
    text = travel_text(o.load_problem(path, settings))
    write_new_files(file.parent, {file.name: text.encode()}, force=force)
    print(
        f'Saved {file}. To use it, put file = "{file.name}" under [travel], in place of roads, or '
        "of metric, unit and speed_kmh. Any factor and fixed_minutes still apply to it."
    )
