"""Kernel state as C structs and growable arrays: the side that Python sees.

A kernel receives a struct as one raw pointer, so a call costs the same however much state there
is, and nothing is reference-counted. `lowering.py` teaches Numba these types.
"""

import ctypes
import typing
from collections.abc import Iterator
from functools import cache
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
S = TypeVar("S", bound="Struct")


class SharedInt(ctypes.c_int64):
    """An integer that another thread writes, so that every read must go to memory."""


I32 = Annotated[int, ctypes.c_int32]
F32 = Annotated[float, ctypes.c_float]
Shared = Annotated[int, SharedInt]

_SCALARS: dict[Any, Any] = {int: ctypes.c_int64, float: ctypes.c_double, bool: ctypes.c_bool}
_free = ctypes.CDLL(None).free
_free.argtypes = [ctypes.c_void_p]


def _c_type(annotation: Any) -> Any:
    if typing.get_origin(annotation) is Annotated:
        return annotation.__metadata__[0]
    return _SCALARS.get(annotation, annotation)


class Struct(ctypes.Structure):
    """A record whose annotated fields, all zero at first, kernels read and write in place."""

    _array_offsets: ClassVar[list[int]]

    def release(self) -> None:
        """Free every array in this struct now."""
        for offset in self._array_offsets:
            Vec.from_address(ctypes.addressof(self) + offset).release()

    def __del__(self) -> None:
        # A struct reached through a field is a view, and must leave the arrays to its owner.
        if self._b_needsfree_:
            self.release()


def struct(cls: type[S]) -> type[S]:
    """Lay out a `Struct` from its annotations."""
    cls._fields_ = [(name, _c_type(hint)) for name, hint in cls.__annotations__.items()]
    cls._array_offsets = [
        getattr(cls, name).offset + inner
        for name, kind, *_ in cls._fields_
        for inner in ([0] if issubclass(kind, Vec) else getattr(kind, "_array_offsets", []))
    ]
    return cls


class Span(Generic[T]):
    """A range of a `Vec`, inside kernels only. It stays valid when the array grows."""

    if TYPE_CHECKING:

        def __getitem__(self, index: int) -> T: ...
        def __len__(self) -> int: ...
        def __iter__(self) -> Iterator[T]: ...


class Vec(ctypes.Structure, Generic[T]):
    """A growable array. Kernels use the methods below; Python reads it through `array`.

    Indexing an array of structs gives a reference, which dies when the array grows. Assigning
    to `size` may only shrink it.
    """

    _fields_ = (("data", ctypes.c_void_p), ("size", ctypes.c_int64), ("capacity", ctypes.c_int64))
    element: ClassVar[Any]
    data: int | None
    size: int

    def __class_getitem__(cls, annotation: Any) -> Any:
        return cls if isinstance(annotation, TypeVar) else _vec_of(_c_type(annotation))

    def array(self) -> NDArray[Any]:
        """A view of the elements, good until the next kernel call."""
        dtype: np.dtype[Any] = _dtype_of(self.element)
        if not self.size:
            return np.empty(0, dtype)
        memory: Any = (ctypes.c_char * (self.size * dtype.itemsize)).from_address(self.data or 0)
        return np.frombuffer(memory, dtype)

    def release(self) -> None:
        if self.data:
            _free(self.data)
            self.data, self.size, self.capacity = None, 0, 0

    if TYPE_CHECKING:

        def __getitem__(self, index: int) -> T: ...
        def __setitem__(self, index: int, value: T) -> None: ...
        def __iter__(self) -> Iterator[T]: ...
        def push(self, value: T) -> None: ...
        def pop(self) -> T: ...
        def last(self) -> T: ...
        def span(self, start: int, count: int) -> Span[T]: ...
        def add(self) -> T:
            """Append a zeroed struct and return it."""

        def resize(self, size: int) -> None:
            """Set the size; new elements are zero."""

        def reset(self, size: int) -> None:
            """Set the size and zero every element."""

        def prefetch(self, index: int) -> None:
            """Start loading an element into the cache. Any index is safe."""

        def reserve(self, capacity: int) -> None:
            """Make room, leaving the size and the new memory alone."""


@cache
def _dtype_of(element: Any) -> Any:
    return np.dtype(element)


@cache
def _vec_of(element: Any) -> Any:
    return type(f"Vec[{element.__name__}]", (Vec,), {"element": element})
