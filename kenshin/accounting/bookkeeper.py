"""`Ledger.books`: accounts, the journal, and what accounting takes from them."""

import datetime as dt
from typing import Annotated

from pydantic import Field

from domain.books import AccountNamed, JournalEncoding, JournalFormat, MonthClosed, Role
from kenshin.accounting import feed, reports
from kenshin.accounting.ageing import ageing
from kenshin.accounting.month_end import MonthEnd
from kenshin.accounting.reconciliation import left_unsettled
from kenshin.accounting.statement import statement
from kenshin.arguments import (
    ArgumentError,
    Bound,
    Cursor,
    a_month,
    checked,
    day_or_today,
    day_range,
)
from kenshin.formats.journals.journal_file import JournalFile
from kenshin.progress import Progress, silent
from kenshin.results.books import (
    Ageing,
    BooksView,
    JournalPage,
    MonthSummary,
    Statement,
    TrialBalance,
)
from kenshin.results.closing import MonthClose
from kenshin.store.dossiers import dossier_of
from kenshin.store.open_requests import asking_too_much, overtaken_by_corrections
from kenshin.store.readmodels.journal import books_history
from tariffs.fields import Count
from tariffs.text import Text

_PageSize = Annotated[int, Field(ge=1, le=1000)]


class Bookkeeper(MonthEnd):
    """Ranges of dates include both ends here, as they do in accounting."""

    def account(self, contract: str, *, date: dt.date | str | None = None) -> Statement:
        """The running statement up to a day. Without one: all of it, and what is overdue today."""
        on = day_or_today(date)
        with self._store.read() as log:
            dossier, market = dossier_of(log, contract), self._store.market(log)
            requested = asking_too_much(log.tx, [dossier.contract])
            requested += overtaken_by_corrections(log, market, on, [dossier.contract])
        found = statement(dossier, market, upto=dt.date.max if date is None else on, on=on)
        found.warnings += requested
        return found

    def ageing(
        self, date: dt.date | str | None = None, *, limit: int | None = None, names: bool = True
    ) -> Ageing:
        """Who was overdue at the end of a day. `limit` shortens the list, and not the totals."""
        on, limit = day_or_today(date), checked("limit", Count | None, limit)
        with self._store.read() as log:
            return ageing(log, self._store.market(log), on, limit=limit, named=names)

    def journal(self, *, after: int = 0, limit: int = 100) -> JournalPage:
        """The entries after a cursor. Following `next` gives each exactly once, in order."""
        after, limit = checked("after", Cursor, after), checked("limit", _PageSize, limit)
        with self._store.read() as log:
            return feed.journal_page(log, after=after, limit=limit)

    def export_journal(
        self,
        format: JournalFormat = "csv",
        *,
        first_date: Bound = None,
        last_date: Bound = None,
        by_day: bool = False,
        encoding: JournalEncoding | None = None,
    ) -> JournalFile:
        """Iterate the result for its bytes, then read its `warnings`."""
        format = checked("format", JournalFormat, format)
        encoding = checked("encoding", JournalEncoding | None, encoding)
        vouchers = feed.vouchers(self._store, *day_range(first_date, last_date), by_day=by_day)
        return JournalFile(vouchers, format, encoding)

    def trial_balance(self, *, first_date: Bound = None, last_date: Bound = None) -> TrialBalance:
        with self._store.read() as log:
            return reports.trial_balance(log, *day_range(first_date, last_date))

    def summary(
        self, month: str | None = None, *, by_bill_month: bool = False
    ) -> list[MonthSummary]:
        """By month and tariff. By posted month it ties to the journal, and closes with it."""
        month = None if month is None else a_month(month)
        with self._store.read() as log:
            return reports.summary(log, month, by_bill_month=by_bill_month)

    def settings(self) -> BooksView:
        """The last month closed, and the name of each account."""
        with self._store.read() as log:
            return reports.books_view(log)

    def close_month(self, month: str) -> BooksView:
        """Closes it and every month before it, for good. Closing it again changes nothing."""
        self._store.require()
        self._record([{"type": MonthClosed.topic, "month": a_month(month)}])
        return self.settings()

    def close_and_reconcile(self, month: str, *, progress: Progress = silent) -> MonthClose:
        """A difference does not stop the close: it lies in read models, which `rebuild` mends."""
        with self._store.read() as log:
            was_open = books_history(log).closed_at(a_month(month)) is None
            market = self._store.market(log)
            unsettled = left_unsettled(log, market, a_month(month)) if was_open else []
        books = self.close_month(month)
        reconciliation = self.reconcile(month, progress=progress)
        reconciliation.warnings += unsettled
        return MonthClose(**dict(books), reconciliation=reconciliation)

    def name_account(
        self, role: Role, name: str, *, sub_account: str | None = None, reason: str | None = None
    ) -> BooksView:
        """For entries posted from now on. Changing a name given before needs a reason."""
        self._store.require()
        fact = {"role": role, "name": name, "sub_account": sub_account or None, "reason": reason}
        result = self._record([{"type": AccountNamed.topic, **fact}])
        if result.warnings and not result.recorded:
            raise ArgumentError("reason", _USED_BEFORE)
        return self.settings()


_USED_BEFORE = Text(
    "this name was given before and then changed; give a new reason to go back to it",
    "以前に設定して変更済みの名称です。戻すには新しい理由を入力してください",
)
