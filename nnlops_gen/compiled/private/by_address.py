"""A named tuple of arrays that is passed by its address. Its attributes read as ever.

Numba passes a tuple word by word. For the hundreds of words that all stations share, that alone would take a fifth of
the time to compile them.
"""

from typing import Any, cast

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_getattr_generic, models, register_model


class ByAddress(types.Type):
    """The tuple must not change, nor go out of scope, while its address is in use."""

    def __init__(self, held: Any) -> None:
        self.held = held
        super().__init__(f"address of {held.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.held

    def type_of(self, name: str) -> Any:
        """Tuples within that hold arrays go by address too."""
        member = self.held[self.held.fields.index(name)]
        is_large = isinstance(member, types.BaseNamedTuple) and _holds_arrays(member)
        return ByAddress(member) if is_large else member


def _holds_arrays(kind: Any) -> bool:
    if isinstance(kind, types.BaseTuple):
        return any(map(_holds_arrays, cast(Any, kind)))
    return isinstance(kind, types.Array)


@register_model(ByAddress)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: ByAddress) -> None:
        super().__init__(manager, kind, manager.lookup(kind.held).get_value_type().as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):
    key = ByAddress

    def generic_resolve(self, kind: ByAddress, name: str) -> Any:  # type: ignore[override]
        return kind.type_of(name) if name in kind.held.fields else None


def _member(builder: ir.IRBuilder, address: ir.Value, position: int) -> ir.Value:
    return builder.gep(address, [cgutils.int32_t(0), cgutils.int32_t(position)], inbounds=True)


def _load(builder: ir.IRBuilder, kind: Any, address: ir.Value) -> ir.Value:
    """Load a tuple entry by entry: as a whole, it would keep a loop from running in vectors."""
    if not isinstance(kind, types.BaseTuple):
        return builder.load(address)
    value = address.type.pointee(ir.Undefined)
    for position, entry in enumerate(cast(Any, kind)):
        value = builder.insert_value(value, _load(builder, entry, _member(builder, address, position)), position)
    return value


@lower_getattr_generic(ByAddress)
def _read(target: Any, builder: ir.IRBuilder, kind: ByAddress, address: ir.Value, name: str) -> ir.Value:
    member = _member(builder, address, kind.held.fields.index(name))
    return member if isinstance(kind.type_of(name), ByAddress) else _load(builder, kind.type_of(name), member)
