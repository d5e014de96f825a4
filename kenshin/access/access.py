"""Tokens: named, stored hashed, and revocable. There is no default token."""

import hashlib
import secrets
from datetime import UTC, datetime

from kenshin.access.answers import Answers
from kenshin.arguments import checked
from kenshin.errors import ConflictError, NotFoundError
from kenshin.results.access import NewToken, Token, TokenRole
from kenshin.store.database import Transaction
from kenshin.store.kept import TOKENS
from kenshin.store.log import timestamp
from kenshin.store.store import Store
from kenshin.validation import shown
from tariffs.fields import Name
from tariffs.text import Text

_LISTED = [name for name in TOKENS.columns if name != "digest"]


class Access:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.answers = Answers(store)

    def create_token(self, role: TokenRole, name: str | None = None) -> NewToken:
        """Creates the ledger if there is none. Two may share a name, as one replaces the other."""
        role, name = checked("role", TokenRole, role), checked("name", Name | None, name)
        secret, now = f"kenshin_{secrets.token_urlsafe(32)}", timestamp(datetime.now(UTC))
        self._store.create()
        with self._store.write() as log:
            number = (log.tx.value("SELECT max(id) FROM tokens") or 0) + 1
            name = name or f"{role}-{number}"
            log.tx.insert(TOKENS, [(number, _digest(secret), name, role, now, None)])
            return NewToken(**dict(_tokens(log.tx, "id = ?", number)[0]), token=secret)

    def authenticate(self, token: str) -> Token | None:
        """None if it is unknown or revoked."""
        self._store.require()
        with self._store.database.read() as tx:
            return next(
                iter(_tokens(tx, "digest = ? AND revoked_at IS NULL", _digest(token))), None
            )

    def tokens(self) -> list[Token]:
        """Revoked ones too."""
        with self._store.read() as log:
            return _tokens(log.tx, "TRUE")

    def revoke_token(self, id_or_name: int | str) -> Token:
        """It takes effect with the next request, on every server."""
        wanted = str(id_or_name)
        with self._store.write() as log:
            live = _tokens(log.tx, "revoked_at IS NULL")
            found = [each for each in live if wanted in (str(each.id), each.name)]
            if not found:
                raise NotFoundError(
                    Text(
                        "No token in use has that id or name; see `kenshin token list`.",
                        "その番号・名前の有効なトークンはありません。",
                    )
                )
            found = [each for each in found if str(each.id) == wanted] or found
            if len(found) > 1:
                ids = ", ".join(str(each.id) for each in found)
                raise ConflictError(
                    Text(
                        f"Tokens {ids} are all named {shown(wanted)}; revoke one by its id.",
                        f"同じ名前のトークンが複数あります（{ids}）。番号で指定してください。",
                    )
                )
            now = timestamp(datetime.now(UTC))
            log.tx.execute("UPDATE tokens SET revoked_at = ? WHERE id = ?", now, found[0].id)
            return _tokens(log.tx, "id = ?", found[0].id)[0]


def _digest(secret: str) -> str:
    """A token is 256 random bits, so it needs neither a salt nor a slow hash."""
    return hashlib.sha256(secret.encode(errors="surrogatepass")).hexdigest()


def _tokens(tx: Transaction, where: str, *parameters: object) -> list[Token]:
    rows = tx.query(
        f"SELECT {', '.join(_LISTED)} FROM tokens WHERE {where} ORDER BY id", *parameters
    )
    return [Token(**dict(zip(_LISTED, row, strict=True))) for row in rows]
