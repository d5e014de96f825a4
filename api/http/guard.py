"""What every /v1 route does first: the token, its role, and only then the rest of the request."""

from collections.abc import Callable, Coroutine, Iterator
from contextlib import nullcontext
from typing import Annotated, Any, ClassVar

from fastapi import APIRouter, Depends, Request, Response, params
from fastapi.dependencies.models import Dependant
from fastapi.routing import APIRoute

from api.http import bodies, idempotency
from api.http.endpoints import direct_answer, is_quick, on_its_thread
from api.http.problems import REFUSALS, refusal
from api.http.service import Service, service_of
from api.web import MAX_UPLOAD_BYTES
from kenshin import ArgumentError
from kenshin.results.access import TokenRole
from kenshin.validation import unknown
from tariffs.text import Text

PREFIX = "/v1"


class ReaderRoute(APIRoute):
    role: ClassVar[TokenRole] = "reader"

    def __init__(self, path: str, endpoint: Callable[..., Any], **options: Any) -> None:
        writes = self.role == "operator" and "GET" not in options["methods"]
        self._plain, self._takes_turns = endpoint, writes and is_quick(endpoint)
        options["operation_id"] = endpoint.__name__
        super().__init__(path, on_its_thread(endpoint, writes=writes), **options)

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle, known = super().get_route_handler(), set(_query_names(self.dependant))
        is_upload = bool(self.body_field and isinstance(self.body_field.field_info, params.Form))

        directly = direct_answer(self, self._plain)

        def admit(service: Service, request: Request, arrived: int) -> Response | None:
            """A simple read is answered too, which saves it a second wait for a thread."""
            authorization = request.headers.get("authorization", "")
            token = service.admission.admit(authorization, self.role, arrived=arrived)
            request.state.token = token
            request.state.ledger = service.ledger.acting_as(token.name)
            _refuse_stray_parameters(request, known)
            return directly(request) if directly else None

        async def guarded(request: Request) -> Response:
            service = await service_of(request)
            if response := await service.read(admit, service, request, service.admission.now()):
                return response
            if request.method == "GET":
                return await handle(request)
            limit = MAX_UPLOAD_BYTES if is_upload else bodies.MAX_JSON_BYTES
            content = await bodies.read_body(request, limit)
            request = bodies.ReadRequest(request, content, is_upload=is_upload)

            async def answer() -> Response:
                try:
                    return await handle(request)
                except REFUSALS as error:
                    return await refusal(request, error)

            async with service.turn if self._takes_turns else nullcontext():
                if self.role == "operator" and idempotency.HEADER in request.headers:
                    return await idempotency.once(service, request.state.token, request, answer)
                return await answer()

        return guarded


class OperatorRoute(ReaderRoute):
    role = "operator"


class AccountingRoute(ReaderRoute):
    role = "accounting"


def accounting_router(tag: str) -> APIRouter:
    """For what any token may read: the journal and the reports. It names no customer."""
    return APIRouter(prefix=PREFIX, tags=[tag], route_class=AccountingRoute)


def routers(tag: str) -> tuple[APIRouter, APIRouter]:
    """One for what a reader may do, and one for what takes an operator."""
    return (
        APIRouter(prefix=PREFIX, tags=[tag], route_class=ReaderRoute),
        APIRouter(prefix=PREFIX, tags=[tag], route_class=OperatorRoute),
    )


async def _role(request: Request) -> TokenRole:
    role: TokenRole = request.state.token.role
    return role


TheRole = Annotated[TokenRole, Depends(_role)]


def _query_names(dependant: Dependant) -> Iterator[str]:
    yield from (field.alias for field in dependant.query_params)
    for each in dependant.dependencies:
        yield from _query_names(each)


def _refuse_stray_parameters(request: Request, known: set[str]) -> None:
    """Ignored, a misspelt `dry_run` would record the facts, and `as_of` show the wrong bill."""
    for name in request.query_params:
        if name not in known:
            raise ArgumentError(name, unknown(name, known, Text("parameter", "パラメーター")))
        if len(request.query_params.getlist(name)) > 1:
            raise ArgumentError(name, Text("is given twice; keep one", "2回指定されています"))
