"""`runcard example`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from runcard.cli import options as o
from runcard.reading.examples import EXAMPLES


def example(
    folder: Annotated[Path, Argument(metavar="DIR", help="Where to put them.")],
    force: o.Force = False,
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
