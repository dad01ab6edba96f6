"""Passing a named tuple between compiled functions by its address.

Numba passes a tuple as all of its numbers, which for the building's arrays are hundreds. Doing so
for every helper would take most of the time to compile. A reference reads just as the tuple does.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        super().__init__(f"&{target}")
        self.target = target

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.target.instance_class.__name__, ()

    def type_of(self, name: str) -> Any:
        member = self.target.types[self.target.fields.index(name)]
        return _Reference(member) if isinstance(member, types.BaseNamedTuple) else member


register_model(_Reference)(models.OpaqueModel)


@infer_getattr
class _Members(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.type_of(name) if name in reference.target.fields else None


@lower_getattr_generic(_Reference)
def _member(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    whole = builder.bitcast(address, context.get_value_type(reference.target).as_pointer())
    member = cgutils.gep_inbounds(builder, whole, 0, reference.target.fields.index(name))
    if isinstance(reference.type_of(name), _Reference):
        return builder.bitcast(member, cgutils.voidptr_t)
    return builder.load(member)


@intrinsic
def reference_to(_: Any, named_tuple: Any) -> Any:
    """Valid until the function that calls this returns."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, values[0]), cgutils.voidptr_t)

    return _Reference(named_tuple)(named_tuple), emit
