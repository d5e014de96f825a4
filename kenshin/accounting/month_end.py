"""The part of `Ledger.books` that a month's end takes: returns, the accrual, the reconciliation."""

from domain.books import UsageAccrued
from kenshin.accounting import sheets
from kenshin.accounting.accruals import accrual_of, unbilled, why_not_accrue
from kenshin.accounting.reconciliation import reconciliation
from kenshin.accounting.returns import return_lines, returns
from kenshin.arguments import ArgumentError, AsOf, a_month, words
from kenshin.errors import ConflictError, NotFoundError
from kenshin.progress import Progress, silent
from kenshin.recording.desk import Desk
from kenshin.results.closing import Accrual, Reconciliation, ReturnLine, Returns, Unbilled
from kenshin.store.positions import position_of
from kenshin.store.readmodels.journal import books_history
from tariffs.dates import Month
from tariffs.text import Text


class MonthEnd:
    def __init__(self, desk: Desk) -> None:
        self._record, self._store = desk.record, desk.store

    def returns(self, month: str, *, as_of: AsOf = None) -> Returns:
        """電力取引報, the levy owed and the subsidy claim, with corrections apart."""
        with self._store.read() as log:
            return returns(log, self._store.market(log, position_of(log, as_of)), a_month(month))

    def return_bills(self, month: str, *, as_of: AsOf = None) -> list[ReturnLine]:
        """The bills behind every figure of a month's returns."""
        with self._store.read() as log:
            market = self._store.market(log, position_of(log, as_of))
            return return_lines(log, market, a_month(month))

    def returns_sheet(self, month: str, *, as_of: AsOf = None) -> bytes:
        """The same, as CSV for Excel."""
        return sheets.returns_sheet(self.return_bills(month, as_of=as_of), a_month(month))

    def unbilled(self, month: str, *, as_of: AsOf = None, progress: Progress = silent) -> Unbilled:
        """Estimates the usage not yet billed at a month's end, by contract. It posts nothing."""
        if why := why_not_accrue(a_month(month), None):
            raise ArgumentError("month", why)
        with self._store.read() as log:
            market = self._store.market(log, position_of(log, as_of))
            return unbilled(log, market, a_month(month), progress)

    def unbilled_sheet(self, month: str, *, as_of: AsOf = None) -> bytes:
        """The same, as CSV for Excel."""
        return sheets.unbilled_sheet(self.unbilled(month, as_of=as_of).items)

    def accrue(
        self, month: str, *, reason: str | None = None, progress: Progress = silent
    ) -> Accrual:
        """Posts that estimate on the month's last day, and reverses it on the next.

        Asked again, it posts nothing; or, given a reason, what the estimate has moved by.
        """
        month, reason = a_month(month), words("reason", reason)
        self._require_open(month)
        found = self.unbilled(month, progress=progress)
        result = _totals(found)
        if not reason and found.yen == (found.accrued or 0):
            return result
        if not reason and found.accrued is not None:
            result.warnings.append(_has_moved(found.accrued, found.yen))
            return result
        result.posted = self._record_accrual(month, reason, yen=found.yen, kwh=found.kwh)
        result.accrued = found.yen
        return result

    def withdraw_accrual(self, month: str, *, reason: str) -> Accrual:
        """Takes back both entries, while the month is open."""
        month = a_month(month)
        self._require_open(month)
        with self._store.read() as log:
            if accrual_of(log, month, log.position) is None:
                raise NotFoundError(
                    Text(f"{month} has no accrual.", f"{month} に未検針売上の計上はありません。")
                )
        if not words("reason", reason):
            raise ArgumentError("reason", Text("say why", "理由を入力してください"))
        posted = self._record_accrual(month, reason, retracted=True)
        return _totals(self.unbilled(month)).model_copy(update={"posted": posted})

    def reconcile(self, month: str, *, progress: Progress = silent) -> Reconciliation:
        """The month's receivables by the journal and by the accounts. Look at `agrees`."""
        with self._store.read() as log:
            return reconciliation(log, self._store.market(log), a_month(month), progress)

    def _require_open(self, month: Month) -> None:
        with self._store.read() as log:
            if why := why_not_accrue(month, books_history(log).latest.closed_through):
                raise ConflictError(why)

    def _record_accrual(self, month: Month, reason: str | None, **fields: object) -> bool:
        fact = {"type": UsageAccrued.topic, "month": month, "reason": reason, **fields}
        result = self._record([fact])
        if result.warnings and not result.recorded:
            raise ArgumentError("reason", _GIVEN_BEFORE)
        return bool(result.recorded)


_GIVEN_BEFORE = Text(
    "this was recorded before and then changed; give a new reason to go back to it",
    "以前に記録して変更済みの内容です。戻すには新しい理由を入力してください",
)


def _totals(found: Unbilled) -> Accrual:
    return Accrual(**{name: getattr(found, name) for name in Accrual.model_fields})


def _has_moved(accrued: int, estimate: int) -> Text:
    return Text(
        f"{accrued:,} yen is already accrued, and stands; give a reason to correct it to"
        f" {estimate:,} yen",
        f"{accrued:,}円を計上済みのため、変更していません。{estimate:,}円に訂正するには"
        "理由を入力してください",
    )
