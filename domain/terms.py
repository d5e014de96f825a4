"""Facts in the life of a contract (需給契約)."""

from typing import Annotated, Self

from pydantic import Field, StringConstraints, model_validator

from domain.contact import Email, Phone, Postcode
from domain.facts import ContractFact, SupplyPoint
from tariffs.capacity import Wiring
from tariffs.fields import (
    Day,
    Name,
    Percent,
    Positive,
    Quantity,
    ReadingDay,
    Words,
    Year,
    expected,
)
from tariffs.sections import Cause, Unit
from tariffs.sections import PaymentMethod as PaymentMethod

PlanId = Annotated[
    str, StringConstraints(pattern=r"^[^/\s]{1,31}/[^/\s]{1,31}$"), Field(title="料金プラン")
]
CONTACT = ("postcode", "mailing_address", "mailing_postcode", "phone", "email")


class TermsFact(ContractFact):
    shelf = "terms"


class DatedTermsFact(TermsFact):
    key = ("date",)
    dated_by = "date"

    date: Day = Field(title="適用日")


class Sized(TermsFact):
    """Gives a capacity in the plan's unit, or the main breaker (契約主開閉器) that sets it."""

    incidental = frozenset({"capacity_unit"})

    capacity: Positive | None = Field(default=None, title="契約容量")
    capacity_unit: Unit | None = Field(default=None, title="容量の単位")
    breaker_amperes: Positive | None = Field(default=None, title="主開閉器の定格電流")
    wiring: Wiring | None = Field(default=None, title="供給電気方式")

    @model_validator(mode="after")
    def _sized_one_way(self) -> Self:
        breaker = self.breaker_amperes is not None
        if breaker != (self.wiring is not None) or (breaker and self.capacity is not None):
            raise expected(
                "give either capacity, or breaker_amperes with wiring",
                "契約容量か、主開閉器の定格電流と供給電気方式の組の、一方を入力してください",
            )
        return self

    @property
    def gives_capacity(self) -> bool:
        return self.capacity is not None or self.breaker_amperes is not None


class ContractStarted(Sized):
    topic = "contract_started"
    title = "契約開始"
    key = ()
    dated_by = "start_date"
    personal = ("name", "kana", "address", *CONTACT)

    plan: PlanId
    start_date: Day = Field(title="供給開始日")
    reading_day: ReadingDay = Field(title="基準検針日")
    name: Words | None = Field(default=None, title="契約名義")
    kana: Words | None = Field(default=None, title="契約名義カナ")
    customer: Name | None = Field(default=None, title="顧客番号")
    address: Words | None = Field(default=None, title="住所")
    supply_point: SupplyPoint | None = Field(default=None, title="供給地点特定番号")
    billing_from: Day | None = Field(default=None, title="請求開始日")
    power_factor: Percent | None = Field(default=None, title="力率")
    load_factor: Percent | None = Field(default=None, title="負荷率")
    demand_based: bool = Field(default=False, title="実量制")
    prior_demand_kw: tuple[Quantity, ...] = Field(
        default=(), max_length=120, title="過去の最大需要電力"
    )
    paper_statement: bool = Field(default=False, title="明細郵送")
    payment_method: PaymentMethod | None = Field(default=None, title="支払方法")
    defer_small_bills: bool = Field(default=True, title="少額の翌月合算")
    application: Name | None = Field(default=None, title="申込番号")
    paired_with: Name | None = Field(default=None, title="併用する電灯契約")
    on_reading_day: bool = Field(default=False, title="検針日切替")
    options: tuple[Name, ...] = Field(default=(), max_length=20, title="オプション")
    postcode: Postcode | None = Field(default=None, title="郵便番号")
    mailing_address: Words | None = Field(default=None, title="送付先住所")
    mailing_postcode: Postcode | None = Field(default=None, title="送付先郵便番号")
    phone: Phone | None = Field(default=None, title="電話番号")
    email: Email | None = Field(default=None, title="メールアドレス")

    @model_validator(mode="after")
    def _billed_from_the_start_or_later(self) -> Self:
        if self.billing_from and self.billing_from < self.start_date:
            raise expected(
                "billing_from must not be before start_date",
                "請求開始日は供給開始日以降にしてください",
            )
        return self


class CapacityChanged(DatedTermsFact, Sized):
    topic = "capacity_changed"
    title = "契約容量の変更"

    equipment_removed: bool = Field(default=False, title="負荷設備の減設")

    @model_validator(mode="after")
    def _gives_a_capacity(self) -> Self:
        if not self.gives_capacity:
            raise expected(
                "give the new capacity, or breaker_amperes with wiring",
                "変更後の契約容量か、主開閉器の定格電流を入力してください",
            )
        return self


class PlanChanged(DatedTermsFact, Sized):
    topic = "plan_changed"
    title = "料金プランの変更"

    plan: PlanId


class TermsChanged(DatedTermsFact):
    """What it leaves out stays as it was."""

    topic = "terms_changed"
    title = "契約条件の変更"
    personal = ("name", "kana", "address", *CONTACT)

    power_factor: Percent | None = Field(default=None, title="力率")
    load_factor: Percent | None = Field(default=None, title="負荷率")
    paper_statement: bool | None = Field(default=None, title="明細郵送")
    payment_method: PaymentMethod | None = Field(default=None, title="支払方法")
    defer_small_bills: bool | None = Field(default=None, title="少額の翌月合算")
    name: Words | None = Field(default=None, title="契約名義")
    kana: Words | None = Field(default=None, title="契約名義カナ")
    address: Words | None = Field(default=None, title="住所")
    options: tuple[Name, ...] | None = Field(
        default=None, max_length=20, title="オプション", description="The whole new list."
    )
    postcode: Postcode | None = Field(default=None, title="郵便番号")
    mailing_address: Words | None = Field(default=None, title="送付先住所")
    mailing_postcode: Postcode | None = Field(default=None, title="送付先郵便番号")
    phone: Phone | None = Field(default=None, title="電話番号")
    email: Email | None = Field(default=None, title="メールアドレス")


class SupplySuspended(DatedTermsFact):
    topic = "supply_suspended"
    title = "供給停止"

    date: Day = Field(title="停止日")


class SupplyResumed(DatedTermsFact):
    topic = "supply_resumed"
    title = "供給再開"

    date: Day = Field(title="再開日")


class ContractTerminated(TermsFact):
    topic = "contract_terminated"
    title = "契約終了"
    key = ()
    dated_by = "date"

    date: Day = Field(title="終了日", description="The first day without supply.")
    cause: Cause = Field(title="終了事由")
    notice_date: Day | None = Field(default=None, title="通知日")
    on_reading_day: bool = Field(default=False, title="検針日切替")


class LevyReduction(TermsFact):
    topic = "levy_reduction"
    title = "再エネ賦課金の減免"
    key = ("year",)

    year: Year = Field(title="年度")
    percent: Percent = Field(title="減免率")
    revoked_date: Day | None = Field(default=None, title="認定取消日")
