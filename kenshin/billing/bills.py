"""Reading issued bills: listed, explained, replayed and disputed."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import lru_cache
from typing import Any

from msgspec import json
from msgspec.structs import replace

from domain.bills import Bill
from domain.dossier import Dossier
from domain.events import current, of_type, stream_name
from domain.market import Market
from kenshin.arguments import AsOf, a_month, words
from kenshin.errors import NotFoundError
from kenshin.recording.on_record import version_before
from kenshin.results.bills import BillView, CauseView, ComparedLine, Dispute, Explanation
from kenshin.results.events import EventView
from kenshin.store.codec import decode
from kenshin.store.database import EventRow
from kenshin.store.dossiers import find_contract
from kenshin.store.log import Log, only, shelf
from kenshin.store.positions import position_of
from kenshin.store.store import Store
from projections.billing import calculate
from projections.dispute import causes, outcome
from projections.issuing import differs, first_bill, revise
from tariffs.dates import Month
from tariffs.lines import LABELS, Kind, Line, total_of
from tariffs.money import ZERO, exact
from tariffs.text import Text

_MARKET = stream_name("", "market", "")
# Which lines rest on the period's meter data, and which on the contract's terms.
_METERED: frozenset[Kind] = frozenset(
    {
        "basic",
        "minimum_charge",
        "suspension",
        "load_factor",
        "energy",
        "market",
        "surcharge",
        "discount",
        "minimum_top_up",
        "fuel",
        "procurement",
        "subsidy",
        "levy",
        "levy_reduction",
    }
)
_APART_FROM_TERMS: frozenset[Kind] = frozenset(
    {
        "fuel",
        "procurement",
        "subsidy",
        "levy",
        "levy_reduction",
        "carry_in",
        "carry_out",
        "rounding",
    }
)


def issued(
    log: Log, contracts: Iterable[str], *, month: Month | None, position: int, all_revisions: bool
) -> list[Bill]:
    """By contract, month and revision. Documents without a month come last."""
    ranges = [
        only(stream_name(each, "bill", month)) if month else shelf(each, "bill")
        for each in contracts
    ]
    events = log.read(ranges, position)
    return [
        each.body for each in of_type(events if all_revisions else current(events, position), Bill)
    ]


def listed(
    store: Store,
    contract: str | None,
    month: str | None,
    *,
    all_revisions: bool,
    as_of: AsOf = None,
    after_contract: str = "",
) -> Iterator[BillView]:
    """The arguments are checked at once, and the bills read a few hundred contracts at a time."""
    month = None if month is None else a_month(month)
    with store.read() as log:
        position = position_of(log, as_of)
        one = None if contract is None else find_contract(log, contract)

    def pages(after: str) -> Iterator[BillView]:
        while True:
            with store.read() as log:
                contracts = (
                    [one] if one else _billed_contracts(log, month=month, after=after, limit=200)
                )
                found = issued(
                    log, contracts, month=month, position=position, all_revisions=all_revisions
                )
            yield from map(BillView.of, found)
            if one or not contracts:
                return
            after = contracts[-1]

    return pages(words("after_contract", after_contract) or "")


def _billed_contracts(log: Log, *, month: Month | None, after: str, limit: int) -> list[str]:
    if month:
        sql = "SELECT DISTINCT contract FROM bills WHERE month = ? AND contract > ?"
        rows = log.tx.query(f"{sql} ORDER BY contract LIMIT ?", month, after, limit)
    else:
        sql = "SELECT contract FROM bookmarks WHERE contract > ?"
        rows = log.tx.query(f"{sql} ORDER BY contract LIMIT ?", after, limit)
    return [contract for (contract,) in rows]


def numbered(log: Log, number: int) -> Bill:
    position = (
        log.tx.value("SELECT position FROM bills WHERE number = ?", number)
        if 0 < number < 2**63
        else None
    )
    if position is None:
        raise NotFoundError(Text(f"There is no bill {number}.", f"請求書 {number} はありません。"))
    return of_type(log.at([position]), Bill)[0].body


def revisions(log: Log, contract: str, month: Month, position: int) -> list[Bill]:
    found = issued(log, [contract], month=month, position=position, all_revisions=True)
    if not found:
        raise NotFoundError(
            Text(
                f"Contract {contract} has no bill for {month} as of position {position}.",
                f"契約 {contract} に{month}分の請求はありません。",
            )
        )
    return found


def explain(log: Log, bill: Bill) -> Explanation:
    common = bill.supply.sources if bill.supply else ()
    rows = log.rows_at({*common, *(source for line in bill.lines for source in line.sources)})
    published = [_published(row) for row in rows if row[1].startswith(_MARKET)]
    own = log.decoded([row for row in rows if not row[1].startswith(_MARKET)])
    shelves = {view.position: "market" for view in published}
    shelves |= {event.position: event.shelf for event in own}
    views = EventView.behind(own, bill.supply.period if bill.supply else None)
    explanation = Explanation.of(bill)
    explanation.events = sorted(published + views, key=lambda view: view.position)
    for line, view in zip(bill.lines, explanation.lines, strict=True):
        wanted = _shelves_behind(line)
        view.sources = sorted({*line.sources, *(p for p in common if shelves[p] in wanted)})
    return explanation


def _published(row: EventRow) -> EventView:
    fields, data = _shared_view(row)
    return EventView(**fields, data=json.decode(data))  # A new one: the caller may change it.


@lru_cache(maxsize=512)  # By its very bytes, so it is never stale, nor another ledger's.
def _shared_view(row: EventRow) -> tuple[dict[str, Any], bytes]:
    """A tariff takes longer to read than all the rest of a bill, and thousands of bills name it."""
    fields = dict(EventView.of(decode(row)))
    return fields, json.encode(fields.pop("data"))


def _shelves_behind(line: Line) -> set[str]:
    if line.charge:
        return set()
    meter = {"meter"} if line.kind in _METERED else set()
    return {"market"} | meter | (set() if line.kind in _APART_FROM_TERMS else {"terms"})


@exact
def replay(dossier: Dossier, market: Market, month: Month, day: date) -> Bill:
    """The month's bill as the facts at the market's position give it. It is not issued."""
    contract = dossier.as_of(market)
    calculation = calculate(contract, until=date.min, also=month) if contract else None
    priced = (
        next((p for p in calculation.priced if p.month == month), None) if calculation else None
    )
    if not (contract and calculation and priced):
        why = Text("no period falls in that month", "その月の検針がありません")
        if calculation and calculation.hold:
            why = calculation.hold.reason
        raise NotFoundError(
            Text(
                f"Contract {dossier.contract} cannot be billed for {month}: {why.en}.",
                f"契約 {dossier.contract} の{month}分は計算できません: {why.ja}。",
            )
        )
    earlier = [e.body for e in dossier.issued(market.position) if e.body.month == month]
    if not earlier:
        return first_bill(contract, priced, day)
    bill = revise(earlier[0], earlier[-1], priced, day, market.position)
    if differs(earlier[-1], priced):
        return bill
    # No revision would be due, so it keeps the issued bill's number and dates.
    return replace(
        earlier[-1],
        supply=bill.supply,
        lines=bill.lines,
        rated_at=bill.rated_at,
        calculation=bill.calculation,
    )


@exact
def dispute(log: Log, dossier: Dossier, market: Market, month: Month) -> Dispute:
    bills = revisions(log, dossier.contract, month, log.position)
    adoptions = [only(stream_name("", "run", "calculation_adopted"))]
    views = []
    for cause in causes(dossier, bills, market):
        rated_at = bills[cause.revision - 1].rated_at
        event = log.at([cause.position])[0] if cause.position else log.read(adoptions, rated_at)[-1]
        earlier = version_before(log, event)
        view = EventView.of(event)
        views.append(
            CauseView(
                position=event.position,
                type=view.type,
                yen=cause.yen,
                revision=cause.revision,
                event=view,
                replaced=EventView.of(earlier) if earlier else None,
            )
        )
    return Dispute(
        contract=dossier.contract,
        month=month,
        revisions=list(map(BillView.of, bills)),
        lines=list(side_by_side(bills)),
        causes=views,
        change=bills[-1].total - bills[0].total,
        **outcome(dossier, log.position, month)._asdict(),
    )


def side_by_side(bills: list[Bill]) -> Iterator[ComparedLine]:
    """One row for each kind of line, since a new split renames the lines within a kind."""
    for kind, label in LABELS.items():
        amounts = [total_of(bill.lines, kind) or None for bill in bills]
        if any(amounts):
            change = (amounts[-1] or ZERO) - (amounts[0] or ZERO)
            yield ComparedLine(kind=kind, label=label, amounts=amounts, change=change)
