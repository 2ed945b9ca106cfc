"""A pandas data frame as a table."""

from dataclasses import replace
from typing import Any

import numpy as np

from runcard.models.checks.ids import as_id
from runcard.reading.formats.map_layer import Layer, layer_table
from runcard.reading.tables.table import Table


def frame_table(source: str, frame: Any) -> Table:
    """Read a data frame, with any geometry. An index that is not row numbers becomes a column."""
    header = [as_id(heading) for heading in frame.columns]
    series = [frame.iloc[:, at] for at in range(len(header))]
    numbered = frame.index.names == [None] and frame.index.equals(
        frame.reset_index(drop=True).index
    )
    if not numbered:
        for level, name in reversed(list(enumerate(frame.index.names))):
            if as_id(name) not in header:
                header.insert(0, as_id(name))
                series.insert(0, frame.index.get_level_values(level))
    columns = [
        column.to_numpy()
        if column.dtype == np.float64 and not column.hasnans
        else column.to_numpy(dtype=object, na_value=None).tolist()
        for column in series
    ]
    table = Table(source, header, columns, range(1, len(frame) + 1), "row")
    shapes = getattr(frame, "active_geometry_name", None)
    if shapes is None or table.spelt("lon") is not None or table.spelt("x") is not None:
        return table
    named = dict(zip(header, map(list, columns), strict=True))
    layer = Layer(source, named, named.pop(as_id(shapes)), frame.crs and frame.crs.to_string())
    located = layer_table(layer, {}, None)
    return replace(located, line_word="row")
