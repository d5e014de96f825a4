"""Facts from the meter: readings (検針), half hours, agreed usage and outages."""

import re
from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import (
    Field,
    StringConstraints,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from domain.facts import ContractFact, Fact
from tariffs.dates import SLOTS_A_DAY, Period
from tariffs.fields import (
    Count,
    Day,
    Name,
    Number,
    PositiveInteger,
    Quantity,
    Words,
    YearMonth,
    expected,
)
from tariffs.money import exact, whole

REGISTERS = ("previous_register", "current_register")  # 指示数
# The one spelling of a number in a series, so that equal series are equal text.
_FIGURE = r"(?:(?:0|[1-9][0-9]{0,5})(?:\.[0-9]{0,19}[1-9])?)?"
SERIES = rf"^{_FIGURE}(?:,{_FIGURE})*$"
_PADDED = re.compile(r" *([0-9]+)(?:(\.[0-9]*[1-9])0*|\.0+)? *")


def _in_one_spelling(given: object, read: ValidatorFunctionWrapHandler) -> object:
    """Spaces and trailing zeros are dropped, so that 0.50 is 0.5."""
    try:
        return read(given)
    except ValueError:
        if not isinstance(given, str):
            raise
    found = ((_PADDED.fullmatch(text), text) for text in given.split(","))
    return read(",".join(each.expand(r"\1\2") if each else text.strip() for each, text in found))


# Half-hourly figures as one text, which is compact and quick to compare. A blank is missing.
Series = Annotated[str, StringConstraints(pattern=SERIES), WrapValidator(_in_one_spelling)]

_whole = exact(whole)


def figures(series: str) -> list[Decimal | None]:
    return [Decimal(text) if text else None for text in series.split(",")]


class MeterFact(ContractFact):
    shelf = "meter"


class PeriodFact(MeterFact):
    key = ("from_date",)
    dated_by = "from_date"

    from_date: Day = Field(alias="from", title="前回検針日")
    to_date: Day = Field(alias="to", title="今回検針日", description="The day after the last.")

    @model_validator(mode="after")
    def _has_days(self) -> Self:
        if self.to_date <= self.from_date:
            raise expected(
                "`to` must be after `from`", "今回検針日は前回検針日より後にしてください"
            )
        return self

    @property
    def period(self) -> Period:
        return Period(self.from_date, self.to_date)


class Reading(PeriodFact):
    topic = "reading"
    title = "検針"
    incidental = frozenset({"working", *REGISTERS})

    kwh: Quantity = Field(lt=10_000_000, title="使用量(kWh)")
    month: YearMonth | None = Field(default=None, title="請求月")
    cycle_from: Day | None = Field(default=None, title="計量期間開始日")
    cycle_to: Day | None = Field(default=None, title="計量期間の次回検針日")
    demand_kw: Quantity | None = Field(default=None, title="最大需要電力(kW)")
    parts_kwh: tuple[Quantity, ...] = Field(default=(), max_length=45, title="区間別使用量")
    received_date: Day | None = Field(default=None, title="検針結果受領日")
    working: Words | None = Field(
        default=None, title="使用量の算定", description="How meter registers gave the kWh."
    )
    bands_kwh: dict[Name, Count] | None = Field(
        default=None,
        max_length=48,
        title="時間帯別使用量",
        description="Whole kWh by the name of a time-of-use band. A band left out is 0.",
    )
    previous_register: Quantity | None = Field(default=None, title="前回指示数")
    current_register: Quantity | None = Field(default=None, title="今回指示数")

    @model_validator(mode="after")
    def _cycle_has_days(self) -> Self:
        if (self.cycle_to or self.to_date) <= (self.cycle_from or self.from_date):
            raise expected(
                "the cycle must close after it opens; check cycle_from and cycle_to",
                "計量期間の終わりは始まりより後にしてください",
            )
        return self

    @model_validator(mode="after")
    def _bands_add_up(self) -> Self:
        if self.bands_kwh is not None and (total := sum(self.bands_kwh.values())) != _whole(
            self.kwh
        ):
            raise expected(
                f"bands_kwh add up to {total}, but kwh is {self.kwh}; correct one of them",
                f"時間帯別使用量の合計 {total} が使用量 {self.kwh} と一致しません",
            )
        return self

    def same_as(self, other: Fact) -> bool:
        """A register counts only where both give it: the same reading may come without."""
        pairs = ((self.__dict__[name], other.__dict__.get(name)) for name in REGISTERS)
        return super().same_as(other) and all(None in pair or pair[0] == pair[1] for pair in pairs)


class HalfHours(MeterFact):
    """A day's 48 half hours (30分値), from midnight in Japan."""

    topic = "half_hours"
    title = "30分値"
    key = ("date",)
    dated_by = "date"

    date: Day = Field(title="年月日")
    kwh: Series = Field(title="30分値(kWh)")

    @model_validator(mode="after")
    def _fills_a_day(self) -> Self:
        if self.kwh.count(",") != SLOTS_A_DAY - 1:
            raise expected("expected 48 half hours", "30分値は48コマ必要です")
        return self

    def joined_to(self, earlier: "HalfHours") -> "HalfHours":
        """This, with the earlier one's figures where it has none."""
        if ",," not in f",{self.kwh},":
            return self
        pairs = zip(self.kwh.split(","), earlier.kwh.split(","), strict=True)
        return self.model_copy(update={"kwh": ",".join(given or kept for given, kept in pairs)})

    def only_adds_to(self, earlier: "HalfHours") -> bool:
        pairs = zip(self.kwh.split(","), earlier.kwh.split(","), strict=True)
        return all(was in ("", now) for now, was in pairs)


Method = Literal[
    "previous_month",
    "same_month_last_year",
    "previous_three_months",
    "equipment",
    "replacement_meter",
    "reference_meter",
    "meter_error",
]
METHOD_INPUTS: dict[Method, tuple[str, ...]] = {
    "previous_month": (),
    "same_month_last_year": (),
    "previous_three_months": (),
    "equipment": ("equipment_kw", "equipment_hours"),
    "replacement_meter": ("metered_kwh", "metered_days"),
    "reference_meter": ("metered_kwh",),
    "meter_error": ("error_percent",),
}


class UsageAgreed(PeriodFact):
    """使用電力量の協定. The ledger works out `kwh` and `working` once, when it records this."""

    topic = "usage_agreed"
    title = "使用電力量の協定"
    incidental = frozenset({"kwh", "working"})

    method: Method = Field(title="協定方法")
    equipment_kw: tuple[Quantity, ...] = Field(default=(), max_length=40, title="負荷設備の容量")
    equipment_hours: tuple[Quantity, ...] = Field(default=(), max_length=40, title="使用時間")
    metered_kwh: Quantity | None = Field(default=None, title="計量電力量")
    metered_days: PositiveInteger | None = Field(default=None, title="計量日数")
    error_percent: Number | None = Field(default=None, gt=-100, title="誤差率")
    onset_date: Day | None = Field(default=None, title="誤差の発生日")
    found_date: Day | None = Field(default=None, title="申出日または発見日")
    kwh: Count | None = Field(default=None, title="協定電力量")
    working: str | None = Field(default=None, title="協定の算定")

    @model_validator(mode="after")
    def _has_its_inputs(self) -> Self:
        lacking = [name for name in METHOD_INPUTS[self.method] if getattr(self, name) in (None, ())]
        if lacking:
            titles = "、".join(str(UsageAgreed.model_fields[name].title) for name in lacking)
            raise expected(
                f"the method {self.method} needs {' and '.join(lacking)}",
                f"この協定方法には{titles}が必要です",
            )
        if len(self.equipment_kw) != len(self.equipment_hours):
            raise expected(
                "give one figure of equipment_hours for each of equipment_kw",
                "負荷設備の容量と使用時間を同じ数だけ入力してください",
            )
        return self


class Outage(MeterFact):
    topic = "outage"
    title = "停電（制限・中止）"
    key = ("date",)
    dated_by = "date"

    date: Day = Field(title="停電日")
    minutes: Count = Field(le=1440, title="停電時間(分)")
    planned: bool = Field(default=False, title="計画停電")
    customer_fault: bool = Field(default=False, title="お客さま起因")
