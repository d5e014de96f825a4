"""Estimating a month's unbilled usage, and what an import may not do to its accrual."""

import datetime as dt
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction

from domain.books import UsageAccrued
from domain.events import Event, current, of_type, stream_name
from domain.market import Market
from kenshin.accounting.closing import contracts_ever
from kenshin.arguments import today
from kenshin.batching import batches
from kenshin.progress import Progress
from kenshin.recording.corrections import Version
from kenshin.recording.recorder import Recorder
from kenshin.results.closing import Unbilled, UnbilledLine
from kenshin.store.dossiers import dossiers
from kenshin.store.log import Log, only
from kenshin.store.readmodels.journal import books_history
from projections.unbilled import (
    Estimate,
    Experience,
    Stretch,
    estimate,
    stretches,
)
from projections.warnings import some_of
from tariffs.dates import ONE_DAY, Month, month_of, nominal_date
from tariffs.money import exact, half_up
from tariffs.text import Text

_LONG_UNREAD_DAYS = 62


def accrual_of(log: Log, month: Month, position: int) -> Event[UsageAccrued] | None:
    events = log.read([only(stream_name("", "office", month, UsageAccrued.topic))], position)
    return next(iter(of_type(current(events, position), UsageAccrued)), None)


@exact
def unbilled(log: Log, market: Market, month: Month, progress: Progress) -> Unbilled:
    last_date = nominal_date(month, 31)
    found, by_plan = _survey(log, market, last_date, progress)
    everyone = Experience()
    for each in by_plan.values():
        everyone = everyone.plus(each)
    items, left_out, kwh = [], [], Fraction(0)
    for stretch in found:
        alike = by_plan.get(stretch.plan, everyone)
        others = alike if alike.kwh else everyone
        if estimated := estimate(stretch, others if others.days else None):
            items.append(_line(stretch, estimated))
            kwh += estimated.kwh
        else:
            left_out.append(stretch.contract)
    accrual = accrual_of(log, month, market.position)
    return Unbilled(
        month=month,
        date=last_date,
        reversal_date=last_date + ONE_DAY,
        contracts=len({each.contract for each in items}),
        kwh=int(_rounded(kwh, "1")),
        yen=sum(each.yen for each in items),
        accrued=accrual.body.yen if accrual else None,
        position=market.position,
        warnings=_warnings(items, left_out),
        items=items,
    )


def _survey(
    log: Log, market: Market, last_date: dt.date, progress: Progress
) -> tuple[list[Stretch], dict[str, Experience]]:
    """Every unbilled stretch, and by plan the last priced period of each contract with one."""
    history, everyone = books_history(log), contracts_ever(log)
    found: list[Stretch] = []
    by_plan: dict[str, Experience] = defaultdict(Experience)
    for done, handful in enumerate(batches(everyone, 100)):
        progress("estimating", done * 100, len(everyone))
        for dossier in dossiers(log, handful, market.position):
            if (contract := dossier.as_of(market)) is None:
                continue
            posted = [
                event.body
                for event in dossier.issued(market.position)
                if max(event.body.date, history.at(event.position).first_open_date) <= last_date
            ]
            own = list(stretches(contract, posted, until=last_date + ONE_DAY))
            found += own
            if own and (prices := own[-1].prices):
                by_plan[own[-1].plan] = by_plan[own[-1].plan].plus(prices)
    return found, by_plan


def _rounded(number: Fraction, unit: str) -> Decimal:
    return half_up(Decimal(number.numerator), Decimal(unit), over=number.denominator)


def _line(stretch: Stretch, estimated: Estimate) -> UnbilledLine:
    return UnbilledLine(
        contract=stretch.contract,
        from_date=stretch.period.start_date,
        last_date=stretch.period.last_date,
        days=stretch.period.days,
        measured_days=stretch.measured_days,
        method=estimated.method,
        kwh=_rounded(estimated.kwh, "0.001"),
        yen_a_day=_rounded(estimated.yen_a_day, "0.0001"),
        yen_a_kwh=_rounded(estimated.yen_a_kwh, "0.0001"),
        yen=estimated.yen,
    )


def _warnings(items: list[UnbilledLine], left_out: list[str]) -> list[Text]:
    warnings = []
    if left_out:
        named = some_of(left_out)
        warnings.append(
            Text(
                f"left out, since no bill gives a price to go by: {named.en}",
                f"単価の基になる請求がないため、見積りに含めていません: {named.ja}",
            )
        )
    if unread := [e.contract for e in items if e.days - e.measured_days > _LONG_UNREAD_DAYS]:
        named = some_of(unread)
        warnings.append(
            Text(
                f"estimated for over two months without meter data: {named.en};"
                " record the readings, or the end if supply has ended",
                f"2か月を超えて検針のない契約を見積もっています: {named.ja}。"
                "検針か、供給が終了していれば終了日を記録してください",
            )
        )
    return warnings


def why_not_accrue(month: Month, closed_through: Month | None) -> Text | None:
    if closed_through and month <= closed_through:
        return Text(
            f"{month} is closed, so its accrual cannot be made or changed; accrue an open month",
            f"{month} は締め済みのため、未検針売上の計上や変更はできません。"
            "締めていない月に計上してください",
        )
    if month > month_of(today()):
        return Text(
            f"{month} has not begun; check the year",
            f"{month} はまだ始まっていません。年を確認してください",
        )
    return None


def refuse_wrong_accruals(recorder: Recorder, versions: list[Version]) -> None:
    for version in versions:
        if type(version.fact) is UsageAccrued and version.source:
            books = books_history(recorder.log).at(version.position)
            if why := why_not_accrue(version.fact.month, books.closed_through):
                version.source.refuse(recorder.problems, "month", why)
