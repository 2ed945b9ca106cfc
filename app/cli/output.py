"""Progress on standard error, and results on standard output."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any

from runcard.models.checks.errors import NoPlanError
from runcard.models.checks.phrases import printable
from runcard.models.runtime.progress import Progress

if TYPE_CHECKING:
    from runcard.api.presented import Presented

_SECONDS_BETWEEN_LINES = 2


def run(
    job: Callable[..., "Presented"],
    as_json: bool,
    out: Path | None,
    page: str | None = None,
    save: Callable[[Any], None] | None = None,
) -> Any:
    """Do a job, which takes a `progress` argument, then print and save its result.

    If `page` is given, only the report is saved, under that name. `save` saves in its own way.
    """
    from rich.console import Console

    from runcard.api.presented import REPORT
    from runcard.presenting.exports.file_text import json_text
    from runcard.presenting.exports.folder import check_folder, write_files
    from runcard.presenting.text.blocks import WIDTH, show
    from runcard.presenting.text.notes import warnings_in

    if out:
        check_folder(out)
    try:
        with shown_progress() as report:
            result = job(progress=report)
    except NoPlanError as error:
        if as_json:
            nearest = error.nearest and error.nearest.measures.to_dict()
            record = {
                "format": 1,
                "status": error.status,
                "message": str(error),
                "nearest": nearest,
            }
            print(json_text(record), end="")
        raise
    # Each of the two is done even if the other fails.
    try:
        if out:
            with shown_progress():
                if page:
                    write_files(out, {page: result._pages()[REPORT]})
                elif save:
                    save(result)
                else:
                    result.save(out)
            print(f"Saved {out / page}" if page else f"Saved in {out}", file=sys.stderr)
    finally:
        if as_json:
            print(json_text(result.to_dict()), end="")
            for warning in warnings_in(getattr(result, "typed_notes", ())):
                print(printable(warning), file=sys.stderr)
        else:
            show(result._blocks(), Console(width=None if sys.stdout.isatty() else WIDTH))
    if not result.passed:
        sys.exit(1)
    return result


@contextmanager
def shown_progress() -> Iterator[Callable[[Progress], None]]:
    """Show progress as one changing line on a terminal, or as a line now and then in a log."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.text import Text

        with Console(stderr=True).status("Working") as status:
            yield lambda progress: status.update(Text(_line(progress)))
        return
    last, compiled = monotonic(), False

    def log(progress: Progress) -> None:
        nonlocal last, compiled
        first_compile = progress.stage.startswith("Compiling") and not compiled
        if first_compile or monotonic() - last > _SECONDS_BETWEEN_LINES:
            print(_line(progress), file=sys.stderr, flush=True)
            last, compiled = monotonic(), compiled or first_compile

    yield log


def _line(progress: Progress) -> str:
    parts = [progress.stage]
    if progress.value is not None:
        parts.append(f"best {progress.value:.6g}")
    if progress.bound is not None:
        parts.append(f"bound {progress.bound:.6g}")
    if progress.gap is not None:
        parts.append(f"gap {progress.gap:.3%}")
    return f"[{progress.seconds:.0f} s] " + ", ".join(parts)
