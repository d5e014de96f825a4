"""Signing in with a token, and out."""

import re
import unicodedata

from starlette.responses import Response

from api.console.sessions import COOKIE
from api.console.visit import Visit, redirect

# A browser takes `//host` and `/\host` for other sites, and drops tabs and line breaks first.
_ON_THIS_SITE = re.compile(r"/[a-z][!-\[\]-~]*")


def form(visit: Visit) -> Response:
    return visit.page("sign_in", wanted=visit.asked("next"), error=None)


def sign_in(visit: Visit) -> Response:
    token = unicodedata.normalize("NFKC", visit.typed.get("token", "")).strip()
    wanted = visit.typed.get("next", "")
    if not visit.desk.ledger.access.authenticate(token):
        error = "トークンが正しくないか、失効しています。"
        return visit.page("sign_in", 401, wanted=wanted, error=error)
    response = redirect(wanted if _ON_THIS_SITE.fullmatch(wanted) else "/")
    request = visit.request
    # A proxy that ends TLS may not say so, but the browser's Origin does.
    signs = request.url.scheme, *map(request.headers.get, ("x-forwarded-proto", "origin"))
    response.set_cookie(
        COOKIE,
        visit.desk.sessions.open(token).name,
        httponly=True,
        samesite="lax",  # So that a link in a ticket or a mail opens without signing in again.
        secure=any(sign and sign.startswith("https") for sign in signs),
    )
    return response


def sign_out(visit: Visit) -> Response:
    visit.desk.sessions.close(visit.session)
    response = redirect("/sign-in")
    response.delete_cookie(COOKIE, httponly=True)
    return response
