"""What may be an id, and how the ids in one table are matched to those in another."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache

from runcard.models.checks.phrases import suggest


class KnownIds:
    """Known ids. Letter case and spacing are forgiven where that leaves only one candidate."""

    def __init__(self, noun: str, ids: Sequence[str]) -> None:
        self.noun, self.ids = noun, ids
        self._exact = dict(zip(ids, range(len(ids)), strict=True))

    @cached_property
    def _folded(self) -> dict[str, int]:
        keys = [folded(name) for name in self.ids]
        counts = Counter(keys)
        return {name: at for at, name in enumerate(keys) if counts[name] == 1}

    def find(self, name: str) -> int | None:
        at = self._exact.get(name)
        return self._folded.get(folded(name)) if at is None else at

    def unknown(self, name: str) -> str:
        """A complaint about an id that is not known, with its likely cause."""
        start = f'there is no {self.noun} "{name}".'
        if known := self.but_for_zeros(name):
            return (
                f'{start} There is "{known}": a spreadsheet may have dropped leading or '
                "trailing zeros. Store the ids as text, spelt the same everywhere."
            )
        if not "".join((name, *self.ids)).isascii() and (known := self._but_for_code_page(name)):
            return (
                f'{start} There is "{known}": one of the files is in another code page than it '
                'was read in, or lost letters when it was saved. Save both as "CSV UTF-8", or give '
                'the code page with a key such as encoding = "cp1250".'
            )
        return f"{start} {suggest(name, self.ids)}"

    def _but_for_code_page(self, name: str) -> str | None:
        for known in self.ids[:2000]:
            if name in _misreadings(known) or known in _misreadings(name):
                return known
        return None

    def but_for_zeros(self, name: str) -> str | None:
        """A known id that differs from this one only in leading or trailing zeros."""
        return self._zeroless.get(_without_zeros(name))

    @cached_property
    def _zeroless(self) -> dict[str, str]:
        return {_without_zeros(name): name for name in self.ids}


@lru_cache(8)
def _misreadings(name: str) -> set[str]:
    """Return what the name becomes if saved in some code page and read in Western Europe's."""
    pages = (*(f"cp{n}" for n in (*range(1250, 1259), 437, 850, 932, 936)), "mac_roman", "utf-8")
    return {name.encode(page, "replace").decode("cp1252", "replace") for page in pages} - {name}


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _without_zeros(name: str) -> str:
    number = re.fullmatch(r"0*(\d+)(?:[.,](\d*?)0*)?", name)
    return f"{number[1]}.{number[2] or ''}" if number else name


def as_text(cell: object) -> str:
    """The cell as an id. A whole number reads the same whether it came as 7 or as 7.0."""
    if isinstance(cell, str):
        return cell.replace("\u00a0", " ").strip()
    if cell is None:
        return ""
    if isinstance(cell, float) and (cell != cell or cell.is_integer()):
        return "" if cell != cell else str(int(cell))
    return str(cell)


def id_fault(name: str) -> str | None:
    """What is wrong with an id, if anything, as the end of a sentence."""
    if not name:
        return "is empty. Fill it in, or delete the row."
    if re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", name):
        return f"{name[:40]!r} has a line break or a control character in it. Remove that."
    return None


def as_id(cell: object) -> str:
    return unicodedata.normalize("NFC", as_text(cell))
