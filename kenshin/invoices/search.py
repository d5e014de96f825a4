"""Finding issued bills by date, amount and customer, as 電子帳簿保存法 requires."""

from datetime import date
from typing import Annotated, Any, NamedTuple, Self

from pydantic import Field

from kenshin.arguments import ArgumentError, checked, words
from kenshin.invoices.recipient import recipient_of
from kenshin.readmodels.contracts import searchable
from kenshin.results.invoices import FoundBill, FoundBills
from kenshin.store.log import Log, shelf
from tariffs.fields import Count, Day, Integer
from tariffs.text import Text

_PageSize = Annotated[Integer, Field(ge=1, le=1000)]
_COLUMNS = ("number", "position", "date", "contract", "month", "revision", "total", "change")
_CUSTOMER = """(contract = ? OR contract IN (
    SELECT contract FROM contracts WHERE search LIKE ? ESCAPE '!'
    UNION SELECT contract FROM names WHERE search LIKE ? ESCAPE '!'))"""


class Query(NamedTuple):
    """Conditions on the register of bills, all of which must hold."""

    conditions: list[str]
    parameters: list[object]

    @classmethod
    def of(
        cls,
        from_date: object,
        to_date: object,
        min_total: object,
        max_total: object,
        customer: str | None,
    ) -> Self:
        query = cls([], [])
        query._between("date", Day, from_date=from_date, to_date=to_date)
        query._between("total", Integer, min_total=min_total, max_total=max_total)
        if customer := words("customer", customer):
            escaped = "".join(f"!{c}" if c in "!%_" else c for c in searchable(customer))
            query.conditions.append(_CUSTOMER)
            query.parameters.extend((customer, f"%{escaped}%", f"%{escaped}%"))
        return query

    def _between(self, column: str, kind: Any, **ends: object) -> None:
        low, high = (
            None if end in (None, "") else checked(name, kind, end) for name, end in ends.items()
        )
        if low is not None and high is not None and low > high:
            why = Text(
                f"the range ends at {high}, before its start, {low}; swap the two",
                f"範囲の終わり（{high}）が始まり（{low}）より前です。入れ替えてください",
            )
            raise ArgumentError(list(ends)[1], why)
        for sign, end in (">=", low), ("<=", high):
            if end is not None:
                self.conditions.append(f"{column} {sign} ?")
                self.parameters.append(str(end) if isinstance(end, date) else end)


def search(log: Log, query: Query, *, after: int, limit: int) -> FoundBills:
    after, limit = checked("after", Count, after), checked("limit", _PageSize, limit)
    where = " AND ".join(("number > ?", *query.conditions))
    rows = log.tx.query(
        f"SELECT {', '.join(_COLUMNS)} FROM bills WHERE {where} ORDER BY number LIMIT ?",
        after,
        *query.parameters,
        limit + 1,
    )
    items = []
    for row in rows[:limit]:
        found = dict(zip(_COLUMNS, row, strict=True))
        shelves = [shelf(found["contract"], "person"), shelf(found["contract"], "terms")]
        events = log.read(shelves, found["position"])
        name = recipient_of(events, date.fromisoformat(found["date"])).name
        items.append(FoundBill(bill=found["number"], name=name, **found))
    return FoundBills(items=items, next=items[-1].bill if len(rows) > limit else None)
