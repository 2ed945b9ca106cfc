"""Names for the arrays that pass between kernels."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# (zones, units): each zone's units in order, padded with -1. A search keeps every unit that can
# reach the zone in the row, and only the first `backup` of them are on the run card.
Cards = NDArray[np.int16]
