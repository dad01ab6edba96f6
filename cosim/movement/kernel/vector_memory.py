"""Moving lanes to and from memory."""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from cosim.crowd.state import FIXED_PER_METRE, PERSON
from cosim.movement.kernel.lanes import (
    FLOAT,
    FLOATS,
    INT,
    INTS,
    LANES,
    WIDTH,
    Lanes,
    bits_of,
    picked,
    spread,
)


class Others(NamedTuple):
    """Eight neighbours: where they are from a person, and the fields that follow in a record.

    Lanes beyond the end of a list, and people who are gone, have a radius far below zero.
    """

    dx: Lanes
    dy: Lanes
    radius: Lanes
    free_speed: Lanes
    vx: Lanes
    vy: Lanes
    goal: Lanes
    to_go: Lanes
    way_x: Lanes
    way_y: Lanes
    potential: Lanes
    squeeze: Lanes
    target: Lanes
    onward: Lanes
    steering: Lanes
    fallen: Lanes


_FIELDS = (PERSON.names or ())[: len(Others._fields)]
assert _FIELDS[2:] == Others._fields[2:]
_FOUR = ir.VectorType(FLOAT, 4)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, to: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), to.as_pointer())


@intrinsic
def load(_: Any, array: Any, start: Any) -> Any:
    """Eight numbers of a float32 array, which must go on for that long."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.load(
            _address(context, builder, array, values[0], values[1], FLOATS), align=4
        )

    return LANES(array, types.int64), emit


@intrinsic
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        builder.store(
            values[2], _address(context, builder, array, values[0], values[1], FLOATS), align=4
        )

    return types.void(array, types.int64, lanes), emit


@intrinsic
def fetch_early(_: Any, array: Any, index: Any) -> Any:
    """Start loading an element into the cache, and do not wait. Any index is safe."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        address = _address(context, builder, array, values[0], values[1], ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [address.type, INT, INT, INT])
        prefetch = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(prefetch, [address, INT(0), INT(3), INT(1)])

    return types.void(array, types.int64), emit


@intrinsic
def places(_: Any) -> Any:
    """0 to 7."""
    return LANES(), lambda *_: ir.Constant(FLOATS, [float(lane) for lane in range(WIDTH)])


@intrinsic
def append_chosen(_: Any, array: Any, length: Any, first: Any, mask: Any) -> Any:
    """Add `first` plus each chosen lane's place to a uint32 list, and return its new length.

    It takes no branch, and overwrites eight entries whatever is chosen.
    """

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        rows = [[n for n in range(WIDTH) if bits >> n & 1] for bits in range(2**WIDTH)]
        table = bytearray(n for row in rows for n in (row + [0] * WIDTH)[:WIDTH])
        constant = cgutils.global_constant(builder, "cosim.chosen", cgutils.make_bytearray(table))
        bits, narrow = bits_of(builder, values[3]), ir.VectorType(ir.IntType(8), WIDTH)
        row = builder.load(
            builder.gep(builder.bitcast(constant, narrow.as_pointer()), [bits]), align=1
        )
        chosen = builder.add(
            builder.zext(row, INTS), spread(builder, builder.trunc(values[2], INT))
        )
        builder.store(
            chosen, _address(context, builder, array, values[0], values[1], INTS), align=4
        )
        return builder.add(values[1], builder.ctpop(bits))

    return types.int64(array, types.int64, types.int64, mask), emit


@intrinsic
def gather(_: Any, people: Any, slots: Any, entry: Any, fixed_x: Any, fixed_y: Any) -> Any:
    """The records that eight entries of a list name. Fields that go unused are never loaded."""
    result = types.NamedUniTuple(LANES, len(Others._fields), Others)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        entries = _address(context, builder, slots, values[1], values[2], INT)
        records = [
            _address(context, builder, people, values[0], builder.zext(slot, ir.IntType(64)), _FOUR)
            for slot in (builder.load(builder.gep(entries, [INT(n)])) for n in range(WIDTH))
        ]
        columns = []
        for group in range(len(_FIELDS) // 4):
            rows = [builder.load(builder.gep(record, [INT(group)]), align=4) for record in records]
            columns += _transposed(builder, rows)
        for number, name in enumerate(_FIELDS):
            if PERSON[name].kind == "i":
                whole = builder.bitcast(columns[number], INTS)
                if number < 2:
                    whole = builder.sub(whole, spread(builder, values[3 + number]))
                columns[number] = builder.sitofp(whole, FLOATS)
        metres = ir.Constant(FLOATS, [1 / FIXED_PER_METRE] * WIDTH)
        columns[:2] = [builder.fmul(column, metres) for column in columns[:2]]
        return context.make_tuple(builder, result, columns)

    return result(people, slots, types.int64, types.int32, types.int32), emit


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Eight rows of four as four columns of eight."""
    a, b, c, d = (picked(builder, rows[n], rows[n + 4], list(range(WIDTH))) for n in range(4))
    low, high = [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]
    return [
        picked(builder, picked(builder, a, b, half), picked(builder, c, d, half), pairs)
        for half in (low, high)
        for pairs in ([0, 1, 8, 9, 4, 5, 12, 13], [2, 3, 10, 11, 6, 7, 14, 15])
    ]
