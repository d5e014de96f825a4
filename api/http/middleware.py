"""Around every request: the log line, the last resort for a bug, and contract ids in paths."""

import logging
from time import perf_counter
from urllib.parse import quote, unquote

from starlette.convertors import Convertor, register_url_convertor
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from api.background import log_failure
from api.http.guard import PREFIX
from api.http.problems import problem

_log = logging.getLogger("kenshin.requests")
_PRIVATE = (b"cache-control", b"no-store"), (b"x-content-type-options", b"nosniff")


class _Id(Convertor[str]):
    """`{contract:id}` takes any id. A slash in it is best sent as %2F, but a proxy may decode it."""

    regex = ".+"

    def convert(self, value: str) -> str:
        return unquote(value)

    def to_string(self, value: str) -> str:
        return quote(value, safe="")


register_url_convertor("id", _Id())


def _keeping_escaped_slashes(raw_path: bytes) -> str:
    segments = map(unquote, raw_path.decode(errors="replace").split("/"))
    return "/".join(each.replace("%", "%25").replace("/", "%2F") for each in segments)


class Front:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        started, status = perf_counter(), 0
        is_api = scope["path"].startswith(f"{PREFIX}/")
        if is_api and b"%" in scope["raw_path"]:
            scope["path"] = _keeping_escaped_slashes(scope["raw_path"])

        async def answer(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                if is_api:
                    message["headers"] = [*message["headers"], *_PRIVATE]
            await send(message)

        try:
            await self.app(scope, receive, answer)
        except Exception as error:
            log_failure(error)
            if not status:
                detail = "Kenshin failed; nothing is half recorded. The server's log says where."
                await problem(500, detail)(scope, receive, answer)
        # The route's pattern, since a path or a query may name a customer.
        route = getattr(scope.get("route"), "path_format", "(no route)")
        _log.info(
            "%s %s %d %.0f ms", scope["method"], route, status, 1000 * (perf_counter() - started)
        )
        return None
