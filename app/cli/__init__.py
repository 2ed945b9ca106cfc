"""The `runcard` command. Each command imports what it needs, so that --help is quick."""

import atexit
import gc
import io
import signal
import sys
from typing import Annotated

import typer

from runcard.cli.commands.backtest import backtest
from runcard.cli.commands.compare import compare
from runcard.cli.commands.evaluate import evaluate
from runcard.cli.commands.example import example
from runcard.cli.commands.export_mip import export_mip
from runcard.cli.commands.export_travel import export_travel
from runcard.cli.commands.frontier import frontier
from runcard.cli.commands.init import init
from runcard.cli.commands.report import report
from runcard.cli.commands.schedule import schedule
from runcard.cli.commands.serve import serve
from runcard.cli.commands.simulate import simulate
from runcard.cli.commands.solve import solve
from runcard.cli.commands.sweep import sweep
from runcard.cli.commands.validate import validate
from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.phrases import printable

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    example,
    serve,
    init,
    backtest,
    solve,
    schedule,
    report,
    evaluate,
    simulate,
    validate,
    compare,
    sweep,
    frontier,
    export_travel,
    export_mip,
):
    app.command()(command)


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
    except (InputError, NoPlanError) as error:
        text = printable(str(error))
        is_input = isinstance(error, InputError)
        print("Error:" if is_input else "No plan:", text, file=sys.stderr)
        sys.exit(2 if is_input else 1)
