"""A long column of text, held in far less memory than a list of strings."""

from collections.abc import Iterator, Sequence
from typing import Any, Self, overload

import numpy as np
from numpy.typing import NDArray

from runcard.models.runtime.array_types import Flags, Floats, Ints

_AT_A_TIME = 65_536


class TextColumn(Sequence[str]):
    """Cells with no spaces round them. A row holds the place of its text in an Arrow array.

    Arrow is imported only once a column is made, as most problems need none.
    """

    def __init__(self, texts: Any, places: NDArray[np.integer[Any]]) -> None:
        self._texts = texts
        self._places = places.astype(np.min_scalar_type(len(texts)), copy=False)

    @classmethod
    def of(cls, cells: Any) -> Self:
        """Make a column from a list or an Arrow array of strings, with any nulls as empty."""
        import pyarrow as pa
        import pyarrow.compute as pc

        cells = pa.array(cells, pa.string()) if isinstance(cells, list) else cells
        coded = cells.fill_null("").dictionary_encode()
        texts = pc.utf8_trim_whitespace(pc.replace_substring(coded.dictionary, "\u00a0", " "))
        return cls(texts, coded.indices.to_numpy())

    @classmethod
    def stacked(cls, parts: Sequence[Self]) -> Self:
        import pyarrow as pa

        starts = np.cumsum([0, *(len(part._texts) for part in parts[:-1])])
        places = [start + part._places for start, part in zip(starts, parts, strict=True)]
        return cls(pa.concat_arrays([part._texts for part in parts]), np.concatenate(places))

    def __len__(self) -> int:
        return len(self._places)

    @overload
    def __getitem__(self, at: int) -> str: ...
    @overload
    def __getitem__(self, at: slice) -> list[str]: ...
    def __getitem__(self, at: int | slice) -> str | list[str]:
        if isinstance(at, slice):
            return self._texts.take(np.ascontiguousarray(self._places[at])).to_pylist()
        return self._texts[int(self._places[at])].as_py()

    def __iter__(self) -> Iterator[str]:
        for start in range(0, len(self), _AT_A_TIME):
            yield from self[start : start + _AT_A_TIME]

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        texts, codes = self.distinct()
        return np.array(texts, dtype or object)[codes]

    @property
    def nbytes(self) -> int:
        return self._texts.nbytes + self._places.nbytes

    def rows(self, kept: Flags | Ints) -> Self:
        """Return some of the rows. They share this column's texts, so it is quick."""
        return type(self)(self._texts, self._places[kept])

    def compacted(self) -> Self:
        """Return the same column without the texts that no row has, to free their memory."""
        used, places = np.unique(self._places, return_inverse=True)
        return type(self)(self._texts.take(used), places)

    def distinct(self) -> tuple[list[str], Ints]:
        coded = self._texts.take(self._places).dictionary_encode()
        return coded.dictionary.to_pylist(), coded.indices.to_numpy().astype(np.int64)

    def matching(self, pattern: str) -> Flags:
        """Flag the rows in which a regular expression is found."""
        import pyarrow.compute as pc

        found = pc.match_substring_regex(self._texts, pattern)
        return found.to_numpy(zero_copy_only=False)[self._places]

    def plain_numbers(self) -> Floats:
        """Read the cells that are just digits, with any sign and point. The rest are NaN."""
        numbers, is_plain = np.full(len(self), np.nan), self.matching(r"^-?\d+(\.\d+)?$")
        numbers[is_plain] = self._texts.take(self._places[is_plain]).cast("float64").to_numpy()
        return numbers
