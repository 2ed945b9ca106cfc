"""A Parquet file, as tables of some thousands of rows each."""

import struct
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.reading.formats.records import cell_text
from runcard.reading.formats.source import Source
from runcard.reading.tables.table import Table
from runcard.reading.tables.text_column import TextColumn

_ROWS_A_PIECE = 20_000


def parquet_pieces(
    source: Source, chosen: Mapping[str, str], decimal: str | None
) -> Iterator[Table]:
    with source.open() as stream:
        try:
            file = pyarrow.parquet.ParquetFile(stream)
            groups = map(file.metadata.row_group, range(file.num_row_groups))
            source.check_size(sum(group.total_byte_size for group in groups))
            names = file.schema_arrow.names
            header = ["" if name.startswith("__index_level_") else as_text(name) for name in names]
            batches = file.iter_batches(_ROWS_A_PIECE, use_threads=False)
            empty = [pa.RecordBatch.from_pylist([], file.schema_arrow)]
            rows = 0
            for batch in batches if file.metadata.num_rows else empty:
                batch.validate(full=True)
                columns = [TextColumn.of(_as_text(cells, decimal)) for cells in batch.columns]
                lines: Any = np.arange(rows, rows := rows + len(batch)) + 1
                yield Table(str(source.path), header, columns, lines, "row", chosen, decimal)
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            raise InputError(
                f"{source.path}: this Parquet file cannot be read ({str(error).strip()[:150]}). "
                "It may have been cut short. Export it again."
            ) from None


def _as_text(cells: Any, decimal: str | None) -> Any:
    """Write a column as a CSV file would have it."""
    if pa.types.is_dictionary(cells.type):
        cells = cells.dictionary_decode()
    kind = cells.type
    if pa.types.is_duration(kind):
        cells = cells.cast(pa.duration("us"), safe=False)
    if pa.types.is_nested(kind) or pa.types.is_duration(kind) or "binary" in str(kind):
        return [_bytes_text(c) if isinstance(c, bytes) else cell_text(c) for c in cells.to_pylist()]
    text = cells.cast(pa.string())
    if pa.types.is_floating(kind):  # Arrow writes a long whole number, such as an id, as 2.4e+10.
        is_whole = pc.and_(pc.equal(pc.floor(cells), cells), pc.less(pc.abs(cells), 1e15))
        text = pc.if_else(is_whole, cells.cast(pa.int64(), safe=False).cast(pa.string()), text)
    is_number = pa.types.is_floating(kind) or pa.types.is_decimal(kind)
    return pc.replace_substring(text, ".", decimal) if is_number and decimal else text


def _bytes_text(cell: bytes) -> str:
    """Write a point as GeoParquet stores it, or else bytes that may be text."""
    if len(cell) == 21 and cell.startswith(b"\x01\x01\0\0\0"):
        return "POINT ({:.8f} {:.8f})".format(*struct.unpack("<2d", cell[5:]))
    return "" if b"\0" in cell else cell.decode(errors="replace")
