"""What a process sees, so that two can prove that they work on one ledger with one release."""

from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from kenshin.errors import ConflictError
from kenshin.store.chain import GENESIS, hash_in
from kenshin.store.format import FORMAT_VERSION
from kenshin.store.log import Log
from kenshin.store.store import Store
from tariffs import rating
from tariffs.text import Text


class View(NamedTuple):
    release: tuple[int, str]
    position: int
    head: bytes


@cache
def _code() -> str:
    """A digest of the source: two installs from git may differ under one version number."""
    root, digest = Path(__file__).parents[2], sha256()
    for package in ("tariffs", "domain", "projections", "kenshin"):
        for path in sorted((root / package).rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()


def view_of(store: Store) -> View:
    with store.read() as log:
        return View((rating.CALCULATION_VERSION, _code()), log.position, log.head)


def hash_at(log: Log, position: int) -> bytes | None:
    if not position:
        return GENESIS
    return next((hash_in(state) for *_, state in log.rows_at([position])), None)


def refuse_unless_seen(store: Store, theirs: View) -> None:
    if theirs.release != (rating.CALCULATION_VERSION, _code()):
        raise _refusal("has another release of Kenshin", "の Kenshin のバージョンが異なります")
    # An older copy is refused as it lies, and not upgraded first.
    if store.format_version() == FORMAT_VERSION:
        with store.read() as log:
            if hash_at(log, theirs.position) == theirs.head:
                return
    raise _refusal(
        f"reaches another copy of the ledger: the two differ at position {theirs.position}",
        f"が台帳の別の複製を読んでいます（位置 {theirs.position} が一致しません）",
    )


def _refusal(en: str, ja: str) -> ConflictError:
    return ConflictError(
        Text(
            f"A worker {en}. Its work was not used; put that right and run the command again.",
            f"ワーカー{ja}。その結果は使っていません。解消してからやり直してください。",
        )
    )
