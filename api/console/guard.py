"""What stands between a request and its page: the sign-in, the role, CSRF, limits and headers."""

from collections.abc import Awaitable, Callable

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Message

from api.background import log_failure
from api.console import sessions
from api.console.confirming import UnconfirmedError
from api.console.desk import Desk, OpenTo, RefusedError
from api.console.surveys import NotReadyError
from api.console.visit import Route, Visit, redirect
from api.console.wording import ROLES, problem_in_words, refusal
from api.web import MAX_UPLOAD_BYTES, status_of
from kenshin.arguments import ArgumentError
from kenshin.errors import InputError, KenshinError

MAX_FORM_BYTES = 500_000
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; img-src 'self';"
    " form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_NOT_OUR_FORM = (
    "この画面からの送信であることを確認できませんでした。画面を開き直して、もう一度お試しください。"
)


def guarded(desk: Desk, route: Route) -> Callable[[Request], Awaitable[Response]]:
    async def answer(visit: Visit) -> Response:
        posted = visit.request.method == "POST" and bool(route.actions)
        needed = route.acting_takes if posted else route.open_to
        if needed != "anyone":
            visit.signed_in = await run_in_threadpool(recognised, visit)
            if not visit.signed_in:
                return _to_sign_in(visit.request)
            refuse_unless(visit, needed)
        if not posted:
            return await run_in_threadpool(_show, visit)
        if _is_from_another_site(visit.request):
            raise RefusedError(403, _NOT_OUR_FORM)
        await _read_form(visit, MAX_UPLOAD_BYTES if "upload" in route.actions else MAX_FORM_BYTES)
        if visit.signed_in and not sessions.is_same(
            visit.typed.get("csrf", ""), visit.session.csrf
        ):
            raise RefusedError(403, _NOT_OUR_FORM)
        return await run_in_threadpool(_act, visit)

    async def endpoint(request: Request) -> Response:
        visit = Visit(desk, route, request)
        try:
            response = await answer(visit)
        except Exception as error:
            why = explained(error)
            visit.refused = None
            response = visit.page("error", why.status, code=why.status, message=why.message)
        finally:
            await visit.form.close()
        response.headers.update(HEADERS)
        return response

    return endpoint


def recognised(visit: Visit) -> sessions.Session | None:
    """Looked up for every request, so that a removal or a revocation acts at once."""
    for cookie, secret in sessions.offered(visit.request):
        if who := visit.desk.ledger.access.sign_ins.find(secret):
            return sessions.Session(cookie, secret, who)
    return None


def refuse_unless(visit: Visit, role: OpenTo) -> None:
    if not visit.may(role):
        raise RefusedError(
            403,
            f"{ROLES[visit.who.role]}の権限では、この操作はできません。"
            f"{ROLES[role]}の権限が必要です。",
        )


def explained(error: Exception) -> RefusedError:
    match error:
        case RefusedError():
            return error
        case InputError():
            return RefusedError(422, "。".join(map(problem_in_words, error.problems[:5])))
        case ArgumentError():
            return RefusedError(422, refusal(error), error.name)
        case KenshinError():
            return RefusedError(status_of(error) or 400, refusal(error))
    log_failure(error)
    return RefusedError(
        500,
        "予期しない問題が起きました。途中まで記録されたものはありません。管理者にお知らせください。",
    )


def _show(visit: Visit) -> Response:
    assert visit.route.page
    try:
        return visit.route.page(visit)
    except NotReadyError as waiting:
        return visit.page("waiting", title="集計しています", job=waiting.job)
    except RefusedError as error:
        if visit.refused or error.name not in visit.request.query_params:
            raise
        visit.refused = error  # A date that cannot be read: the page is shown without it.
    return _show(visit)


def _act(visit: Visit) -> Response:
    """A form that is refused comes back on its own page, with what was typed."""
    actions = visit.route.actions
    action = actions.get(visit.typed.get("do", next(iter(actions))))
    if action is None:
        raise RefusedError(400, _NOT_OUR_FORM)
    try:
        return action(visit)
    except UnconfirmedError as unconfirmed:
        return unconfirmed.page
    except NotReadyError:
        visit.refused = RefusedError(
            409, "集計しています。少し待ってから、もう一度お試しください。"
        )
    except (RefusedError, KenshinError) as error:
        if visit.route.page is None:
            raise
        visit.refused = explained(error)
    return _show(visit)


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
