"""The one place that reaches into pydantic, to make a model of values that were checked before.

It builds what `model_construct` would, in a third of the time that validating takes, and a run
reads millions of facts. A test holds the two to the same result.
"""

from collections.abc import Callable
from typing import TypeVar

from msgspec import Struct
from msgspec.structs import asdict
from pydantic import BaseModel

Model = TypeVar("Model", bound=BaseModel)


def builder(kind: type[Model]) -> Callable[[Struct], Model]:
    """From a struct that has each of the model's fields."""
    names, assign = set(kind.model_fields), object.__setattr__

    def build(values: Struct) -> Model:
        model = object.__new__(kind)
        assign(model, "__dict__", asdict(values))
        assign(model, "__pydantic_fields_set__", names)
        assign(model, "__pydantic_extra__", None)
        assign(model, "__pydantic_private__", None)
        return model

    return build
