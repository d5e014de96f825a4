"""The stored form of an event, and the hash that chains it to the one before.

    {"hash":"…","digest":"…","stamp":{…},"data":{…}}

`digest` is the SHA-256 of the bytes of `data`. `hash` covers the previous hash, the event's
place, its stamp and that digest, but not the data itself: so personal details can be erased, by
writing null for their data, and the chain still holds.
"""

from hashlib import sha256

import msgspec

from domain.events import Stamp

GENESIS = b"0" * 64
ERASED = b"null"
_HASH = slice(9, 73)


class Envelope(msgspec.Struct, gc=False):
    stamp: Stamp
    data: msgspec.Raw


class _RawEnvelope(msgspec.Struct, gc=False):
    digest: str
    stamp: msgspec.Raw
    data: msgspec.Raw


open_envelope = msgspec.json.Decoder(Envelope).decode
_open_raw = msgspec.json.Decoder(_RawEnvelope).decode


def hash_in(state: bytes) -> bytes:
    return state[_HASH]


def digest_of(data: bytes) -> bytes:
    return sha256(data).hexdigest().encode()


def seal(
    previous: bytes, place: tuple[int, str, int, str], stamp: bytes, data: bytes, digest: bytes
) -> bytes:
    """`place` is the event's position, stream, version and topic."""
    position, stream, version, topic = place
    covered = f"\n{position}\n{stream}\n{version}\n{topic}\n".encode()
    link = sha256(b"%b%b%b\n%b" % (previous, covered, stamp, digest)).hexdigest().encode()
    return b'{"hash":"%b","digest":"%b","stamp":%b,"data":%b}' % (link, digest, stamp, data)


def is_sealed(
    previous: bytes, place: tuple[int, str, int, str], state: bytes, *, erasable: bool
) -> bool:
    """Whether these are the very bytes that sealing this event after `previous` gives."""
    try:
        parts = _open_raw(state)
    except (msgspec.DecodeError, UnicodeError, TypeError):
        return False
    data = bytes(parts.data)
    digest = parts.digest.encode() if erasable and data == ERASED else digest_of(data)
    return state == seal(previous, place, bytes(parts.stamp), data, digest)


def is_erased(state: bytes) -> bool:
    return state.endswith(b',"data":%b}' % ERASED)


def erased(state: bytes) -> bytes:
    return state.removesuffix(b"%b}" % bytes(_open_raw(state).data)) + b"%b}" % ERASED
