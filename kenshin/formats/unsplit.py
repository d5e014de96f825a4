"""Lines of CSV that are split into cells only if a reader asks for them as text.

A table of half hours is nearly all short figures. Making a string of each would take most of
its import's time, so `Figures` looks them up where they lie.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

_WORD_BYTES = 8
_LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(_WORD_BYTES + 1)], np.uint64)
_TABLE_BITS = 17
_SCATTER = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing.
_NO_CELL = np.uint64(2**64 - 1)  # No UTF-8 has these bytes.


class Unsplit(Sequence[str]):
    """The cells, end to end, of lines without quotes that all have the same number of them."""

    def __init__(self, lines: str, encoded: bytes, separator: str, rows: int, width: int) -> None:
        self._lines, self._encoded, self._separator = lines, encoded, separator
        self._shape = rows, width

    @classmethod
    def of(cls, lines: str, separator: str, rows: int) -> "Unsplit | None":
        """None if the lines differ in their number of cells."""
        encoded, marks = lines.encode() + b"\n", f"{separator}\n".encode()
        skeleton = encoded.translate(None, bytes(set(range(256)) - set(marks)))
        line = skeleton[: skeleton.index(b"\n") + 1]
        return cls(lines, encoded, separator, rows, len(line)) if skeleton == line * rows else None

    @property
    def width(self) -> int:
        return self._shape[1]

    @cached_property
    def _cells(self) -> list[str]:
        return self._lines.replace("\n", self._separator).split(self._separator)

    def __len__(self) -> int:
        return self._shape[0] * self.width

    def __iter__(self) -> Iterator[str]:
        return iter(self._cells)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> list[str]: ...
    def __getitem__(self, index: Any) -> Any:
        return self._cells[index]

    @cached_property
    def _bounds(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """Where each cell starts and ends, a row a line."""
        content = np.frombuffer(self._encoded, np.uint8)
        ends = np.flatnonzero((content == ord(self._separator)) | (content == ord("\n")))
        starts = np.zeros_like(ends)
        np.add(ends[:-1], 1, out=starts[1:])
        return starts.reshape(self._shape), ends.reshape(self._shape)

    def column(self, position: int) -> list[str]:
        starts, ends = (each[:, position].tolist() for each in self._bounds)
        if self._lines.isascii():  # Then a byte is a character.
            return [self._lines[start:end] for start, end in zip(starts, ends, strict=True)]
        return [self._encoded[start:end].decode() for start, end in zip(starts, ends, strict=True)]

    def words(self, positions: list[int]) -> NDArray[np.uint64] | None:
        """The bytes of each cell of these columns as one number. None if any cell is too long."""
        first = positions[0]
        in_a_row = positions == list(range(first, first + len(positions)))
        columns = slice(first, first + len(positions)) if in_a_row else positions
        starts, ends = (each[:, columns] for each in self._bounds)
        if (lengths := ends - starts).max() > _WORD_BYTES:
            return None
        padded = self._encoded + bytes(_WORD_BYTES)
        from_each_byte = np.ndarray((len(self._encoded),), "<u8", padded, strides=(1,))
        words: NDArray[np.uint64] = from_each_byte[starts]
        words &= _LOW_BYTES[lengths]
        return words


class Figures:
    """Converts `Unsplit.words`. Each spelling is read once, by the same rule as any other cell."""

    def __init__(self, convert: Callable[[str], Any]) -> None:
        self._convert = convert
        self._words = np.full(1 << _TABLE_BITS, _NO_CELL)
        self._values = np.zeros(1 << _TABLE_BITS, np.int32)

    def of(self, words: NDArray[np.uint64]) -> NDArray[np.int32] | None:
        """None if one of them is not a whole number."""
        places = ((words * _SCATTER) >> np.uint64(64 - _TABLE_BITS)).view(np.int64)
        values = self._values[places]
        if (unknown := self._words[places] != words).any():
            new, first, each = np.unique(words[unknown], return_index=True, return_inverse=True)
            cells = (word.to_bytes(_WORD_BYTES, "little").rstrip(b"\0") for word in new.tolist())
            read = [self._convert(cell.decode()) for cell in cells]
            if any(type(value) is not int for value in read):
                return None
            values[unknown] = np.array(read)[each]
            for place, word, value in zip(places[unknown][first], new, read, strict=True):
                self._words[place], self._values[place] = word, value
        return values
