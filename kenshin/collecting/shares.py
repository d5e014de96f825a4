"""How a transfer is shared among contracts, and whether its amount says whose it is."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import accumulate
from typing import NamedTuple

from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log
from kenshin.store.readmodels.bank import billed_together, leads
from projections.accounts import account_of


class _Owed(NamedTuple):
    due_date: date
    contract: str
    yen: int


class Sharing:
    """It remembers what it has shared out, so that two transfers never take the same debt."""

    def __init__(self, log: Log) -> None:
        self._log = log
        self._groups = billed_together(log.tx)
        self._lead = leads(self._groups)
        self._debts: dict[str, list[_Owed]] = {}

    def spread(self, contract: str, yen: int) -> dict[str, int]:
        """A lead contract's money settles all that are billed with it. Another keeps its own."""
        if group := self._groups.get(contract):
            return self._share(self._exact(group, yen) or self._owed(group), yen, contract)
        return {contract: yen}

    def proposal(
        self, candidates: Sequence[str], yen: int, *, one_customer: bool
    ) -> dict[str, int]:
        """The shares, if only one payer among the candidates owes anything, and owes just this."""
        leads = dict.fromkeys(self._lead.get(each, each) for each in candidates)
        groups = (self._groups.get(lead, [lead]) for lead in leads)
        owing = [group for group in groups if self._owed(group)]
        if not (len(owing) == 1 or one_customer):
            return {}
        debts = self._exact([each for group in owing for each in group], yen)
        return self._share(debts, yen, debts[0].contract) if debts else {}

    def _owed(self, contracts: Sequence[str]) -> list[_Owed]:
        new = [each for each in contracts if each not in self._debts]
        for dossier in dossiers(self._log, new) if new else ():
            self._debts[dossier.contract] = [
                _Owed(debt.due_date or date.max, dossier.contract, debt.unpaid)
                for debt in account_of(dossier, self._log.position).unpaid
            ]
        debts = (debt for contract in contracts for debt in self._debts[contract] if debt.yen)
        return sorted(debts, key=lambda debt: debt.due_date)

    def _exact(self, contracts: Sequence[str], yen: int) -> list[_Owed]:
        """The debts that come to just these yen: the first to fall due, one site's, or one alone."""
        debts = self._owed(contracts)
        sites = [self._owed([each]) for each in contracts]
        if (totals := list(accumulate(debt.yen for debt in debts))).count(yen):
            return debts[: totals.index(yen) + 1]
        for own in (*sites, *([debt] for debt in debts)):
            if sum(debt.yen for debt in own) == yen:
                return own
        return []

    def _share(self, debts: list[_Owed], yen: int, keeps_the_rest: str) -> dict[str, int]:
        shares: Counter[str] = Counter()
        for debt in debts:
            paid = min(debt.yen, yen)
            yen -= paid
            shares[debt.contract] += paid
            own = self._debts[debt.contract]
            own[own.index(debt)] = debt._replace(yen=debt.yen - paid)
        shares[keeps_the_rest] += yen
        return dict(+shares)
