"""Passing a named tuple of arrays between kernels as one pointer, through numba's extension interface.

numba would pass each array as seven numbers in every call. That makes the annealer a quarter slower to compile.
"""

import hashlib
from collections.abc import Callable
from typing import Any, TypeVar

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, models, register_model, type_callable

Value = TypeVar("Value")


def by_reference(value: Value) -> Value:
    """Stands for a named tuple until the calling function returns. None stays None."""
    return value


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        # The name is part of every kernel's own, and the target's spells out each field of each record.
        super().__init__(f"{target.instance_class.__name__}_{hashlib.sha256(target.name.encode()).hexdigest()[:16]}")


def _referred(kind: Any) -> Any:
    return Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@type_callable(by_reference)
def _type_by_reference(context: Any) -> Callable:
    return lambda value: _referred(value)


@lower_builtin(by_reference, types.Any)
def _lower_by_reference(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    is_referred = isinstance(signature.return_type, Reference)
    return cgutils.alloca_once_value(builder, arguments[0]) if is_referred else arguments[0]


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return _referred(reference.target[reference.target.fields.index(name)])


@lower_getattr_generic(Reference)
def _lower_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index = reference.target.fields.index(name)
    field = cgutils.gep_inbounds(builder, pointer, 0, index)
    return field if isinstance(reference.target[index], types.BaseNamedTuple) else builder.load(field)
