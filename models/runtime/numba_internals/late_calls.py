"""Calling a kernel through its address, which is found only when the call is first made.

Numba copies a kernel into each of its callers, and compiles it there again. For a large kernel
with many callers, or in a branch that is seldom taken, that is most of the wait on a first run.
"""

import ctypes
import pickle
import threading
from importlib import import_module
from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

_FINDER = "runcard_find_kernel"
_failure = threading.local()


@ctypes.CFUNCTYPE(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t)  # type: ignore[untyped-decorator]
def _find(text: int, length: int) -> int:
    """Compile or load the kernel that a caller describes. Return its address, or 0 on failure."""
    try:
        module, name, arguments, result = pickle.loads(ctypes.string_at(text, length))
        function = getattr(import_module(module), name)
        function.compile(arguments)
        compiled = function.overloads[arguments]
        assert compiled.signature.return_type == result, f"{name} returns something else"
        return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)
    except BaseException as error:  # Such as Ctrl-C. It cannot pass through compiled code.
        _failure.error = error
        return 0


class _Failed(Exception):
    """Compiled code can only name a class to raise, so this one raises what went wrong."""

    def __init__(self) -> None:
        raise vars(_failure).pop("error")


binding.add_symbol(_FINDER, ctypes.cast(_find, ctypes.c_void_p).value)


def late_call(module: str, name: str, result: Any) -> Any:
    """Make a stand-in for a kernel, which calls it by address. `result` is its Numba type."""

    @intrinsic  # type: ignore[untyped-decorator]
    def call(_: Any, *given: Any) -> Any:
        arguments = tuple(map(types.unliteral, given))

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            address = _address(context, builder, pickle.dumps((module, name, arguments, result)))
            kind = context.call_conv.get_function_type(result, arguments)
            status, answer = context.call_conv.call_function(
                builder,
                builder.bitcast(address, kind.as_pointer()),
                result,
                arguments,
                cgutils.unpack_tuple(
                    builder, _borrowed(context, builder, signature.args[0], values[0])
                ),
            )
            with cgutils.if_unlikely(builder, status.is_error):
                context.call_conv.return_status_propagate(builder, status)
            return answer

        return result(types.StarArgTuple.from_types(arguments)), emit

    return call


def _borrowed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """Strip the owner from each array in a value, so that the kernel counts no references."""
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    for at, part in enumerate(kind if isinstance(kind, types.BaseTuple) else ()):
        item = _borrowed(context, builder, part, builder.extract_value(value, at))
        value = builder.insert_value(value, item, at)
    return value


def _address(context: Any, builder: Any, description: bytes) -> Any:
    """Emit code that finds the kernel's address on the first call from here, and keeps it."""
    module, pointer = builder.module, cgutils.voidptr_t
    slot = cgutils.add_global_variable(module, pointer, "late_kernel")
    slot.linkage, slot.initializer = "internal", pointer(None)
    with cgutils.if_unlikely(builder, cgutils.is_null(builder, builder.load(slot))):
        kind = ir.FunctionType(pointer, [pointer, cgutils.intp_t])
        text = context.insert_const_bytes(module, description)
        finder = cgutils.get_or_insert_function(module, kind, _FINDER)
        found = builder.call(finder, [text, cgutils.intp_t(len(description))])
        with cgutils.if_unlikely(builder, cgutils.is_null(builder, found)):
            context.call_conv.return_user_exc(builder, _Failed)
        builder.store(found, slot)
    return builder.load(slot)
