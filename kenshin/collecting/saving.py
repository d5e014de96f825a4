"""Saving a request's file without losing another that may not have been sent yet."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path

from kenshin.collecting import debits, refunds
from kenshin.errors import ConflictError
from kenshin.formats.writing import write_whole
from kenshin.store.log import Log
from tariffs.text import Text


def save(log: Log, content: bytes, path: Path) -> list[Text]:
    """Returns a warning if the path held another request's file, which then gets a new name."""
    warnings = []
    if path.is_file() and (old := _bare(path.read_bytes())) != _bare(content):
        for label, what, file_of, number in _unanswered(log):
            with suppress(ConflictError):  # Cancelled, or erased: that file must not be sent.
                if _bare(file_of(log, number)) == old:
                    warnings.append(_keep(path, label, what))
                    break
    write_whole(path, [content])
    return warnings


def _bare(content: bytes) -> bytes:
    """An editor may have changed its line ends, or trimmed its lines."""
    return b"".join(content.split())


def _unanswered(log: Log) -> Iterator[tuple[str, Text, Callable[[Log, int], bytes], int]]:
    for (n,) in log.tx.query("SELECT DISTINCT request FROM debits WHERE closed_at = 0"):
        what = Text(f"open request {n}", f"結果待ちの依頼 {n}")
        yield f"request-{n}", what, debits.file_to_send, n
    for (n,) in log.tx.query("SELECT request FROM refund_requests ORDER BY request DESC"):
        what = Text(f"refund request {n}", f"返金の依頼 {n}")
        yield f"refunds-{n}", what, refunds.file_to_send, n


def _keep(path: Path, label: str, what: Text) -> Text:
    names = (path.with_stem(f"{path.stem}.{label}" + f".{n}" * (n > 1)) for n in count(1))
    kept = path.rename(next(name for name in names if not name.exists()))
    return Text(
        f"{path} held the file of {what.en}, which is kept as {kept}; send it too, unless you have",
        f"{path} にあった{what.ja} のファイルは {kept} に残しました。未送信であればあわせて送ってください",
    )
