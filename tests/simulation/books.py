"""Customers pay, or not quite; months are closed; and the books must agree with the bills."""

from tariffs.dates import add_months, month_of
from tests.simulation.contracts import days


def payments(random, bills):
    """Pairs of a day and a payment: in full, short or over, and early or late. Some never come."""
    for bill in bills:
        if bill.change > 0 and random.random() < 0.7:
            day = bill.date + days(random.choice((3, 25, 40, 75)))
            yen = random.choice((bill.change, bill.change, bill.change // 2 + 1, bill.change + 500))
            payment = {"id": f"P{bill.bill}", "contract": bill.contract, "date": day, "yen": yen}
            yield day, {"type": "payment", **payment}


class Accountant:
    def __init__(self, ledger):
        self._books = ledger.books
        self._entries, self._cursor = [], 0
        self._exports = {}  # Of everything up to a closed month, as it was on closing.

    def close_the_month_before(self, today):
        month = add_months(month_of(today), -1)
        self._books.close_month(month)
        self._exports.setdefault(month, self._export(month))

    def check(self, bills, facts):
        self._read_on()
        owed = dict.fromkeys({bill.contract for bill in bills}, 0)
        for bill in bills:
            owed[bill.contract] += bill.change
        for fact in facts:
            if fact["type"] == "payment":
                owed[fact["contract"]] = owed.get(fact["contract"], 0) - int(fact["yen"])
        balances = {contract: self._books.account(contract).balance for contract in owed}
        assert balances == owed, "a balance is not what was billed less what was paid"

        lines = [line for entry in self._entries for line in entry.lines]
        receivable = sum(line.debit - line.credit for line in lines if line.account == "売掛金")
        assert receivable == sum(balances.values()), "売掛金 is not the sum of the balances"
        for month, closed in self._exports.items():
            assert self._export(month) == closed, f"the export of {month} changed after it closed"

    def check_the_journal_only_grew(self):
        self._read_on()
        assert self._books.journal(limit=1000).items == self._entries[:1000], "an entry was edited"

    def _read_on(self):
        while (page := self._books.journal(after=self._cursor)).items:
            for entry in page.items:
                difference = sum(line.debit - line.credit for line in entry.lines)
                assert difference == 0, f"entry {entry.entry} does not balance"
            self._entries += page.items
            self._cursor = page.next

    def _export(self, month):
        return b"".join(self._books.export_journal(last_date=month))
