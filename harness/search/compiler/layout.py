"""How a `Compiled` object lies in memory while a kernel runs.

Each object becomes a block of 8-byte words, and compiled code holds only its address. So a
component costs nothing to pass around, has no reference count, and can be shared.
"""

import ctypes
import struct
from collections.abc import Iterator
from dataclasses import fields
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from harness.search.compiled import Compiled


class ArrayLayout(NamedTuple):
    """One word for the address of the data, then one for each dimension."""

    dtype: np.dtype[Any]
    dimensions: int
    writeable: bool


class ObjectLayout(NamedTuple):
    """One word for the address of the object's own block."""

    cls: type
    members: tuple[tuple[str, "Layout"], ...]

    def offset(self, name: str) -> int:
        """The word at which a member begins."""
        word = 0
        for member, layout in self.members:
            if member == name:
                return word
            word += 1 + (layout.dimensions if isinstance(layout, ArrayLayout) else 0)
        raise KeyError(name)


Layout: TypeAlias = type | ArrayLayout | ObjectLayout

_NUMBERS = {key: kind for kind in (bool, int, float) for key in (kind, kind.__name__)}


def classes_in(layout: Layout) -> Iterator[type]:
    """Every `Compiled` class in a layout."""
    if isinstance(layout, ObjectLayout):
        yield layout.cls
        for _, member in layout.members:
            yield from classes_in(member)


@cache
def _declared(cls: type) -> tuple[tuple[str, type | None], ...]:
    """Each field's name, with its annotation where that is bool, int or float."""
    return tuple((field.name, _NUMBERS.get(field.type)) for field in fields(cls))


def _number_type(value: Any) -> type | None:
    if isinstance(value, bool | np.bool_):
        return bool
    if isinstance(value, int | np.integer):
        return int
    return float if isinstance(value, float | np.floating) else None


class Packing:
    """The blocks of one kernel call. `unpack` copies changed numbers back to the objects."""

    def __init__(self) -> None:
        self._packed: dict[int, tuple[ObjectLayout, int]] = {}
        self._blocks: list[tuple[Compiled, str, Any, list[tuple[str, type, int]]]] = []

    def pack(self, value: Any, label: str, declared: type | None = None) -> tuple[Layout, Any]:
        """A value's layout, and what stands for it in a call: for an object, its address."""
        if kind := _number_type(value):
            if declared is int and kind is float:
                raise TypeError(f"{label} is declared as an int, but is {value}")
            kind = declared or kind
            return kind, kind(value)
        if isinstance(value, Compiled):
            if id(value) not in self._packed:
                self._packed[id(value)] = self._pack_object(value)
            return self._packed[id(value)]
        if not isinstance(value, np.ndarray):
            raise TypeError(
                f"{label} is a {type(value).__name__}, but compiled code takes only numbers, "
                "NumPy arrays and Compiled objects"
            )
        if not value.flags.c_contiguous:
            raise TypeError(f"{label} must be C-contiguous: use np.ascontiguousarray")
        return ArrayLayout(value.dtype, value.ndim, value.flags.writeable), value

    def _pack_object(self, owner: Compiled) -> tuple[ObjectLayout, int]:
        cls: type = type(owner)
        members, numbers = [], []
        codes = ""
        words: list[Any] = []
        for name, declared in _declared(cls):
            layout, value = self.pack(getattr(owner, name), f"{cls.__name__}.{name}", declared)
            members.append((name, layout))
            if isinstance(layout, type):
                numbers.append((name, layout, len(words)))
            words += (
                (value.ctypes.data, *value.shape) if isinstance(layout, ArrayLayout) else (value,)
            )
            codes += ("d" if layout is float else "q") * (len(words) - len(codes))
        block = (ctypes.c_int64 * len(words)).from_buffer_copy(struct.pack(codes, *words))
        self._blocks.append((owner, codes, block, numbers))
        return ObjectLayout(cls, tuple(members)), ctypes.addressof(block)

    def unpack(self) -> None:
        for owner, codes, block, numbers in self._blocks:
            words = struct.unpack(codes, block)
            for name, kind, word in numbers:
                setattr(owner, name, kind(words[word]))
