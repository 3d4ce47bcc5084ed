"""3-vectors and 3 x 3 blocks in the processor's vector registers, for compiled loops alone.

numba does not vectorise sums of three by itself, and they are most of a solve. Indices are not checked.
After a change here, delete the `.nbi` files: numba recompiles a kernel only when its own file changes.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, overload, register_model

# An intrinsic is given its arguments' types. It returns its signature, and what writes its instructions.
Definition = tuple[Any, Callable[..., Any]]
_FUSED = ["contract"]  # a product and a sum may become one instruction
# Four numbers load quicker than three. So each row of a block is these lanes of the four from this start.
_ROWS = {0: [0, 1, 2], 3: [0, 1, 2], 5: [1, 2, 3]}


class _Vector(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Vector({dtype})")


@register_model(_Vector)
class _InRegister(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), 3))


@intrinsic
def vector_at(_: Any, array: Any, index: Any) -> Definition:
    """`array[index]`, of an array (n, 3)."""

    def write(context: Any, builder: Any, *call: Any) -> Any:
        return builder.load(_address(context, builder, *call), align=1)

    return _Vector(array.dtype)(array, index), write


@intrinsic
def put(_: Any, array: Any, index: Any, vector: Any) -> Definition:
    """`array[index] = vector`."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        builder.store(values[2], _address(context, builder, signature, values), align=1)

    return types.none(array, index, _Vector(array.dtype)), write


@intrinsic
def block_at(_: Any, array: Any, index: Any) -> Definition:
    """The rows of `array[index]`, of an array (n, 3, 3)."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = []
        for start, lanes in _ROWS.items():
            four = builder.load(_address(context, builder, signature, values, start, count=4), align=1)
            rows.append(_pick(builder, four, four, lanes))
        return context.make_tuple(builder, signature.return_type, rows)

    return types.UniTuple(_Vector(array.dtype), 3)(array, index), write


@intrinsic
def times(_: Any, block: Any, vector: Any) -> Definition:
    """`block @ vector`."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        x, y, z = _products(builder, values[0], [values[1]] * 3)
        columns = [_pick(builder, _pick(builder, x, y, [j, 3 + j, j]), z, [0, 1, 3 + j]) for j in range(3)]
        return _sum(builder, columns)

    return vector(block, vector), write


@intrinsic
def mirror_times(_: Any, block: Any, vector: Any) -> Definition:
    """`block.T @ vector`."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        factors = [_pick(builder, values[1], values[1], [i, i, i]) for i in range(3)]
        return _sum(builder, _products(builder, values[0], factors))

    return vector(block, vector), write


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def by_lane(_: Any, one: Any, other: Any) -> Definition:
        def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return getattr(builder, instruction)(*values, flags=_FUSED)

        return one(one, one), write

    def call(one: Any, other: Any) -> Any:
        return by_lane(one, other)

    @overload(operation)
    def on_vectors(one: Any, other: Any) -> Any:
        return call if isinstance(one, _Vector) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")


def _address(context: Any, builder: Any, signature: Any, values: Any, start: int = 0, count: int = 3) -> Any:
    """Of `count` numbers as one vector, from number `start` of `values[0][values[1]]`."""
    array, index = signature.args[:2]
    if array.layout != "C":
        raise TypeError("the array must be contiguous")
    item = context.cast(builder, values[1], index, types.intp)
    number = builder.add(builder.mul(item, item.type(3 ** (array.ndim - 1))), item.type(start))
    first = builder.gep(context.make_array(array)(context, builder, values[0]).data, [number])
    return builder.bitcast(first, ir.VectorType(context.get_value_type(array.dtype), count).as_pointer())


def _pick(builder: Any, one: Any, other: Any, lanes: list[int]) -> Any:
    """Three of the lanes of two vectors, which are numbered through."""
    return builder.shuffle_vector(one, other, ir.VectorType(ir.IntType(32), 3)(lanes))


def _products(builder: Any, block: Any, factors: list[Any]) -> list[Any]:
    return [builder.fmul(builder.extract_value(block, i), factors[i], flags=_FUSED) for i in range(3)]


def _sum(builder: Any, vectors: list[Any]) -> Any:
    return builder.fadd(builder.fadd(*vectors[:2], flags=_FUSED), vectors[2], flags=_FUSED)
