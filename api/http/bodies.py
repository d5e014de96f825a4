"""A request's body: read up to a limit, and its JSON numbers read exactly."""

import json
from collections import Counter
from decimal import Decimal
from typing import Any, NoReturn

from fastapi import Request
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import Message

from kenshin.formats.limits import MAX_NUMBER_CHARACTERS
from kenshin.validation import shown

MAX_JSON_BYTES = 20_000_000


class ReadRequest(Request):
    """What FastAPI is handed in place of the request, once its body has passed."""

    def __init__(self, request: Request, content: bytes, *, is_upload: bool) -> None:
        async def receive() -> Message:
            return {"type": "http.request", "body": content}

        scope = request.scope
        if not is_upload:  # JSON is all that the route takes, whatever curl may have called it.
            others = [header for header in scope["headers"] if header[0] != b"content-type"]
            scope["headers"] = [*others, (b"content-type", b"application/json")]
        super().__init__(scope, receive)
        self._content = content

    async def json(self) -> Any:
        return exact_json(self._content)


async def read_body(request: Request, limit: int) -> bytes:
    too_large = HTTPException(
        413, f"The body is over the limit of {limit // 1_000_000} MB; send it in parts."
    )
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    content = bytearray()
    try:
        async for chunk in request.stream():
            content += chunk
            if len(content) > limit:
                raise too_large
    except ClientDisconnect:
        raise HTTPException(400, "The body was cut off; nothing was done.") from None
    return bytes(content)


def exact_json(content: bytes) -> Any:
    try:
        return json.loads(
            content.decode("utf-8-sig"),
            parse_float=_decimal,
            parse_int=lambda text: int(_short(text)),
            parse_constant=_constant,
            object_pairs_hook=_object,
        )
    except json.JSONDecodeError as error:
        raise _not_json(f"{error.msg} at line {error.lineno}, column {error.colno}") from None
    except UnicodeDecodeError as error:
        raise _not_json(f"byte {error.start} is not UTF-8") from None
    except RecursionError:
        raise _not_json("it is nested too deeply") from None


def _short(number: str) -> str:
    if len(number) > MAX_NUMBER_CHARACTERS:
        raise _not_json(f"the number {shown(number)} has too many digits")
    return number


def _decimal(number: str) -> Decimal:
    try:
        return Decimal(_short(number))
    except ArithmeticError:
        raise _not_json(f"the number {shown(number)} is out of range") from None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    if len(values) < len(pairs):
        name = Counter(name for name, _ in pairs).most_common(1)[0][0]
        raise _not_json(f"an object gives {shown(name)} twice")
    return values


def _constant(word: str) -> NoReturn:
    raise _not_json(f"{word} is not a number")


def _not_json(why: str) -> HTTPException:
    return HTTPException(422, f"The body is not valid JSON: {why}.")
