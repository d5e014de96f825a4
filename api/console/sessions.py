"""The browser's side of a sign-in: its cookie, its forms' secret, and the notice for the next page."""

import base64
import hmac
import json
import re
import secrets
import zlib
from typing import Literal, NamedTuple, TypeAlias

from starlette.requests import Request
from starlette.responses import Response

from kenshin.access.sign_ins import LIFETIME
from kenshin.results.people import SignedIn

Tone: TypeAlias = Literal["", "warn", "bad"]
# Cookies do not tell ports apart, so each sign-in names its own and two ledgers never share one.
_COOKIE = re.compile(r"kenshin_[0-9a-f]{12}")
_MOST_COOKIES = 20
_MOST_NOTICE_BYTES = 3000  # A browser drops a cookie of over 4 KB.


class Notice(NamedTuple):
    """Shown once, on the page that a form leads to."""

    text: str
    details: tuple[str, ...] = ()
    needs_run: bool = False
    tone: Tone = ""


class Session(NamedTuple):
    cookie: str
    secret: str
    who: SignedIn

    @property
    def csrf(self) -> str:
        return self._signature("csrf")

    def leave_notice(self, request: Request, response: Response, notice: Notice) -> None:
        """In a cookie, since another server may answer the next request."""
        kept, packed = len(notice.details), _packed(notice)
        while len(packed) > _MOST_NOTICE_BYTES and kept:
            kept //= 2
            more = f"ほか {len(notice.details) - kept:,}件"
            packed = _packed(notice._replace(details=(*notice.details[:kept], more)))
        _set(request, response, self._notice_cookie, f"{packed}.{self._signature(packed)}", 300)

    def notice(self, request: Request) -> Notice | None:
        packed, _, signature = request.cookies.get(self._notice_cookie, "").partition(".")
        if not is_same(signature, self._signature(packed)):
            return None
        content = zlib.decompress(base64.urlsafe_b64decode(f"{packed}=="))
        return Notice(*json.loads(content))

    def drop_notice(self, response: Response) -> None:
        response.delete_cookie(self._notice_cookie, httponly=True)

    def drop(self, response: Response) -> None:
        response.delete_cookie(self.cookie, httponly=True)

    @property
    def _notice_cookie(self) -> str:
        return f"{self.cookie}_notice"

    def _signature(self, text: str) -> str:
        return hmac.new(self.secret.encode(), text.encode(errors="replace"), "sha256").hexdigest()


def offered(request: Request) -> list[tuple[str, str]]:
    """The name and secret of each sign-in that the browser holds on this host, to any ledger."""
    found = [each for each in request.cookies.items() if _COOKIE.fullmatch(each[0])]
    return found[-_MOST_COOKIES:]


def hand_over(request: Request, response: Response, secret: str) -> None:
    name = f"kenshin_{secrets.token_hex(6)}"
    _set(request, response, name, secret, int(LIFETIME.total_seconds()))


def is_same(given: str, secret: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), secret.encode())


def _packed(notice: Notice) -> str:
    content = json.dumps(notice, ensure_ascii=False).encode(errors="replace")
    return base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")


def _set(request: Request, response: Response, name: str, value: str, seconds: int) -> None:
    # A proxy that ends TLS may not say so, but the browser's Origin does.
    signs = request.url.scheme, *map(request.headers.get, ("x-forwarded-proto", "origin"))
    response.set_cookie(
        name,
        value,
        max_age=seconds,
        httponly=True,
        samesite="lax",  # So that a link in a ticket or a mail opens without signing in again.
        secure=any(sign and sign.startswith("https") for sign in signs),
    )
