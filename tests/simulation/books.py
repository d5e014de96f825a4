"""Customers pay, or not quite; months are closed; and the books must agree with the bills."""

from collections import Counter

from tariffs.dates import add_months, month_of
from tests.simulation import model
from tests.simulation.contracts import days
from tests.simulation.desk import issued


def payments(random, bills):
    """Pairs of a day and a payment: in full, short or over, and early or late. Some never come."""
    for bill in bills:
        if bill.change > 0 and random.random() < 0.7:
            day = bill.date + days(random.choice((3, 25, 40, 75)))
            yen = random.choice((bill.change, bill.change, bill.change // 2 + 1, bill.change + 500))
            payment = {"id": f"P{bill.bill}", "contract": bill.contract, "date": day, "yen": yen}
            if random.random() < 0.3:
                payment["bill"] = bill.bill
            yield day, {"type": "payment", **payment}


def _model_knows_the_due_dates(bills, facts):
    """It leaves small bills that were lowered to the twins, and knows no document dated back."""
    waived = sum(fact["yen"] for fact in facts if fact["type"] == "waiver")
    lowered = waived or any(bill.revision > 1 and bill.change < 0 for bill in bills)
    small = any(bill.put_off_below and bill.total - waived < 1000 for bill in bills)
    dated_back = any(
        not bill.month and bill.date < each.date
        for n, bill in enumerate(bills)
        for each in bills[:n]
    )
    return not ((lowered and small) or dated_back)


class Accountant:
    def __init__(self, ledger, tally):
        self._ledger, self._books, self._tally = ledger, ledger.books, tally
        self._entries, self._cursor = [], 0
        self._exports = {}  # Of everything up to a closed month, as it was on closing.
        self._filed = {}  # Each closed month's returns, likewise.

    def close_the_month_before(self, today):
        month = add_months(month_of(today), -1)
        if month not in self._exports:
            self._books.accrue(month, reason="At the close")
        self._books.close_month(month)
        self._filed.setdefault(month, self._returns(month))
        self._exports.setdefault(month, self._export(month))

    def check(self, money, day):
        """`money` has each contract's facts. Every account is checked whole, and as of a day."""
        self._read_on()
        total = by_then = overdue = 0
        for contract, facts in money.items():
            bills = issued(self._ledger, contract)
            if bills or any(fact["type"] != "other_charge" for fact in facts):
                total += self._check_account(contract, bills, facts, None).balance
                then = self._check_account(contract, bills, facts, day)
                by_then, overdue = by_then + then.balance, overdue + then.overdue
        aged = self._books.ageing(day).total
        assert (aged.balance, aged.overdue) == (by_then, overdue), "ageing is not the accounts' sum"

        def receivable(entries):
            lines = [line for entry in entries for line in entry.lines if line.role == "receivable"]
            return sum(line.debit - line.credit for line in lines)

        assert receivable(self._entries) == total, "売掛金 is not the sum of the balances"
        if not self._exports:
            dated = receivable(entry for entry in self._entries if entry.date <= day)
            assert dated == by_then, f"売掛金 on {day} is not the sum of the balances"
        for month, closed in self._exports.items():
            assert self._export(month) == closed, f"the export of {month} changed after it closed"
        for month in {month_of(day), *list(self._exports)[-1:]}:
            assert self._books.reconcile(month).differences == [], f"{month} does not reconcile"

    def check_the_returns(self):
        """No kWh is reported twice or never, and a closed month's figures stand."""
        bills = list(self._ledger.bills(all_revisions=True))
        months = {bill.month for bill in bills if bill.month}
        months |= {month_of(bill.date) for bill in bills}
        months |= {add_months(month, 1) for month in self._filed}
        reported, billed = Counter(), Counter()
        for month in months:
            found = self._books.returns(month)
            for each in (found, *found.corrections):
                reported[each.month] += sum(row.kwh for row in each.sales)
            billed[month] = self._ledger.month_totals(month).kwh
        assert reported == billed, "the returns do not add up to the bills"
        for month, filed in self._filed.items():
            assert self._returns(month) == filed, f"the returns of {month} changed after it closed"

    def _returns(self, month):
        return self._books.returns(month).model_dump(include={"sales", "corrections", "subsidy"})

    def _check_account(self, contract, bills, facts, day):
        ours = self._books.account(contract, date=day)
        modelled = model.account(bills, facts, day or model.NEVER)
        found = {name: getattr(ours, name) for name in ("balance", "deposit", "written_off")}
        if _model_knows_the_due_dates(bills, facts):
            standing = {b.key: b for b in bills if b.date <= (day or model.NEVER)}.values()
            billed = [
                line.amount for b in standing for line in b.lines if line.kind == "late_interest"
            ]
            found["interest"] = ours.unbilled_interest + sum(billed)
            found |= {"overdue": ours.overdue} if day else {}
            self._tally["accounts modelled with their interest"] += 1
        expected = {name: getattr(modelled, name) for name in found}
        assert found == expected, f"{contract} on {day} has {found}, and the model {expected}"
        assert sum(line.change for line in ours.lines) == ours.balance
        self._tally["accounts modelled"] += 1
        return ours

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
