"""Asking for memory before it is needed. In a large building, waiting for it costs most."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic
def fetch_early(_: Any, array: Any, index: Any) -> Any:
    """Start loading an element into the cache, and do not wait. Any index is safe."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        prefetch(builder, builder.bitcast(builder.gep(data, [values[1]]), cgutils.voidptr_t))

    return types.void(array, types.int64), emit


def prefetch(builder: Any, address: Any) -> None:
    whole = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [address.type, *[whole] * 3])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    builder.call(function, [address, whole(0), whole(3), whole(1)])
