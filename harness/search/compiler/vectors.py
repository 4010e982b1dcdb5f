"""The machine-code twins of `harness.search.lanes`."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, models, register_model, type_callable

from harness.search import lanes

_INSTRUCTIONS = {
    operator.add: ("add", "fadd"),
    operator.sub: ("sub", "fsub"),
    operator.mul: ("mul", "fmul"),
    operator.and_: ("and_", None),
}


class Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"lanes({element})")


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, lanes.LANES))


def splat(builder: Any, number: Any, count: int) -> Any:
    """A vector that holds one number in each lane."""
    index = ir.IntType(32)
    first = builder.insert_element(
        ir.VectorType(number.type, count)(ir.Undefined), number, index(0)
    )
    return builder.shuffle_vector(first, first, ir.VectorType(index, count)(None))


def vector_at(context: Any, builder: Any, kind: Any, row: Any, start: Any, count: int) -> Any:
    """A pointer to `count` entries of an array."""
    data = context.make_array(kind)(context, builder, row).data
    vector = ir.VectorType(context.get_data_type(kind.dtype), count)
    return builder.bitcast(builder.gep(data, [start]), vector.as_pointer())


def _is_row(row: Any, start: Any) -> bool:
    is_array = isinstance(row, types.Array) and (row.ndim, row.layout) == (1, "C")
    return is_array and isinstance(row.dtype, types.Number) and isinstance(start, types.Integer)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    start = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return vector_at(context, builder, signature.args[0], arguments[0], start, lanes.LANES)


@type_callable(lanes.load)
def _type_load(context: Any) -> Any:
    return lambda row, start: Vector(row.dtype) if _is_row(row, start) else None


@lower_builtin(lanes.load, types.Array, types.Integer)
def _load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.load(_address(context, builder, signature, arguments), align=1)


@type_callable(lanes.store)
def _type_store(context: Any) -> Any:
    return lambda row, start, values: (
        types.none if _is_row(row, start) and row.mutable and values == Vector(row.dtype) else None
    )


@lower_builtin(lanes.store, types.Array, types.Integer, Vector)
def _store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
    return context.get_dummy_value()


def _define(operation: Any, for_integers: str, for_floats: str | None) -> None:
    @infer_global(operation)
    class Typing(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            left, right = arguments
            if not isinstance(left, Vector):
                return None
            is_float = isinstance(left.element, types.Float)
            fits = right == left or isinstance(right, types.Number if is_float else types.Integer)
            return left(left, right) if fits and (for_floats or not is_float) else None

    @lower_builtin(operation, Vector, types.Any)
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        (vector, other), (left, right) = signature.args, arguments
        if other != vector:
            right = splat(builder, context.cast(builder, right, other, vector.element), lanes.LANES)
        instruction = for_floats if isinstance(vector.element, types.Float) else for_integers
        return getattr(builder, instruction or "")(left, right)


for _operation, _names in _INSTRUCTIONS.items():
    _define(_operation, *_names)
