"""One-off charges. Each goes on the first new bill after it arises, and stays there.

A later change to one is a signed difference on the next new bill.
"""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from domain.bills import Bill
from domain.events import Event, of_type
from domain.money import Fraud, MoneyFact, OtherCharge, StatementRequested
from projections.billing import Calculation
from projections.interest import late_interest
from projections.penalty import penalty
from tariffs.dates import ONE_DAY, Period
from tariffs.fees import fee_line, tax_percent
from tariffs.lines import Line
from tariffs.money import ZERO
from tariffs.text import Text

OTHER_CLAUSE = "個別のご請求"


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
        contract = calculation.contract if calculation else None
        self._ended = contract.ending.date if contract and contract.ending else None
        self._recorded: list[Line] = []
        self.undecided: dict[str, Text] = {}  # What was billed for these stands.
        by_date = sorted(issued, key=lambda bill: bill.date)  # A run can be dated back.
        billed_on = {line.charge: bill.date for bill in by_date for line in bill.lines}
        for event in money:
            name = f"{event.topic}:{event.body.id}"
            if calculation and event.body.date <= max(run_date, billed_on.get(name, date.min)):
                line = _line_for(event, calculation)
                if isinstance(line, Text):
                    self.undecided[name] = line
                elif line:
                    self._recorded.append(replace(line, sources=(event.position,), charge=name))

    def unbilled(self, bills: Sequence[Bill]) -> list[Line]:
        """What the current revisions among these bills do not carry yet."""
        billed: dict[tuple[str, bool], tuple[Line, Decimal]] = {}
        for bill in {bill.month or index: bill for index, bill in enumerate(bills)}.values():
            for line in bill.lines:
                if line.charge and line.charge not in self.undecided:
                    first, yen = billed.get((line.charge, line.taxed), (line, ZERO))
                    billed[line.charge, line.taxed] = first, yen + line.amount
        interest = late_interest(bills, self._money, on=self._date, ended=self._ended)
        lines = []
        for line in self._recorded + interest:
            _, yen = billed.pop((line.charge, line.taxed), (line, ZERO))
            shown = f"{line.arithmetic} − 請求済み {int(yen):,}円"
            difference = replace(
                line, label=f"{line.label}の差額", amount=line.amount - yen, arithmetic=shown
            )
            lines.append(difference if yen else line)
        for first, yen in billed.values():
            shown = f"0円 − 請求済み {int(yen):,}円"
            lines.append(
                replace(
                    first, label=f"{first.label}の取消", amount=-yen, arithmetic=shown, basis=""
                )
            )
        return [line for line in lines if line.amount]


def _line_for(event: Event[MoneyFact], calculation: Calculation) -> Line | Text | None:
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
