"""What a run records beside its bills, so that the next can start where this one stopped."""

import datetime as dt
from typing import TypeAlias

from msgspec import Struct

from domain.course import Standing
from tariffs.dates import Month
from tariffs.indices import Missing
from tariffs.lines import Kind
from tariffs.text import Text

# An earlier standing. Most differ from the next in their period alone, and are given as its days.
Earlier: TypeAlias = int | Standing


class Hold(Struct, frozen=True, omit_defaults=True):
    """Why a contract cannot be billed from a day on, and what would let it."""

    from_date: dt.date
    reason: Text
    missing: tuple[Missing, ...] = ()


class Bookmark(Struct, frozen=True, array_like=True, omit_defaults=True, gc=False):
    """Where one contract was left. Stored as an array, so a new field can only go last."""

    contract: str
    billed_to: dt.date | None  # The end of the last period that was calculated.
    last_month: Month | None  # Of any bill issued.
    awaited_date: dt.date | None  # When its next reading is due.
    # After billed_to. With it a run need not replay the earlier periods. None when more than that
    # bears on the next bill. Format 1 has text here, from which no run goes on.
    standing: Standing | str | None = None
    bears_interest: bool = False
    wake_date: dt.date | None = None  # A run of this date or later has more to do.
    hold: Hold | None = None
    earlier: tuple[Earlier, ...] = ()  # Before each of the last few periods, latest first.
    has_fraud: bool = False


class ContractsCaughtUp(Struct, frozen=True, omit_defaults=True):
    """These contracts' bills are up to date with the facts to rated_at, for a run of this date."""

    rated_at: int
    date: dt.date
    bookmarks: tuple[Bookmark, ...]
    # Contracts that are left with flagged bills, for the next run to look at again.
    withheld: dict[str, Hold] = {}


class CalculationAdopted(Struct, frozen=True, omit_defaults=True):
    """From here on, bills are calculated by this version of the rules."""

    version: int
    changed: tuple[Kind, ...] = ()  # The kinds of line that may differ on an older bill.
