"""An account's last few weeks, after a balance brought forward.

Most accounts hold only first bills and payments in time. For those, a few figures show that
nothing is late, and no bill need be read. Where they cannot show it, the answer is no, and the
caller replays the whole account.
"""

import datetime as dt
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from projections.accounts import Account
from projections.debts import Debt, Settlement

# A bill that is paid on its due date is still among the items when the next run hears of it.
RECENT = dt.timedelta(days=70)


class Item(NamedTuple):
    date: dt.date
    position: int
    owed: int  # The change in the balance.
    due_date: dt.date | None  # A bill's.
    bill: int | None  # A bill's number, or the one that a payment names.
    plain: bool  # A payment, or a first bill with nothing to it but its total and its due date.


class Unpaid(NamedTuple):
    due_date: dt.date
    yen: int


class Recent(NamedTuple):
    brought_forward: int
    brought_up_to: int  # The last position among the items that it sums.
    items: list[Item]

    def nothing_overdue(self, on: dt.date) -> bool:
        account = self._replayed()
        return account is not None and not account.overdue(on)

    def paid_in_time(self, first_position: int) -> bool:
        """Whether the payments from a position on can neither add to any interest nor take from it."""
        payments = [item for item in self.items if item.due_date is None]
        new = [item.date for item in payments if item.position >= first_position]
        account = self._replayed()
        if account is None or not new or self.brought_up_to >= first_position:
            return False
        first_date = min(new)
        if any(item.position < first_position and item.date >= first_date for item in payments):
            return False  # That one may now settle another debt.
        return not _settled_late(account, first_date)

    def nothing_late(self, since: dt.date, *, on: dt.date) -> bool:
        """Whether nothing was settled late from a day on, and nothing is overdue on another."""
        account = self._replayed()
        return account is not None and not account.overdue(on) and not _settled_late(account, since)

    def _replayed(self) -> Account | None:
        """What is brought forward counts as long overdue."""
        account, long_ago = Account(), dt.date.min
        if self.brought_forward > 0:
            account.owe(Debt(None, long_ago, long_ago, self.brought_forward))
        elif self.brought_forward:
            account.receive(Settlement(long_ago, -self.brought_forward, "credit", None))
        for item in sorted(self.items, key=_turn):
            if not item.plain:
                return None
            if item.due_date is None:
                paid = Settlement(item.date, -item.owed, "payment", item.position)
                account.receive(paid, bill=item.bill)
            elif item.owed:
                account.owe(Debt(None, item.date, item.due_date, item.owed, (item.bill or 0,)))
        return account


def unpaid_of(bills: Sequence[tuple[dt.date, int]], balance: int) -> list[Unpaid] | None:
    """For an account of plain items, whose payments name no bill. The longest due come first.

    `bills` are their due dates and totals, by date. If they fall due in that order, what is owed
    is the youngest. If not, it takes a replay to tell.
    """
    if any(earlier > later for (earlier, _), (later, _) in pairwise(bills)):
        return None
    unpaid = []
    for due_date, total in reversed(bills):
        if yen := min(total, balance):
            unpaid.append(Unpaid(due_date, yen))
            balance -= yen
    return unpaid[::-1]


def _settled_late(account: Account, since: dt.date) -> bool:
    return any(
        paid.date >= since and debt.days_overdue(paid.date)
        for debt in account.debts
        for paid in debt.settlements
    )


def _turn(item: Item) -> tuple[dt.date, dt.date, int]:
    return item.date, item.due_date or dt.date.max, item.position
