"""The OpenAPI document: what FastAPI works out, with the guard's part and the types of fact."""

from typing import Any

from fastapi import APIRouter, FastAPI
from fastapi.openapi.utils import get_openapi

from api.http import idempotency, problems
from api.http.fact_schema import ANY_FACT, REFERENCE, fact_schemas
from api.http.guard import ReaderRoute

_PROBLEMS = {
    401: "No token, or one that is unknown or revoked.",
    404: "What the request names is not in the ledger.",
    409: "The ledger is not in the state that this needs.",
    422: "Refused, and nothing recorded. `errors` says where and why.",
    503: "The database cannot be reached or written. It is safe to try again.",
}
_BODY_PROBLEMS = {400: "The body cannot be read.", 413: "The body is over its limit."}
_IDEMPOTENCY_KEY = {
    "name": idempotency.HEADER,
    "in": "header",
    "description": "Sent again with the same request, it gets the first answer.",
    "schema": {"type": "string", "pattern": idempotency.KEY},
}
_REFUSED = {
    "type": "about:blank",
    "title": "Unprocessable Entity",
    "status": 422,
    "detail": "Nothing was recorded: 1 error to fix.",
    "errors": [{"pointer": "/0/kwh", "detail": "expected 0 or more; found -5"}],
}


def document(app: FastAPI, routers: list[APIRouter]) -> dict[str, Any]:
    spec = get_openapi(
        title=app.title, version=app.version, description=app.description, routes=app.routes
    )
    components, schemas = spec["components"], spec["components"]["schemas"]
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    problem = problems.Problem.model_json_schema(ref_template=REFERENCE)
    schemas |= problem.pop("$defs") | {"Problem": problem | {"examples": [_REFUSED]}}
    schemas |= fact_schemas()
    del schemas["HTTPValidationError"], schemas["ValidationError"]
    for route in (route for router in routers for route in router.routes):
        assert isinstance(route, ReaderRoute)
        for method in route.methods or ():
            _describe_guard(spec["paths"][route.path_format][method.lower()], route.role, method)
    return dict(_with_facts(spec))


def _describe_guard(operation: dict[str, Any], role: str, method: str) -> None:
    operation |= {"security": [{"token": []}], "x-role": role}
    statuses = _PROBLEMS | (_BODY_PROBLEMS if method != "GET" else {})
    if role != "accounting":
        statuses[403] = "The token's role is too low."
    if role == "operator" and method != "GET":
        statuses[410] = "The first answer to this Idempotency-Key has been erased."
        operation.setdefault("parameters", []).append(_IDEMPOTENCY_KEY)
    content = {problems.MEDIA_TYPE: {"schema": {"$ref": REFERENCE.format(model="Problem")}}}
    for status, meaning in sorted(statuses.items()):
        operation["responses"][str(status)] = {"description": meaning, "content": content}


def _with_facts(part: Any) -> Any:
    """pydantic takes no reference to a schema that it did not make, so these go in afterwards."""
    if part == ANY_FACT:
        return {"$ref": REFERENCE.format(model="Fact")}
    if isinstance(part, dict):
        return {name: _with_facts(value) for name, value in part.items()}
    return list(map(_with_facts, part)) if isinstance(part, list) else part
