"""Files as answers."""

from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import Any
from urllib.parse import quote

from fastapi import Response
from fastapi.responses import StreamingResponse

from tariffs.text import Text

_IN_MEMORY = 4_000_000
_CHUNK = 256 * 1024
_MOST_WARNINGS = 5  # Proxies refuse long headers.
_PLAIN = " !\"#$&'()*+-./:;<=>?@[]^_`{|}~"


def file_of(*media_types: str) -> dict[str, Any]:
    """A route's options, for OpenAPI."""
    content = {each: {"schema": {"type": "string", "format": "binary"}} for each in media_types}
    answer = {"description": "The file.", "content": content}
    return {"response_class": Response, "responses": {200: answer}}


def download(name: str, media_type: str, content: Iterable[bytes]) -> Response:
    """Made whole before any is sent, so that a failure is an error and never a short file."""
    with ExitStack() as stack:
        file = stack.enter_context(SpooledTemporaryFile(_IN_MEMORY))
        for chunk in content:
            file.write(chunk)
        stack.pop_all()

    def chunks() -> Iterator[bytes]:
        with file:
            file.seek(0)
            while chunk := file.read(_CHUNK):
                yield chunk

    headers = {
        "Content-Type": media_type,
        "Content-Length": str(file.tell()),
        "Content-Disposition": f"attachment; filename*=UTF-8''{quote(name, safe='')}",
    }
    return StreamingResponse(chunks(), headers=headers)


def with_warnings(response: Response, warnings: Iterable[Text]) -> Response:
    warnings = list(warnings)
    response.headers["Kenshin-Warning-Count"] = str(len(warnings))
    for warning in warnings[:_MOST_WARNINGS]:
        response.headers.append("Kenshin-Warning", quote(warning.en[:300].strip(), safe=_PLAIN))
    return response
