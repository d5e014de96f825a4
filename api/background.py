"""Runs and previews that outlast a request. The API and the console share one queue."""

import logging
import secrets
import traceback
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from datetime import date as Date
from threading import Event, Lock
from typing import Literal, TypeAlias

from kenshin import KenshinError, Ledger
from kenshin.arguments import day_or_today
from kenshin.results.runs import RunResult
from tariffs.text import Text

State: TypeAlias = Literal["queued", "running", "done", "failed"]
FINISHED_RUNS_HELD = 50
_CUT_SHORT = Text(
    "The run was cut short. The bills that it issued stand; run again to finish.",
    "請求処理が中断されました。発行済みの請求は有効です。もう一度実行すると続きを処理します。",
)


@dataclass
class Run:
    date: Date
    dry_run: bool
    id: str = field(default_factory=lambda: secrets.token_hex(12))
    state: State = "queued"
    done: int = 0  # Contracts.
    total: int | None = None
    result: RunResult | None = None  # A Preview, if it is a dry run.
    error: KenshinError | None = None
    finished: Future[None] = field(default_factory=Future)

    def wait(self, seconds: float) -> bool:
        """Whether it has finished by then, well or badly."""
        return bool(wait([self.finished], seconds).done)


class Runs:
    """Runs take turns, and so do previews. Neither uses a thread that requests need."""

    def __init__(self) -> None:
        self._queues = {dry_run: ThreadPoolExecutor(1, "run") for dry_run in (False, True)}
        self._runs: dict[str, Run] = {}
        self._lock, self._closing = Lock(), Event()

    def start(
        self,
        ledger: Ledger,
        date: Date | str | None = None,
        *,
        dry_run: bool = False,
        previewed_at: int | None = None,
        limit: int | None = 1000,
    ) -> Run:
        """Returns at once. `ledger` names the actor; `limit` shortens a preview's lists."""
        run = Run(day_or_today(date), dry_run)
        with self._lock:
            finished = [each.id for each in self._runs.values() if each.finished.done()]
            for old in finished[:-FINISHED_RUNS_HELD]:
                del self._runs[old]
            self._runs[run.id] = run
        run.finished = self._queues[dry_run].submit(self._work, run, ledger, previewed_at, limit)
        return run

    def get(self, run_id: str) -> Run | None:
        """None if it was started before a restart, or finished long ago."""
        return self._runs.get(run_id)

    def close(self) -> None:
        """Stops after the shard in hand."""
        self._closing.set()
        for queue in self._queues.values():
            queue.shutdown()

    def _work(self, run: Run, ledger: Ledger, previewed_at: int | None, limit: int | None) -> None:
        def progress(step: str, done: int, total: int | None) -> None:
            run.state, run.done, run.total = "running", done, total
            if self._closing.is_set() and done != total:
                raise KenshinError(_CUT_SHORT)

        try:
            progress("starting", 0, None)
            if run.dry_run:
                run.result = ledger.preview(run.date, workers=None, limit=limit, progress=progress)
            else:
                run.result = ledger.run(
                    run.date, workers=None, previewed_at=previewed_at, progress=progress
                )
        except KenshinError as error:
            run.error = error
        except Exception as error:
            log_failure(error)
            run.error = KenshinError(_CUT_SHORT)
        run.state = "failed" if run.error else "done"


def log_failure(error: BaseException) -> None:
    """Where it happened but not its message, which may quote a customer's details."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("kenshin").error("%s\n%s", type(error).__name__, frames)
