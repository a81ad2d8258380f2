"""A named tuple of arrays that kernels pass to each other as one pointer.

numba copies a tuple word by word into every call, which for a dozen arrays takes longer than most kernels' own work.
"""

from typing import Any, Protocol, TypeVar, cast

from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import intrinsic, models, register_model

_Tuple = TypeVar("_Tuple")


class _Borrowed(types.Type):  # type: ignore[misc]
    def __init__(self, fields: Any) -> None:
        self.fields = fields
        super().__init__(f"borrowed {fields}")


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Borrowed

    def generic_resolve(self, owner: _Borrowed, name: str) -> Any:
        return owner.fields[owner.fields.fields.index(name)]


def _model(manager: Any, owner: _Borrowed) -> Any:
    return models.PrimitiveModel(manager, owner, manager.lookup(owner.fields).get_value_type().as_pointer())


def _field(context: Any, builder: Any, owner: _Borrowed, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, owner.fields.fields.index(name)))


def _borrow(typing: Any, fields: Any) -> Any:
    return _Borrowed(fields)(fields), lambda context, builder, _, values: cgutils.alloca_once_value(builder, values[0])


register_model(_Borrowed)(_model)
infer_getattr(_Fields)
lower_getattr_generic(_Borrowed)(_field)


class _Borrow(Protocol):
    def __call__(self, fields: _Tuple) -> _Tuple: ...


# For an argument of a kernel. Only a `helper_kernel`, which counts no references, may read the result's fields.
borrow = cast(_Borrow, intrinsic(_borrow))
