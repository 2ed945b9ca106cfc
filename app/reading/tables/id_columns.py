"""Looking up a column of ids among those that are known."""

from collections.abc import Callable, Sequence

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.runtime.array_types import Ints
from runcard.reading.tables.table import Table


def column_positions(table: Table, column: int, names: KnownIds) -> Ints:
    """For each row, the position among `names` of the id in that column."""
    ids, codes = table.labels(column, names.noun)

    def error(code: int, message: str) -> InputError:
        return table.error(int(np.argmax(codes == code)), message)

    return id_positions(ids, names, error)[codes]


def id_positions(
    ids: Sequence[str], names: KnownIds, error: Callable[[int, str], InputError]
) -> Ints:
    positions = [names.find(name) for name in ids]
    if None in positions:
        at = positions.index(None)
        raise error(at, names.unknown(ids[at]))
    return np.array(positions, np.int64)


def first_repeat(keys: Ints) -> int | None:
    is_first = np.zeros(len(keys), bool)
    is_first[np.unique(keys, return_index=True)[1]] = True
    return None if is_first.all() else int(np.argmin(is_first))
