"""Bitsets as uint64 words, and the machine instructions that numba does not expose."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tww_neo4j.runtime.jit import Array, step

ZERO = np.uint64(0)
ONE = np.uint64(1)
AHEAD = 24  # turns of a loop by which a prefetch comes early


@intrinsic
def popcount(typing: Any, word: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, args: builder.ctpop(args[0])


@intrinsic
def lowest(typing: Any, word: Any) -> Any:
    """The position of the lowest set bit."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], context.get_constant(types.boolean, False))

    return types.int64(types.uint64), generate


@intrinsic
def raised(typing: Any, flag: Any) -> Any:
    """Whether another thread has set `flag[0]`. A plain read could be hoisted out of its loop."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        value = builder.load_atomic(data, "monotonic", 1)
        return builder.icmp_unsigned("!=", value, value.type(0))

    return types.boolean(flag), generate


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start loading an item into the cache. On a large graph, waiting for memory is most of the time."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, args[0]).data
        address = builder.bitcast(builder.gep(data, [args[1]]), cgutils.voidptr_t)
        number = cgutils.int32_t
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(function, [address, number(0), number(3), number(1)])  # to read, to keep, as data
        return context.get_dummy_value()

    return types.void(array, index), generate


@step
def bit(position: int) -> np.uint64:
    return ONE << np.uint64(position & 63)


@step
def add_bit(words: Array, position: int) -> None:
    words[position >> 6] |= bit(position)


@step
def clear_bit(words: Array, position: int) -> None:
    words[position >> 6] &= ~bit(position)
