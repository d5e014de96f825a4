"""What all visits share."""

import secrets
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from threading import Lock
from typing import Any, Literal, NamedTuple, TypeAlias, get_args
from weakref import WeakKeyDictionary

from api.background import Job, Jobs
from api.console.sessions import is_same
from api.console.surveys import Surveys
from kenshin import Ledger
from kenshin.results.people import PersonRole

OpenTo: TypeAlias = Literal["anyone"] | PersonRole
RANKS: dict[str, int] = {role: n for n, role in enumerate(("anyone", *get_args(PersonRole)))}
WELCOME_SECONDS = 3600


class RefusedError(Exception):
    """The console's own refusal. `name` is that of the input at fault, if one is."""

    def __init__(self, status: int, message: str, name: str = "") -> None:
        self.status, self.message, self.name = status, message, name


class Tab(NamedTuple):
    title: str
    path: str
    open_to: OpenTo


class Errand(NamedTuple):
    """Background work that someone asked for, and how to show its result."""

    title: str
    open_to: OpenTo
    origin: str  # The page that it was asked for on, and that page's place in the menu.
    section: str
    under: str
    show: Callable[..., Any]
    once: Hashable
    taken: Callable[[], None] | None


@dataclass
class Welcome:
    """The way to make the first administrator: a code that only the server's terminal is shown."""

    code: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)
    since: float = field(default_factory=time.monotonic)

    def admits(self, code: str) -> bool:
        return is_same(code, self.code) and time.monotonic() - self.since < WELCOME_SECONDS


@dataclass
class Desk:
    ledger: Ledger
    jobs: Jobs
    menu: Mapping[str, Sequence[Tab]]
    surveys: Surveys
    welcome: Welcome = field(default_factory=Welcome)
    errands: WeakKeyDictionary[Job[Any], Errand] = field(default_factory=WeakKeyDictionary)
    lock: Lock = field(default_factory=Lock)

    def forget_customers(self) -> None:
        """Drops every result and file held, since an erased name may be in any of them."""
        self.jobs.forget_finished()
        self.surveys.forget()
