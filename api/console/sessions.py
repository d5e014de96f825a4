"""Who is signed in. The cookie holds a random name for the session, and never the token."""

import secrets
import time
from dataclasses import dataclass, field
from threading import Lock
from typing import NamedTuple

from api.background import Run
from kenshin.importing.sources import Upload

COOKIE = "kenshin_session"
LIFETIME_SECONDS = 12 * 60 * 60
MOST_SESSIONS_A_TOKEN = 100


def secret() -> str:
    return secrets.token_urlsafe(32)


class Notice(NamedTuple):
    """Shown once, on the page that a form leads to."""

    text: str
    details: tuple[str, ...] = ()
    needs_run: bool = False


class KeptFiles(NamedTuple):
    """Checked or refused, and kept so that they need not be chosen again."""

    name: str
    files: list[Upload]


@dataclass(eq=False)
class Session:
    token: str = field(repr=False)  # Checked on every request, so that revoking it acts at once.
    name: str = field(default_factory=secret, repr=False)
    csrf: str = field(default_factory=secret, repr=False)
    opened: float = field(default_factory=time.time)
    notice: Notice | None = None
    kept: KeptFiles | None = None
    started: tuple[str, int, Run] | None = (
        None  # The date and position last confirmed, and their run.
    )

    @property
    def expired(self) -> bool:
        return time.time() - self.opened > LIFETIME_SECONDS


class Sessions:
    """In memory: stopping the server signs everyone out."""

    def __init__(self) -> None:
        self._open: dict[str, Session] = {}
        self._lock = Lock()

    def open(self, token: str) -> Session:
        session = Session(token)
        with self._lock:
            surplus = [s for s in self._open.values() if s.token == token][
                : 1 - MOST_SESSIONS_A_TOKEN
            ]
            self._open = {n: s for n, s in self._open.items() if not (s.expired or s in surplus)}
            self._open[session.name] = session
        return session

    def find(self, name: str) -> Session | None:
        session = self._open.get(name)
        return session if session and not session.expired else None

    def close(self, session: Session) -> None:
        with self._lock:
            self._open.pop(session.name, None)
