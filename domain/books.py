"""Facts of the books: closing a month (月次締め), its accrual, and the names that accounting uses."""

from typing import Annotated, Literal

from pydantic import Field, StringConstraints

from domain.facts import Fact
from tariffs.fields import PRINTABLE, Count, Integer, YearMonth

# What an account is for. Its name can change; its role never does.
Role = Literal[
    "bank",
    "receivable",
    "subsidy_receivable",
    "assigned_receivable",
    "deposits",
    "tax",
    "sales",
    "levy",
    "fees",
    "subsidy",
    "penalties",
    "interest",
    "other",
    "bad_debts",
    "recoveries",
    "store_receivable",
    "card_receivable",
    "opening",
    "unbilled_receivable",
    "unbilled_sales",
]
TaxCategory = Literal[
    "sale_10",
    "sale_8",
    "return_10",
    "return_8",
    "bad_debt_10",
    "bad_debt_8",
    "recovery_10",
    "recovery_8",
    "outside",
]
JournalFormat = Literal["csv", "yayoi", "moneyforward", "freee"]
JournalEncoding = Literal["utf-8", "utf-8-sig", "cp932"]

Title = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=30, pattern=PRINTABLE)
]


class BooksFact(Fact):
    shelf = "office"


class MonthClosed(BooksFact):
    """Closes the month and all before it, for good."""

    topic = "month_closed"
    title = "月次締め"
    key = ("month",)

    month: YearMonth = Field(title="締め月")


class UsageAccrued(BooksFact):
    """Sales that were supplied by a month's end and not yet billed, without tax or the levy."""

    topic = "usage_accrued"
    title = "未検針売上の計上"
    key = ("month",)

    month: YearMonth = Field(title="計上月")
    yen: Integer = Field(title="未検針売上高")
    kwh: Count | None = Field(default=None, title="未検針電力量")


class AccountNamed(BooksFact):
    """Applies to entries posted from now on."""

    topic = "account_named"
    title = "勘定科目の設定"
    key = ("role",)

    role: Role = Field(title="用途")
    name: Title = Field(title="勘定科目")
    sub_account: Title | None = Field(default=None, title="補助科目")


class TaxCategoryNamed(BooksFact):
    """Applies to entries posted from now on, in one format's exports."""

    topic = "tax_category_named"
    title = "税区分の設定"
    key = ("format", "category")

    format: JournalFormat = Field(title="出力形式")
    category: TaxCategory = Field(title="税区分の種類")
    name: Title = Field(title="税区分")
