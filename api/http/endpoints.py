"""A route is a plain function of the ledger. This puts it on the thread that suits its work."""

from collections.abc import Callable
from functools import partial, wraps
from inspect import Parameter, iscoroutinefunction, signature
from typing import Any, TypeVar

from fastapi import Request, Response
from fastapi.routing import APIRoute

from api.http.service import ledger_of, service_of

Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])
_SLOW: set[Callable[..., Any]] = set()
_REQUEST = Parameter("_request", Parameter.KEYWORD_ONLY, annotation=Request)


def slow(endpoint: Endpoint) -> Endpoint:
    """Marks a route whose work grows with the whole ledger. Only a few of those run at once."""
    _SLOW.add(endpoint)
    return endpoint


def is_quick(endpoint: Callable[..., Any]) -> bool:
    return not (endpoint in _SLOW or iscoroutinefunction(endpoint))


def on_its_thread(endpoint: Callable[..., Any], *, writes: bool) -> Callable[..., Any]:
    """An `async` route is left as it is: it chooses its own threads."""
    if iscoroutinefunction(endpoint):
        return endpoint
    declared = signature(endpoint)

    @wraps(endpoint)
    async def call(_request: Request, **values: Any) -> Any:
        service = await service_of(_request)
        work = partial(endpoint, **values)
        if endpoint in _SLOW:
            return await service.survey(work)
        return await (service.write(work) if writes else service.read(work))

    del call.__wrapped__  # FastAPI would look through it, and take this for a plain function.
    call.__signature__ = declared.replace(parameters=[*declared.parameters.values(), _REQUEST])  # type: ignore[attr-defined]
    return call


def direct_answer(
    route: APIRoute, endpoint: Callable[..., Any]
) -> Callable[[Request], Response | None] | None:
    """Calls a quick GET that takes only the ledger, its path and its query. None for any other.

    FastAPI studies a route's parameters afresh for every request, which takes nearly as long as
    reading a bill. This checks them with the same fields, and gives None if one is wrong, so
    that FastAPI words the refusal.
    """
    takes, result = route.dependant, route.response_field
    ledgers = [each.name for each in takes.dependencies if each.name and each.call is ledger_of]
    fields = [*takes.path_params, *takes.query_params]
    is_simple = {*ledgers, *(field.name for field in fields)} == {*signature(endpoint).parameters}
    if not (route.methods == {"GET"} and is_quick(endpoint) and is_simple and result):
        return None

    def answer(request: Request) -> Response | None:
        given = {**request.query_params, **request.path_params}
        values = dict.fromkeys(ledgers, request.state.ledger)
        for field in fields:
            if field.alias in given:
                values[field.name], mistakes = field.validate(given[field.alias])
                if mistakes:
                    return None
            elif field.field_info.is_required():
                return None
            else:
                values[field.name] = field.get_default()
        content, mistakes = result.validate(endpoint(**values))
        assert not mistakes, "the route's result is not of the type that it declares"
        return Response(result.serialize_json(content), media_type="application/json")

    return answer
