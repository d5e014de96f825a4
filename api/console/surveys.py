"""Reads of the whole ledger, made in the background and kept until the log grows or the day ends."""

import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from threading import Lock
from typing import Any, TypeVar

from api.background import Job, Jobs
from kenshin.arguments import today

R = TypeVar("R")
PATIENCE_SECONDS = 2.0
MOST_KEPT = 12
# A page that had to wait takes the result even if the log has grown: it may never stop growing.
_GOOD_FOR_SECONDS = 5


class NotReadyError(Exception):
    """The page is answered with the work's progress, and asks again by itself."""

    def __init__(self, job: Job[Any]) -> None:
        self.job = job


@dataclass
class _Survey:
    job: Job[Any]
    as_of: object
    last_awaited: float = float("-inf")

    def serves(self, as_of: object) -> bool:
        if not self.job.finished.done() or time.monotonic() - self.last_awaited < _GOOD_FOR_SECONDS:
            return True
        return self.as_of == as_of and not self.job.error


class Surveys:
    def __init__(self, jobs: Jobs) -> None:
        self._jobs, self._lock = jobs, Lock()
        self._kept: dict[Hashable, _Survey] = {}

    def result(
        self, key: Hashable, position: int, work: Callable[[Job[R]], R], *, deadline: float
    ) -> R:
        """Raises NotReadyError unless it is there by `deadline`, on the monotonic clock."""
        as_of = position, today()
        with self._lock:
            survey = self._kept.pop(key, None)
            if not (survey and survey.serves(as_of)):
                job = self._jobs.start("survey", work, lane="survey", remembered=False)
                survey = _Survey(job, as_of)
            self._kept = dict([*self._kept.items(), (key, survey)][-MOST_KEPT:])
        if not survey.job.wait(max(deadline - time.monotonic(), 0)):
            survey.last_awaited = time.monotonic()
            raise NotReadyError(survey.job)
        survey.last_awaited = float("-inf")
        if survey.job.error:
            raise survey.job.error
        result: R = survey.job.result  # type: ignore[assignment]
        return result

    def forget(self) -> None:
        with self._lock:
            self._kept = {}
