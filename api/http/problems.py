"""Every error as an RFC 9457 problem, whose `errors` point to what was wrong."""

from collections.abc import Iterable, Mapping
from http import HTTPStatus

from fastapi import Request, Response
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, Field
from pydantic_core import ErrorDetails
from starlette.exceptions import HTTPException

from api.web import status_of
from kenshin import errors
from kenshin.arguments import ArgumentError
from kenshin.importing.sources import GIVEN_DIRECTLY
from kenshin.results.refusals import RefusedFile
from kenshin.validation import encodable, remedy

MEDIA_TYPE = "application/problem+json"
REFUSALS = (errors.KenshinError, RequestValidationError, HTTPException)
_PLAINLY = {
    "missing": "is required; add it",
    "extra_forbidden": "unknown field; check its spelling",
    "list_type": "expected a JSON array",
    "dict_type": "expected a JSON object",
    "model_attributes_type": "expected a JSON object",
}


class Mistake(BaseModel):
    detail: str
    pointer: str | None = Field(default=None, description="A JSON Pointer into the body.")
    parameter: str | None = Field(default=None, description="In the path, query or headers.")
    file: str | None = None
    row: int | None = Field(default=None, description="From 1, the header included.")
    column: str | None = None


class Problem(BaseModel):
    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[Mistake] | None = Field(default=None, description="The first 200.")
    files: list[RefusedFile] | None = Field(default=None, description="Those that were refused.")


def problem(
    status: int,
    detail: str,
    mistakes: list[Mistake] | None = None,
    headers: Mapping[str, str] | None = None,
    files: list[RefusedFile] | None = None,
) -> Response:
    title = HTTPStatus(status).phrase
    body = Problem(title=title, status=status, detail=detail, errors=mistakes, files=files)
    return Response(body.model_dump_json(exclude_none=True), status, headers, MEDIA_TYPE)


async def refusal(request: Request, error: Exception) -> Response:
    """The answer to one of REFUSALS."""
    match error:
        case HTTPException(status_code=405):
            return _not_allowed(request, error)
        case HTTPException():
            return problem(error.status_code, encodable(error.detail), headers=error.headers)
        case errors.InputError():
            mistakes = list(map(_in_the_facts, error.problems))
            return problem(422, error.text.en, mistakes, files=RefusedFile.all_of(error) or None)
        case ArgumentError():
            detail = encodable(error.text.en)
            return problem(422, detail, [Mistake(detail=detail, parameter=error.name)])
        case RequestValidationError():
            mistakes = list(map(_in_the_request, error.errors()[: errors.MOST_PROBLEMS_LISTED]))
            return problem(422, "The request is not valid; see `errors`.", mistakes)
    return problem(status_of(error) or 422, encodable(str(error)))


def _not_allowed(request: Request, error: HTTPException) -> Response:
    """The router names only the methods of the first route on the path."""
    path = getattr(request.scope.get("route"), "path_format", None)
    methods = ", ".join(request.app.openapi()["paths"].get(path, ())).upper()
    return problem(405, error.detail, headers={"Allow": methods} if methods else error.headers)


def _in_the_facts(found: errors.Problem) -> Mistake:
    (file, row), field, detail = found.place, found.field, encodable(found.text.en)
    if file == GIVEN_DIRECTLY and row:
        path = [str(row - 1), *(field.split(".") if field else ())]
        return Mistake(detail=detail, pointer=_pointer(path))
    return Mistake(detail=detail, file=file, row=row, column=field and encodable(field))


def _in_the_request(found: ErrorDetails) -> Mistake:
    place, detail = found["loc"], _PLAINLY.get(found["type"]) or remedy(found).en
    if place[0] == "body":
        return Mistake(detail=encodable(detail), pointer=_pointer(map(str, place[1:])))
    return Mistake(detail=encodable(detail), parameter=str(place[1]))


def _pointer(path: Iterable[str]) -> str:
    return encodable("".join("/" + part.replace("~", "~0").replace("/", "~1") for part in path))
