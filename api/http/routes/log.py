"""The event log, and the care of the ledger."""

from typing import Annotated

from fastapi import Query

from api.http.guard import routers
from api.http.parameters import AfterNumber, Limit, OnDay, Page, page
from api.http.service import TheLedger, TheService
from kenshin.results.checks import Head, Verification
from kenshin.results.events import EventView
from kenshin.results.runs import Status

reader, operator = routers("ledger")


@reader.get("/status")
def get_status(ledger: TheLedger, date: OnDay = None) -> Status:
    return ledger.status(date)


@reader.get("/events")
def list_events(ledger: TheLedger, after: AfterNumber = 0, limit: Limit = 100) -> Page[EventView]:
    """The log itself, in order. Any event's `position` serves as `after`."""
    return page(ledger.events(after=after, limit=limit + 1), limit, lambda event: event.position)


@reader.get("/verify")
async def verify(
    ledger: TheLedger,
    service: TheService,
    head: Annotated[str | None, Query(description="From an earlier status.")] = None,
) -> Verification:
    """Checks the hash chain, every issued bill and the read models. Look at `ok`."""
    return await service.survey(ledger.verify, head=head, workers=None)


@operator.post("/rebuild")
async def rebuild(ledger: TheLedger, service: TheService) -> Head:
    """Builds the read models again from the log. Reads go on, and writes wait."""
    return await service.write(ledger.rebuild)
