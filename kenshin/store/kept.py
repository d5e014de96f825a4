"""Kept beside the log rather than in it: they are no part of any bill's history."""

from kenshin.store.database import Table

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
