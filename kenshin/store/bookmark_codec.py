"""The stored form of a shard's bookmarks. They are much alike, and only ever read together."""

import datetime as dt
import zlib

from msgspec import Struct, json

from domain.runs import Bookmark, ContractsCaughtUp, Hold

FEWEST_COMPRESSED = 16
_to_json = json.Encoder().encode
_read_bookmarks = json.Decoder(tuple[Bookmark, ...]).decode


class StoredCaughtUp(Struct, omit_defaults=True):
    rated_at: int
    date: dt.date
    bookmarks: tuple[Bookmark, ...] | bytes  # If many, base64 of a zlib stream of their JSON.
    withheld: dict[str, Hold] = {}


def to_stored(caught_up: ContractsCaughtUp) -> bytes:
    marks = caught_up.bookmarks
    stored = marks if len(marks) < FEWEST_COMPRESSED else zlib.compress(_to_json(marks), 1)
    return _to_json(StoredCaughtUp(caught_up.rated_at, caught_up.date, stored, caught_up.withheld))


def from_stored(stored: StoredCaughtUp) -> ContractsCaughtUp:
    marks = stored.bookmarks
    if isinstance(marks, bytes):
        try:
            marks = _read_bookmarks(zlib.decompress(marks))
        except zlib.error as error:
            raise ValueError("damaged bookmarks") from error
    return ContractsCaughtUp(stored.rated_at, stored.date, marks, stored.withheld)


def read_caught_up(data: bytes) -> ContractsCaughtUp:
    return from_stored(json.decode(data, type=StoredCaughtUp))
