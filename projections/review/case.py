"""What a check is shown: one contract's bills, and the background to hold them against."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from msgspec import Struct

from domain.bills import Bill
from domain.contract import Contract
from domain.dossier import Dossier
from domain.events import Event
from domain.flags import Check, Flag
from domain.meter import Reading
from projections.billed import Billed
from projections.billing import Calculation
from projections.review.indices import IndexReview
from tariffs.dates import Month, add_months
from tariffs.text import Text


class Background(NamedTuple):
    """The two functions cost a query, so a check first finds cause to ask."""

    indices: IndexReview
    issued: Callable[[str, Iterable[Month]], dict[Month, Billed]]  # A contract's current bills.
    on_plan: Callable[[str, Month], Sequence[int]]  # The Wh a day of a plan's bills, in order.


class Case(Struct, gc=False):
    contract: Contract
    calculation: Calculation
    dossier: Dossier  # It may lack the meter data and the bills before a bookmark.
    bills: list[Bill]  # To be issued.
    months: dict[Month, Billed]  # Of those bills, and of the month before each.
    background: Background
    reading_before: Event[Reading] | None = None  # The last that the dossier lacks, if of use.

    def corrected(self, bill: Bill) -> Bill | None:
        """The revision before this one."""
        if bill.corrects is None:
            return None
        issued = (event.body for event in self.dossier.events)
        return next(e for e in issued if type(e) is Bill and e.number == bill.corrects)

    def month_before(self, bill: Bill) -> Billed | None:
        return self.months.get(add_months(bill.month, -1)) if bill.month else None

    def flag(self, check: Check, month: Month | None, figures: object, en: str, ja: str) -> Flag:
        contract = self.contract.id
        about = Text(f"{contract} {month}", f"{contract} {month}分") if month else None
        en_about, ja_about = (about.en, about.ja) if about else (contract, contract)
        message = Text(f"{en_about}: {en}", f"{ja_about}: {ja}")
        return Flag.of(check, contract, month, str(figures), message)
