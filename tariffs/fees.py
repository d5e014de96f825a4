"""Fees, in whole yen after the electricity charge, and the consumption tax on a bill."""

from collections.abc import Iterable
from datetime import date

from tariffs.dates import Period, anniversary, month_of, months_between
from tariffs.lines import LABELS, Kind, Line, remembered
from tariffs.model import CancellationFee, Fee, Tariff
from tariffs.money import ZERO, tax_within
from tariffs.usage import Leaving, Usage

_TAX_RISE = date(2019, 10, 1)
_LAST_READING_AT_OLD_RATE = date(2019, 10, 31)


def tax_percent(period: Period) -> int:
    """A period that opened before the rise and was read within its first month stays at 8%."""
    return (
        8 if period.start_date < _TAX_RISE and period.end_date <= _LAST_READING_AT_OLD_RATE else 10
    )


def total_and_tax(lines: Iterable[Line], percent: int) -> tuple[int, int]:
    """The tax is worked out once a bill, from its taxed total."""
    total = untaxed = ZERO
    for line in lines:
        total += line.amount
        if not line.taxed:
            untaxed += line.amount
    return int(total), tax_within(int(total - untaxed), percent)


@remembered
def fee_line(kind: Kind, fee: Fee, percent: int, basis: str = "") -> Line:
    yen, shown = fee.yen, f"{fee.yen:,}円（{'不課税' if fee.tax == 'none' else '税込'}）"
    if fee.tax == "added":
        yen = fee.yen * (100 + percent) // 100
        shown = f"{fee.yen:,}円 × {100 + percent}%（円未満切捨て）"
    return Line(kind, LABELS[kind], yen + ZERO, fee.clause, shown, (), basis, fee.tax != "none")


def fee_lines(tariff: Tariff, usage: Usage, percent: int) -> list[Line]:
    lines = []
    if usage.paper_statement and tariff.statement_fee:
        lines.append(fee_line("statement_fee", tariff.statement_fee, percent))
    if usage.pays_contract_fee and tariff.contract_fee:
        lines.append(fee_line("contract_fee", tariff.contract_fee, percent))
    if usage.leaving and (line := cancellation_fee(tariff, usage.leaving, percent)):
        lines.append(line)
    return lines


def cancellation_fee(tariff: Tariff, leaving: Leaving, percent: int) -> Line | None:
    fee = tariff.cancellation_fee
    if fee is None or leaving.cause not in fee.causes:
        return None
    basis = _why_leaving_costs(fee, leaving)
    return fee_line("cancellation_fee", fee, percent, basis) if basis else None


def _why_leaving_costs(fee: CancellationFee, leaving: Leaving) -> str | None:
    if fee.within_years:
        free_from = anniversary(leaving.plan_date, fee.within_years)
        if leaving.end_date >= free_from:
            return None
        return f"{leaving.plan_date} の適用開始から{fee.within_years}年以内の解約"
    assert fee.term_months
    # The month of the start is the first, and each term's last month opens its renewal months.
    month = months_between(month_of(leaving.start_date), month_of(leaving.end_date)) + 1
    if month >= fee.term_months and month % fee.term_months < fee.renewal_months:
        return None
    return f"供給開始月から{month}か月目の解約（更新月は{fee.term_months}か月ごと）"
