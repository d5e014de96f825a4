"""Facts that the market, the state and the retailer publish for every contract at once."""

from calendar import monthrange
from typing import Annotated, Self

from pydantic import Field, model_validator

from domain.facts import Fact
from domain.meter import SLOTS_A_DAY, Series
from tariffs.areas import Area
from tariffs.dates import Month, add_months, month_of
from tariffs.fields import Day, Number, Quantity, Year, YearMonth, expected
from tariffs.model import Slug, Tariff

AreaField = Annotated[Area, Field(title="エリア")]
TariffId = Annotated[Slug, Field(title="料金表")]


class Publication(Fact):
    shelf = "market"

    @property
    def first_bill_month(self) -> Month:
        """No bill of an earlier month depends on this. It follows from the key alone."""
        raise NotImplementedError


class SpotAverage(Publication):
    """A month of JEPX area prices: the two means, or the half hours that they are taken from."""

    topic = "spot_average"
    title = "JEPXスポット価格"
    key = ("area", "month")

    area: AreaField
    month: YearMonth = Field(title="年月")
    all_day: Quantity | None = Field(default=None, title="24時間平均")
    afternoon: Quantity | None = Field(default=None, title="13〜22時平均")
    half_hours: Series | None = Field(default=None, title="30分ごとの価格")

    @model_validator(mode="after")
    def _given_one_way(self) -> Self:
        means = [self.all_day is not None, self.afternoon is not None]
        if means != [self.half_hours is None] * 2:
            raise expected(
                "give both all_day and afternoon, or import the JEPX file",
                "24時間平均と13〜22時平均の両方を入力するか、JEPX のファイルを取り込んでください",
            )
        days = monthrange(int(self.month[:4]), int(self.month[5:]))[1]
        if self.half_hours is not None and self.half_hours.count(",") + 1 != days * SLOTS_A_DAY:
            raise expected("expected every half hour of the month", "1か月分のコマが必要です")
        return self

    @property
    def first_bill_month(self) -> Month:
        return add_months(self.month, 1)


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
    key = ("area", "month")

    area: AreaField
    month: YearMonth = Field(title="請求月")
    yen_per_kwh: Number = Field(title="燃料費調整単価")
    includes_subsidy: bool = Field(default=False, title="国の値引き込み")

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
    applies_from: YearMonth | None = Field(default=None, title="適用開始の請求月")
    content: Tariff = Field(title="内容")

    @model_validator(mode="after")
    def _content_is_this_tariff(self) -> Self:
        if self.content.id != self.tariff:
            raise expected("tariff must be the content's id", "料金表と内容の id が異なります")
        return self

    @property
    def first_bill_month(self) -> Month:
        return self.applies_from or ""
