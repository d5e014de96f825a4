"""The rest of the desk's life: deposits, refunds, waivers, debts given up, and direct debits."""

from datetime import date
from itertools import count

import pytest

from domain.bills import Bill
from kenshin import InputError, Upload
from kenshin.store.log import shelf
from tests.bank import files
from tests.simulation import model
from tests.simulation.contracts import days


def issued(ledger, contract):
    """As they were stored: the model needs a few fields that a listing leaves out."""
    with ledger._store.read() as log:
        events = log.read([shelf(contract, "bill")])
    return sorted((e.body for e in events if type(e.body) is Bill), key=lambda bill: bill.number)


class Desk:
    """It decides by the model, so what the ledger accepts and refuses is checked too."""

    def __init__(self, random, ledger, tally):
        self._random, self._ledger, self._tally = random, ledger, tally
        self._ids = (f"D{number}" for number in count(1))
        self._facts, self._banked = [], set()
        self._request = self._file = None
        ledger.record([files.OURS])

    def money(self, contract, posted):
        """All of a contract's money facts: the desk's own, and those that came by post."""
        own = [f for f in (*self._facts, *posted) if f.get("contract") == contract and "yen" in f]
        return [fact | {"yen": int(fact["yen"])} for fact in own]

    def work(self, today, posted):
        random = self._random
        started = sorted(f["contract"] for f in posted if f["type"] == "contract_started")
        if new := [contract for contract in started if contract not in self._banked]:
            self._open(new, today)
        for contract in random.sample(started, min(2, len(started))):
            self._act(contract, today, posted)
        if self._facts and random.random() < 0.1 and self._facts[-1]["type"] != "payment":
            undone = self._facts.pop()
            self._ledger.record([undone | {"retracted": True, "reason": "誤り"}])

    def _open(self, contracts, today):
        random = self._random
        balances = [
            {"type": "opening_balance", "contract": contract, "date": today - days(60)}
            | {"yen": random.choice((-3_000, 8_000)), "due_date": today}
            for contract in contracts
            if random.random() < 0.15
        ]
        self._ledger.record([*map(files.account, contracts), *balances])
        self._banked.update(contracts)
        self._facts += balances

    def _act(self, contract, today, posted):
        random, bills = self._random, issued(self._ledger, contract)
        money = self.money(contract, posted)
        now = model.account(bills, money, today)
        choices = [({"type": "refund"}, -now.balance), ({"type": "recovery"}, now.written_off)] * 3
        choices += [({"type": "write_off"}, now.balance)] * 2
        choices.append(({"type": "assignment", "assignee": "見本債権回収"}, now.balance))
        choices.append(({"type": "deposit", "action": "returned"}, now.deposit))
        received = {"type": "deposit", "action": "received", "expected_monthly_yen": 5_000}
        choices.append((received, 15_000 - now.deposit))
        if months := {bill.month: bill.total for bill in bills if bill.month}:
            month = random.choice(sorted(months))
            waived = sum(f["yen"] for f in money if f["type"] == "waiver" and f["month"] == month)
            choices += [({"type": "waiver", "month": month}, months[month] - waived)] * 2
            if random.random() < 0.1:
                self._record(
                    {"type": "reissue", "contract": contract, "month": month, "date": today}
                )
        if now.deposit and (overdue := self._ledger.books.account(contract, date=today).overdue):
            choices += [({"type": "deposit", "action": "applied"}, min(now.deposit, overdue))] * 4
        if allowed := [(fact, most) for fact, most in choices if most > 0]:
            fact, most = random.choice(allowed)
            fact = fact | {"id": next(self._ids), "contract": contract, "date": today}
            if fact["type"] not in ("waiver", "deposit") and random.random() < 0.3:
                with pytest.raises(InputError):
                    self._ledger.record([fact | {"yen": most + 1}])
            self._facts.append(fact | {"yen": random.choice((most, most, most // 2 + 1))})
            self._record(self._facts[-1])

    def _record(self, fact):
        self._ledger.record([fact])
        self._tally[f"{fact.get('action', fact['type'])} facts"] += 1

    def request_debits(self, today, posted):
        """Returns the contracts that are asked for anything."""
        bank = self._ledger.bank
        self._request = bank.request_debits(today).request
        debits = bank.debits(request=self._request.request) if self._request else []
        for debit in debits:
            bills, money = issued(self._ledger, debit.contract), self.money(debit.contract, posted)
            owed = model.account(bills, money).balance
            assert debit.yen <= owed, f"{debit.contract} is debited {debit.yen}, and owes {owed}"
        if debits:
            self._file = bank.debit_file(self._request.request)
        self._tally["debits"] += len(debits)
        return {debit.contract for debit in debits}

    def hear_from_the_bank(self):
        request, self._request, bank = self._request, None, self._ledger.bank
        if request is None:
            return
        if self._random.random() < 0.2:
            bank.cancel_request(request.request, reason="送信せず")
            return
        debits, before = bank.debits(request=request.request), self._ledger.status().position
        codes = [self._random.choice((0, 0, 0, 1, 8)) for _ in debits]
        self._ledger.import_files(Upload("result.txt", files.result_of(self._file, *codes)))
        events = [e for e in self._ledger.events(after=before) if e.type == "payment"]
        paid = [
            {"type": "payment", **e.data, "date": date.fromisoformat(e.data["date"])}
            for e in events
        ]
        for debit, code in zip(debits, codes, strict=True):
            yen = sum(each["yen"] for each in paid if each["contract"] == debit.contract)
            assert yen == (0 if code else debit.yen), f"debit {debit.reference} brought in {yen}"
        self._facts += paid
