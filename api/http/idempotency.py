"""Idempotency-Key: a request sent again gets its first answer."""

import asyncio
import hashlib
import re
from collections.abc import Awaitable, Callable

import msgspec
from fastapi import Request, Response
from python_multipart.multipart import parse_options_header

from api.http.problems import problem
from api.http.service import Service
from kenshin import ArgumentError
from kenshin.results.access import Token
from kenshin.store.kept import ERASED_ANSWER
from tariffs.text import Text

HEADER = "Idempotency-Key"
KEY = r"^[\x20-\x7e]{1,255}$"
_NOT_A_KEY = Text(
    "expected 1 to 255 printable ASCII characters", "1〜255文字の ASCII 文字列にしてください"
)


def frozen(response: Response) -> str:
    answer = response.status_code, dict(response.headers), bytes(response.body).decode()
    return msgspec.json.encode(answer).decode()


def thawed(answer: str) -> Response:
    if answer == ERASED_ANSWER:
        return problem(410, "That request was answered, and the answer has since been erased.")
    status, headers, body = msgspec.json.decode(answer)
    return Response(body, status, headers)


async def once(
    service: Service, token: Token, request: Request, answer: Callable[[], Awaitable[Response]]
) -> Response:
    """A key claimed and never answered, as by a server that died, lets the request through again.

    That is safe, since the ledger skips a fact that it has, and a second run issues nothing.
    """
    scope, key, answers = f"token {token.id}", request.headers[HEADER], service.access.answers
    if not re.fullmatch(KEY, key):
        raise ArgumentError(HEADER, _NOT_A_KEY)
    digest = await _digest(request)
    async with service.keys_in_use.setdefault((scope, key), asyncio.Lock()):
        if first := await service.write(answers.claim, scope, key, digest):
            response = thawed(first)
            response.headers["Idempotent-Replayed"] = "true"
            return response
        response = await answer()
        if response.status_code < 500:
            await service.write(answers.keep, scope, key, frozen(response))
        return response


async def _digest(request: Request) -> str:
    content = await request.body()
    # A client draws a new boundary each time that it sends the same files.
    if boundary := parse_options_header(request.headers.get("content-type"))[1].get(b"boundary"):
        content = content.replace(b"--" + boundary, b"--")
    target = msgspec.json.encode([request.scope["path"], sorted(request.query_params.items())])
    digest = hashlib.sha256(target)
    digest.update(content)
    return digest.hexdigest()
