"""Reads of the whole ledger, made in the background and kept until the log grows or the day ends."""

import math
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, TypeVar, cast

from api.background import Job, Jobs
from kenshin.arguments import today

R = TypeVar("R")
PATIENCE_SECONDS = 2.0
MOST_KEPT = 16
# A page that had to wait takes the result even if the log has grown: it may never stop growing.
_GOOD_FOR_SECONDS = 5


class NotReadyError(Exception):
    """The page is answered with the work's progress, and asks again by itself."""

    def __init__(self, job: Job[Any]) -> None:
        self.job = job


@dataclass(eq=False)
class _Survey:
    job: Job[Any]
    as_of: object
    last_awaited: float = -math.inf

    def serves(self, as_of: object) -> bool:
        if not self.job.finished.done() or time.monotonic() - self.last_awaited < _GOOD_FOR_SECONDS:
            return True
        return self.as_of == as_of and not self.job.error


@dataclass
class Sitting:
    """One page's reading of its surveys."""

    deadline: float = field(default_factory=lambda: time.monotonic() + PATIENCE_SECONDS)
    read: list[_Survey] = field(default_factory=list)
    kept_waiting: bool = False

    def wait_for(self, survey: _Survey) -> bool:
        """While any is not ready, all stay good for the page's next try."""
        ready = survey.job.wait(max(self.deadline - time.monotonic(), 0))
        self.read.append(survey)
        self.kept_waiting |= not ready
        for each in self.read:
            each.last_awaited = time.monotonic() if self.kept_waiting else -math.inf
        return ready


class Surveys:
    def __init__(self, jobs: Jobs) -> None:
        self._jobs, self._lock = jobs, Lock()
        self._kept: dict[Hashable, _Survey] = {}

    def result(
        self, key: Hashable, position: int, work: Callable[[Job[R]], R], sitting: Sitting
    ) -> R:
        """Raises NotReadyError if it is not there by the sitting's deadline."""
        as_of = position, today()
        with self._lock:
            kept = {
                name: each
                for name, each in self._kept.items()
                if each in sitting.read or each.serves(as_of)
            }
            survey = kept.pop(key, None) or _Survey(
                self._jobs.start("survey", work, lane="survey", remembered=False), as_of
            )
            self._kept = dict([*kept.items(), (key, survey)][-MOST_KEPT:])
        if not sitting.wait_for(survey):
            raise NotReadyError(survey.job)
        if survey.job.error:
            raise survey.job.error
        return cast(R, survey.job.result)

    def forget(self) -> None:
        with self._lock:
            self._kept = {}
