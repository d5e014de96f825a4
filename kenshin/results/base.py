"""The common ground of every result."""

from decimal import Decimal
from typing import Annotated

from pydantic import BaseModel, ConfigDict, InstanceOf, PlainSerializer, WithJsonSchema

from tariffs.text import Text

# In JSON, its English alone.
Message = Annotated[
    InstanceOf[Text],
    PlainSerializer(lambda text: text.en, return_type=str, when_used="json"),
    WithJsonSchema({"type": "string"}),
]
# In JSON a decimal string, never a float.
Amount = Annotated[Decimal, WithJsonSchema({"type": "string", "examples": ["667.92"]})]


class Result(BaseModel):
    model_config = ConfigDict(
        serialize_by_alias=True,
        validate_by_name=True,
        json_schema_serialization_defaults_required=True,
        defer_build=True,
    )
