"""Results as a few sentences and tables, and how those look in a terminal or a notebook."""

import io
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from runcard.presenting.exports.folder import write_files

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Grid:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    text_columns: int = 1  # The columns after these hold numbers.
    footnote: str = ""


Block = str | Grid
REPORT = "report.html"


def show(blocks: Sequence[Block], console: Console) -> None:
    """Everything is printed as plain text, so nothing in a user's ids can act as markup."""
    for at, block in enumerate(blocks):
        if at and (isinstance(block, Grid) or isinstance(blocks[at - 1], Grid)):
            console.print()
        if isinstance(block, str):
            console.print(Text(block), soft_wrap=True)
            continue
        table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
        for column, heading in enumerate(block.header):
            is_text = column < block.text_columns
            table.add_column(Text(heading), justify="left" if is_text else "right", overflow="fold")
        for row in block.rows:
            table.add_row(*map(Text, row))
        console.print(Text(block.title, style="bold"), soft_wrap=True)
        console.print(table)
        if block.footnote:
            console.print(Text(block.footnote), soft_wrap=True)


class Displayed(ABC):
    """Any kind of result: it prints well, turns into JSON, and saves itself."""

    @property
    def passed(self) -> bool:
        """False if a check in it failed, and the command would exit with status 1."""
        return True

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """What --json prints."""

    @abstractmethod
    def _blocks(self) -> list[Block]: ...

    @abstractmethod
    def _files(self) -> dict[str, str | bytes]: ...

    def save(self, folder: str | PathLike[str]) -> None:
        """Write what --out writes."""
        files = self._files()
        try:
            pages = self._pages()
        except BaseException:
            # The results are saved all the same, and no earlier report is left to pass for theirs.
            pages = {REPORT: "<!doctype html><p>The report on these results was not finished.</p>"}
            raise
        finally:
            write_files(Path(folder), self._beside(Path(folder), files | pages))

    def _beside(self, folder: Path, files: dict[str, str | bytes]) -> dict[str, str | bytes]:
        """The files, changed so as not to destroy work that is already in the folder."""
        return files

    def _pages(self) -> dict[str, str | bytes]:
        """The files that are drawn."""
        return {}

    def __repr__(self) -> str:
        text = io.StringIO()
        show(self._blocks(), Console(file=text, width=100, force_jupyter=False, color_system=None))
        return "\n".join(line.rstrip() for line in text.getvalue().splitlines())

    def _repr_html_(self) -> str:
        return "\n".join(map(as_html, self._blocks()))


class Charted(Displayed):
    """A result with one chart, and a page that shows it above the tables."""

    _TITLE: ClassVar[str]

    @abstractmethod
    def plot(self) -> "Figure":
        """The chart, as a Matplotlib figure."""

    def _beside(self, folder: Path, files: dict[str, str | bytes]) -> dict[str, str | bytes]:
        if (folder / "plan.json").exists():  # Then the report there is that plan's.
            files[f"{type(self).__name__.lower()}.html"] = files.pop(REPORT)
        return files

    def _pages(self) -> dict[str, str | bytes]:
        from runcard.presenting.report.pages import chart_pages

        return chart_pages(self._TITLE, self.plot(), self._blocks())


def as_html(block: Block) -> str:
    if isinstance(block, str):
        return f"<p>{escape(block)}</p>"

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
