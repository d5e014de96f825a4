"""How long work reports where it has got to."""

import logging
import time
from collections.abc import Callable
from typing import TypeAlias

from tariffs.text import Text

# Called with what is being done, how much of it is done, and how much there is, if known.
Progress: TypeAlias = Callable[[str, int, int | None], None]


def silent(step: str, done: int, total: int | None) -> None:
    pass


def announce(news: Text) -> None:
    """For a delay that any call may meet. Unless logging is set up, it goes to standard error."""
    logging.getLogger("kenshin").warning(news)


def announcing(work: Text) -> Progress:
    """Announces how far the work has got, every few seconds."""
    due = time.monotonic() + 2

    def show(step: str, done: int, total: int | None) -> None:
        nonlocal due
        if time.monotonic() >= due:
            announce(Text(f"{work.en}: {done:,} of {total:,}", f"{work.ja}: {done:,} / {total:,}"))
            due = time.monotonic() + 5

    return show
