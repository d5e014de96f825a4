"""A file's bytes, a chunk at a time, so that a large one is never in memory whole."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from pathlib import Path

from kenshin.formats import limits
from kenshin.formats.source import UnreadableError

CHUNK_BYTES = 1 << 20


class Content:
    def __init__(self, size: int, read: Callable[[], Iterator[bytes]]) -> None:
        """`read` starts from the beginning each time, and gives chunks of CHUNK_BYTES."""
        if size > limits.MAX_FILE_BYTES:
            raise limits.too_large()
        self.size, self._read = size, read

    @classmethod
    def of(cls, content: bytes) -> "Content":
        starts = range(0, len(content), CHUNK_BYTES)
        return cls(len(content), lambda: (content[at : at + CHUNK_BYTES] for at in starts))

    @classmethod
    def at(cls, path: Path) -> "Content":
        try:
            if path.is_dir():
                raise UnreadableError(
                    "is a folder; name the files in it",
                    "フォルダーです。中のファイルを指定してください",
                )
            if size := path.stat().st_size:
                return cls(size, partial(_chunks_at, path))
            with path.open("rb") as file:  # A pipe tells no size, and may never end.
                return cls.of(file.read(limits.MAX_FILE_BYTES + 1))
        except (OSError, ValueError) as error:
            raise _cannot_be_read(error) from None

    @cached_property
    def head(self) -> bytes:
        """The first chunk: enough to tell any kind of file by."""
        return next(self._read(), b"")

    def chunks(self) -> Iterator[bytes]:
        return iter([self.head]) if len(self.head) < CHUNK_BYTES else self._read()

    def whole(self) -> bytes:
        return b"".join(self.chunks())


def _chunks_at(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            yield from iter(partial(file.read, CHUNK_BYTES), b"")
    except OSError as error:
        raise _cannot_be_read(error) from None


def _cannot_be_read(error: OSError | ValueError) -> UnreadableError:
    if isinstance(error, FileNotFoundError | ValueError):
        return UnreadableError(
            "no such file; check its name and folder",
            "ファイルがありません。名前とフォルダーを確認してください",
        )
    return UnreadableError(
        f"cannot be read ({error.strerror}); check its permissions, and close it in Excel",
        "ファイルを読み込めません。アクセス権を確認し、Excel で開いていれば閉じてください",
    )
