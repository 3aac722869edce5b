"""Turn a call of a compiled step into four words, with which any thread can make it without Python.

A thread that enters a kernel from Python has to hold the GIL while numba unpacks the arguments. On 64 threads that is a
queue of a millisecond or more. So the arguments are unpacked once, into a frame, and a trampoline that was compiled for
their types loads them from there and jumps to the step.
"""

from functools import cache
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from arcelim._runtime.barrier import Team
from arcelim._runtime.jit import Array, Kernel, step

WORDS = 4  # the addresses of the trampoline, the step and the frame; and the rank
_FRAME_BYTES = 4096
_WORD, _POINTER = ir.IntType(64), cgutils.voidptr_t
# It takes the step, the frame, the rank and a place for the result, and returns numba's status.
_TRAMPOLINE = ir.FunctionType(ir.IntType(32), [_POINTER, _POINTER, _WORD, _POINTER])


class Call(NamedTuple):
    """`kernel(team, rank, *arguments)`. The kernel is a `step` that returns an int64 or nothing."""

    kernel: Kernel
    arguments: tuple[Any, ...]


class Packed(NamedTuple):
    words: tuple[int, int, int]  # all but the rank
    returns: bool
    keeps: object  # the frame and the arrays that it points into, which must outlive the call


def pack(call: Call, team: Team) -> Packed:
    frame, values = np.empty(_FRAME_BYTES, np.uint8), (team, *call.arguments)
    trampoline = _pack(frame, values)
    entries = _entries(call.kernel)
    if trampoline not in entries:  # there is one trampoline for each list of types
        entries[trampoline] = _compile(call.kernel, values)
    address, returns = entries[trampoline]
    return Packed((trampoline, address, frame.ctypes.data), returns, (frame, values))


@cache
def _entries(kernel: Kernel) -> dict[int, tuple[int, bool]]:
    return {}


def _compile(kernel: Any, values: tuple[Any, ...]) -> tuple[int, bool]:
    team, *others = map(numba.typeof, values)
    signature = (team, types.int64, *others)
    kernel.compile(signature)
    compiled = kernel.overloads[signature]
    result = types.unliteral(compiled.signature.return_type)
    if kernel.targetoptions["_nrt"] or result not in (types.int64, types.none):
        raise TypeError(f"{kernel.__name__} must be a step that returns an int64 or nothing")
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name), result == types.int64


@step
def _pack(frame: Array, values: tuple[Any, ...]) -> int:
    return _store(frame, values)


def _borrowed(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """The value without its arrays' reference counts, which are freed when `_pack` returns."""
    if isinstance(kind, types.BaseTuple):
        members = [_borrowed(context, builder, each, builder.extract_value(value, i)) for i, each in enumerate(kind)]
        return context.make_tuple(builder, kind, members)
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = array.meminfo.type(None)
        return array._getvalue()
    return value


@intrinsic
def _store(_: Any, frame: Any, values: Any) -> Any:
    """Copy the values into the frame, and return the address of a trampoline for them."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        value = _borrowed(context, builder, values, arguments[1])
        if context.get_abi_sizeof(value.type) > _FRAME_BYTES:
            raise TypeError("the arguments of a team's step do not fit in a frame")
        data = context.make_array(frame)(context, builder, arguments[0]).data
        builder.store(value, builder.bitcast(data, value.type.as_pointer()))

        trampoline = ir.Function(builder.module, _TRAMPOLINE, builder.module.get_unique_name("trampoline"))
        trampoline.linkage = "internal"
        inner = ir.IRBuilder(trampoline.append_basic_block())
        address, stored, rank, result = trampoline.args
        team, *others = cgutils.unpack_tuple(
            inner, inner.load(inner.bitcast(stored, value.type.as_pointer())), len(values)
        )
        kinds = (values[0], types.int64, *values[1:])
        callee = inner.bitcast(address, context.call_conv.get_function_type(types.int64, kinds).as_pointer())
        flat = context.get_arg_packer(kinds).as_arguments(inner, [team, rank, *others])
        raised = cgutils.alloca_once(inner, callee.function_type.args[1].pointee)
        inner.ret(inner.call(callee, [inner.bitcast(result, _WORD.as_pointer()), raised, *flat]))
        return builder.ptrtoint(trampoline, _WORD)

    return types.int64(frame, values), generate


@intrinsic
def make_call(_: Any, words: Any, at: Any) -> Any:
    """Make the call in `words[at:at + WORDS]`, put its result in the next word, and return whether it raised."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.gep(context.make_array(words)(context, builder, arguments[0]).data, [arguments[1]])
        *cells, result = (builder.gep(first, [_WORD(i)]) for i in range(WORDS + 1))
        trampoline, address, frame, rank = map(builder.load, cells)
        pointers = [builder.inttoptr(word, _POINTER) for word in (address, frame)]
        callee = builder.inttoptr(trampoline, _TRAMPOLINE.as_pointer())
        status = builder.call(callee, [*pointers, rank, builder.bitcast(result, _POINTER)])
        # numba returns 0 with a value and -2 with None.
        return builder.and_(*(builder.icmp_signed("!=", status, status.type(fine)) for fine in (0, -2)))

    return types.boolean(words, types.intp), generate


@intrinsic
def raise_flag(_: Any, address: Any) -> Any:
    """Set the word at this address to 1."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store_atomic(_WORD(1), builder.inttoptr(arguments[0], _WORD.as_pointer()), "release", 8)

    return types.void(types.int64), generate
