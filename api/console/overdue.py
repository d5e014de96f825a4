"""Who is overdue. The report reads every account, so a page never waits long for it."""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import date
from threading import Lock

from kenshin import Ledger
from kenshin.results.books import Ageing

PATIENCE_SECONDS = 1.0
MOST_LISTED = 1000


class Overdue:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._lock = ledger, Lock()
        self._worker = ThreadPoolExecutor(1, "overdue")
        self._report: Future[Ageing] | None = None
        self._made_for: tuple[int, date] | None = None
        self._latest: Ageing | None = None

    def report(self, position: int, today: date) -> tuple[Ageing | None, bool]:
        """The latest report, if there is one yet, and whether it is up to date."""
        with self._lock:
            report = self._report
            if report is None or (
                report.done() and (self._made_for != (position, today) or report.exception())
            ):
                report = self._report = self._worker.submit(self._make, today)
                self._made_for = position, today
            current = self._made_for == (position, today)
        if wait([report], PATIENCE_SECONDS).done:
            return report.result(), current
        return self._latest, False

    def _make(self, today: date) -> Ageing:
        self._latest = self._ledger.books.ageing(today, limit=MOST_LISTED)
        return self._latest
