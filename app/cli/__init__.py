"""The `runcard` command. Each command imports what it needs, so that --help is quick."""

import atexit
import gc
import io
import signal
import sys
from typing import Annotated

import typer

from runcard.cli.commands.logs import backtest, init, review
from runcard.cli.commands.measuring import compare, evaluate, simulate, sweep, validate
from runcard.cli.commands.others import example, export_mip, export_travel, serve
from runcard.cli.commands.searching import frontier, move_up, new_site, report, schedule, solve
from runcard.cli.flags import Command
from runcard.models.checks.errors import EnginesDisagreeError, InputError, NoPlanError
from runcard.models.checks.phrases import printable

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
# Each command, in the order of the help, with the arguments of its example.
_EXAMPLES: dict[Command, str] = {
    example: "demo",
    serve: "town/problem.toml",
    init: "calls.csv --stations stations.csv --out town",
    review: "town/problem.toml --from 2026-03-01 --to 2026-03-31",
    backtest: "town/problem.toml --fit --out town/fitted",
    new_site: "town/problem.toml --top 3 --out places",
    compare: "town/problem.toml --sites existing --scenario close=Central",
    solve: "town/problem.toml --max-moves 2 --out best",
    schedule: "town/problem.toml --unit-hours 120 --shift-hours 12,8",
    move_up: "town/problem.toml --max-moves-a-day 4 --out posts",
    report: "town/problem.toml --plan best/run_cards.xlsx",
    evaluate: "town/problem.toml --sites existing",
    simulate: "town/problem.toml --plan best/plan.json",
    validate: "town/problem.toml --sites existing",
    sweep: "town/problem.toml --vary units=4,5,6 --out sizes",
    frontier: "town/problem.toml --objectives response,coverage",
    export_travel: "town/problem.toml minutes.csv",
    export_mip: "town/problem.toml model.lp",
}
for command, arguments in _EXAMPLES.items():
    name = command.__name__.replace("_", "-")
    # Click leaves a paragraph as it is if a backspace comes first.
    app.command(epilog=f"\b\nExample:\n  runcard {name} {arguments}")(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("runcard", version("runcard"))
        raise typer.Exit


@app.callback()
def _runcard(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Plan where ambulances wait and which to send, with busy units accounted for.

    Exit status: 0 done, 1 no feasible plan or a failed check, 2 bad input.
    """


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        # Numba's imports make many objects and no garbage. Looking for it, then and again at
        # exit, would take a fifth of a short command's time.
        gc.set_threshold(100_000)
        atexit.register(gc.freeze)
        # A job scheduler's SIGTERM then keeps the best plan so far, and ends the workers.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(arguments, prog_name="runcard")
    except (InputError, NoPlanError, EnginesDisagreeError) as error:
        heading = "No plan:" if isinstance(error, NoPlanError) else "Error:"
        print(heading, printable(str(error)), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
