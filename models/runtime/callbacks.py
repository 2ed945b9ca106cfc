"""A way back into Python from a compiled search, for what only Python can work out."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.runtime.progress import Clock

_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_size_t] * 6)


class Callback:
    """Lets compiled code call a Python `function`, through `address`, while this object lives.

    An exception cannot pass through compiled code, so it is left with the clock to raise.
    """

    def __init__(self, function: Callable[[Ints, Cards], Floats], clock: Clock) -> None:
        def receive(sites: int, cards: int, out: int, zones: int, units: int, count: int) -> None:
            try:
                if not clock.failure:
                    _view(out, ctypes.c_double, count)[:] = function(
                        _view(sites, ctypes.c_int64, units),
                        _view(cards, ctypes.c_int16, zones * units).reshape(zones, units),
                    )
            except BaseException as error:
                clock.failure = error

        self._pointer = _SIGNATURE(receive)
        self.address = ctypes.cast(self._pointer, ctypes.c_void_p).value or 0


def _view(address: int, kind: Any, count: int) -> Any:
    return np.frombuffer((kind * count).from_address(address), kind)


@intrinsic  # type: ignore[untyped-decorator]
def _call(_: Any, address: Any, arguments: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        values = [builder.extract_value(given[1], at) for at in range(len(arguments))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(builder.inttoptr(given[0], kind.as_pointer()), values)
        return context.get_dummy_value()

    return types.void(address, arguments), emit


@kernel
def call_back(address: int, sites: Ints, cards: Cards, out: Floats) -> None:
    """Have a `Callback` fill `out`. The arrays must be contiguous."""
    zones, units = cards.shape
    _call(address, (sites.ctypes.data, cards.ctypes.data, out.ctypes.data, zones, units, len(out)))
