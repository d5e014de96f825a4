"""Answers kept for those who ask again, whether or not the server has restarted since."""

from datetime import UTC, datetime, timedelta

from kenshin.errors import KenshinError
from kenshin.store.kept import ANSWERS
from kenshin.store.log import timestamp
from kenshin.store.store import Store
from tariffs.text import Text

KEPT_FOR = timedelta(days=30)
_ONE = "FROM answers WHERE scope = ? AND name = ?"


class KeyReusedError(KenshinError):
    """An idempotency key came with another request than its first."""


class Answers:
    """Each has a name, such as an idempotency key, within a scope, such as one token's."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def claim(self, scope: str, name: str, request: str) -> str | None:
        """Binds the name to a request's digest. Returns that request's answer, if it has one."""
        now = datetime.now(UTC)
        with self._store.keep() as tx:
            tx.execute("DELETE FROM answers WHERE asked_at < ?", timestamp(now - KEPT_FOR))
            row = (scope, name, request, None, timestamp(now))
            tx.insert(ANSWERS, [row], on_conflict="DO NOTHING")
            first, answer = tx.query(f"SELECT request, answer {_ONE}", scope, name)[0]
        if first != request:
            raise KeyReusedError(
                Text(
                    "This Idempotency-Key was used for another request; send a new key.",
                    "この Idempotency-Key は別の要求で使用済みです。新しいキーを指定してください。",
                )
            )
        return None if answer is None else str(answer)

    def keep(self, scope: str, name: str, answer: str) -> None:
        """The first answer stands."""
        row = (scope, name, None, answer, timestamp(datetime.now(UTC)))
        first = "DO UPDATE SET answer = coalesce(answers.answer, excluded.answer)"
        with self._store.keep() as tx:
            tx.insert(ANSWERS, [row], on_conflict=first)

    def recall(self, scope: str, name: str) -> str | None:
        with self._store.read() as log:
            answer: str | None = log.tx.value(f"SELECT answer {_ONE}", scope, name)
        return answer
