"""Who is asking. Nothing is remembered from before a request arrived, so a revocation bites at once."""

import logging
from itertools import count
from typing import get_args

from starlette.exceptions import HTTPException

from kenshin import StoreError
from kenshin.access.access import Access
from kenshin.access.passwords import digest
from kenshin.results.access import Token, TokenRole

_RANKS = get_args(TokenRole)


class Admission:
    """Requests that wait together with one token share a look-up that began after they all came."""

    def __init__(self, access: Access) -> None:
        self._access, self._ticks = access, count(1)
        self._looked_up: dict[str, tuple[int, Token]] = {}  # By digest: when, and what was found.

    def now(self) -> int:
        return next(self._ticks)

    def admit(self, authorization: str, role: TokenRole, *, arrived: int) -> Token:
        scheme, _, secret = authorization.partition(" ")
        token = self._token(secret.strip(), arrived) if scheme.lower() == "bearer" else None
        if token is None:
            raise HTTPException(
                401,
                "Send `Authorization: Bearer TOKEN`, with a token from `kenshin token create`"
                " that has not been revoked.",
                {"WWW-Authenticate": "Bearer"},
            )
        if _RANKS.index(token.role) < _RANKS.index(role):
            raise HTTPException(403, f"This takes the role `{role}`, and yours is `{token.role}`.")
        return token

    def _token(self, secret: str, arrived: int) -> Token | None:
        began, token = self._looked_up.get(key := digest(secret), (0, None))
        if began > arrived:
            return token
        began = self.now()
        try:
            token = self._access.authenticate(secret)
        except StoreError as error:  # It says where the database is: not for a stranger.
            logging.getLogger("kenshin").error("%s", error)
            raise HTTPException(503, "The ledger cannot be read; try again later.") from None
        if token:
            self._looked_up[key] = began, token
        return token
