"""Facts of a contract's account: payments and the other movements of money owed."""

from typing import TYPE_CHECKING, Literal, Self

from pydantic import Field, field_validator, model_validator

from domain.facts import ContractFact
from domain.terms import PlanId
from tariffs.dates import months_between
from tariffs.fields import (
    Day,
    Integer,
    Name,
    Positive,
    PositiveInteger,
    Quantity,
    Words,
    YearMonth,
    expected,
)

Via = Literal["bank", "convenience_store", "card"]


class MoneyFact(ContractFact):
    shelf = "money"
    dated_by = "date"

    if TYPE_CHECKING:  # Each kind declares it, so that its columns come in their own order.
        date: Day


class Slip(MoneyFact):
    """Its id is unique in the ledger among facts of its type, so its contract can be corrected."""

    key = ("id",)

    id: Name = Field(title="伝票番号")
    date: Day = Field(title="日付")


class Movement(Slip):
    yen: PositiveInteger = Field(title="金額")

    @property
    def kind(self) -> str:
        """What happened to the money: its type, or a deposit's action."""
        return self.topic


class Payment(Movement):
    topic = "payment"
    title = "入金"

    id: Name = Field(title="入金番号")
    date: Day = Field(title="入金日")
    yen: PositiveInteger = Field(title="入金額")
    first_debit: bool = Field(
        default=False,
        title="初回振替",
        description="A direct debit that succeeded on the first day asked for: no late interest.",
    )
    bill: PositiveInteger | None = Field(
        default=None,
        title="請求書番号",
        description="The number of the bill that it pays, which it then settles first.",
    )
    via: Via = Field(
        default="bank",
        title="収納経路",
        description="A store's or a card's agent holds the money until it remits it.",
    )


class Refund(Movement):
    topic = "refund"
    title = "返金"


class Deposit(Movement):
    topic = "deposit"
    title = "保証金"

    action: Literal["received", "applied", "returned"] = Field(default="received", title="区分")
    expected_monthly_yen: PositiveInteger | None = Field(default=None, title="予想月額料金")

    @property
    def kind(self) -> str:
        return self.action


class Assignment(Movement):
    topic = "assignment"
    title = "債権譲渡"

    assignee: Words = Field(title="譲渡先")


class WriteOff(Movement):
    topic = "write_off"
    title = "貸倒れ"

    tax_percent: Integer | None = Field(
        default=None,
        title="消費税率",
        description="10, 8 or 0. Without it, the tax taken back is that of the debts cleared.",
    )

    @field_validator("tax_percent")
    @classmethod
    def _is_a_rate(cls, percent: int | None) -> int | None:
        if percent not in (None, 0, 8, 10):
            raise expected("expected 10, 8 or 0", "10、8、0 のいずれかを入力してください")
        return percent


class Recovery(Movement):
    """Money received on a debt that was written off."""

    topic = "recovery"
    title = "償却債権の回収"


class Waiver(Movement):
    """Forgoes part of one month's bill."""

    topic = "waiver"
    title = "免除"

    month: YearMonth = Field(title="請求月")


class OpeningBalance(MoneyFact):
    """A debt brought from another system, or credit if it is negative."""

    topic = "opening_balance"
    title = "開始残高"
    key = ()

    date: Day = Field(title="日付")
    yen: Integer = Field(title="残高")
    due_date: Day | None = Field(
        default=None, title="支払期日", description="By default 30 days after its date."
    )

    @property
    def kind(self) -> str:
        return self.topic

    @property
    def id(self) -> str:
        """A contract has only one."""
        return self.contract


# What has a line in the account and an entry in the journal.
Booked = Movement | OpeningBalance


class Reissue(MoneyFact):
    """Asks for a revision with no change of yen, under the current name, address and issuer."""

    topic = "reissue"
    title = "請求書の再発行"
    key = ("month", "date")

    month: YearMonth = Field(title="請求月")
    date: Day = Field(title="再発行日")


class OtherCharge(Slip):
    """Construction costs, settlements and damages passed on. The yen include any tax."""

    topic = "other_charge"
    title = "その他の請求"

    yen: Integer = Field(title="金額")
    label: Words = Field(title="内容")
    taxed: bool = Field(title="課税")


class StatementRequested(Slip):
    topic = "statement_requested"
    title = "明細書の都度発行"


class Fraud(Slip):
    """不正使用: what the bills of first_month to last_month should have been rated on."""

    topic = "fraud"
    title = "不正使用"

    first_month: YearMonth = Field(title="最初の請求月")
    last_month: YearMonth = Field(title="最後の請求月")
    span_known: bool = Field(default=False, title="期間の確認済み")
    true_kwh: tuple[Quantity, ...] = Field(default=(), max_length=120, title="月別の実使用量")
    plan: PlanId | None = Field(default=None, title="料金プラン")
    capacity: Positive | None = Field(default=None, title="契約容量")

    @property
    def periods(self) -> int:
        return months_between(self.first_month, self.last_month) + 1

    @model_validator(mode="after")
    def _covers_its_months(self) -> Self:
        if self.periods < 1 or len(self.true_kwh) not in (0, self.periods):
            raise expected(
                "give one figure of true_kwh for each month from first_month to last_month",
                "最初の請求月から最後の請求月まで、月ごとに実使用量を入力してください",
            )
        if not (self.true_kwh or self.plan or self.capacity):
            raise expected(
                "give the true_kwh, plan or capacity that should have been billed",
                "本来の使用量・料金プラン・契約容量のいずれかを入力してください",
            )
        return self
