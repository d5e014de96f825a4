"""Zip files, unpacked within the limits."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from kenshin.formats import limits
from kenshin.formats.contents import CHUNK_BYTES, Content
from kenshin.formats.source import UnreadableError, printable

_ENCRYPTED, _UTF8_NAME = 0x1, 0x800
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    ValueError,
    OSError,
    OverflowError,
)


def looks_like_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


class Unpacker:
    """Holds one file, with every zip inside it, to the limits on what it unpacks to."""

    def __init__(self, packed_bytes: int) -> None:
        by_ratio = max(packed_bytes * limits.MAX_PACKING_RATIO, limits.ANY_RATIO_BYTES)
        self._bytes_left = min(by_ratio, limits.MAX_UNPACKED_BYTES)
        self._members_left = limits.MAX_ZIP_MEMBERS

    def unpack(self, content: bytes) -> dict[str, Content]:
        """By name, in the order of the names. Each is unpacked only as it is read."""
        # Counted before zipfile makes an object of each. Chance adds at most a handful.
        self._members_left -= content.count(b"PK\x01\x02")
        if self._members_left < 0:
            raise UnreadableError(
                f"holds more than the limit of {limits.MAX_ZIP_MEMBERS:,} files; split it",
                f"ファイル数が上限の{limits.MAX_ZIP_MEMBERS:,}を超えています。分けてください",
            )
        try:
            archive = zipfile.ZipFile(io.BytesIO(content))
            members = [info for info in archive.infolist() if info.filename[-1:] != "/"]
            self._check(members)
            unpacked = {
                _name(info): Content(info.file_size, partial(_chunks, archive, info))
                for info in members
            }
        except _DAMAGE:
            raise _damaged() from None
        if len(unpacked) < len(members):  # Two of one name.
            raise _damaged()
        return dict(sorted(unpacked.items()))

    def _check(self, members: list[zipfile.ZipInfo]) -> None:
        self._bytes_left -= sum(info.file_size for info in members)
        if self._bytes_left < 0:
            megabytes, ratio = limits.MAX_UNPACKED_BYTES // 1_000_000, limits.MAX_PACKING_RATIO
            raise UnreadableError(
                f"unpacks to more than the limit of {megabytes} MB, or of {ratio} times its size;"
                " split it, or unpack it and import the files",
                f"展開後の大きさが上限（{megabytes}MB、元の{ratio}倍）を超えています。"
                "分けるか、展開してから取り込んでください",
            )
        for info in members:
            # zipfile bounds the memory of no other method.
            usual = info.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
            if info.flag_bits & _ENCRYPTED or not usual:
                raise UnreadableError(
                    "has a password or an unusual compression; unpack it and import the files",
                    "パスワード付きか特殊な圧縮形式です。展開してから取り込んでください",
                )


def _chunks(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    try:
        with archive.open(info) as member:
            yield from iter(partial(member.read, CHUNK_BYTES), b"")
    except _DAMAGE:
        raise _damaged() from None


def _name(info: zipfile.ZipInfo) -> str:
    name = info.filename
    if not info.flag_bits & _UTF8_NAME:  # Japanese Windows writes names in cp932, unmarked.
        with suppress(UnicodeError):
            name = name.encode("cp437").decode("cp932")
    return printable(name)


def _damaged() -> UnreadableError:
    return UnreadableError(
        "the zip or workbook is damaged or cut short; download or save it again",
        "zip または Excel ブックが壊れているか途中で切れています。取得か保存をし直してください",
    )
