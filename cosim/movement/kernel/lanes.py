"""Eight single-precision numbers that compiled code works on at once.

A person has only a few dozen neighbours, too few for the compiler to vectorise a loop over them
well. `Lanes` are LLVM vectors with Python's operators, so a rule reads like its equation for one
neighbour and runs on eight. Comparisons give a `Mask`. These exist in compiled code only.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from cosim.compiled import inlined

WIDTH = 8
Lanes = Any
Mask = Any

FLOAT, INT = ir.FloatType(), ir.IntType(32)
FLOATS, INTS, BITS = (ir.VectorType(element, WIDTH) for element in (FLOAT, INT, ir.IntType(1)))
_FLAGS = ("contract", "nsz")


class _Vector(types.Type):
    def __init__(self, name: str, llvm: ir.Type) -> None:
        super().__init__(name)
        self.llvm = llvm


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, vector.llvm)


LANES, MASK = _Vector("Lanes", FLOATS), _Vector("Mask", BITS)


def picked(builder: Any, first: Any, second: Any, places: list[int]) -> Any:
    """A vector of the elements at these places, counting through both vectors."""
    return builder.shuffle_vector(
        first, second, ir.Constant(ir.VectorType(INT, len(places)), places)
    )


def spread(builder: Any, scalar: Any) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, WIDTH), ir.Undefined)
    return picked(builder, builder.insert_element(empty, scalar, INT(0)), empty, [0] * WIDTH)


def _as_vector(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    if isinstance(kind, _Vector):
        return value
    element = types.boolean if isinstance(kind, types.Boolean) else types.float32
    return spread(builder, context.cast(builder, value, kind, element))


def _lowered(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Code for an operation on vectors, with any scalar argument spread over the lanes."""
    return lambda context, builder, signature, values: emit(
        builder,
        *(_as_vector(context, builder, *pair) for pair in zip(signature.args, values, strict=True)),
    )


def _binary(operation: Any, operand: _Vector, result: _Vector, emit: Callable[..., Any]) -> None:
    scalar = types.Number if operand is LANES else types.Boolean

    @type_callable(operation)
    def typer(_: Any) -> Any:
        def typed(a: Any, b: Any) -> Any:
            fits = all(x == operand or isinstance(x, scalar) for x in (a, b))
            return result if fits and operand in (a, b) else None

        return typed

    for pair in ((operand, operand), (operand, scalar), (scalar, operand)):
        lower_builtin(operation, *pair)(_lowered(emit))


def _unary(operation: Any, operand: _Vector, emit: Callable[..., Any]) -> None:
    type_callable(operation)(lambda _: lambda a: operand if a == operand else None)
    lower_builtin(operation, operand)(_lowered(emit))


def _call(builder: Any, name: str, value: Any) -> Any:
    kind = ir.FunctionType(value.type, [value.type])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [value])


def _least(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), a, b)


def _add(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b, flags=_FLAGS)


for _name, _code in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _form in (_name, f"i{_name}"):
        _binary(
            getattr(operator, _form),
            LANES,
            LANES,
            lambda builder, a, b, code=_code: getattr(builder, code)(a, b, flags=_FLAGS),
        )
for _name, _code in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "=="}.items():
    _binary(
        getattr(operator, _name),
        LANES,
        MASK,
        lambda builder, a, b, code=_code: builder.fcmp_ordered(code, a, b),
    )
for _operation in (operator.and_, operator.iand):
    _binary(_operation, MASK, MASK, lambda builder, a, b: builder.and_(a, b))
for _operation in (operator.or_, operator.ior):
    _binary(_operation, MASK, MASK, lambda builder, a, b: builder.or_(a, b))
_unary(operator.invert, MASK, lambda builder, a: builder.not_(a))
_unary(operator.neg, LANES, lambda builder, a: builder.fneg(a))
_unary(abs, LANES, lambda builder, a: _call(builder, "llvm.fabs.v8f32", a))


@intrinsic
def filled(_: Any, number: Any) -> Any:
    return LANES(number), _lowered(lambda builder, a: a)


@intrinsic
def where(_: Any, mask: Any, yes: Any, no: Any) -> Any:
    return LANES(mask, yes, no), _lowered(lambda builder, m, a, b: builder.select(m, a, b))


@intrinsic
def least(_: Any, a: Any, b: Any) -> Any:
    return LANES(a, b), _lowered(_least)


@intrinsic
def most(_: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", a, b), a, b)

    return LANES(a, b), _lowered(emit)


@intrinsic
def root(_: Any, a: Any) -> Any:
    return LANES(a), _lowered(lambda builder, a: _call(builder, "llvm.sqrt.v8f32", a))


def _folded(combine: Callable[..., Any]) -> Callable[..., Any]:
    def emit(builder: Any, a: Any) -> Any:
        for half in (4, 2, 1):
            low, high = (picked(builder, a, a, list(range(n, n + half))) for n in (0, half))
            a = combine(builder, low, high)
        return builder.fpext(builder.extract_element(a, INT(0)), ir.DoubleType())

    return _lowered(emit)


@intrinsic
def total(_: Any, a: Any) -> Any:
    return types.float64(a), _folded(_add)


@intrinsic
def lowest(_: Any, a: Any) -> Any:
    return types.float64(a), _folded(_least)


def bits_of(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


@intrinsic
def count(_: Any, mask: Any) -> Any:
    return types.int64(mask), _lowered(lambda builder, m: builder.ctpop(bits_of(builder, m)))


@intrinsic
def _two_to(_: Any, whole: Any) -> Any:
    def emit(builder: Any, a: Any) -> Any:
        exponent = builder.add(builder.fptosi(a, INTS), ir.Constant(INTS, [127] * WIDTH))
        return builder.bitcast(builder.shl(exponent, ir.Constant(INTS, [23] * WIDTH)), FLOATS)

    return LANES(whole), _lowered(emit)


@inlined
def clamp(a: Lanes, low: float, high: float) -> Lanes:
    return least(most(a, low), high)


@inlined
def exp(a: Lanes) -> Lanes:
    """Within 4e-6 of the true value, for arguments from -40 to 40."""
    power = clamp(a, -40.0, 40.0) * 1.4426950408889634
    whole = (power + 12582912.0) - 12582912.0  # adding 1.5 * 2**23 rounds the fraction away
    x = (power - whole) * 0.6931471805599453
    square = x * x
    series = (1 + x) + square * (1 / 2 + x * (1 / 6)) + square * square * (1 / 24 + x * (1 / 120))
    return _two_to(whole) * series
