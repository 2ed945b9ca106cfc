"""The commands that are not jobs: example, serve and the two exports."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import runcard
from runcard.cli.flags import Force, Given, ProblemPath, Settings, with_flags
from runcard.cli.inputs import load_problem
from runcard.models.checks.errors import InputError
from runcard.models.options import SearchOptions
from runcard.reading.examples import EXAMPLES


def example(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put them.")],
    force: Force = False,
) -> None:
    """Copy out the paper's toy, a synthetic county, and a synthetic call log."""
    from runcard.presenting.exports.folder import write_new_files

    files = {
        path.relative_to(EXAMPLES).as_posix(): path.read_bytes() for path in EXAMPLES.glob("*/*")
    }
    write_new_files(folder, files, force=force)
    print("The paper's toy:    runcard solve", folder / "toy" / "problem.toml")
    print("A synthetic county: runcard solve", folder / "county" / "problem.toml")
    log, stations = (folder / "town" / name for name in ("calls.csv", "stations.csv"))
    print("A synthetic log:    runcard init", log, "--stations", stations, "--out town")


@with_flags(SearchOptions, ["engine"])
def serve(
    path: Annotated[
        Path | None,
        Argument(metavar="[PROBLEM]", help="A problem file, or a folder. Default: this folder."),
    ] = None,
    port: Annotated[
        int, Option(metavar="N", help="Default: any that is free.", show_default=False)
    ] = 0,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Print the address, and do not open it.")
    ] = False,
    tiles: Annotated[
        str | None,
        Option(
            metavar="URL",
            help="A street background, with {z}, {x} and {y}. That server sees where you look.",
        ),
    ] = None,
    tiles_credit: Annotated[
        str | None, Option(metavar="TEXT", help="The credit that those tiles ask for.")
    ] = None,
    *,
    options: Given,
) -> None:
    """Ask your questions on a map in your browser. Ctrl-C stops it."""
    runcard.serve(
        path, port=port, browser=not no_browser, tiles=tiles, tiles_credit=tiles_credit, **options
    )


def export_travel(
    path: ProblemPath,
    file: Annotated[Path, Argument(metavar="FILE", help="A name that ends in .csv.")],
    settings: Settings = None,
    force: Force = False,
) -> None:
    """Write the minutes from each site to each zone, to look at or to edit."""
    from runcard.presenting.exports.folder import write_new_files
    from runcard.presenting.exports.table_rows import travel_text

    if file.suffix.lower() != ".csv":
        raise InputError(f'cannot write a travel table as "{file.suffix}". End the name with .csv.')
    text = travel_text(load_problem(path, settings))
    write_new_files(file.parent, {file.name: text.encode()}, force=force)
    print(
        f'Saved {file}. To use it, put file = "{file.name}" under [travel], in place of roads, or '
        "of metric, unit and speed_kmh. Any power, factor and fixed_minutes still apply to it."
    )


@with_flags(SearchOptions, ["objective", "max_moves"])
def export_mip(
    path: ProblemPath,
    file: Annotated[Path, Argument(metavar="FILE", help="A name that ends in .lp or .mps.")],
    options: Given,
    settings: Settings = None,
) -> None:
    """Write the Pyomo model for another solver, and say whether it is exact or a relaxation."""
    from runcard.models.mip.export import model_claim, model_text
    from runcard.models.mip.model import build_mip
    from runcard.presenting.exports.folder import write_files

    model = build_mip(load_problem(path, settings), **options)
    write_files(file.parent, {file.name: model_text(model, file.suffix)})
    print(model_claim(model))
