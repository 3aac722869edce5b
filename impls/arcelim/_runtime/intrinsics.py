"""Instructions that numba has no name for. None of them checks its index."""

from typing import Any

from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from arcelim._runtime.system import c_functions

_I32 = ir.IntType(32)
_I64 = ir.IntType(64)

# Kernels call the system's functions by names of ours, which are the same on every system.
for _name, _address in c_functions().items():
    binding.add_symbol(f"arcelim_{_name}", _address)


def _cell(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """Return the address of array[index], for the first two arguments."""
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.gep(array.data, [arguments[1]])


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


@intrinsic
def load_acquire(_: Any, array: Any, index: Any) -> Any:
    """Read array[index] atomically, with acquire ordering."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        cell = _cell(context, builder, signature, arguments)
        return builder.load_atomic(cell, "acquire", array.dtype.bitwidth // 8)

    return array.dtype(array, types.intp), generate


@intrinsic
def store_release(_: Any, array: Any, index: Any, value: Any) -> Any:
    """Write array[index] atomically, with release ordering."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cell = _cell(context, builder, signature, arguments)
        builder.store_atomic(arguments[2], cell, "release", array.dtype.bitwidth // 8)

    return types.void(array, types.intp, array.dtype), generate


def _atomic(operation: str, ordering: str = "monotonic") -> Any:
    """Make an intrinsic that applies `operation` to array[index] atomically, and returns the old value."""

    def update(_: Any, array: Any, index: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            cell = _cell(context, builder, signature, arguments)
            return builder.atomic_rmw(operation, cell, arguments[2], ordering)

        return array.dtype(array, types.intp, array.dtype), generate

    return intrinsic(update)


fetch_add = _atomic("add")
fetch_unsigned_min = _atomic("umin")
exchange = _atomic("xchg")
# These two also publish what the thread has written, and show it what others have published.
ordered_add = _atomic("add", "acq_rel")
ordered_exchange = _atomic("xchg", "acq_rel")


def _prefetch(locality: int) -> Any:
    """Make an intrinsic that starts loading array[index] into the cache. An index out of range does no harm."""

    def fetch(_: Any, array: Any, index: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            cell = builder.bitcast(_cell(context, builder, signature, arguments), cgutils.voidptr_t)
            _call(builder, "llvm.prefetch.p0", ir.VoidType(), cell, _I32(0), _I32(locality), _I32(1))

        return types.void(array, types.intp), generate

    return intrinsic(fetch)


prefetch = _prefetch(3)
prefetch_once = _prefetch(0)  # for what is read once, and should not push other data out of the outer caches


@intrinsic
def trailing_zeros(_: Any, word: Any) -> Any:
    """Count the zero bits below the lowest set bit of a 64-bit word."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.false_bit)

    return types.int64(types.uint64), generate


@intrinsic
def count_ones(_: Any, word: Any) -> Any:
    """Count the set bits of a 64-bit word."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return types.int64(types.uint64), generate


def emit_pause(builder: Any, triple: str) -> None:
    """Emit the spin-loop hint of the processor that an LLVM target triple names."""
    if triple.startswith("x86_64"):
        _call(builder, "llvm.x86.sse2.pause", ir.VoidType())
    elif triple.startswith(("aarch64", "arm64")):
        # `yield` does nothing on cores without hardware threads, whereas `isb` really waits.
        _call(builder, "llvm.aarch64.isb", ir.VoidType(), _I32(15))


@intrinsic
def pause(_: Any) -> Any:
    """Tell the core that this is a spin loop, so that a sibling hardware thread may have it."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        emit_pause(builder, binding.get_process_triple())

    return types.void(), generate


@intrinsic
def yield_core(_: Any) -> Any:
    """Let the scheduler run another thread on this core, if one is waiting."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _call(builder, "arcelim_sched_yield", _I32)

    return types.void(), generate


@intrinsic
def acquire_lock(_: Any, lock: Any) -> Any:
    """Sleep until the lock at this address, one of Python's own, is free. It needs no GIL."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _call(builder, "PyThread_acquire_lock", _I32, builder.inttoptr(arguments[0], cgutils.voidptr_t), _I32(1))

    return types.void(types.int64), generate


@intrinsic
def release_lock(_: Any, lock: Any) -> Any:
    """Release the Python lock at this address, which wakes a thread that sleeps in `acquire_lock`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        _call(builder, "PyThread_release_lock", ir.VoidType(), builder.inttoptr(arguments[0], cgutils.voidptr_t))

    return types.void(types.int64), generate


@intrinsic
def nanoseconds(_: Any) -> Any:
    """Read the time of day in nanoseconds. It is the one clock that C has on every system, and it can be set back."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        time_utc = _I32(1)
        reading = cgutils.alloca_once(builder, _I64, size=2)
        _call(builder, "arcelim_timespec_get", _I32, reading, time_utc)
        seconds, rest = (builder.load(builder.gep(reading, [_I64(i)])) for i in range(2))
        rest = builder.and_(rest, _I64(2**32 - 1))  # on Windows the upper half is padding
        return builder.add(builder.mul(seconds, _I64(10**9)), rest)

    return types.int64(), generate
