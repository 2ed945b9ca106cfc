"""Results as a few sentences and tables, and how those look in a terminal or a notebook."""

import io
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from runcard.models.checks.phrases import printable


@dataclass(frozen=True)
class Grid:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # The columns after these hold numbers.
    footnote: str = ""


class WarningLine(str):
    """A warning among the blocks, which a page may set apart."""


class Conclusion(str):
    """Words among the blocks that a report has on its first page already."""


Block = str | Grid

WIDTH = 80  # Of a table, where there is no terminal to say.


def show(blocks: Sequence[Block], console: Console) -> None:
    """Print the blocks as plain text, so that nothing in a user's ids can act as markup."""
    for at, block in enumerate(blocks):
        if at and (isinstance(block, Grid) or isinstance(blocks[at - 1], Grid)):
            console.print()
        if isinstance(block, str):
            console.print(_plain(block), soft_wrap=True)
            continue
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
        for column, heading in enumerate(block.header):
            is_text = column < block.text_columns
            table.add_column(
                _plain(heading), justify="left" if is_text else "right", overflow="fold"
            )
        for row in block.rows:
            table.add_row(*map(_plain, row))
        console.print(_plain(block.title, "bold"), soft_wrap=True)
        console.print(table)
        if block.footnote:
            console.print(_plain(block.footnote), soft_wrap=True)


def _plain(text: str, style: str = "") -> Text:
    return Text("\n".join(map(printable, text.split("\n"))), style=style)


def as_plain_text(blocks: Sequence[Block]) -> str:
    """Render the blocks in characters that standard output can take, so `print` always works."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    text = io.TextIOWrapper(io.BytesIO(), encoding, "backslashreplace")
    show(blocks, Console(file=text, width=WIDTH, force_jupyter=False, color_system=None))
    text.seek(0)
    return "\n".join(line.rstrip() for line in text.read().splitlines())


def as_html(block: Block) -> str:
    if isinstance(block, str):
        return "".join(f"<p>{escape(line)}</p>" for line in block.split("\n"))

    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ["left"] * block.text_columns + ["right"] * len(cells)
        return "<tr>{}</tr>".format(
            "".join(
                f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=False)
            )
        )

    caption = f"<caption>{escape(block.title)}</caption>" if block.title else ""
    return (
        f"<table>{caption}<thead>{row('th', block.header)}</thead>"
        f"<tbody>{''.join(row('td', cells) for cells in block.rows)}</tbody></table>"
        + (f'<p class="small">{escape(block.footnote)}</p>' if block.footnote else "")
    )
