"""Work that outlasts a request: imports, runs, exports and checks. The API and the console share it."""

import logging
import math
import secrets
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Event, Lock
from typing import Any, Generic, Literal, TypeAlias, TypeVar

from kenshin import KenshinError
from tariffs.text import Text

R = TypeVar("R")
State: TypeAlias = Literal["queued", "running", "done", "failed"]
# Work takes turns only within its lane, so that a long check holds up no import, nor that a page.
Lane: TypeAlias = Literal["import", "run", "survey", "export", "care"]
_THREADS: dict[Lane, int] = {"import": 1, "run": 1, "survey": 2, "export": 1, "care": 1}
FINISHED_JOBS_HELD = 50
HELD_SECONDS = 12 * 3600
_CUT_SHORT = Text(
    "The work was cut short. Nothing is half recorded, and any bills that it issued stand;"
    " start it again to finish.",
    "処理が中断されました。途中まで記録されたものはなく、発行済みの請求は有効です。"
    "もう一度実行してください。",
)


@dataclass(eq=False)
class Job(Generic[R]):
    """The work is given its own job, for `progress` and for a `folder` to write in."""

    kind: str
    closing: Event = field(repr=False)
    id: str = field(default_factory=lambda: secrets.token_hex(12))
    state: State = "queued"
    step: str = ""
    done: int = 0
    total: int | None = None
    result: R | None = None
    error: KenshinError | None = None
    finished: Future[None] = field(default_factory=Future)
    finished_at: float = math.inf  # On the monotonic clock.

    def progress(self, step: str, done: int, total: int | None) -> None:
        """Also where the work stops if the server is closing."""
        self.state, self.step, self.done, self.total = "running", step, done, total
        if self.closing.is_set() and done != total:
            raise KenshinError(_CUT_SHORT)

    def wait(self, seconds: float) -> bool:
        """Whether it has finished by then, well or badly."""
        return bool(wait([self.finished], seconds).done)

    @property
    def folder(self) -> Path:
        """Private to the server's user, and removed when the job is forgotten."""
        return Path(self._scratch.name)

    @cached_property
    def _scratch(self) -> TemporaryDirectory[str]:
        return TemporaryDirectory(prefix="kenshin-")

    def discard(self) -> None:
        if "_scratch" in vars(self):
            self._scratch.cleanup()

    def _carry_out(self, work: Callable[["Job[R]"], R]) -> None:
        try:
            self.progress("starting", 0, None)
            self.result = work(self)
        except KenshinError as error:
            self.error = error
        except Exception as error:
            log_failure(error)
            self.error = KenshinError(_CUT_SHORT)
        self.finished_at = time.monotonic()
        self.state = "failed" if self.error else "done"


class Jobs:
    """None uses a thread that requests need. A job is known only to the server that started it."""

    def __init__(self) -> None:
        self._lanes = {lane: ThreadPoolExecutor(count, lane) for lane, count in _THREADS.items()}
        self._jobs: dict[str, Job[Any]] = {}
        self._lock, self._closing = Lock(), Event()

    def start(
        self, kind: str, work: Callable[[Job[R]], R], *, lane: Lane, remembered: bool = True
    ) -> Job[R]:
        """Returns at once. Unless it is `remembered`, only the caller can find it again."""
        job = Job[R](kind, self._closing)
        self.forget_finished(keeping=FINISHED_JOBS_HELD)
        job.finished = self._lanes[lane].submit(job._carry_out, work)
        if remembered:
            with self._lock:
                self._jobs[job.id] = job
        return job

    def get(self, job_id: str, *kinds: str) -> Job[Any] | None:
        """None if it is of none of these kinds, began before a restart, or finished long ago."""
        self.forget_finished(keeping=FINISHED_JOBS_HELD)
        job = self._jobs.get(job_id)
        return job if job and job.kind in kinds else None

    def forget_finished(self, *, keeping: int = 0) -> None:
        """With their results and files, which may hold customers' details."""
        with self._lock:
            finished = [job for job in self._jobs.values() if job.finished.done()]
            for newer, job in enumerate(reversed(finished)):
                if newer >= keeping or time.monotonic() - job.finished_at > HELD_SECONDS:
                    self._jobs.pop(job.id).discard()

    def close(self) -> None:
        """Each job stops when it next reports its progress."""
        self._closing.set()
        for lane in self._lanes.values():
            lane.shutdown()
        self.forget_finished()


def log_failure(error: BaseException) -> None:
    """Where it happened but not its message, which may quote a customer's details."""
    frames = "".join(traceback.format_tb(error.__traceback__))
    logging.getLogger("kenshin").error("%s\n%s", type(error).__name__, frames)
