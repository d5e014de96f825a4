"""Finding issued bills by date, amount and customer, as 電子帳簿保存法 requires."""

from datetime import date

from domain.bills import Bill
from domain.events import of_type
from kenshin.batching import batches
from kenshin.results.invoices import FoundBill
from kenshin.store.log import Log, shelf
from kenshin.store.readmodels.contracts import SEARCH_MATCHES, containing
from projections.recipients import recipient_of

_COLUMNS = ("number", "position", "date", "contract", "month", "revision", "total", "change")
_CUSTOMER = f"""(contract = ? OR contract IN (SELECT contract FROM contracts WHERE {SEARCH_MATCHES}
    UNION SELECT contract FROM names WHERE {SEARCH_MATCHES}))"""


def search(
    log: Log,
    *,
    days: tuple[date | None, date | None],
    totals: tuple[int | None, int | None],
    customer: str | None,
    after: int,
    limit: int,
) -> list[FoundBill]:
    first, last = (day and str(day) for day in days)
    least, most = totals
    given = {
        "number > ?": after,
        "date >= ?": first,
        "date <= ?": last,
        "total >= ?": least,
        "total <= ?": most,
    }
    conditions = [condition for condition, value in given.items() if value is not None]
    parameters = [given[condition] for condition in conditions]
    if customer:
        conditions.append(_CUSTOMER)
        parameters += customer, containing(customer), containing(customer)
    rows = log.tx.query(
        f"SELECT {', '.join(_COLUMNS)} FROM bills WHERE {' AND '.join(conditions)}"
        " ORDER BY number LIMIT ?",
        *parameters,
        limit,
    )
    bills = []
    for row in rows:
        found = dict(zip(_COLUMNS, row, strict=True))
        shelves = [shelf(found["contract"], "person"), shelf(found["contract"], "terms")]
        events = log.read(shelves, found["position"])
        name = recipient_of(events, date.fromisoformat(found["date"])).name
        bills.append(FoundBill(bill=found["number"], name=name, **found))
    return bills


def dated(
    log: Log, days: tuple[date | None, date | None], contract: str | None, month: str | None
) -> list[int]:
    """The number of every revision that is dated in those days."""
    given = {
        "date >= ?": str(days[0] or date.min),
        "date <= ?": str(days[1] or date.max),
        "contract = ?": contract,
        "month = ?": month,
    }
    conditions = {condition: value for condition, value in given.items() if value is not None}
    query = f"SELECT number FROM bills WHERE {' AND '.join(conditions)} ORDER BY number"
    return [number for (number,) in log.tx.query(query, *conditions.values())]


def of_month(log: Log, month: str | None, *, all_revisions: bool) -> list[int]:
    """Every contract's, by contract, month and revision. Documents without a month come last."""
    where, parameters = ("WHERE month = ?", [month]) if month else ("", [])
    rows = log.tx.query(
        f"SELECT contract, coalesce(month, 'none'), number, position FROM bills {where}",
        *parameters,
    )
    rows.sort()
    if all_revisions:
        return [number for _, _, number, _ in rows]
    latest = {(contract, of): number for contract, of, number, _ in rows}
    corrected = {
        event.body.corrects
        for positions in batches((row[3] for row in rows if row[1] == "none"), 1000)
        for event in of_type(log.at(positions), Bill)
    }
    return [
        number
        for contract, of, number, _ in rows
        if (number not in corrected if of == "none" else number == latest[contract, of])
    ]
