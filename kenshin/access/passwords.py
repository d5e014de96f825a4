"""Passwords: which will do, and how they are hashed."""

import hashlib
import secrets
import unicodedata
from threading import BoundedSemaphore

from kenshin.arguments import ArgumentError
from tariffs.text import Text

LEAST_CHARACTERS = 10
MOST_CHARACTERS = 200
# scrypt's N, r and p: 32 MiB for each hash. A hash names its own cost, so this can be raised.
COST = (2**15, 8, 3)
_HASHING = BoundedSemaphore(2)  # A flood of attempts takes neither all cores nor all memory.
_RUNS = ("01234567890123456789", "abcdefghijklmnopqrstuvwxyz", "qwertyuiopasdfghjkl")
_OBVIOUS = ("password", "passw0rd", "kenshin", "administrator", "admin", "パスワード")


def hashed(password: str) -> str:
    salt = secrets.token_bytes(16)
    parts = ("scrypt", *COST, salt.hex(), _scrypt(password, salt, *COST).hex())
    return "$".join(map(str, parts))


def matches(password: str, stored: str | None) -> bool:
    """As slow without a stored hash as with one, so that the time tells nobody's name."""
    if stored is None:
        hashed(password)
        return False
    _, n, r, p, salt, expected = stored.split("$")
    found = _scrypt(password, bytes.fromhex(salt), int(n), int(r), int(p))
    return secrets.compare_digest(found.hex(), expected)


def digest(secret: str) -> str:
    """For a secret of 256 random bits, which needs neither a salt nor a slow hash."""
    return hashlib.sha256(secret.encode(errors="surrogatepass")).hexdigest()


def refuse_weak(password: str, name: str) -> None:
    plain = _plain(password).casefold()
    if not LEAST_CHARACTERS <= len(plain) <= MOST_CHARACTERS:
        why = Text(
            f"use {LEAST_CHARACTERS} to {MOST_CHARACTERS} characters",
            f"パスワードは{LEAST_CHARACTERS}文字以上、{MOST_CHARACTERS}文字以内にしてください",
        )
        raise ArgumentError("password", why)
    stem = plain.strip("0123456789!-_. ")
    obvious = stem in (*_OBVIOUS, _plain(name).casefold())
    if obvious or len(set(plain)) < 4 or any(plain in run for run in _RUNS):
        why = Text(
            "this one is easy to guess; a few unrelated words make a good one",
            "推測されやすいパスワードです。関係のない単語をいくつか並べると安全です",
        )
        raise ArgumentError("password", why)


def _plain(password: str) -> str:
    """The same whether or not the keyboard was left in full width."""
    return unicodedata.normalize("NFKC", password)


def _scrypt(password: str, salt: bytes, n: int, r: int, p: int) -> bytes:
    secret = _plain(password).encode(errors="surrogatepass")
    with _HASHING:
        return hashlib.scrypt(secret, salt=salt, n=n, r=r, p=p, maxmem=256 * n * r + 2**20)
