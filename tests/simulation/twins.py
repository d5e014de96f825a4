"""A customer is never worse off for our mistake.

Of each pair of twins, one is billed rightly. The other is overbilled, and later corrected. Both
make the same payments.
"""

from collections import Counter
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

from domain.due_dates import next_bank_day
from kenshin import Ledger
from tests.bank import files
from tests.simulation.contracts import days
from tests.support import indices, readings, started, step

MONTHS = 4
RUNS = [next_bank_day(date(2024, 6 + month, 20)) for month in range(MONTHS + 2)]
HABITS = "on time", "late", "never"


class Twins:
    def __init__(self, random, name, habit):
        self._random, self.habit = random, habit
        self.right, self.wrong = self.both = f"{name}-right", f"{name}-wrong"
        self._kwh = [random.choice((5, 120, 300, 300, 650)) for _ in range(MONTHS)]
        self._ends = random.random() < 0.5
        # The run that bills the mistake, and the later one before which it is corrected.
        self._billed = random.randrange(MONTHS)
        self._mended = random.randint(self._billed + 1, len(RUNS) - 1)
        if habit == "never":
            self._mended = len(RUNS) - 1  # After the debts are given up.
        self._in_a_charge = random.random() < 0.4
        self._give_up = random.choice(
            ({"type": "write_off"}, {"type": "assignment", "assignee": "A"})
        )

    def _reading(self, contract, month):
        return readings("2024-05", *self._kwh, contract=contract)[month]

    def _charge(self, contract):
        fields = {"id": contract, "yen": 4_400, "label": "工事費", "taxed": True}
        return step("other_charge", RUNS[self._billed], contract, **fields)

    def facts_before(self, run):
        for contract in self.both:
            mistaken = contract == self.wrong and run == self._billed
            if run == 0:
                terms = {"capacity": 6, "payment_method": "direct_debit"}
                yield started("fpower-kansai/b", contract=contract, **terms)
                yield files.account(contract)
            if run < MONTHS:
                read = self._reading(contract, run)
                yield (
                    read | {"kwh": read["kwh"] * 10} if mistaken and not self._in_a_charge else read
                )
            if run == MONTHS - 1 and self._ends:
                yield step("contract_terminated", read["to"], contract, cause="moving")
            if run == self._billed and self._in_a_charge:
                yield self._charge(contract) | ({"yen": 12_345_678} if mistaken else {})
        if run == self._mended:
            true = (
                self._charge(self.wrong)
                if self._in_a_charge
                else self._reading(self.wrong, self._billed)
            )
            yield true | {"reason": "誤り"}

    def is_mended_by(self, run):
        return run >= self._mended

    def payments_for(self, bill):
        """The right twin's bill decides what both pay."""
        random = self._random
        if self.habit == "never" or bill.change <= 0:
            return
        day, yen = bill.due_date or bill.date + days(30), bill.change
        if self.habit == "late":
            day, yen = (
                day + days(random.choice((0, 9, 45))),
                random.choice((yen, yen, yen // 2 + 1)),
            )
        for contract in self.both:
            yield step("payment", day, contract, id=f"{contract}-{bill.bill}", yen=yen)

    def giving_up(self, ledger, day):
        for contract in self.both if self.habit == "never" else ():
            yen = ledger.books.account(contract, date=day).balance
            yield {"id": contract, "contract": contract, "date": day, "yen": yen, **self._give_up}


def check_the_principle(random, tally):
    pairs = [Twins(random, f"T{n}", habit) for n, habit in enumerate((*HABITS, "late"))]
    with TemporaryDirectory() as folder, Ledger(Path(folder) / "twins.db") as ledger:
        coming, known = [], 0
        facts = [files.OURS, *(f for f in indices(months=MONTHS) if "area" not in f)]
        for run, today in enumerate(RUNS):
            facts += [fact for pair in pairs for fact in pair.facts_before(run)]
            facts += [each for each in coming if each["date"] <= today]
            coming = [each for each in coming if each["date"] > today]
            if run == len(RUNS) - 1:
                facts += [
                    fact for pair in pairs for fact in pair.giving_up(ledger, today - days(1))
                ]
            ledger.record(facts)
            mended = [p for p in pairs if p.is_mended_by(run) and not p.is_mended_by(run - 1)]
            _check_debits(ledger, mended, today)
            ledger.run(today)
            _check_debits(ledger, mended, today)
            bills = sorted(ledger.bills(all_revisions=True), key=lambda bill: bill.bill)
            for pair in pairs:
                own = (bill for bill in bills[known:] if bill.contract == pair.right)
                coming += [payment for bill in own for payment in pair.payments_for(bill)]
            facts, known = [], len(bills)

        # Interest arises only on what is settled, so in the end both pay more than they can owe.
        last = [
            step("payment", "2025-06-02", contract, id=f"{contract}-last", yen=10**6)
            for pair in pairs
            for contract in pair.both
            if pair.habit == "late"
        ]
        ledger.record([*coming, *last])
        ledger.run("2025-06-03")
        entries = ledger.books.journal(limit=1000).items
        for pair in pairs:
            _compare(ledger, pair)
            if pair.habit != "late":
                right, wrong = (_posted(entries, contract) for contract in pair.both)
                assert right == wrong, f"the journal has {wrong} for {pair.wrong}, and not {right}"
    tally["twins compared"] += len(pairs)


def _posted(entries, contract):
    yen = Counter()
    for line in (line for entry in entries if entry.contract == contract for line in entry.lines):
        yen[line.role] += line.debit - line.credit
    return yen


def _check_debits(ledger, pairs, day):
    if pairs:
        asked = {
            each.contract: each.yen for each in ledger.bank.request_debits(day, dry_run=True).items
        }
        for pair in pairs:
            owed = ledger.books.account(pair.right)
            most = max(owed.balance + owed.unbilled_interest, 0) + MONTHS
            assert asked.get(pair.wrong, 0) <= most, f"{pair.wrong} is debited {asked[pair.wrong]}"


def _compare(ledger, pair):
    right, wrong = (ledger.books.account(contract) for contract in pair.both)
    interest = [
        account.unbilled_interest
        + sum(
            line.amount
            for bill in ledger.bills(account.contract)
            for line in bill.lines
            if line.kind == "late_interest"
        )
        for account in (right, wrong)
    ]
    assert interest[1] <= interest[0] + MONTHS, f"{pair.wrong} bears more interest: {interest}"
    owed = [
        account.balance + account.unbilled_interest - yen
        for account, yen in zip((right, wrong), interest, strict=True)
    ]
    assert owed[0] == owed[1], f"apart from interest, {pair.both} owe {owed}"
