"""Bills: listed, explained, replayed and disputed."""

from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterator
from itertools import chain
from typing import Annotated, TypeAlias

import msgspec
from fastapi import Depends, Query

from api.http.fact_schema import FactsBody
from api.http.guard import accounting_router, routers
from api.http.parameters import (
    After,
    AsOf,
    BillMonth,
    BillNumber,
    Contract,
    Limit,
    MonthFilter,
    Page,
    page,
)
from api.http.service import TheLedger
from kenshin import ArgumentError
from kenshin.results.bills import BillView, Dispute, Explanation
from kenshin.results.contracts import MonthTotals
from kenshin.results.insight import BillChange, BillHalfHours
from tariffs.text import Text

reader, operator = routers("bills")
accounting = accounting_router("bills")
_Place: TypeAlias = tuple[str, str, int]  # Contract, month, and order within the month.
_NOT_A_CURSOR = Text(
    "expected the `next` of an earlier page", "前のページの next を指定してください"
)
_ONE = "/contracts/{contract:id}/bills/{month}"


class Listing:
    """The cursor names a place in the order, so a run between two pages repeats no bill."""

    def __init__(
        self,
        ledger: TheLedger,
        month: MonthFilter = None,
        as_of: AsOf = None,
        all_revisions: bool = False,
        after: After = "",
        limit: Limit = 100,
    ) -> None:
        self._ledger, self._month, self._as_of = ledger, month, as_of
        self._all_revisions, self._limit = all_revisions, limit
        self._after = _read_cursor(after) if after else ("", "", 0)

    def page(self, contract: str | None) -> Page[BillView]:
        last = self._after[0]
        bills = self._bills(contract, after_contract=last)
        if last and contract is None:
            bills = chain(self._bills(last), bills)
        rest = (bill for bill in bills if self._place(bill) > self._after)
        return page(rest, self._limit, lambda bill: _cursor(self._place(bill)))

    def _bills(self, contract: str | None, after_contract: str = "") -> Iterator[BillView]:
        return self._ledger.bills(
            contract,
            self._month,
            as_of=self._as_of,
            all_revisions=self._all_revisions,
            after_contract=after_contract,
        )

    def _place(self, bill: BillView) -> _Place:
        if bill.month is None:
            return bill.contract, "document", bill.bill or 0
        return bill.contract, bill.month, bill.revision if self._all_revisions else 0


def _cursor(place: _Place) -> str:
    return urlsafe_b64encode(msgspec.json.encode(place)).decode().rstrip("=")


def _read_cursor(cursor: str) -> _Place:
    try:
        return msgspec.json.decode(urlsafe_b64decode(f"{cursor}=="), type=_Place)
    except (ValueError, msgspec.DecodeError):
        raise ArgumentError("after", _NOT_A_CURSOR) from None


@reader.get("/bills")
def list_bills(
    listing: Annotated[Listing, Depends()], contract: Annotated[str | None, Query()] = None
) -> Page[BillView]:
    """Current revisions, by contract and month."""
    return listing.page(contract)


@reader.get("/bills/{number}")
def get_bill(ledger: TheLedger, number: BillNumber) -> Explanation:
    """One revision, explained."""
    return ledger.bill(number)


@accounting.get("/months/{month}")
def get_month_totals(ledger: TheLedger, month: BillMonth) -> MonthTotals:
    return ledger.month_totals(month)


@reader.get("/contracts/{contract:id}/bills")
def list_bills_of_contract(
    contract: Contract, listing: Annotated[Listing, Depends()]
) -> Page[BillView]:
    return listing.page(contract)


@reader.get(_ONE)
def explain(
    ledger: TheLedger, contract: Contract, month: BillMonth, as_of: AsOf = None
) -> Explanation:
    """The bill as issued, with each line's clause, arithmetic and source events."""
    return ledger.explain(contract, month, as_of=as_of)


@reader.get(f"{_ONE}/replay")
def replay(ledger: TheLedger, contract: Contract, month: BillMonth, as_of: AsOf = None) -> BillView:
    """Calculated afresh from the facts known then."""
    return ledger.replay(contract, month, as_of=as_of)


@reader.post(f"{_ONE}/what-if")
def what_if(
    ledger: TheLedger, contract: Contract, month: BillMonth, facts: FactsBody, as_of: AsOf = None
) -> BillView:
    """A replay with these facts added. It records nothing, so a reader may ask."""
    return ledger.replay(contract, month, as_of=as_of, what_if=facts)


@reader.get(f"{_ONE}/dispute")
def dispute(ledger: TheLedger, contract: Contract, month: BillMonth) -> Dispute:
    """The revisions side by side, and the yen that each later fact moved."""
    return ledger.dispute(contract, month)


@reader.get(f"{_ONE}/half-hours")
def get_half_hours(
    ledger: TheLedger, contract: Contract, month: BillMonth, as_of: AsOf = None
) -> BillHalfHours:
    """Each with the band or the market price that it was charged at."""
    return ledger.half_hours(contract, month, as_of=as_of)


@reader.get(f"{_ONE}/why")
def why(ledger: TheLedger, contract: Contract, month: BillMonth, as_of: AsOf = None) -> BillChange:
    """The change from last month's bill and last year's, split by its causes."""
    return ledger.why(contract, month, as_of=as_of)
