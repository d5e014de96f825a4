"""Where a large import keeps what it has read, so that its memory does not grow with its files."""

import heapq
import pickle
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from tempfile import SpooledTemporaryFile, gettempdir
from typing import Generic, TypeVar
from weakref import finalize

from kenshin.batching import batches
from kenshin.errors import StoreError
from tariffs.text import Text

T = TypeVar("T")
BYTES_IN_MEMORY = 8_000_000
ITEMS_IN_MEMORY = 120_000  # Some 200 MB. Going through the disk makes an import a fifth slower.
_ITEMS_A_PAGE = 500


class Scratch:
    """Bytes in a file that has no name, and so is gone however the process ends."""

    def __init__(self) -> None:
        closing = ExitStack()
        self._file = closing.enter_context(SpooledTemporaryFile(BYTES_IN_MEMORY, buffering=0))  # noqa: SIM115
        finalize(self, closing.close)
        self.size = 0

    def append(self, content: bytes) -> tuple[int, int]:
        """Returns where it lies, for `read`."""
        with _explained():
            self._file.seek(self.size)
            rest = memoryview(content)
            while rest:
                rest = rest[self._file.write(rest) :]
        self.size += len(content)
        return self.size - len(content), len(content)

    def read(self, start: int, size: int) -> bytes:
        self._file.seek(start)
        return self._file.read(size)


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StoreError(
            Text(
                f"A large import needs room in {gettempdir()} ({error.strerror}). Nothing was"
                " recorded: free some, or name another folder in TMPDIR.",
                f"大きな取り込みには一時フォルダー {gettempdir()} の空きが必要です。何も記録していません。"
                "空きを作るか、TMPDIR で別のフォルダーを指定してください。",
            )
        ) from error


class Sorter(Generic[T]):
    """Gives items back in the order of their keys, and of their arrival within a key."""

    def __init__(self, key: Callable[[T], str]) -> None:
        self._key, self._scratch = key, Scratch()
        self._latest: list[T] = []
        self._runs: list[list[tuple[int, int]]] = []

    def add(self, item: T) -> None:
        self._latest.append(item)
        if len(self._latest) >= ITEMS_IN_MEMORY:
            pages = batches(sorted(self._latest, key=self._key), _ITEMS_A_PAGE)
            self._runs.append([self._scratch.append(pickle.dumps(page)) for page in pages])
            self._latest = []

    def __iter__(self) -> Iterator[T]:
        runs = map(self._read, self._runs)
        return iter(heapq.merge(*runs, sorted(self._latest, key=self._key), key=self._key))

    def _read(self, pages: list[tuple[int, int]]) -> Iterator[T]:
        for page in pages:
            yield from pickle.loads(self._scratch.read(*page))
