"""A numba type that hands a named tuple to kernels as one address.

numba passes a tuple field by field, and each array as seven numbers or more. With dozens of
arrays, most of the time of compiling then goes into calls. A kernel can read such a tuple's fields
by name and pass it on, but it cannot unpack, index or return it. Small tuples stay as they are.
"""

from collections.abc import Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

_FEWEST_FIELDS = 5
_WORD = ir.IntType(64)
_OWNER_WORDS = 2  # An array begins with who owns its memory, which kernels never ask.


def register(annotation: object) -> None:
    """If this is a class of named tuples, pass it and those within it by reference from now on."""
    if isinstance(annotation, type) and hasattr(annotation, "_fields"):
        if len(annotation._fields) >= _FEWEST_FIELDS:
            typeof_impl.register(annotation, _type_of)
        for inner in annotation.__annotations__.values():
            register(inner)


class Reference(types.Type):  # type: ignore[misc]
    """The address of a block that holds a named tuple, with a word for each number in it."""

    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields = fields
        listed = ", ".join(f"{field}: {kind}" for field, kind in fields.items())
        super().__init__(f"{name}({listed})")


def _type_of(value: Any, context: Any) -> Reference:
    fields = {name: typeof_impl(field, context) for name, field in value._asdict().items()}
    return Reference(type(value).__name__, fields)


def _numbers(layout: Any, path: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], Any]]:
    """The place and the type of each number or pointer in a value of LLVM's."""
    if isinstance(layout, ir.Aggregate):
        for index, element in enumerate(layout.elements):
            yield from _numbers(element, (*path, index))
    else:
        yield path, layout


def _word(builder: Any, block: Any, offset: int, kind: Any = _WORD) -> Any:
    return builder.bitcast(builder.gep(block, [_WORD(offset)], inbounds=True), kind.as_pointer())


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    """The layout of a block. The large tuples within a tuple lie in the same block."""

    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())
        self.offsets: dict[str, int] = {}
        self.words = 0
        for name, field in kind.fields.items():
            self.offsets[name] = self.words
            if isinstance(field, Reference):
                self.words += manager[field].words
            else:
                self.words += len(list(_numbers(manager[field].get_value_type())))

    def get_argument_type(self) -> Any:
        return _WORD

    def as_argument(self, builder: Any, block: Any) -> Any:
        return builder.ptrtoint(block, _WORD)

    def from_argument(self, builder: Any, address: Any) -> Any:
        """Tells LLVM that the whole block can be read, even ahead of a loop that may not run."""
        block = builder.inttoptr(address, _WORD.as_pointer())
        block.set_metadata("dereferenceable", builder.module.add_metadata([_WORD(8 * self.words)]))
        return block


class _Fields(AttributeTemplate):  # type: ignore[misc]
    """The types of the fields."""

    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        return kind.fields.get(name)


def _read_field(context: Any, builder: Any, kind: Reference, block: Any, name: str) -> Any:
    field, start = kind.fields[name], context.data_model_manager[kind].offsets[name]
    if isinstance(field, Reference):
        return _word(builder, block, start)
    value = context.get_value_type(field)(None)
    numbers = list(enumerate(_numbers(value.type), start))
    for offset, (path, number) in numbers[_OWNER_WORDS if isinstance(field, types.Array) else 0 :]:
        part = builder.load(_word(builder, block, offset, number), align=1)
        part.set_metadata("invariant.load", builder.module.add_metadata([]))  # No store hits it.
        value = builder.insert_value(value, part, path) if path else part
    return value


def _unbox(kind: Reference, value: Any, call: Any) -> Any:
    """Fill a block on the stack, which lasts for one call from Python."""
    block = cgutils.alloca_once(call.builder, _WORD, call.context.data_model_manager[kind].words)
    _fill(kind, value, call, block)
    return NativeValue(block, is_error=call.pyapi.c_api_error())


def _fill(kind: Reference, value: Any, call: Any, block: Any) -> None:
    builder, offsets = call.builder, call.context.data_model_manager[kind].offsets
    for index, (name, field) in enumerate(kind.fields.items()):
        item, place = call.pyapi.tuple_getitem(value, index), _word(builder, block, offsets[name])
        if isinstance(field, Reference):
            _fill(field, item, call, place)
        elif isinstance(field, types.Array):
            call.pyapi.numba_array_adaptor(item, builder.bitcast(place, call.pyapi.voidptr))
        else:
            native = call.unbox(field, item).value
            for offset, (path, number) in enumerate(_numbers(native.type)):
                part = builder.extract_value(native, path) if path else native
                builder.store(part, _word(builder, place, offset, number))


register_model(Reference)(_Model)
infer_getattr(_Fields)
lower_getattr_generic(Reference)(_read_field)
unbox(Reference)(_unbox)
