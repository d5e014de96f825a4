"""What routes work with: the ledger as the caller's token, and the threads that they run on."""

import asyncio
from typing import Annotated
from weakref import WeakValueDictionary

from fastapi import Depends, Request

from api.background import Jobs
from api.http.admission import Admission
from api.http.threads import Queue, Readers
from kenshin import Ledger


class Service:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.access, self.jobs = ledger, ledger.access, Jobs()
        self.admission = Admission(self.access)
        self.read = Readers(40, "read", in_turn=ledger.is_a_file)
        self.write = Queue(1, "write")  # The ledger has one writer at a time in any case.
        self.survey = Queue(2, "survey")  # Reads of the whole ledger.
        self.check = Queue(1, "check")  # A verify or a rebuild, which would keep reports waiting.
        # From a write until its answer is kept, or an erasure in between would miss that answer.
        self.turn = asyncio.Lock()
        self.keys_in_use = WeakValueDictionary[tuple[str, str], asyncio.Lock]()

    def close(self) -> None:
        self.jobs.close()
        self.write.shutdown()
        for threads in (self.read, self.survey, self.check):
            threads.shutdown(wait=False, cancel_futures=True)


async def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


async def ledger_of(request: Request) -> Ledger:
    ledger: Ledger = request.state.ledger  # Only the guard sets it.
    return ledger


TheService = Annotated[Service, Depends(service_of)]
TheLedger = Annotated[Ledger, Depends(ledger_of)]
