"""日割計算: a part's share of a month, and its share of the period's kWh."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Annotated, Literal, Self

from msgspec import Struct
from pydantic import ValidatorFunctionWrapHandler, WrapValidator, model_validator

from tariffs.dates import days_in, month_of
from tariffs.fields import PositiveInteger, expected
from tariffs.lines import remembered
from tariffs.money import plain, to_sen, whole
from tariffs.sections import Rule, wrong
from tariffs.usage import Part, Usage

BY_DAYS, AS_MEASURED = "供給日数 × 契約容量", "計量値"


def _days_or_calendar(value: object, read: ValidatorFunctionWrapHandler) -> object:
    try:
        return read(value)
    except ValueError:
        raise expected(
            'expected a number of days, or "calendar"', '日数か "calendar" を指定してください'
        ) from None


MonthDays = Annotated[PositiveInteger | Literal["calendar"], WrapValidator(_days_or_calendar)]


class Share(Struct, frozen=True, cache_hash=True):
    """days ÷ over of a month. It may pass 1."""

    days: int
    over: int
    shown: str  # The step that it adds to a line's arithmetic.

    def __str__(self) -> str:
        return f"{self.days}/{self.over}" if self.shown else "1"

    @remembered
    def of_yen(self, monthly: Decimal) -> tuple[Decimal, str]:
        """The amount, and the steps that lead to it from the monthly one."""
        yen, cut = to_sen(monthly * self.days, over=self.over)
        return yen, self.shown + cut

    def of_kwh(self, kwh: int) -> int:
        return whole(kwh * self.days, over=self.over)


WHOLE_MONTH = Share(1, 1, "")


@remembered
def _share(days: int, over: int) -> Share:
    return Share(days, over, f" × {days}日 ÷ {over}日")


class Proration(Rule):
    """Without month_days, the days are divided by those of the reading cycle."""

    month_days: MonthDays | None = None
    off_by_days: PositiveInteger | None = None

    @model_validator(mode="after")
    def _has_a_divisor(self) -> Self:
        if self.off_by_days and not self.month_days:
            raise wrong(
                "off_by_days",
                "off_by_days needs a month_days to divide by",
                "off_by_days には month_days の指定が必要です",
            )
        return self

    def share(self, days: int, usage: Usage) -> Share:
        """A whole cycle is one month, unless it is unusually long or short."""
        if days == usage.cycle_days and not self.off_by_days:
            return WHOLE_MONTH
        calendar_days = days_in(month_of(usage.period.start_date))
        if days == usage.cycle_days and abs(days - calendar_days) < (self.off_by_days or 0):
            return WHOLE_MONTH
        over = calendar_days if self.month_days == "calendar" else self.month_days
        return _share(days, over or usage.cycle_days)

    def share_within(self, days: int, of_days: int, usage: Usage) -> Share:
        """The part of the share for `of_days` that these days have, so that a revision adds none."""
        together = self.share(of_days, usage)
        if days == of_days:
            return together
        return _share(days, together.over if together.shown else of_days)


def by_days(parts: Sequence[Part]) -> list[Decimal]:
    return [part.supplied_days * (part.capacity or Decimal(1)) for part in parts]


def share_out(kwh: int, weights: Sequence[Decimal], by: str) -> list[tuple[int, str]]:
    """Each part's kWh with its working. The running total is rounded, so that they add up."""
    total = sum(weights) or Decimal(1)  # No day was supplied, so there is no kWh to share.
    shares = []
    running, shared = Decimal(0), 0
    for weight in weights:
        running += weight
        reached = whole(kwh * running, over=total)
        earlier = f" − 前の区間 {shared}kWh" if shared else ""
        working = (
            f"{by}の比で按分: {kwh}kWh × {plain(running)} ÷ {plain(total)}（四捨五入）{earlier}"
        )
        shares.append((reached - shared, working))
        shared = reached
    return shares


def share_kwh(usage: Usage) -> list[tuple[int, str]]:
    """The period's kWh among its parts: as measured, or else by supplied days × capacity."""
    if len(usage.parts) == 1:
        return [(usage.kwh, "")]
    measured = [part.metered_kwh or Decimal(0) for part in usage.parts]
    if any(measured):
        return share_out(usage.kwh, measured, AS_MEASURED)
    return share_out(usage.kwh, by_days(usage.parts), BY_DAYS)
