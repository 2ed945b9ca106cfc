"""What every public result can do: print, turn into JSON, and save itself."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import is_dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from runcard.presenting.exports.file_text import frame_text, json_text
from runcard.presenting.exports.folder import write_errors, write_files
from runcard.presenting.summaries.first_page import FirstPage
from runcard.presenting.text.blocks import Block, as_html, as_plain_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

REPORT = "report.html"


# For each class of plain result, the public class that adds its methods.
PUBLIC_CLASSES: dict[type, type] = {}


class Public:
    """A public result. The first base of each is the plain result that a job gives."""

    def __init_subclass__(cls) -> None:
        if is_dataclass(cls) and not issubclass(cls.__bases__[0], Public):
            PUBLIC_CLASSES[cls.__bases__[0]] = cls


class Presented(Public, ABC):
    """Any kind of result: it prints well, turns into JSON, and saves itself."""

    @property
    def passed(self) -> bool:
        """False if a check in it failed, and the command would exit with status 1."""
        return True

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Return the result as the object that --json prints."""

    @abstractmethod
    def _blocks(self) -> list[Block]: ...

    @abstractmethod
    def _files(self) -> dict[str, str | bytes]: ...

    def save(self, folder: str | PathLike[str]) -> None:
        """Save the result as the files that --out writes.

        Args:
            folder: Where to write them. It is made if need be.
        """
        with write_errors(Path(folder)):  # A workbook is made in a temporary file.
            files = self._files()
        try:
            pages = self._pages()
        except BaseException:
            # The results are saved all the same, and no earlier report is left to pass for theirs.
            pages = {REPORT: "<!doctype html><p>The report on these results was not finished.</p>"}
            raise
        finally:
            write_files(Path(folder), self._beside(Path(folder), files | pages))

    def _beside(
        self, folder: Path, files: dict[str, str | bytes]
    ) -> Mapping[str, str | bytes | None]:
        """The files, changed so as not to destroy work that is already in the folder."""
        return files

    def _pages(self) -> dict[str, str | bytes]:
        """Draw the report and any charts, and return them by file name."""
        return {}

    def __repr__(self) -> str:
        return as_plain_text(self._blocks())

    def _repr_html_(self) -> str:
        return "\n".join(map(as_html, self._blocks()))


class Tabulated(Presented):
    """A result that is one table."""

    @abstractmethod
    def table(self) -> "pd.DataFrame": ...

    def _record_and_table(self, name: str) -> dict[str, str | bytes]:
        return {f"{name}.json": json_text(self.to_dict()), f"{name}.csv": frame_text(self.table())}


class Charted(Tabulated):
    """A result with one chart, and a page that shows it above the tables."""

    _TITLE: ClassVar[str]

    @abstractmethod
    def plot(self) -> "Figure":
        """The chart, as a Matplotlib figure."""

    @abstractmethod
    def _first_page(self) -> FirstPage: ...

    def _charts(self) -> list["Figure"]:
        """The report's charts. The first is the one that is saved on its own."""
        return [self.plot()]

    def _beside(
        self, folder: Path, files: dict[str, str | bytes]
    ) -> Mapping[str, str | bytes | None]:
        if (folder / "plan.json").exists():  # Then the report there is that plan's.
            files[f"{type(self).__name__.lower()}.html"] = files.pop(REPORT)
        return files

    def _pages(self) -> dict[str, str | bytes]:
        from runcard.presenting.charts.style import svg_file
        from runcard.presenting.report.pages import study_page

        charts, problem = self._charts(), getattr(self, "problem", None)
        return {
            REPORT: study_page(self._TITLE, self._first_page(), charts, self._blocks(), problem),
            "chart.svg": svg_file(charts[0]),
        }
