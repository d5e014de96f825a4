"""Signing in and out, and making the first administrator."""

import re
import unicodedata

from starlette.responses import Response

from api.console import sessions
from api.console.desk import RefusedError
from api.console.guard import recognised
from api.console.visit import Visit, redirect
from kenshin.access.passwords import LEAST_CHARACTERS
from kenshin.access.sign_ins import NotAdmittedError, TooManyAttemptsError

# A browser takes `//host` and `/\host` for other sites, and drops tabs and line breaks first.
_ON_THIS_SITE = re.compile(r"/[a-z][!-\[\]-~]*")
PASSWORD_HINT = f"{LEAST_CHARACTERS}文字以上。関係のない単語をいくつか並べると安全です。"


def form(visit: Visit) -> Response:
    wanted = visit.typed.get("next") or visit.asked("next")
    unmanned = not visit.desk.ledger.access.people.has_administrator()
    return visit.page("sign_in", wanted=wanted, unmanned=unmanned)


def sign_in(visit: Visit) -> Response:
    by_token = "token" in visit.typed
    secret = _by_token(visit) if by_token else by_password(visit, visit.asked("name"), "password")
    wanted = visit.asked("next")
    return entering(visit, secret, wanted if _ON_THIS_SITE.fullmatch(wanted) else "/")


def by_password(visit: Visit, name: str, input_name: str) -> str:
    client, password = visit.request.client, visit.typed.get(input_name, "")
    try:
        sign_ins = visit.desk.ledger.access.sign_ins
        return sign_ins.with_password(name, password, source=client.host if client else "")
    except NotAdmittedError as error:
        raise RefusedError(401, error.text.ja, input_name) from None
    except TooManyAttemptsError as error:
        raise RefusedError(429, error.text.ja) from None


def _by_token(visit: Visit) -> str:
    access = visit.desk.ledger.access
    token = access.authenticate(unicodedata.normalize("NFKC", visit.typed["token"]).strip())
    if token is None:
        raise RefusedError(401, "トークンが正しくないか、失効しています。", "token")
    return access.sign_ins.with_token(token)


def entering(visit: Visit, secret: str, path: str) -> Response:
    """Whoever was signed in to this ledger in this browser is signed out."""
    response = redirect(path)
    if before := visit.signed_in or recognised(visit):
        _leave(visit, before, response)
    sessions.hand_over(visit.request, response, secret)
    return response


def sign_out(visit: Visit) -> Response:
    response = redirect("/sign-in")
    _leave(visit, visit.session, response)
    return response


def _leave(visit: Visit, session: sessions.Session, response: Response) -> None:
    visit.desk.ledger.access.sign_ins.close(session.secret)
    session.drop(response)


def welcome(visit: Visit) -> Response:
    _refuse_strangers(visit)
    return visit.page("welcome", hint=PASSWORD_HINT)


def make_first_administrator(visit: Visit) -> Response:
    _refuse_strangers(visit)
    people = visit.desk.ledger.access.people
    person = people.add(visit.asked("name"), "administrator", new_password(visit), first=True)
    return entering(visit, by_password(visit, person.name, "password"), "/setup")


def new_password(visit: Visit) -> str:
    password = visit.typed.get("password", "")
    if password != visit.typed.get("again"):
        raise RefusedError(422, "確認のために入力したパスワードが一致しません。", "again")
    return password


def _refuse_strangers(visit: Visit) -> None:
    if visit.desk.ledger.access.people.has_administrator():
        raise RefusedError(403, "管理者はすでに登録されています。ログインしてください。")
    if not visit.desk.welcome.admits(visit.asked("code")):
        raise RefusedError(
            403,
            "このアドレスは正しくないか、期限が切れています。"
            "サーバーを起動し直すと、新しいアドレスが表示されます。",
        )
