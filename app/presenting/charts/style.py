"""How every chart looks, and how it gets into a page."""

import io
import re
import warnings
from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.ticker import PercentFormatter

from runcard.models.data.measures import unit_of
from runcard.presenting.text.plain_figures import short_label

INK, BLUE, ORANGE, GREY, PALE = "#1c2733", "#1f5f99", "#c8571b", "#7d8894", "#e2e7ec"
SERIES = (BLUE, ORANGE, "#2e8b6a", "#8a5aa8", "#b08a00", "#b0406a", "#3aa0c0", GREY)
WIDTH, NARROW = 9.0, 4.8  # Inches. A narrow chart can be read on a phone.

_SETTINGS: dict[Any, Any] = {
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), GREY),
    **dict.fromkeys(
        ("axes.spines.top", "axes.spines.right", "legend.frameon", "text.usetex"), False
    ),
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": cycler(color=SERIES),
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "figure.constrained_layout.use": True,
    "font.size": 9.5,
    "grid.color": PALE,
    "svg.fonttype": "none",
    "svg.hashsalt": "runcard",
}
Arguments = ParamSpec("Arguments")


def styled(chart: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draw a chart in Runcard's style, and leave the user's Matplotlib settings as they were."""

    @wraps(chart)
    def drawn(*arguments: Arguments.args, **options: Arguments.kwargs) -> Figure:
        with mpl.rc_context(_SETTINGS):
            return chart(*arguments, **options)

    return drawn


def literal(text: object, most: int = 28) -> str:
    """A user's text, cut to fit, and safe from being read as mathematics or hidden by a legend."""
    short = str(text) if len(str(text)) <= most else str(text)[: most - 1] + "…"
    return re.sub("^_", " _", short.replace("$", r"\$"))


def measure_axis(axes: Axes, which: str, measure: str) -> None:
    label, unit = literal(short_label(measure), 60), unit_of(measure)
    axis = axes.xaxis if which == "x" else axes.yaxis
    axis.set_label_text(f"{label} (minutes)" if unit == "min" else label)
    if unit == "%":
        axis.set_major_formatter(PercentFormatter(1))


def svg_file(figure: Figure) -> str:
    text = io.StringIO()
    # The browser draws the text, so a glyph that Matplotlib's own font lacks does no harm.
    with mpl.rc_context(_SETTINGS), warnings.catch_warnings(action="ignore", category=UserWarning):
        figure.savefig(
            text, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    return text.getvalue()


def inline_svg(figure: Figure) -> str:
    """Return a chart as SVG for a page, with no fixed size, addresses or page-wide styles."""
    body = svg_file(figure).split("<svg ", 1)[1]
    opening, rest = body.split(">", 1)
    box = re.findall(r'viewBox="[^"]*"', opening)[0]
    rest = re.sub(r"<style.*?</style>", "", rest, count=1, flags=re.DOTALL)
    # Coordinates are in points, so a hundredth is finer than any screen or printer.
    rest = re.sub(r"(?m)^(?:[ML] |.*<path d=\"M )[-\d. ]+$", lambda line: _shorter(line[0]), rest)
    return f'<svg {box} style="max-width:{1.15 * figure.get_figwidth():.1f}in">{rest}'


def _shorter(numbers: str) -> str:
    return re.sub(r"(\.\d\d)\d+", r"\1", numbers)
