"""Finding a log's longitude and latitude by their values, which lie near the stations."""

from typing import NamedTuple

import numpy as np

from runcard.models.runtime.array_types import Floats
from runcard.reading.tables.headings import WORDS, words_of
from runcard.reading.tables.table import Table

_NEAR = 1.5  # Degrees from the middle of the map.
_OF_OTHER_PLACES = {"destination", "dest", "hospital", "station", "base", "unit", "vehicle"}


class Axis(NamedTuple):
    column: int
    is_headed: bool  # Whether its heading suggests it too.
    lacks_point: bool  # As 9961845 for 9.961845.
    variety: int


def columns_near(table: Table, centre: Floats) -> tuple[Axis, Axis] | None:
    """Find the two columns that best place the calls near `centre`, a longitude and latitude.

    Of several, it takes the most varied, since the others place a station or a hospital.
    """
    sample = table.rows(np.arange(len(table)) % (len(table) // 1000 + 1) == 0)
    east, north = (_axes(sample, key, at) for key, at in zip(("lon", "lat"), centre, strict=True))
    return max(
        ((lon, lat) for lon in east for lat in north if lon.column != lat.column),
        key=lambda pair: (sum(a.is_headed for a in pair), sum(a.variety for a in pair)),
        default=None,
    )


def _axes(sample: Table, key: str, centre: float) -> list[Axis]:
    found, spelt = [], sample.spelt(key)
    for column, heading in enumerate(sample.header):
        is_headed = column == spelt or bool(WORDS[key].rank(heading))
        if column != spelt and (key in sample.chosen or _OF_OTHER_PLACES & {*words_of(heading)}):
            continue
        values = sample.numbers_or_nan([column])[:, 0]
        values = values[np.isfinite(values) & (values != 0)]
        is_near = np.abs(values - centre) < _NEAR
        lacks_point = is_headed and 2 * (np.abs(values) > 360).sum() > len(values)
        if lacks_point:
            is_near = np.abs(with_point(values, centre) - centre) < _NEAR
        is_fine = is_headed or 2 * (np.round(values, 2) != values).sum() > len(values)
        if is_fine and is_near.sum() > 0.8 * len(values) and 10 * len(values) > len(sample):
            # A column headed just "lon" is the call's, however varied the others are.
            variety = len(sample) + 1 if column == spelt else len(np.unique(values[is_near]))
            found.append(Axis(column, is_headed, lacks_point, variety))
    return found


def with_point(values: Floats, centre: float) -> Floats:
    """Put each number's decimal point back, where that brings it nearest to `centre`.

    Within a degree or so of the equator or of Greenwich, leading zeros are lost and no place
    can be told. All are then NaN.
    """
    if abs(centre) < 2:
        return values * np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        return values / 10 ** np.maximum(np.round(np.log10(np.abs(values / centre))), 0)
