"""Compiled loops, and exponentials and logarithms that such loops can vectorise.

Simulation time goes almost wholly to exp and log. The C library computes them one at a time;
the forms here are branch-free polynomials, so the compiler evaluates several at once. They are
accurate to a few units in the last place, which the tests check against NumPy.
"""

from collections.abc import Callable
from math import factorial
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from longevity.core.arrays import Floats
from longevity.core.source.machine_code import Stored

Function = TypeVar("Function", bound=Callable[..., Any])


def loop(function: Function) -> Function:
    """Compile `function` on first use. It releases the GIL, and its arithmetic keeps its order."""
    return _compiled(function)


def borrowing_loop(function: Function) -> Function:
    """A `loop` that makes and returns no array, and so need not count references to any.

    Counting costs more than the arithmetic where tuples of arrays go to `inline` functions.
    """
    return _compiled(function, _nrt=False)


def summing_loop(function: Function) -> Function:
    """A `loop` that may add in any order, and so takes several terms of a sum at once.

    That order is the same on every call, and on every processor of one kind.
    """
    return _compiled(function, fastmath={"contract", "reassoc"})


def _compiled(function: Function, **options: Any) -> Function:
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}} | options
    dispatcher = numba.njit(**options)(function)
    dispatcher._cache = Stored(function)  # Numba has no public way to choose a cache's key.
    return cast(Function, dispatcher)


def inline(function: Function) -> Function:
    """Compile `function` into the loops that call it."""
    options = {"error_model": "numpy", "fastmath": {"contract"}}
    return cast(Function, numba.njit(forceinline=True, **options)(function))


def _reinterpret(source: Any, target: Any) -> Any:
    def typed(context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.bitcast(arguments[0], context.get_value_type(target))

        return target(source), generate

    return intrinsic(typed)


def _prefetch(context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [byte], kind)
        address = builder.bitcast(builder.gep(data, [arguments[1]]), byte)
        builder.call(hint, [address, word(0), word(3), word(1)])

    return numba.void(array, index), generate


prefetch = intrinsic(_prefetch)
"""`prefetch(row, i)` has the processor fetch `row[i]` meanwhile. `i` may lie outside the row."""

_bits = _reinterpret(numba.float64, numba.int64)
_from_bits = _reinterpret(numba.int64, numba.float64)

_LOG2_E = 1.4426950408889634
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_ROUNDER = 1.5 * 2.0**52  # Adding it leaves the nearest integer in the lowest bits.
_TAYLOR = tuple(1.0 / factorial(n) for n in range(14))
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD
_TWO_52_BITS = 0x4330000000000000


@inline
def _split_exp(x: float) -> tuple[float, float]:
    """(s, e) with exp(x) = s (1 + e) and s a power of two. x is held within +-700."""
    x = -700.0 if x < -700.0 else x
    x = 700.0 if x > 700.0 else x
    shifted = x * _LOG2_E + _ROUNDER
    whole = shifted - _ROUNDER
    r = x - whole * _LN2_HIGH - whole * _LN2_LOW
    c, r2 = _TAYLOR, r * r
    r4 = r2 * r2
    low = c[2] + c[3] * r + (c[4] + c[5] * r) * r2
    middle = c[6] + c[7] * r + (c[8] + c[9] * r) * r2
    high = c[10] + c[11] * r + (c[12] + c[13] * r) * r2
    return _from_bits((_bits(shifted) + 1023) << 52), r + r2 * (low + r4 * (middle + r4 * high))


@inline
def exp(x: float) -> float:
    """e to the power x."""
    scale, excess = _split_exp(x)
    return scale + scale * excess


@inline
def dying(force: float) -> float:
    """1 - exp(-force), without cancellation."""
    scale, excess = _split_exp(-force)
    return (1.0 - scale) - scale * excess


@inline
def log(x: float) -> float:
    """The logarithm of a positive, finite x."""
    offset = _bits(x) - _SQRT_HALF_BITS + (1023 << 52)
    power = _from_bits((offset >> 52 & 0x7FF) | _TWO_52_BITS) - (2.0**52 + 1023.0)
    mantissa = _from_bits((offset & (2**52 - 1)) + _SQRT_HALF_BITS)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    z = s * s
    z2 = z * z
    odd = 2 / 3 + z2 * (2 / 7 + z2 * (2 / 11 + z2 * (2 / 15 + z2 * (2 / 19))))
    even = 2 / 5 + z2 * (2 / 9 + z2 * (2 / 13 + z2 * (2 / 17 + z2 * (2 / 21))))
    # Adding 0 * x makes NaN give NaN, which the bit operations would otherwise lose.
    small = s * z * (odd + z * even) + power * _LN2_LOW + 0.0 * x
    return float(power * _LN2_HIGH + (2.0 * s + small))


@inline
def force(q: float) -> float:
    """-ln(1 - q), without cancellation; large but finite where q is 1."""
    q = 1.0 - 2.0**-53 if q > 1.0 - 2.0**-53 else q
    p = 1.0 - q
    return (q + (p - 1.0)) / p - log(p)


def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


dot = cast(Callable[..., float], numba.njit(fastmath={"contract", "reassoc"}, _nrt=False)(_dot))
"""The inner product, for loops. It adds in the order of a `summing_loop`."""


@loop
def _fill_exp(values: Floats, out: Floats) -> None:
    for i in range(len(values)):
        out[i] = exp(values[i])


@loop
def _fill_log(values: Floats, out: Floats) -> None:
    for i in range(len(values)):
        out[i] = log(values[i])


@loop
def _fill_forces(values: Floats, out: Floats) -> None:
    for i in range(len(values)):
        out[i] = force(values[i])


@loop
def fill_death_probabilities(log_rates: Floats, out: Floats) -> None:
    """Write q = 1 - exp(-m) into `out`; both are flat and must not overlap."""
    for i in range(len(log_rates)):
        out[i] = exp(log_rates[i])
    for i in range(len(log_rates)):
        out[i] = dying(out[i])


def _over(fill: Callable[[Floats, Floats], None], values: Floats) -> Floats:
    out = np.empty(values.shape)
    fill(np.ascontiguousarray(values, dtype=np.float64).reshape(-1), out.reshape(-1))
    return out


def exps(values: Floats) -> Floats:
    """`numpy.exp` for large arrays."""
    return _over(_fill_exp, values)


def logs(values: Floats) -> Floats:
    """`numpy.log` for large arrays of positive, finite numbers."""
    return _over(_fill_log, values)


def forces(q: Floats) -> Floats:
    """The forces of mortality that give the death probabilities `q`."""
    return _over(_fill_forces, q)


def death_probabilities(log_rates: Floats) -> Floats:
    """q = 1 - exp(-m), from ln m."""
    return _over(fill_death_probabilities, log_rates)
