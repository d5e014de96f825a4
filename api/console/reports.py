"""The two reports that read the whole ledger. Each is kept until the log grows or the day ends."""

from concurrent.futures import Future, ThreadPoolExecutor, wait
from datetime import date
from threading import Lock

from kenshin import Ledger
from kenshin.arguments import today
from kenshin.results.books import Ageing
from kenshin.results.runs import Status

PATIENCE_SECONDS = 1.0
MOST_OVERDUE_LISTED = 1000


class StatusReport:
    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._lock = ledger, Lock()
        self._kept: tuple[date, Status] | None = None

    def current(self) -> Status:
        with self._lock:
            day = today()
            if self._kept:
                made_on, status = self._kept
                if made_on == day and not self._ledger.events(after=status.position, limit=1):
                    return status
            self._kept = day, self._ledger.status(day)
            return self._kept[1]


class OverdueReport:
    """It reads every account, so it is made in the background and no page waits long for it."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._lock = ledger, Lock()
        self._worker = ThreadPoolExecutor(1, "overdue")
        self._making: Future[Ageing] | None = None
        self._made_for: tuple[int, date] | None = None
        self._latest: Ageing | None = None

    def latest(self, position: int) -> tuple[Ageing | None, bool]:
        """The latest report, if there is one yet, and whether it is up to date."""
        wanted = position, today()
        with self._lock:
            making = self._making
            if not making or (making.done() and (self._made_for != wanted or making.exception())):
                making = self._making = self._worker.submit(self._make, wanted[1])
                self._made_for = wanted
            up_to_date = self._made_for == wanted
        if wait([making], PATIENCE_SECONDS).done:
            return making.result(), up_to_date
        return self._latest, False

    def _make(self, day: date) -> Ageing:
        self._latest = self._ledger.books.ageing(day, limit=MOST_OVERDUE_LISTED)
        return self._latest
