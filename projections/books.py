"""The state of the books at a position of the log: the months closed, the names, the rules."""

import datetime as dt
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from domain.books import (
    AccountNamed,
    JournalFormat,
    MonthClosed,
    Role,
    TaxCategory,
    TaxCategoryNamed,
)
from domain.events import Event, Retraction
from domain.runs import CalculationAdopted
from tariffs.dates import Month, add_months, month_of, nominal_date

# These names are in exports of closed months, so they never change.
DEFAULT_NAMES: dict[Role, str] = {
    "bank": "普通預金",
    "receivable": "売掛金",
    "subsidy_receivable": "未収入金",
    "assigned_receivable": "債権譲渡未収金",
    "deposits": "預り保証金",
    "tax": "仮受消費税",
    "sales": "売上高",
    "levy": "再エネ賦課金収入",
    "fees": "手数料収入",
    "subsidy": "補助金収入",
    "penalties": "違約金収入",
    "interest": "受取延滞利息",
    "other": "雑収入",
    "bad_debts": "貸倒損失",
    "recoveries": "償却債権取立益",
    "store_receivable": "コンビニ収納未収金",
    "card_receivable": "クレジット未収金",
    "opening": "開始残高",
    "unbilled_receivable": "未収収益",
    "unbilled_sales": "未検針売上高",
}
ROLES = list(DEFAULT_NAMES)


class AccountName(NamedTuple):
    name: str
    sub_account: str = ""


@dataclass(frozen=True, slots=True)
class Books:
    named_at: int = 0  # The position of the last event that changed a name.
    first_open_date: dt.date = dt.date.min
    calculation: int = 0  # The version last adopted, whose rules post the entries.
    accounts: Mapping[Role, AccountName] = field(default_factory=dict)
    tax_categories: Mapping[tuple[JournalFormat, TaxCategory], str] = field(default_factory=dict)

    @property
    def closed_through(self) -> Month | None:
        if self.first_open_date == dt.date.min:
            return None
        return add_months(month_of(self.first_open_date), -1)

    @property
    def restating(self) -> bool:
        """Before calculation 2, a write-off or an assignment never shrank."""
        return self.calculation >= 2

    def account(self, role: Role) -> AccountName:
        return self.accounts.get(role) or AccountName(DEFAULT_NAMES[role])

    def after(self, event: Event[object]) -> "Books":
        """The fold. Retracting a name restores the default; a closed month stays closed."""
        accounts, categories = dict(self.accounts), dict(self.tax_categories)
        match event.body:
            case MonthClosed(month=month):
                opens = nominal_date(add_months(month, 1), 1)
                return replace(self, first_open_date=max(self.first_open_date, opens))
            case CalculationAdopted(version=version):
                return replace(self, calculation=version)
            case AccountNamed() as named:
                accounts[named.role] = AccountName(named.name, named.sub_account or "")
            case TaxCategoryNamed() as category:
                categories[category.format, category.category] = category.name
            case Retraction(fact=AccountNamed(role=role)):
                accounts.pop(role, None)
            case Retraction(fact=TaxCategoryNamed() as category):
                categories.pop((category.format, category.category), None)
            case _:
                return self
        return replace(self, named_at=event.position, accounts=accounts, tax_categories=categories)


class BooksHistory:
    """Every state that the books have been in, from the office's events and the adoptions."""

    def __init__(self, events: Iterable[Event[object]]) -> None:
        self._states, self._positions = [Books()], [0]
        for event in sorted(events, key=lambda event: event.position):
            self._states.append(self.latest.after(event))
            self._positions.append(event.position)

    @property
    def latest(self) -> Books:
        return self._states[-1]

    def closed_at(self, month: Month) -> int | None:
        """The position of the event that closed a month, or None while it is open."""
        states = zip(self._positions, self._states, strict=True)
        return next((at for at, books in states if (books.closed_through or "") >= month), None)

    def at(self, position: int) -> Books:
        return self._states[bisect_right(self._positions, position) - 1]
