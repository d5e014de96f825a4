"""Who is signed in. It is kept in the database, so that a restart or another server knows them."""

import secrets
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta

from kenshin.access import passwords, people
from kenshin.errors import KenshinError
from kenshin.results.access import Token
from kenshin.results.people import Person, SignedIn
from kenshin.store.database import Transaction
from kenshin.store.kept import ATTEMPTS, SIGN_INS
from kenshin.store.log import timestamp
from kenshin.store.store import Store
from tariffs.text import Text

LIFETIME = timedelta(hours=12)
FAILURES_COUNT_FOR = timedelta(minutes=15)
MOST_FAILURES_A_NAME = 5
MOST_FAILURES_A_SOURCE = 50  # Generous: a whole office may come from one address.


class NotAdmittedError(KenshinError):
    """The name or the password is wrong. Which of them is never said."""


class TooManyAttemptsError(KenshinError):
    """The password was not even looked at."""


class SignIns:
    """A sign-in is a random secret, of which only the digest is stored."""

    def __init__(self, store: Store, tokens: Callable[[], list[Token]]) -> None:
        self._store, self._tokens = store, tokens

    def with_password(self, name: str, password: str, *, source: str = "") -> str:
        """`source` is where the attempt came from, such as an address."""
        with self._store.access() as tx:
            _count_attempt(tx, people.name_key(name), source)
        with self._store.read() as log:
            person = people.named(log.tx, name)
            stored = people.stored_password(log.tx, person) if person else None
        if not (passwords.matches(password, stored) and person and stored):
            raise NotAdmittedError(_WRONG)
        with self._store.access() as tx:
            if tx.query("SELECT 1 FROM revocations WHERE digest = ?", passwords.digest(stored)):
                raise NotAdmittedError(_WRONG)
            people.forgive(tx, name)
            return _open(tx, person=person.id)

    def with_token(self, token: Token) -> str:
        """It lasts only as long as the token does."""
        with self._store.access() as tx:
            return _open(tx, token=token.id)

    def find(self, secret: str) -> SignedIn | None:
        with self._store.access(write=False) as tx:
            rows = tx.query(
                "SELECT person, token, opened_at FROM sign_ins WHERE digest = ? AND opened_at > ?",
                passwords.digest(secret),
                _ago(LIFETIME),
            )
        for person, token, opened_at in rows:
            for holder in self._holders(person, token):
                # After a restore, a newcomer may have been given the number of one who signed in.
                if timestamp(holder.created_at) <= opened_at:
                    return SignedIn(name=holder.name, role=holder.role, person=person)
        return None

    def close(self, secret: str) -> None:
        with self._store.access() as tx:
            tx.execute("DELETE FROM sign_ins WHERE digest = ?", passwords.digest(secret))

    def _holders(self, person: int | None, token: int | None) -> Sequence[Person | Token]:
        if person is None:
            return [each for each in self._tokens() if each.id == token and not each.revoked_at]
        with self._store.read() as log:
            return people.listed(log.tx, "id = ? AND removed_at IS NULL", person)


def _count_attempt(tx: Transaction, name: str, source: str) -> None:
    """As a failure until it succeeds, so that many at once get no more tries than one by one."""
    tx.execute("DELETE FROM sign_in_attempts WHERE tried_at < ?", _ago(FAILURES_COUNT_FOR))
    counted = "SELECT count(*) FROM sign_in_attempts WHERE"
    if (
        tx.value(f"{counted} name = ?", name) >= MOST_FAILURES_A_NAME
        or tx.value(f"{counted} source = ?", source) >= MOST_FAILURES_A_SOURCE
    ):
        minutes = FAILURES_COUNT_FOR.seconds // 60
        raise TooManyAttemptsError(
            Text(
                f"Too many attempts have failed; try again in {minutes} minutes.",
                f"ログインの失敗が続いたため、受け付けを止めています。{minutes}分後にお試しいただくか、"
                "管理者にパスワードの再設定を依頼してください。",
            )
        )
    tx.insert(ATTEMPTS, [(secrets.token_hex(16), name, source, _ago(timedelta()))])


def _open(tx: Transaction, *, person: int | None = None, token: int | None = None) -> str:
    secret = secrets.token_urlsafe(32)
    tx.execute("DELETE FROM sign_ins WHERE opened_at < ?", _ago(LIFETIME))
    tx.insert(SIGN_INS, [(passwords.digest(secret), person, token, _ago(timedelta()))])
    return secret


def _ago(span: timedelta) -> str:
    return timestamp(datetime.now(UTC) - span)


_WRONG = Text("The name or the password is wrong.", "名前またはパスワードが正しくありません。")
