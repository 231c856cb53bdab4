"""A numba number that holds eight doubles, so that one loop solves eight grid points at once.

Arithmetic on ``Lanes`` compiles to vector instructions on any processor. A comparison gives 1 or
0 in each lane. The matrices here are too small for BLAS to be quick, and numba's own vectoriser
does not keep such sums in registers; hence these few lines of LLVM.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 8

# What the compiled functions pass around; neither exists outside compiled code.
Lanes = Any
Table = Any  # lanes indexed as table[i] or table[i, j], in memory that Python keeps alive

# Only the two entry points are called from Python. Skipping wrappers shortens compilation.
inner = njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)

_DOUBLE, _INTEGER = ir.DoubleType(), ir.IntType(64)
_DOUBLES, _INTEGERS = ir.VectorType(_DOUBLE, WIDTH), ir.VectorType(_INTEGER, WIDTH)


class _LanesType(types.Type):
    pass


class _TableType(types.Type):
    pass


_lanes, _table = _LanesType("bridgelab.Lanes"), _TableType("bridgelab.Table")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES)


@register_model(_TableType)
class _TableModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, [("data", types.CPointer(_lanes)), ("width", types.intp)])


def _all(value: float, kind: Any = _DOUBLES) -> Any:
    return ir.Constant(kind, [value] * WIDTH)


def _lanewise(emit: Callable[..., Any]) -> Callable[..., Any]:
    """A numba code generator that copies plain numbers to every lane and then calls ``emit``."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vectors = []
        for value, kind in zip(values, signature.args, strict=True):
            if kind != _lanes:
                number = context.cast(builder, value, kind, types.float64)
                first = builder.insert_element(_all(0.0), number, ir.IntType(32)(0))
                everywhere = _all(0, ir.VectorType(ir.IntType(32), WIDTH))
                value = builder.shuffle_vector(first, first, everywhere)
            vectors.append(value)
        return emit(builder, *vectors)

    return generate


def _define(function: Any, emit: Callable[..., Any]) -> None:
    type_callable(function)(lambda _: lambda a, b: _lanes if _lanes in (a, b) else None)
    for pair in (_LanesType, _LanesType), (_LanesType, types.Number), (types.Number, _LanesType):
        lower_builtin(function, *pair)(_lanewise(emit))


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=["contract"])


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(symbol, a, b), _DOUBLES)


for _function, _name in ("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv"):
    _define(getattr(operator, _function), _arithmetic(_name))
    _define(getattr(operator, "i" + _function), _arithmetic(_name))
for _function, _name in ("lt", "<"), ("gt", ">"), ("ne", "!="):
    _define(getattr(operator, _function), _comparison(_name))


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """The same number in every lane."""
    return _lanes(number), _lanewise(lambda builder, x: x)


@intrinsic
def where(_: Any, condition: Any, yes: Any, no: Any) -> Any:
    def emit(builder: Any, condition: Any, yes: Any, no: Any) -> Any:
        return builder.select(builder.fcmp_ordered("!=", condition, _all(0.0)), yes, no)

    return _lanes(condition, yes, no), _lanewise(emit)


@intrinsic
def larger(_: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", a, b), a, b)

    return _lanes(a, b), _lanewise(emit)


@intrinsic
def magnitude(_: Any, x: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        bits = builder.and_(builder.bitcast(x, _INTEGERS), _all(2**63 - 1, _INTEGERS))
        return builder.bitcast(bits, _DOUBLES)

    return _lanes(x), _lanewise(emit)


@intrinsic
def any_lane(_: Any, x: Any) -> Any:
    def emit(builder: Any, x: Any) -> Any:
        flags = builder.bitcast(builder.fcmp_ordered("!=", x, _all(0.0)), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", flags, flags.type(0))

    return types.boolean(x), _lanewise(emit)


@intrinsic
def _exponent(_: Any, x: Any) -> Any:
    """floor(log₂ x) for positive x, read from its bits."""

    def emit(builder: Any, x: Any) -> Any:
        biased = builder.lshr(builder.bitcast(x, _INTEGERS), _all(52, _INTEGERS))
        return builder.fsub(builder.sitofp(biased, _DOUBLES), _all(1023.0))

    return _lanes(x), _lanewise(emit)


@intrinsic
def _two_to(_: Any, whole: Any) -> Any:
    def emit(builder: Any, whole: Any) -> Any:
        biased = builder.bitcast(builder.fadd(whole, _all(1023.0 + 2.0**52)), _INTEGERS)
        return builder.bitcast(builder.shl(biased, _all(52, _INTEGERS)), _DOUBLES)

    return _lanes(whole), _lanewise(emit)


_LOG_2, _ROUNDER = math.log(2), 1.5 * 2.0**52
_ATANH = tuple(2 / k for k in range(19, 0, -2))
_EXP = tuple(1 / math.factorial(k) for k in range(12, -1, -1))


@inner
def log(x: Lanes) -> Lanes:
    """log x = e·log 2 + 2·atanh((m − 1)/(m + 1)), where x = m·2^e and m is near 1."""
    exponent = _exponent(x * math.sqrt(2))
    mantissa = x * _two_to(0.0 - exponent)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    series = spread(0.0)
    for coefficient in _ATANH:
        series = series * (ratio * ratio) + coefficient
    return exponent * _LOG_2 + ratio * series


@inner
def power(x: Lanes, exponent: float) -> Lanes:
    """x^exponent for positive x, to about 14 digits; never below 1e-300."""
    logarithm = larger(log(x) * exponent, -690.0)
    whole = logarithm * (1 / _LOG_2) + _ROUNDER - _ROUNDER
    rest = logarithm - whole * _LOG_2
    series = spread(0.0)
    for coefficient in _EXP:
        series = series * rest + coefficient
    return series * _two_to(whole)


@intrinsic
def table(_: Any, array: Any) -> Any:
    """View a contiguous array of shape (..., columns, WIDTH) as lanes."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(array)(context, builder, values[0])
        view = cgutils.create_struct_proxy(_table)(context, builder)
        view.data = builder.bitcast(source.data, _DOUBLES.as_pointer())
        view.width = builder.extract_value(source.shape, array.ndim - 2)
        return view._getvalue()

    return _table(array), generate


@intrinsic
def row(_: Any, source: Any, index: Any) -> Any:
    """The table that starts at row ``index`` of another."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        view = cgutils.create_struct_proxy(_table)(context, builder, values[0])
        view.data = builder.gep(view.data, [builder.mul(values[1], view.width)])
        return view._getvalue()

    return _table(_table, types.intp), generate


def _address(builder: Any, signature: Any, values: Any) -> Any:
    data, width = cgutils.unpack_tuple(builder, values[0], 2)
    offset = values[1]
    if isinstance(signature.args[1], types.BaseTuple):
        i, j = cgutils.unpack_tuple(builder, offset)
        offset = builder.add(builder.mul(i, width), j)
    return builder.gep(data, [offset])


type_callable(operator.getitem)(lambda _: lambda a, index: _lanes if a == _table else None)
type_callable(operator.setitem)(lambda _: lambda a, index, x: types.none if a == _table else None)


@lower_builtin(operator.getitem, _TableType, types.Any)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(builder, signature, values), align=8)


@lower_builtin(operator.setitem, _TableType, types.Any, _LanesType)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _address(builder, signature, values), align=8)
    return context.get_dummy_value()
