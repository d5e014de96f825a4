"""Accounts, the journal and the reports on them."""

import datetime as dt

from pydantic import Field

from domain.books import Role
from kenshin.results.base import Amount, Message, Result
from tariffs.lines import Kind


class StatementLine(Result):
    date: dt.date
    kind: str = Field(
        description="bill, payment, refund, assignment, write_off, recovery, waiver, opening_balance;"
        " or, of a deposit: received, applied, returned."
    )
    label: str
    bill: int | None = None
    month: str | None = None
    revision: int | None = None
    id: str | None = None
    position: int
    change: int = Field(description="In the balance.")
    balance: int
    deposit: int
    due_date: dt.date | None = None
    unpaid: int = Field(default=0, description="What is still owed of this line.")


class Statement(Result):
    contract: str
    date: dt.date = Field(description="The day on which a debt is judged overdue.")
    balance: int = Field(description="What 売掛金 holds for the contract. Negative is credit.")
    overdue: int
    credit: int
    deposit: int
    deposit_since: dt.date | None
    unbilled_interest: int = Field(
        description="Has arisen, and goes on the next bill. Negative: the next run takes it back."
    )
    written_off: int = Field(default=0, description="And not recovered.")
    lines: list[StatementLine]
    warnings: list[Message]


class Aged(Result):
    balance: int
    not_due: int = Field(description="Less any credit.")
    overdue: int
    days_1_30: int
    days_31_60: int
    days_61_90: int
    days_over_90: int


class OverdueAccount(Aged):
    contract: str
    name: str | None
    oldest_due_date: dt.date
    days_overdue: int


class DepositToReturn(Result):
    contract: str
    deposit: int
    since: dt.date
    reason: Message


class CreditToReturn(Result):
    contract: str
    name: str | None
    credit: int
    since: dt.date | None = Field(description="When the oldest of it came in.")


class Ageing(Result):
    date: dt.date
    total: Aged = Field(description="Of every contract, overdue or not.")
    overdue_contracts: int
    items: list[OverdueAccount] = Field(description="The longest overdue first.")
    deposits_to_return: list[DepositToReturn]
    credits_to_return: list[CreditToReturn] = Field(
        default=[], description="Of contracts that have no bill to come."
    )


class JournalLine(Result):
    account: str
    sub_account: str | None
    role: Role = Field(description="What the account is for. It stays when the name changes.")
    debit: int
    credit: int
    tax_percent: int | None


class JournalEntry(Result):
    entry: int = Field(description="From 1, without gaps. It is the feed's cursor.")
    date: dt.date
    description: str
    contract: str
    kind: str
    bill: int | None
    month: str | None
    id: str | None
    position: int = Field(description="Of the event that it was posted from.")
    source_date: dt.date | None = Field(description="The true date, if its month was closed.")
    lines: list[JournalLine]


class JournalPage(Result):
    items: list[JournalEntry] = Field(description="Empty when caught up.")
    next: int = Field(description="The cursor to ask with next. Never null.")
    last_entry: int = Field(description="A cursor beyond this came from another ledger.")


class JournalExport(Result):
    entries: int
    rows: int
    files: list[str]
    warnings: list[Message]


class AccountBalance(Result):
    """A balance is positive on the debit side."""

    account: str
    sub_account: str | None
    former_names: list[str]
    role: Role
    tax_percent: int | None
    opening: int
    debit: int
    credit: int
    balance: int


class TrialBalance(Result):
    first_date: dt.date | None
    last_date: dt.date | None
    closed_through: str | None
    last_entry: int = Field(description="A feed that has reached this cursor agrees with it.")
    accounts: list[AccountBalance]
    debit: int
    credit: int


class MonthSummary(Result):
    month: str | None = Field(description="Null, by bill month, for one-off charges billed alone.")
    tariff: str | None = Field(description="Null for one-off charges billed alone.")
    bills: int
    kwh: int
    amounts: dict[Kind, Amount]
    total: int
    tax: int
    carried_refunds: Amount = Field(description="Still to be given back, at the month's end.")


class AccountNameView(Result):
    role: Role
    name: str
    sub_account: str | None


class BooksView(Result):
    closed_through: str | None
    accounts: list[AccountNameView]
