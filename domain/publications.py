"""Facts that the market, the state and the retailer publish for every contract at once."""

from datetime import date
from fractions import Fraction
from typing import Annotated, Self

from pydantic import Field, model_validator

from domain.facts import Fact
from domain.meter import Series, figures
from tariffs.areas import Area, SpotArea
from tariffs.charges.procurement import means_of
from tariffs.dates import SLOTS_A_DAY, Month, Period, add_months, days_in, month_of, nominal_date
from tariffs.fields import (
    Day,
    MonthOrDay,
    Name,
    Number,
    Quantity,
    ReadingDay,
    Year,
    YearMonth,
    expected,
)
from tariffs.model import Tariff
from tariffs.sections import Slug

AreaField = Annotated[Area, Field(title="エリア")]
TariffId = Annotated[Slug, Field(title="料金表")]


class Publication(Fact):
    """It bears on bills from a month on, or from a day of use on. Both follow from its key."""

    shelf = "market"

    @property
    def first_bill_month(self) -> Month:
        raise NotImplementedError

    @property
    def first_day_of_use(self) -> date:
        return date.max

    def bears_on(self, month: Month, period: Period) -> bool:
        return self.first_bill_month <= month or self.first_day_of_use < period.end_date


class SpotAverage(Publication):
    """A month of JEPX prices: the two means, or the half hours that they are taken from.

    A month that is still going on has blanks for its `awaited_days`, and no means unless given.
    """

    topic = "spot_average"
    title = "JEPXスポット価格"
    key = ("area", "month")

    area: SpotArea = Field(title="エリア")
    month: YearMonth = Field(title="年月")
    all_day: Quantity | None = Field(default=None, title="24時間平均")
    afternoon: Quantity | None = Field(default=None, title="13〜22時平均")
    half_hours: Series | None = Field(default=None, title="30分ごとの価格")
    awaited_days: tuple[ReadingDay, ...] = Field(default=(), max_length=30, title="価格が未着の日")

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        means = (self.all_day is not None) + (self.afternoon is not None)
        allowed = (2,) if self.half_hours is None else (0, 2) if self.awaited_days else (0,)
        if means not in allowed:
            raise expected(
                "give both all_day and afternoon, or import the JEPX file",
                "24時間平均と13〜22時平均の両方を入力するか、JEPX のファイルを取り込んでください",
            )
        slots = days_in(self.month) * SLOTS_A_DAY
        if self.half_hours is not None and self.half_hours.count(",") + 1 != slots:
            raise expected("expected every half hour of the month", "1か月分のコマが必要です")
        days = list(self.awaited_days)
        if days and (
            self.half_hours is None
            or days != sorted(set(days))
            or days[-1] > days_in(self.month)
            or any(any(self._prices_by_day()[day]) for day in days)
        ):
            raise expected(
                "awaited_days are days of the month, in order, that are blank in half_hours",
                "価格が未着の日には、30分ごとの価格が空欄の日を昇順に入力してください",
            )
        return self

    @property
    def first_bill_month(self) -> Month:
        return self.month

    @property
    def first_day_of_use(self) -> date:
        return nominal_date(self.month, 1)

    def _prices_by_day(self) -> dict[int, list[str]]:
        prices = self.half_hours.split(",") if self.half_hours else []
        starts = range(0, len(prices), SLOTS_A_DAY)
        return {day: prices[at : at + SLOTS_A_DAY] for day, at in enumerate(starts, start=1)}

    def known_days(self) -> dict[int, list[str]]:
        """Each day that has been published, with its 48 prices. A blank had no price."""
        days = self._prices_by_day()
        return {day: prices for day, prices in days.items() if day not in self.awaited_days}

    def means(self) -> tuple[Fraction, ...]:
        """All day's and the afternoon's, exactly: as typed, or of a whole month. Otherwise none."""
        if self.all_day is not None and self.afternoon is not None:
            return Fraction(self.all_day), Fraction(self.afternoon)
        found = None if self.awaited_days else means_of(figures(self.half_hours or ""), ())
        return tuple(Fraction(mean.total) / mean.slots for mean in found[:2]) if found else ()

    def joined_to(self, earlier: "SpotAverage") -> "SpotAverage":
        """This, with the earlier one's days where it has none, and its means while any is awaited."""
        if self.half_hours is None and not earlier.awaited_days:
            return earlier if self.means() == earlier.means() else self
        days, month = earlier.known_days() | self.known_days(), range(1, days_in(self.month) + 1)
        awaited = tuple(day for day in month if day not in days)
        means = earlier if awaited and self.all_day is None else self
        prices = (price for day in month for price in days.get(day, [""] * SLOTS_A_DAY))
        return means.model_copy(update={"half_hours": ",".join(prices), "awaited_days": awaited})

    def only_adds_to(self, earlier: "SpotAverage") -> bool:
        """Then it needs no reason, and can change no bill that could be calculated before."""
        days = self.known_days()
        return earlier.means() in ((), self.means()) and all(
            days.get(day) == prices for day, prices in earlier.known_days().items()
        )


class FuelPrices(Publication):
    """Mean import prices (貿易統計) of the three months that end with window_end."""

    topic = "fuel_prices"
    title = "平均燃料価格"
    key = ("window_end",)

    window_end: YearMonth = Field(title="算定期間の最終月")
    crude: Quantity = Field(title="原油価格")
    lng: Quantity = Field(title="LNG価格")
    coal: Quantity = Field(title="石炭価格")

    @property
    def first_bill_month(self) -> Month:
        return add_months(self.window_end, 3)


class FuelUnitPrice(Publication):
    topic = "fuel_unit_price"
    title = "燃料費調整単価"
    key = ("area", "month", "series")

    area: AreaField
    month: YearMonth = Field(title="請求月")
    yen_per_kwh: Number = Field(title="燃料費調整単価")
    includes_subsidy: bool = Field(default=False, title="国の値引き込み")
    series: Name | None = Field(
        default=None, title="単価の系列", description="As a tariff's fuel.series names it."
    )
    first_block_yen: Number | None = Field(
        default=None,
        title="最低料金分の燃料費調整額",
        description="For the whole of a minimum charge's block.",
    )

    @property
    def first_bill_month(self) -> Month:
        return self.month


class Levy(Publication):
    topic = "levy"
    title = "再エネ賦課金単価"
    key = ("year",)

    year: Year = Field(title="年度")
    yen_per_kwh: Quantity = Field(title="賦課金単価")

    @property
    def first_bill_month(self) -> Month:
        return f"{self.year}-05"


class Subsidy(Publication):
    topic = "subsidy"
    title = "国の値引き単価"
    key = ("month",)

    month: YearMonth = Field(title="請求月")
    yen_per_kwh: Quantity = Field(title="値引き単価")

    @property
    def first_bill_month(self) -> Month:
        return self.month


class CapacityPrice(Publication):
    topic = "capacity_price"
    title = "供給能力維持費単価"
    key = ("tariff", "year")

    tariff: TariffId
    year: Year = Field(title="年度")
    yen_per_kw: Quantity = Field(title="供給能力維持費単価")

    @property
    def first_bill_month(self) -> Month:
        return f"{self.year}-05"


class CapacityReconciliation(Publication):
    topic = "capacity_reconciliation"
    title = "容量拠出金の精算通知"
    key = ("tariff", "notice_date")
    dated_by = "notice_date"

    tariff: TariffId
    notice_date: Day = Field(title="通知日")
    yen_per_kw: Number = Field(title="調整金単価", description="Negative for a refund.")

    @property
    def first_bill_month(self) -> Month:
        return add_months(month_of(self.notice_date), 3)


class TariffPublished(Publication):
    """A tariff's whole content. Without applies_from, it holds until the first revision."""

    topic = "tariff"
    title = "料金表"
    key = ("tariff", "applies_from")

    tariff: TariffId
    applies_from: MonthOrDay | None = Field(
        default=None, title="適用開始の請求月", description="A bill month, or a day of use."
    )
    content: Tariff = Field(title="内容")

    @model_validator(mode="after")
    def _content_is_this_tariff(self) -> Self:
        if self.content.id != self.tariff:
            raise expected("tariff must be the content's id", "料金表と内容の id が異なります")
        return self

    @property
    def from_day(self) -> date | None:
        text = self.applies_from or ""
        return date.fromisoformat(text) if text.count("-") == 2 else None

    @property
    def from_month(self) -> Month:
        return "" if self.from_day else self.applies_from or ""

    @property
    def first_bill_month(self) -> Month:
        return month_of(date.max) if self.from_day else self.from_month

    @property
    def first_day_of_use(self) -> date:
        return self.from_day or date.max
