"""One-off charges. Each goes on the first new bill after it arises, and stays there.

If it then goes down or is withdrawn, the bill that carried it is revised. If it goes up, the
difference goes on the next new bill.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from msgspec.structs import replace

from domain.bills import Bill
from domain.events import Event, of_type
from domain.money import Fraud, MoneyFact, OtherCharge, Slip, StatementRequested
from projections.billing import Calculation
from projections.debts import revisions_by_bill
from projections.interest import late_interest
from projections.penalty import penalty
from tariffs.dates import ONE_DAY, Period
from tariffs.fees import fee_line, tax_percent
from tariffs.lines import Line, total_of
from tariffs.money import ZERO
from tariffs.text import Text

OTHER_CLAUSE = "個別のご請求"


class Review(NamedTuple):
    unbilled: list[Line]
    lowered: list[tuple[Bill, list[Line]]]  # A current revision, and the lines that it should have.


class _Billed(NamedTuple):
    bill: int  # Its index among the current revisions.
    line: Line


class Charges:
    """Those that have arisen on one contract by the date of a run, or are already billed."""

    def __init__(
        self,
        calculation: Calculation | None,
        money: Sequence[Event[MoneyFact]],
        run_date: date,
        issued: Sequence[Bill],
    ) -> None:
        self._money, self._date = money, run_date
        self._recorded: list[Line] = []
        self.undecided: dict[str, Text] = {}  # What was billed for these stands.
        by_date = sorted(issued, key=lambda bill: bill.date)  # A run can be dated back.
        billed_on = {line.charge: bill.date for bill in by_date for line in bill.lines}
        for event in of_type(money, Slip):
            name = f"{event.topic}:{event.body.id}"
            if calculation and event.body.date <= max(run_date, billed_on.get(name, date.min)):
                line = _line_for(event, calculation)
                if isinstance(line, Text):
                    self.undecided[name] = line
                elif line:
                    self._recorded.append(replace(line, sources=(event.position,), charge=name))

    def review(self, bills: Sequence[Bill]) -> Review:
        """Sets what has arisen against what the current revisions among these bills carry."""
        current = [revisions[-1] for revisions in revisions_by_bill(bills)]
        billed: dict[tuple[str, bool], list[_Billed]] = {}
        for index, bill in enumerate(current):
            for line in bill.lines:
                if line.charge and line.charge not in self.undecided:
                    billed.setdefault((line.charge, line.taxed), []).append(_Billed(index, line))
        unbilled, changes = [], []
        for line in self._recorded + late_interest(bills, self._money, on=self._date):
            parts = billed.pop((line.charge, line.taxed), [])
            yen = total_of(part.line for part in parts)
            if parts and line.amount < yen:
                changes += _brought_to(line, parts)
            elif line.amount != yen:
                unbilled.append(_less(line, yen))
        for parts in billed.values():
            withdrawn = replace(parts[0].line, amount=ZERO, arithmetic="0円", basis="")
            changes += _brought_to(withdrawn, parts)
        lowered: dict[int, list[Line]] = {}
        for (index, old), new in changes:
            lines = lowered.setdefault(index, list(current[index].lines))
            at = lines.index(old)
            lines[at : at + 1] = [new] if new.amount else []
        return Review(unbilled, [(current[index], lines) for index, lines in lowered.items()])


def _less(line: Line, billed: Decimal) -> Line:
    """What is left of a charge, beside what other bills carry."""
    if not billed:
        return line
    shown = f"{line.arithmetic} − 請求済み {int(billed):,}円"
    return replace(line, label=f"{line.label}の差額", amount=line.amount - billed, arithmetic=shown)


def _brought_to(charge: Line, parts: Sequence[_Billed]) -> list[tuple[_Billed, Line]]:
    """The youngest part gives way first, and only the oldest can change its sign."""
    excess, changes = total_of(part.line for part in parts) - charge.amount, []
    for part in reversed(parts):
        yen = part.line.amount
        taken = min(yen, excess, key=abs) if yen * excess > 0 else ZERO
        if part is parts[0]:
            taken = excess
        if taken:
            changes.append((part, _less(charge, charge.amount - (yen - taken))))
            excess -= taken
    return changes


def _line_for(event: Event[Slip], calculation: Calculation) -> Line | Text | None:
    fact, contract = event.body, calculation.contract
    if isinstance(fact, OtherCharge):
        shown = f"{fact.yen:,}円（{'税込' if fact.taxed else '不課税'}）"
        return Line("other", fact.label, ZERO + fact.yen, OTHER_CLAUSE, shown, taxed=fact.taxed)
    if isinstance(fact, StatementRequested):
        offer = contract.offer_on(fact.date)
        fee = offer and (offer.tariff.single_statement_fee or offer.tariff.statement_fee)
        percent = tax_percent(Period(fact.date, fact.date + ONE_DAY))
        return fee_line("statement_fee", fee, percent, f"{fact.date} のご依頼") if fee else None
    for fraud in of_type([event], Fraud):
        return penalty(fraud, calculation.priced, contract.market)
    return None
