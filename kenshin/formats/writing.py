"""Writing a file that appears whole or not at all."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from uuid import uuid4


def write_whole(path: Path, chunks: Iterable[bytes]) -> None:
    """An OSError names the path asked for, and not the draft beside it."""
    draft = path.parent / f".{uuid4().hex}.part"
    try:
        with draft.open("wb") as file:
            file.writelines(chunks)
        draft.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            draft.unlink()
