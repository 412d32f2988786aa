"""Numba types and machine code for `Struct`, `Vec` and `Span`.

Nothing here knows about SAT. With SATBOUND_CHECK_BOUNDS=1 every index is checked.
"""

import ctypes
import mmap
import operator
import sys
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import (
    RefType,
    iternext_impl,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
)
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
)
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox

from solver.core.cache import CHECK_BOUNDS
from solver.core.structs import SharedInt, Struct, Vec

BYTE, I32, I64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
ADDRESS = BYTE.as_pointer()
CACHE_LINE = 64
HUGE_ARRAY_BYTES = 4 * 2**20

# How a C type is stored, and what kernels see: every integer widens to int64.
SCALARS: dict[Any, tuple[Any, Any]] = {
    ctypes.c_int64: (types.int64, types.int64),
    ctypes.c_int32: (types.int32, types.int64),
    SharedInt: (types.int64, types.int64),
    ctypes.c_double: (types.float64, types.float64),
    ctypes.c_float: (types.float32, types.float64),
    ctypes.c_bool: (types.int8, types.boolean),
}


class StructType(types.Type):
    def __init__(self, cls: Any) -> None:
        self.cls = cls
        super().__init__(f"{cls.__module__}.{cls.__name__}")

    def field(self, name: str) -> Any:
        return dict(self.cls._fields_).get(name)


class SequenceType(types.IterableType):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"{type(self).__name__}[{element.__module__}.{element.__name__}]")

    @property
    def iterator_type(self) -> Any:
        return CursorType(self.element)


class VecType(SequenceType):
    """A pointer to the array's header: data, size, capacity."""


class SpanType(SequenceType):
    """A header pointer with a start and a count, by value."""


class CursorType(types.SimpleIteratorType):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Cursor[{element.__module__}.{element.__name__}]", seen_as(element))


def seen_as(c_type: Any) -> Any:
    if c_type in SCALARS:
        return SCALARS[c_type][1]
    return VecType(c_type.element) if issubclass(c_type, Vec) else StructType(c_type)


register_model(StructType)(models.OpaqueModel)
register_model(VecType)(models.OpaqueModel)


@register_model(SpanType)
class _SpanModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        members = [("vec", types.voidptr), ("start", types.int64), ("count", types.int64)]
        super().__init__(manager, kind, members)


@register_model(CursorType)
class _CursorModel(models.StructModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        position = types.EphemeralPointer(types.int64)
        members = [("vec", types.voidptr), ("position", position), ("end", types.int64)]
        super().__init__(manager, kind, members)


@typeof_impl.register(Struct)
def _typeof_struct(value: Struct, _context: Any) -> Any:
    return StructType(type(value))


@unbox(StructType)
def _unbox_struct(_kind: Any, value: Any, c: Any) -> Any:
    address_of = c.pyapi.unserialize(c.pyapi.serialize_object(address))
    number = c.pyapi.call_function_objargs(address_of, [value])
    pointer = c.pyapi.long_as_voidptr(number)
    c.pyapi.decref(number)
    c.pyapi.decref(address_of)
    return NativeValue(pointer)


def address(value: Struct) -> int:
    return ctypes.addressof(value)


def labelled(builder: Any, access: Any, label: str) -> Any:
    """Tell LLVM that accesses with different labels never overlap, so it may keep registers."""
    module = builder.module
    node = module.add_metadata([label, module.add_metadata(["satbound"]), I64(0)])
    access.set_metadata("tbaa", module.add_metadata([node, node, I64(0)]))
    return access


def _read(context: Any, builder: Any, place: Any, c_type: Any, label: str) -> Any:
    if c_type not in SCALARS:
        return place
    stored, seen = SCALARS[c_type]
    pointer = builder.bitcast(place, context.get_value_type(stored).as_pointer())
    if c_type is SharedInt:
        return builder.load_atomic(pointer, "monotonic", 8)
    return context.cast(builder, labelled(builder, builder.load(pointer), label), stored, seen)


def _write(context: Any, builder: Any, place: Any, c_type: Any, label: str, value: Any) -> None:
    stored, seen = SCALARS[c_type]
    pointer = builder.bitcast(place, context.get_value_type(stored).as_pointer())
    labelled(builder, builder.store(context.cast(builder, value, seen, stored), pointer), label)


class Header:
    """Emits the code that works on one `Vec`."""

    def __init__(self, context: Any, builder: Any, vec: Any, element: Any) -> None:
        self.context, self.builder, self.vec, self.element = context, builder, vec, element
        self.item_size = I64(ctypes.sizeof(element))

    def _pointer(self, field: str) -> Any:
        place = self.builder.gep(self.vec, [I64(getattr(Vec, field).offset)], inbounds=True)
        return self.builder.bitcast(place, (ADDRESS if field == "data" else I64).as_pointer())

    def get(self, field: str) -> Any:
        return labelled(self.builder, self.builder.load(self._pointer(field)), field)

    def set(self, field: str, value: Any) -> None:
        labelled(self.builder, self.builder.store(value, self._pointer(field)), field)

    def check(self, index: Any, limit: Any) -> None:
        if CHECK_BOUNDS:
            with cgutils.if_unlikely(self.builder, self.builder.icmp_unsigned(">=", index, limit)):
                where = (f"in {self.builder.function.name}",)
                self.context.call_conv.return_user_exc(self.builder, IndexError, where)

    def place(self, index: Any) -> Any:
        offset = self.builder.mul(index, self.item_size, flags=["nsw"])
        return self.builder.gep(self.get("data"), [offset], inbounds=True)

    def read(self, index: Any) -> Any:
        self.check(index, self.get("size"))
        label = self.element.__name__
        return _read(self.context, self.builder, self.place(index), self.element, label)

    def write(self, index: Any, value: Any) -> None:
        self.check(index, self.get("size"))
        label = self.element.__name__
        _write(self.context, self.builder, self.place(index), self.element, label, value)

    def reserve(self, needed: Any) -> None:
        builder = self.builder
        with cgutils.if_unlikely(builder, builder.icmp_signed(">", needed, self.get("capacity"))):
            grown = builder.call(_grow(builder.module), [self.vec, needed, self.item_size])
            with cgutils.if_unlikely(builder, builder.not_(grown)):
                self.context.call_conv.return_user_exc(builder, MemoryError, ())

    def extend(self) -> Any:
        index = self.get("size")
        size = self.builder.add(index, I64(1))
        self.reserve(size)
        self.set("size", size)
        return index

    def zero(self, start: Any, end: Any) -> None:
        count = self.builder.mul(self.builder.sub(end, start), self.item_size)
        cgutils.memset(self.builder, self.place(start), count, 0)


def _grow(module: Any) -> Any:
    """`grow(vec, needed, item_size)`: at least double the room; false if memory ran out."""
    function = cgutils.get_or_insert_function(
        module, ir.FunctionType(ir.IntType(1), [ADDRESS, I64, I64]), "satbound_grow"
    )
    if not function.is_declaration:
        return function
    function.linkage = "linkonce_odr"
    function.attributes.add("noinline")
    builder = ir.IRBuilder(function.append_basic_block())
    vec, needed, item_size = function.args
    header = Header(None, builder, vec, ctypes.c_char)

    def libc(name: str, result: Any, *arguments: Any) -> Any:
        kind = ir.FunctionType(result, [argument.type for argument in arguments])
        return builder.call(cgutils.get_or_insert_function(module, kind, name), arguments)

    def install(data: Any) -> None:
        header.set("data", data)
        header.set("capacity", capacity)

    old, old_capacity = header.get("data"), header.get("capacity")
    doubled = builder.add(builder.mul(old_capacity, I64(2)), I64(16))
    capacity = builder.select(builder.icmp_signed(">", needed, doubled), needed, doubled)
    # Indices are stored in 32 bits, so a longer array counts as running out of memory.
    with builder.if_then(builder.icmp_signed(">=", needed, I64(2**31))):
        builder.ret(cgutils.false_bit)
    size = builder.and_(
        builder.add(builder.mul(capacity, item_size), I64(CACHE_LINE - 1)), I64(-CACHE_LINE)
    )
    # Vector loads need alignment, which realloc does not keep; it does avoid copying large arrays.
    with builder.if_then(builder.icmp_signed("==", item_size, I64(32))):
        aligned = libc("aligned_alloc", ADDRESS, I64(CACHE_LINE), size)
        with builder.if_then(cgutils.is_null(builder, aligned)):
            builder.ret(cgutils.false_bit)
        cgutils.raw_memcpy(builder, aligned, old, old_capacity, item_size)
        libc("free", ir.VoidType(), old)
        install(aligned)
        builder.ret(cgutils.true_bit)
    moved = libc("realloc", ADDRESS, old, size)
    with builder.if_then(cgutils.is_null(builder, moved)):
        builder.ret(cgutils.false_bit)
    if sys.platform == "linux":
        # Large arrays are read at random, where small pages spend most time on address lookups.
        with builder.if_then(builder.icmp_signed(">=", size, I64(HUGE_ARRAY_BYTES))):
            page = builder.and_(builder.ptrtoint(moved, I64), I64(-mmap.PAGESIZE))
            whole = builder.add(size, builder.sub(builder.ptrtoint(moved, I64), page))
            libc("madvise", I32, page, whole, I32(mmap.MADV_HUGEPAGE))
    install(moved)
    builder.ret(cgutils.true_bit)
    return function


@infer_getattr
class _StructFields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, kind: StructType, name: str) -> Any:
        return kind.field(name) and seen_as(kind.field(name))


def _field(builder: Any, kind: StructType, value: Any, name: str) -> tuple[Any, Any, str]:
    place = builder.gep(value, [I64(getattr(kind.cls, name).offset)], inbounds=True)
    return place, kind.field(name), f"{kind.name}.{name}"


@lower_getattr_generic(StructType)
def _get_field(context: Any, builder: Any, kind: StructType, value: Any, name: str) -> Any:
    return _read(context, builder, *_field(builder, kind, value, name))


@lower_setattr_generic(StructType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind, given = signature.args
    value = context.cast(builder, arguments[1], given, seen_as(kind.field(name)))
    _write(context, builder, *_field(builder, kind, arguments[0], name), value)


_METHODS: dict[str, Any] = {}


def _method(signature_of: Callable[[Any], Any]) -> Callable[[Any], None]:
    """Register a method of `Vec`; `signature_of` maps the element's C type to its signature."""

    def register(emit: Any) -> None:
        name = emit.__name__.removeprefix("_")

        class Template(AbstractTemplate):
            key = f"Vec.{name}"

            def generic(self, _arguments: Any, _keywords: Any) -> Any:
                return signature_of(self.this.element).replace(recvr=self.this)

        @lower_builtin(Template.key, VecType, types.VarArg(types.Any))
        def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            header = Header(context, builder, arguments[0], signature.args[0].element)
            result = emit(header, *arguments[1:])
            return context.get_dummy_value() if result is None else result

        _METHODS[name] = Template

    return register


@infer_getattr
class _VecAttributes(AttributeTemplate):
    key = VecType

    def generic_resolve(self, kind: VecType, name: str) -> Any:
        if name in _METHODS:
            return types.BoundFunction(_METHODS[name], kind)
        return types.int64 if name == "size" else None


@lower_getattr_generic(VecType)
def _get_size(context: Any, builder: Any, kind: VecType, vec: Any, name: str) -> Any:
    return Header(context, builder, vec, kind.element).get(name)


@lower_setattr_generic(VecType)
def _set_size(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    header = Header(context, builder, arguments[0], signature.args[0].element)
    size = context.cast(builder, arguments[1], signature.args[1], types.int64)
    header.check(size, builder.add(header.get(name), I64(1)))
    header.set(name, size)


@_method(lambda element: types.none(seen_as(element)))
def _push(header: Header, value: Any) -> None:
    header.write(header.extend(), value)


@_method(lambda element: seen_as(element)())
def _add(header: Header) -> Any:
    index = header.extend()
    header.zero(index, header.builder.add(index, I64(1)))
    return header.read(index)


@_method(lambda element: seen_as(element)())
def _last(header: Header) -> Any:
    return header.read(header.builder.sub(header.get("size"), I64(1)))


@_method(lambda element: seen_as(element)())
def _pop(header: Header) -> Any:
    index = header.builder.sub(header.get("size"), I64(1))
    value = header.read(index)
    header.set("size", index)
    return value


@_method(lambda _: types.none(types.int64))
def _reserve(header: Header, capacity: Any) -> None:
    header.reserve(capacity)


@_method(lambda _: types.none(types.int64))
def _prefetch(header: Header, index: Any) -> None:
    kind = ir.FunctionType(ir.VoidType(), [ADDRESS, I32, I32, I32])
    function = cgutils.get_or_insert_function(header.builder.module, kind, "llvm.prefetch.p0")
    header.builder.call(function, [header.place(index), I32(0), I32(3), I32(1)])


@_method(lambda _: types.none(types.int64))
def _resize(header: Header, size: Any) -> None:
    header.reserve(size)
    old = header.get("size")
    with header.builder.if_then(header.builder.icmp_signed(">", size, old)):
        header.zero(old, size)
    header.set("size", size)


@_method(lambda _: types.none(types.int64))
def _reset(header: Header, size: Any) -> None:
    header.reserve(size)
    header.zero(I64(0), size)
    header.set("size", size)


@_method(lambda element: SpanType(element)(types.int64, types.int64))
def _span(header: Header, start: Any, count: Any) -> Any:
    return cgutils.make_anonymous_struct(header.builder, [header.vec, start, count])


def _bounds(context: Any, builder: Any, kind: Any, value: Any) -> tuple[Header, Any, Any]:
    """The header, start and count of a span or of a whole array."""
    if isinstance(kind, VecType):
        header = Header(context, builder, value, kind.element)
        return header, I64(0), header.get("size")
    vec, start, count = cgutils.unpack_tuple(builder, value, 3)
    return Header(context, builder, vec, kind.element), start, count


def _operation(function: Any, signature_of: Callable[[Any], Any]) -> None:
    @infer_global(function)
    class Template(AbstractTemplate):
        def generic(self, arguments: Any, _keywords: Any) -> Any:
            return signature_of(arguments[0]) if isinstance(arguments[0], SequenceType) else None


_operation(len, types.int64)
_operation(operator.getitem, lambda kind: seen_as(kind.element)(kind, types.int64))
_operation(operator.setitem, lambda kind: types.none(kind, types.int64, seen_as(kind.element)))


@lower_builtin(len, SequenceType)
def _len(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _bounds(context, builder, signature.args[0], arguments[0])[2]


@lower_builtin(operator.getitem, SequenceType, types.int64)
def _getitem(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    header, start, count = _bounds(context, builder, signature.args[0], arguments[0])
    header.check(arguments[1], count)
    return header.read(builder.add(start, arguments[1]))


@lower_builtin(operator.setitem, VecType, types.int64, types.Any)
def _setitem(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
    Header(context, builder, arguments[0], signature.args[0].element).write(*arguments[1:])


@lower_builtin("getiter", SequenceType)
def _getiter(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    header, start, count = _bounds(context, builder, signature.args[0], arguments[0])
    position = cgutils.alloca_once_value(builder, start)
    return cgutils.make_anonymous_struct(builder, [header.vec, position, builder.add(start, count)])


@lower_builtin("iternext", CursorType)
@iternext_impl(RefType.UNTRACKED)
def _iternext(context: Any, builder: Any, signature: Any, arguments: Any, result: Any) -> None:
    vec, position, end = cgutils.unpack_tuple(builder, arguments[0], 3)
    index = builder.load(position)
    more = builder.icmp_signed("<", index, end)
    result.set_valid(more)
    with builder.if_then(more):
        result.yield_(Header(context, builder, vec, signature.args[0].element).read(index))
        builder.store(builder.add(index, I64(1)), position)
