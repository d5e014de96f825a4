"""Tokens: named, stored hashed, and revocable. There is no default token."""

import secrets
from contextlib import suppress
from datetime import UTC, datetime

from kenshin.access.answers import Answers
from kenshin.access.handovers import Handovers
from kenshin.access.passwords import digest as _digest
from kenshin.access.people import People
from kenshin.access.sign_ins import SignIns
from kenshin.arguments import checked
from kenshin.errors import ConflictError, NotFoundError
from kenshin.results.access import NewToken, Token, TokenRole
from kenshin.store.database import BusyError, Row
from kenshin.store.kept import COPIED, REVOCATIONS, TOKENS, note_revocations
from kenshin.store.log import timestamp
from kenshin.store.store import Store
from kenshin.validation import shown
from tariffs.dates import JAPAN
from tariffs.fields import Name
from tariffs.text import Text


class Access:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.answers, self.handovers = Answers(store), Handovers(store)
        self.people, self.sign_ins = People(store), SignIns(store, self.tokens)

    def create_token(self, role: TokenRole, name: str | None = None) -> NewToken:
        """Creates the ledger if there is none. Two may share a name, as one replaces the other."""
        role, name = checked("role", TokenRole, role), checked("name", Name | None, name)
        secret, now = f"kenshin_{secrets.token_urlsafe(32)}", timestamp(datetime.now(UTC))
        self._store.create()
        with self._store.keep() as tx:
            number = (tx.value("SELECT max(id) FROM tokens") or 0) + 1
            row = number, _digest(secret), name or f"{role}-{number}", role, now, None
            tx.insert(TOKENS, [row])
        return NewToken(**dict(self._tokens("id = ?", number)[_digest(secret)]), token=secret)

    def authenticate(self, token: str) -> Token | None:
        """None if it is unknown or revoked."""
        digest = _digest(token)
        with self._store.access(write=False) as tx:
            if tx.value("SELECT 1 FROM revocations WHERE digest = ?", digest):
                return None
        with self._store.database.read() as tx:
            rows = tx.query("SELECT * FROM tokens WHERE digest = ? AND revoked_at IS NULL", digest)
        return _token(rows[0]) if rows else None

    def tokens(self) -> list[Token]:
        """Revoked ones too."""
        return list(self._tokens("TRUE").values())

    def revoke_token(self, id_or_name: int | str) -> Token:
        """It takes effect with the next request, on every server, and waits for no writer."""
        digest, now = self._find(str(id_or_name)), timestamp(datetime.now(UTC))
        with self._store.access() as tx:
            tx.insert(REVOCATIONS, [(digest, now)], on_conflict="DO NOTHING")
            revoked = list(tx.scan(REVOCATIONS))
        # In the ledger itself too if its turn is free, for whoever copies just that file.
        with suppress(BusyError), self._store.keep(wait=False) as tx:
            note_revocations(tx, revoked)
        return self._tokens("digest = ?", digest)[digest]

    def restored_warning(self) -> Text | None:
        """A copy knows nothing of who was shut out after it was made."""
        with self._store.read() as log:
            copied_at = log.tx.value(f"SELECT min(copied_at) FROM {COPIED.name}")
        if not copied_at:
            return None
        day = datetime.fromisoformat(copied_at).astimezone(JAPAN).strftime("%Y-%m-%d %H:%M")
        old = self._tokens("created_at < ?", copied_at).values()
        names = ", ".join(each.name for each in old if not each.revoked_at) or "-"
        return Text(
            f"This ledger is a copy made on {day}. A token revoked, or a person shut out, since"
            f" then is admitted again (tokens in use: {names}). Revoke them here too, then run"
            " `kenshin token confirm`.",
            f"この台帳は {day} に作られた複製です。その後に無効にしたトークンや利用者が、ここでは有効な"
            f"ままです（有効なトークン: {names}）。無効にし直してから kenshin token confirm を実行してください。",
        )

    def confirm_tokens(self) -> None:
        """Says that those whom a copy admits have been checked, which ends its warning."""
        with self._store.keep() as tx:
            tx.execute(f"DELETE FROM {COPIED.name}")

    def _find(self, wanted: str) -> str:
        live = {key: each for key, each in self._tokens("TRUE").items() if not each.revoked_at}
        found = [key for key, each in live.items() if str(each.id) == wanted] or [
            key for key, each in live.items() if each.name == wanted
        ]
        if not found:
            raise NotFoundError(
                Text(
                    "No token in use has that id or name; see `kenshin token list`.",
                    "その番号・名前の有効なトークンはありません。",
                )
            )
        if len(found) > 1:
            ids = ", ".join(str(live[key].id) for key in found)
            raise ConflictError(
                Text(
                    f"Tokens {ids} are all named {shown(wanted)}; revoke one by its id.",
                    f"同じ名前のトークンが複数あります（{ids}）。番号で指定してください。",
                )
            )
        return found[0]

    def _tokens(self, where: str, *parameters: object) -> dict[str, Token]:
        """By digest."""
        self._store.require()
        with self._store.database.read() as tx:
            rows = tx.query(f"SELECT * FROM tokens WHERE {where} ORDER BY id", *parameters)
        found = {row[1]: _token(row) for row in rows}
        with self._store.access(write=False) as tx:
            for digest, at in tx.query("SELECT * FROM revocations WHERE digest IN ?", list(found)):
                found[digest].revoked_at = datetime.fromisoformat(at)
        return found


def _token(row: Row) -> Token:
    return Token.model_validate(dict(zip(TOKENS.columns, row, strict=True)))
