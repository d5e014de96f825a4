"""Kept beside the log rather than in it: they are no part of any bill's history."""

from collections.abc import Iterable

from kenshin.store.database import Row, Table, Transaction

TOKENS = Table(
    "tokens",
    {
        "id": "integer",
        "digest": "text",
        "name": "text",
        "role": "text",
        "created_at": "text",
        "revoked_at": "text",
    },
    key=("id",),
    indexes=(("digest",),),
)
ANSWERS = Table(
    "answers",
    {"scope": "text", "name": "text", "request": "text", "answer": "text", "asked_at": "text"},
    key=("scope", "name"),
    indexes=(("asked_at",),),
)
ERASED_ANSWER = "erased"  # In place of one that held a customer's details.
PEOPLE = Table(
    "people",
    {
        "id": "integer",
        "name": "text",
        "role": "text",
        "password": "text",
        "created_at": "text",
        "removed_at": "text",
    },
    key=("id",),
)
HANDOVERS = Table(  # What the desk has downloaded.
    "handovers",
    {"what": "text", "subject": "text", "taken_at": "text", "taken_by": "text"},
    key=("what", "subject"),
)
# It has a row in a copy, until someone has checked whom the copy admits.
COPIED = Table("ledger_copied", {"copied_at": "text"}, key=("copied_at",))
# A rebuild leaves these alone, and a copy takes them along. `Store.keep` writes them.
KEPT_TABLES: tuple[Table, ...] = (TOKENS, ANSWERS, PEOPLE, HANDOVERS, COPIED)

REVOCATIONS = Table("revocations", {"digest": "text", "revoked_at": "text"}, key=("digest",))
SIGN_INS = Table(
    "sign_ins",
    {"digest": "text", "person": "integer", "token": "integer", "opened_at": "text"},
    key=("digest",),
)
ATTEMPTS = Table(
    "sign_in_attempts",
    {"id": "text", "name": "text", "source": "text", "tried_at": "text"},
    key=("id",),
)
# `Store.access` writes these without waiting for an import or a run. No copy takes them along.
ACCESS_TABLES: tuple[Table, ...] = (REVOCATIONS, SIGN_INS, ATTEMPTS)


def note_revocations(tx: Transaction, revocations: Iterable[Row]) -> None:
    for digest, revoked_at in revocations:
        tx.execute("UPDATE tokens SET revoked_at = ? WHERE digest = ?", revoked_at, digest)
