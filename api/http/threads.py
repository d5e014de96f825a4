"""The threads that requests wait on. No work of the ledger's is done on the event loop."""

import asyncio
from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from functools import partial
from typing import Any, ParamSpec, TypeAlias, TypeVar

P = ParamSpec("P")
R = TypeVar("R")
_Read: TypeAlias = tuple[Callable[[], Any], asyncio.Future[Any]]
_MOMENT = 0.005  # Seconds.


class Queue(ThreadPoolExecutor):
    """Those who wait here hold neither a thread nor a connection, so reads go on."""

    async def __call__(self, work: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> R:
        return await asyncio.wrap_future(self.submit(work, *args, **kwargs))


class Readers(ThreadPoolExecutor):
    """Reads that arrive together are made in turn on one thread, while the event loop waits.

    Threads that run at once hand the interpreter to each other at every call to the database,
    which costs more than a short read does. Once a read has taken more than a moment, the loop
    goes on, and each moment in which none is begun adds a thread: a slow read holds up no other.
    Across a network a read is mostly waiting, so there they are not made `in_turn`.
    """

    def __init__(self, threads: int, name: str, *, in_turn: bool) -> None:
        super().__init__(threads, name)
        self._in_turn, self._arrived = in_turn, deque[_Read]()

    def __call__(
        self, work: Callable[P, R], *args: P.args, **kwargs: P.kwargs
    ) -> asyncio.Future[R]:
        loop = asyncio.get_running_loop()
        if not self._arrived:
            loop.call_soon(self._serve)
        self._arrived.append((partial(work, *args, **kwargs), outcome := loop.create_future()))
        return outcome

    def _serve(self) -> None:
        reads, self._arrived = self._arrived, deque()
        if not self._in_turn:
            for _ in range(len(reads)):
                self.submit(_make, reads)
            return
        left, thread = len(reads), self.submit(_make, reads)
        while not wait([thread], _MOMENT).done and len(reads) < left:
            left = len(reads)
        self._watch(reads, left, spare=left)

    def _watch(self, reads: deque[_Read], left_before: int, spare: int) -> None:
        """`spare` is how many more threads these reads could use."""
        if spare and (left := len(reads)):
            if left == left_before:
                self.submit(_make, reads)
                spare -= 1
            asyncio.get_running_loop().call_later(_MOMENT, self._watch, reads, left, spare)


def _make(reads: deque[_Read]) -> None:
    while True:
        try:
            work, outcome = reads.popleft()
        except IndexError:
            return
        try:
            settle = partial(outcome.set_result, work())
        except Exception as error:
            settle = partial(outcome.set_exception, error)
        with suppress(RuntimeError):  # The server has stopped meanwhile.
            outcome.get_loop().call_soon_threadsafe(_unless_given_up, outcome, settle)


def _unless_given_up(outcome: asyncio.Future[Any], settle: Callable[[], None]) -> None:
    if not outcome.cancelled():
        settle()
