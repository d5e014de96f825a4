"""A route is a plain function of the ledger. This puts it on the thread that suits its work."""

from collections.abc import Callable
from functools import partial, wraps
from inspect import Parameter, iscoroutinefunction, signature
from typing import Any, TypeVar

from fastapi import Request

from api.http.service import TheLedger, service_of

Endpoint = TypeVar("Endpoint", bound=Callable[..., Any])
_SLOW: set[Callable[..., Any]] = set()
_REQUEST = Parameter("_request", Parameter.KEYWORD_ONLY, annotation=Request)


def slow(endpoint: Endpoint) -> Endpoint:
    """Marks a route whose work grows with the whole ledger. Only a few of those run at once."""
    _SLOW.add(endpoint)
    return endpoint


def on_its_thread(endpoint: Callable[..., Any], *, writes: bool) -> Callable[..., Any]:
    """An `async` route is left as it is: it chooses its own threads."""
    if iscoroutinefunction(endpoint):
        return endpoint
    declared = signature(endpoint)
    # Handed over here, since FastAPI takes as long over a dependency as the ledger over a token.
    ledgers = [name for name, each in declared.parameters.items() if each.annotation is TheLedger]
    others = [each for name, each in declared.parameters.items() if name not in ledgers]

    @wraps(endpoint)
    async def call(_request: Request, **values: Any) -> Any:
        service = await service_of(_request)
        work = partial(endpoint, **values, **dict.fromkeys(ledgers, _request.state.ledger))
        if endpoint in _SLOW:
            return await service.survey(work)
        return await (service.write(work) if writes else service.read(work))

    del call.__wrapped__  # FastAPI would look through it, and take this for a plain function.
    call.__signature__ = declared.replace(parameters=[*others, _REQUEST])  # type: ignore[attr-defined]
    return call
