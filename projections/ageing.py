"""What is unpaid and since when, from a few figures of each bill and movement.

The oldest debt is settled first, so what is unpaid is the newest debts that add up to the
balance. No account needs to be replayed.
"""

import datetime as dt
from collections.abc import Sequence

from msgspec import Struct

from domain.bills import Bill
from domain.money import Movement
from projections.accounts import DAY_ORDER, DepositHeld
from projections.debts import Due, debt_and_credit, due_dates
from projections.journal import movement_postings


class Item(Struct, frozen=True, gc=False):
    """What one bill or movement does to an account."""

    date: dt.date
    kind: str  # "bill", or a movement's kind.
    owed: int  # The change in the balance.
    debt: int
    deposit: int = 0
    due: Due | None = None  # A bill's.

    @classmethod
    def of(cls, source: Bill | Movement) -> "Item":
        if isinstance(source, Bill):
            debt, _ = debt_and_credit(source)
            return cls(source.date, "bill", source.change, debt, 0, Due.of(source))
        yen = {posting.role: posting.yen for posting in movement_postings(source)}
        owed = yen.get("receivable", 0)
        return cls(source.date, source.kind, owed, max(owed, 0), -yen.get("deposits", 0))


def unpaid_debts(
    items: Sequence[Item], *, ended: dt.date | None
) -> list[tuple[dt.date | None, int]]:
    """The due date and unpaid yen of each debt, newest first. Bills come in order of issue."""
    bills = [item for item in items if item.due]
    dues = due_dates([item.due for item in bills if item.due], ended=ended)
    debts = [(item.date, due, item.debt) for item, due in zip(bills, dues, strict=True)]
    debts += [(item.date, item.date, item.debt) for item in items if not item.due]
    debts.sort(key=lambda debt: debt[0])
    left = sum(item.owed for item in items)
    unpaid = []
    for _, due, yen in reversed(debts):
        if left > 0 and yen:
            unpaid.append((due, min(yen, left)))
        left -= yen
    return unpaid


def deposit_held(items: Sequence[Item]) -> DepositHeld:
    held = DepositHeld()
    moves = [item for item in items if item.deposit]
    for item in sorted(moves, key=lambda item: (item.date, DAY_ORDER.index(item.kind))):
        held.move(item.date, item.kind, abs(item.deposit))
    return held
