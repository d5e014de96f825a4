"""NumPy, loaded when it is first used. That takes a tenth of a second, and only half hours need it."""

from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeAlias

__all__ = ["Array", "Booleans", "Integers", "np"]


class _LoadedOnUse:
    """The standard library's LazyLoader is not safe among threads before Python 3.12."""

    def __getattr__(self, name: str) -> object:
        return self.__dict__.setdefault(name, getattr(import_module("numpy"), name))


if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
    Booleans: TypeAlias = NDArray[np.bool_]
    Integers: TypeAlias = NDArray[np.int64]
else:
    np = _LoadedOnUse()
    Array = Booleans = Integers = Any
