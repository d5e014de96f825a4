"""The facts as OpenAPI describes them. The import checks them, by the same rules as a file's."""

from typing import Annotated, Any

from fastapi import Body
from pydantic import WithJsonSchema
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core.core_schema import DecimalSchema

from domain.catalogue import FACT_TYPES

REFERENCE = "#/components/schemas/{model}"
ANY_FACT = {"type": "object", "title": "Fact"}  # It stands for the schema of that name.
# A JSON fraction is read exactly too, but a generated client would hold it in a float.
_DECIMAL = {"type": ["string", "integer"], "pattern": r"^-?[0-9]+(\.[0-9]+)?$"}
_REASON = {"type": "string", "description": "A correction needs one, here or in the query."}
_SUPPLY_POINT = {"type": "string", "description": "It may stand for `contract`."}
_READING = {"type": "reading", "contract": "C1", "from": "2024-05-15", "to": "2024-06-15"}
EXAMPLES: dict[str, list[dict[str, Any]]] = {
    "A contract and its first reading": [
        {
            "type": "contract_started",
            "contract": "C1",
            "plan": "ft-hokuriku/b",
            "start_date": "2024-05-15",
            "reading_day": 15,
            "capacity": 30,
        },
        {**_READING, "kwh": 260},
    ],
    "An index": [{"type": "levy", "year": 2024, "yen_per_kwh": "3.49"}],
    "A correction": [{**_READING, "kwh": 206, "reason": "Digits transposed"}],
    "A payment": [
        {"type": "payment", "id": "P1", "contract": "C1", "date": "2024-07-01", "yen": 8000}
    ],
    "A retraction": [{"type": "payment", "id": "P1", "retracted": True, "reason": "Bounced"}],
}

# Objects only: to the Ledger a string would be the path of a file on this machine.
Facts = list[Annotated[dict[str, Any], WithJsonSchema(ANY_FACT)]]
FactsBody = Annotated[
    Facts, Body(openapi_examples={name: {"value": facts} for name, facts in EXAMPLES.items()})
]
Exact = WithJsonSchema(_DECIMAL)


class _Exact(GenerateJsonSchema):
    def decimal_schema(self, schema: DecimalSchema) -> JsonSchemaValue:
        return dict(_DECIMAL)


def fact_schemas() -> dict[str, JsonSchemaValue]:
    """`Fact`, and all that it refers to. The suffix keeps their names apart from the results'."""
    # Debits and transfers come from the bank's files and from routes of their own.
    kinds = {topic: kind for topic, kind in FACT_TYPES.items() if kind.shelf != "bank"}
    references, found = models_json_schema(
        [(kind, "validation") for kind in kinds.values()],
        ref_template=f"{REFERENCE}Input",
        schema_generator=_Exact,
    )
    schemas = {f"{name}Input": schema for name, schema in found["$defs"].items()}
    for topic, kind in kinds.items():
        schema = schemas[references[kind, "validation"]["$ref"].rpartition("/")[2]]
        fields = {"type": {"type": "string", "const": topic}, **schema["properties"]}
        if "contract" in fields:
            fields.setdefault("supply_point", _SUPPLY_POINT)
        schema["properties"] = fields | {"reason": _REASON}
        schema["required"] = ["type", *schema.get("required", [])]
    schemas["RetractionInput"] = {
        "type": "object",
        "description": "Withdraws a fact. Give the fields of its key beside these.",
        "properties": {
            "type": {"type": "string", "enum": list(kinds)},
            "retracted": {"type": "boolean", "const": True},
            "reason": _REASON,
        },
        "required": ["type", "retracted"],
    }
    retraction = {"$ref": REFERENCE.format(model="RetractionInput")}
    return schemas | {"Fact": {"anyOf": [*references.values(), retraction]}}
