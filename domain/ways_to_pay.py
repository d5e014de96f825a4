"""Facts that say how a customer pays: on which day, by which card, into which account, with whom."""

import datetime as dt
import re
import unicodedata
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import AfterValidator, Field, model_validator

from domain.bank import AccountNumber, BranchCode
from domain.due_dates import next_bank_day
from domain.events import Event, current, of_type
from domain.facts import ContractFact, Fact
from tariffs.dates import add_months, month_of, nominal_date
from tariffs.fields import Count, Day, Name, ReadingDay, Words, expected

F = TypeVar("F", bound=Fact)


def in_force(events: Sequence[Event[object]], kind: type[F], day: dt.date) -> Event[F] | None:
    """Among current events, the latest of a kind that is dated by that day, or has no date."""
    started = [e for e in of_type(events, kind) if (e.body.effective_date or day) <= day]
    return max(started, key=lambda e: e.body.effective_date or dt.date.min, default=None)


class DebitSchedule(Fact):
    """The days of the month on which the bank debits. One with a date serves bills from that day."""

    topic = "debit_schedule"
    title = "口座振替の日程"
    shelf = "office"
    key = ("date",)
    dated_by = "date"

    day: ReadingDay = Field(title="毎月の振替日", description="31 stands for the month's last.")
    second_day: ReadingDay | None = Field(default=None, title="毎月の第2振替日")
    lead_days: Count = Field(
        default=7,
        le=60,
        title="請求から振替までの日数",
        description="The fewest days from a bill's date to its debit.",
    )
    date: Day | None = Field(default=None, title="適用日")

    def debit_day(self, bill_date: dt.date) -> dt.date:
        return self.first_from(bill_date + dt.timedelta(days=self.lead_days))

    def first_from(self, earliest: dt.date) -> dt.date:
        """Its days move on past bank holidays."""
        days = (
            next_bank_day(nominal_date(add_months(month_of(earliest), step), day))
            for step in (-1, 0, 1)
            for day in filter(None, (self.day, self.second_day))
        )
        return min(day for day in days if day >= earliest)


def debit_day(office: Sequence[Event[object]], *, position: int, day: dt.date) -> dt.date | None:
    """When a bill of this date is debited, by the schedule on record at a position, if any."""
    schedule = in_force(current(office, position), DebitSchedule, day)
    return schedule.body.debit_day(day) if schedule else None


class PayerFact(ContractFact):
    shelf = "person"  # No bill depends on it, so it leaves no contract pending.


class BilledTogether(PayerFact):
    """おまとめ請求: the lead contract's statement, debit and transfer cover this contract too."""

    topic = "billed_together"
    title = "おまとめ請求"
    key = ()

    lead_contract: Name = Field(title="代表契約番号")

    @model_validator(mode="after")
    def _names_another(self) -> Self:
        if self.lead_contract == self.contract:
            raise expected(
                "a lead contract needs no billed_together of its own; list only the others",
                "代表契約そのものの登録は不要です。ほかの契約だけを入力してください",
            )
        return self


class VirtualAccount(PayerFact):
    """振込専用口座: an account number of the retailer's that this customer alone pays into."""

    topic = "virtual_account"
    title = "振込専用口座"
    key = ()

    virtual_number: AccountNumber = Field(title="専用口座番号")
    branch_code: BranchCode | None = Field(default=None, title="支店コード")
    bank_name: Words | None = Field(default=None, title="銀行名")
    branch_name: Words | None = Field(default=None, title="支店名")
    account_type: Literal["ordinary", "current"] = Field(default="ordinary", title="預金種目")
    holder: Words | None = Field(default=None, title="受取人名")

    @property
    def in_words(self) -> str:
        """As a customer is told it."""
        branch = self.branch_name or (self.branch_code and f"店番 {self.branch_code}")
        kind = "普通" if self.account_type == "ordinary" else "当座"
        return " ".join(
            filter(None, [self.bank_name, branch, kind, self.virtual_number, self.holder])
        )


class PayerRemembered(PayerFact):
    """A clerk confirmed that transfers under this name are for this contract."""

    topic = "payer_remembered"
    title = "振込名義の記憶"
    key = ("transfer",)
    personal = ("payer",)

    transfer: Name = Field(title="振込番号", description="The one that was confirmed.")
    payer: Words = Field(title="振込依頼人名")


def holds_card_number(text: str) -> bool:
    """Whether it has 14 to 16 digits that start and check as a payment card's do."""
    from stdnum import luhn  # Imported here because loading it would slow every command's start.

    found = re.findall(r"(?<![0-9A-Za-z])[2-6](?:[ -]?[0-9]){13,15}(?![0-9A-Za-z])", text)
    return any(luhn.is_valid(re.sub("[ -]", "", number)) for number in found)


def refuse_card_number(values: Any, field: str) -> Any:
    """For a validator of the whole fact, since a field's own error would quote its value."""
    text = values.get(field) if isinstance(values, dict) else None
    if isinstance(text, str | int) and holds_card_number(unicodedata.normalize("NFKC", str(text))):
        raise expected(
            f"the {field} seems to hold a card number, which is never stored; use the card agent's token",
            "カード番号と思われる数字は保存できません。決済代行会社が発行した会員IDを使ってください",
        )
    return values


def _token(text: str) -> str:
    if not re.fullmatch("[0-9A-Za-z][0-9A-Za-z_.:@+/=-]*", text):
        raise expected(
            "expected the agent's token, in half-width letters and digits",
            "会員IDを半角英数字で入力してください",
        )
    return text


class CardToken(PayerFact):
    """What the card agent knows a customer's card by. A later one is dated from its first use."""

    topic = "card_token"
    title = "カード会員ID"
    key = ("date",)
    dated_by = "date"
    personal = ("token",)

    token: Annotated[Name, AfterValidator(_token)] = Field(title="カード会員ID")
    date: Day | None = Field(default=None, title="適用日")

    @model_validator(mode="before")
    @classmethod
    def _is_no_card_number(cls, values: Any) -> Any:
        return refuse_card_number(values, "token")

    @property
    def erased(self) -> bool:
        return not self.token
