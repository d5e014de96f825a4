"""What routes work with: the ledger as the caller's token, and the threads that slow work waits on."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, ParamSpec, TypeVar
from weakref import WeakValueDictionary

from fastapi import Depends, Request

from api.background import Jobs
from kenshin import Ledger

P = ParamSpec("P")
R = TypeVar("R")


class Queue(ThreadPoolExecutor):
    """Those who wait here hold neither a thread nor a connection, so reads go on."""

    async def __call__(self, work: Callable[P, R], *args: P.args, **kwargs: P.kwargs) -> R:
        return await asyncio.wrap_future(self.submit(work, *args, **kwargs))


class Service:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.access, self.jobs = ledger, ledger.access, Jobs()
        self.write = Queue(1, "write")  # The ledger has one writer at a time in any case.
        self.survey = Queue(2, "survey")  # Reads of the whole ledger.
        self.keys_in_use = WeakValueDictionary[tuple[str, str], asyncio.Lock]()

    def close(self) -> None:
        self.jobs.close()
        self.write.shutdown()
        self.survey.shutdown(wait=False, cancel_futures=True)


async def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def _ledger(request: Request) -> Ledger:
    ledger: Ledger = request.state.ledger  # Only the guard sets it.
    return ledger


TheService = Annotated[Service, Depends(service_of)]
TheLedger = Annotated[Ledger, Depends(_ledger)]
