"""Teaches numba to do the functions of `vectors` in the processor's vector registers.

It does not vectorise sums of three by itself, and they are most of a solve. After a change here, delete the
`.nbi` files: numba recompiles a kernel only when the kernel's own file changes.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from fem.compiled import vectors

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


def _writes(function: Callable[..., Any], takes: tuple[Any, ...], gives: Callable[..., Any]) -> Any:
    """Decorates what writes a function's instructions. `gives` has its result's type from its arguments'."""
    type_callable(function)(lambda _: gives)
    return lower_builtin(function, *takes)


@_writes(vectors.vector_at, (types.Array, types.Integer), lambda array, _: _Vector(array.dtype))
def _vector_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=1)


@_writes(vectors.put, (types.Array, types.Integer, _Vector), lambda array, _, vector: types.none)
def _put(context: Any, builder: Any, signature: Any, values: Any) -> None:
    builder.store(values[2], _address(context, builder, signature, values), align=1)


@_writes(
    vectors.block_at, (types.Array, types.Integer), lambda array, _: types.UniTuple(_Vector(array.dtype), 3)
)
def _block_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    rows = []
    for start, lanes in _ROWS.items():
        four = builder.load(_address(context, builder, signature, values, start, count=4), align=1)
        rows.append(_pick(builder, four, four, lanes))
    return context.make_tuple(builder, signature.return_type, rows)


@_writes(vectors.times, (types.UniTuple, _Vector), lambda _, vector: vector)
def _times(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    x, y, z = _products(builder, values[0], [values[1]] * 3)
    columns = [_pick(builder, _pick(builder, x, y, [j, 3 + j, j]), z, [0, 1, 3 + j]) for j in range(3)]
    return _sum(builder, columns)


@_writes(vectors.mirror_times, (types.UniTuple, _Vector), lambda _, vector: vector)
def _mirror_times(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    factors = [_pick(builder, values[1], values[1], [i, i, i]) for i in range(3)]
    return _sum(builder, _products(builder, values[0], factors))


def _if_vectors(one: Any, other: Any) -> Any:
    return one if isinstance(one, _Vector) and one == other else None


@_writes(operator.add, (_Vector, _Vector), _if_vectors)
def _add(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.fadd(*values, flags=_FUSED)


@_writes(operator.sub, (_Vector, _Vector), _if_vectors)
def _subtract(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.fsub(*values, flags=_FUSED)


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


def _sum(builder: Any, terms: list[Any]) -> Any:
    return builder.fadd(builder.fadd(*terms[:2], flags=_FUSED), terms[2], flags=_FUSED)
