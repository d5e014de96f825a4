"""What stands between a request and its page: the session, the role, CSRF, limits and headers."""

import secrets
from collections.abc import Awaitable, Callable
from typing import Literal, TypeAlias

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Message

from api.background import log_failure
from api.console.sessions import COOKIE
from api.console.visit import Desk, Visit, redirect
from api.console.wording import refusal
from api.web import status_of
from kenshin.errors import KenshinError

Page: TypeAlias = Callable[[Visit], Response]
OpenTo: TypeAlias = Literal["anyone", "reader", "operator"]

MAX_FORM_BYTES = 100_000
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self';"
    " form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_UNCONFIRMED = (
    "この画面からの送信であることを確認できませんでした。画面を開き直して、もう一度お試しください。"
)


class RefusedError(Exception):
    def __init__(self, status: int, message: str) -> None:
        self.status, self.message = status, message


def guarded(
    desk: Desk, page: Page, open_to: OpenTo, most_bytes: int
) -> Callable[[Request], Awaitable[Response]]:
    async def answer(visit: Visit) -> Response:
        if open_to != "anyone":
            if not await run_in_threadpool(_recognise, visit):
                return _to_sign_in(visit.request)
            if open_to == "operator" and not visit.may_write:
                raise RefusedError(403, "閲覧用のトークンでは、記録や請求処理はできません。")
        if visit.request.method == "POST":
            if _is_from_another_site(visit.request):
                raise RefusedError(403, _UNCONFIRMED)
            await _read_form(visit, most_bytes)
            if visit.signed_in and not _has_the_sessions_secret(visit):
                raise RefusedError(403, _UNCONFIRMED)
        return await run_in_threadpool(page, visit)

    async def endpoint(request: Request) -> Response:
        visit = Visit(desk, request)
        try:
            response = await answer(visit)
        except Exception as error:
            status, message = _explained(error)
            response = visit.page("error", status, code=status, message=message)
        finally:
            await visit.form.close()
        response.headers.update(HEADERS)
        return response

    return endpoint


def _recognise(visit: Visit) -> bool:
    session = visit.desk.sessions.find(visit.request.cookies.get(COOKIE, ""))
    if session and (token := visit.desk.ledger.access.authenticate(session.token)):
        visit.signed_in = session, token
    return visit.signed_in is not None


def _to_sign_in(request: Request) -> Response:
    path, query = request.scope["path"], request.scope["query_string"].decode("latin-1")
    wanted = f"{path}?{query}" if query else path
    return redirect("/sign-in", next=wanted if request.method == "GET" and wanted != "/" else None)


def _is_from_another_site(request: Request) -> bool:
    """This guards the sign-in form too, which has no session to hold a secret."""
    if site := request.headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("origin")
    return origin is not None and origin.partition("://")[2] != request.headers.get("host")


def _has_the_sessions_secret(visit: Visit) -> bool:
    given = visit.typed.get("csrf", "").encode(errors="replace")
    return secrets.compare_digest(given, visit.session.csrf.encode())


async def _read_form(visit: Visit, most_bytes: int) -> None:
    received = 0

    async def receive() -> Message:
        nonlocal received
        message = await visit.request.receive()
        received += len(message.get("body", b""))
        if received > most_bytes:
            raise RefusedError(413, f"一度に送信できるのは {most_bytes / 1e6:g} MB までです。")
        return message

    try:
        visit.form = await Request(visit.request.scope, receive).form()
    except (HTTPException, ClientDisconnect, ValueError):
        raise RefusedError(
            400, "送信された内容を読み取れませんでした。もう一度お試しください。"
        ) from None


def _explained(error: Exception) -> tuple[int, str]:
    if isinstance(error, RefusedError):
        return error.status, error.message
    if isinstance(error, KenshinError):
        return status_of(error) or 400, refusal(error)
    log_failure(error)
    return (
        500,
        "予期しない問題が起きました。途中まで記録されたものはありません。管理者にお知らせください。",
    )
