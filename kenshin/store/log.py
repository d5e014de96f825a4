"""Reading and appending to the event log, in bulk. Positions run from 1 without gaps."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime
from functools import cached_property, partial

from domain.events import SEPARATOR, Event
from domain.facts import Shelf
from domain.people import where_details_lie, with_details
from kenshin.store.chain import GENESIS, digest_of, hash_in, open_envelope, seal
from kenshin.store.codec import (
    UnreadableEventError,
    decode,
    decode_wording,
    encode,
    to_json,
    wordings_named,
)
from kenshin.store.database import EVENTS, EventRow, Transaction
from tariffs.dates import JAPAN

PAGE = 2000
Range = tuple[str, str]
_PAST_SEPARATOR = chr(ord(SEPARATOR) + 1)


def under(prefix: str) -> Range:
    """The streams that continue this name: a contract's, or those of one shelf or key."""
    return prefix + SEPARATOR, prefix + _PAST_SEPARATOR


def shelf(contract: str, name: Shelf, since: str = "") -> Range:
    prefix = f"{contract}{SEPARATOR}{name}"
    return f"{prefix}{SEPARATOR}{since}", prefix + _PAST_SEPARATOR


def only(stream: str) -> Range:
    return stream, stream + SEPARATOR


def timestamp(instant: datetime) -> str:
    return instant.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"


class Log:
    """The log as one transaction sees it."""

    def __init__(self, tx: Transaction) -> None:
        self.tx = tx
        self._select = f"SELECT {tx.event_columns} FROM {EVENTS}"
        self.position: int = tx.value(f"SELECT max({tx.position}) FROM {EVENTS}") or 0
        self.committed = self.position  # Whatever this transaction appends may yet be undone.
        self._wordings: dict[int, object] = {}

    @cached_property
    def _last_state(self) -> bytes:
        """Fetched only if asked for: a run's last event is large."""
        rows = self.tx.query(f"{self._select} ORDER BY {self.tx.position} DESC LIMIT 1")
        return rows[0][4] if rows else b""

    @property
    def head(self) -> bytes:
        """The last event's hash, which vouches for every event before it."""
        return hash_in(self._last_state) if self._last_state else GENESIS

    def now(self) -> str:
        """The time for a new stamp. A clock that is set back does not take the log with it."""
        try:
            last = open_envelope(self._last_state).stamp.at if self._last_state else ""
        except ValueError:
            raise UnreadableEventError(self.position) from None
        return max(last, timestamp(datetime.now(UTC)))

    def rows(self, ranges: Sequence[Range], position: int | None = None) -> list[EventRow]:
        """Range by range, in the order of stream and version."""
        upto = self.position if position is None else position
        return self.tx.events_between(ranges, upto) if ranges else []

    def read(self, ranges: Sequence[Range], position: int | None = None) -> list[Event[object]]:
        return self.decoded(self.rows(ranges, position))

    def rows_at(self, positions: Iterable[int]) -> list[EventRow]:
        column = self.tx.position
        return self.tx.query(
            f"{self._select} WHERE {column} IN ? ORDER BY {column}", list(positions)
        )

    def at(self, positions: Iterable[int]) -> list[Event[object]]:
        return self.decoded(self.rows_at(positions))

    def decoder(self, rows: Iterable[EventRow]) -> Callable[[EventRow], Event[object]]:
        """For these rows, with the wording of their bills. It outlasts the transaction."""
        named = wordings_named(rows)
        if not named:
            return decode
        if (
            not named <= self._wordings.keys()
        ):  # Only the latest are kept: a rebuild meets them all.
            kept = {at: self._wordings[at] for at in named & self._wordings.keys()}
            fetched = {row[0]: decode_wording(row) for row in self.rows_at(named - kept.keys())}
            self._wordings = kept | fetched
        return partial(decode, wordings=self._wordings)

    def decoded(self, rows: Sequence[EventRow]) -> list[Event[object]]:
        return list(map(self.decoder(rows), rows))

    def next_of(self, topic: str, *, after: int) -> Event[object] | None:
        column = self.tx.position
        sql = f"SELECT {column} FROM {EVENTS} WHERE {column} > ? AND topic = ? ORDER BY 1 LIMIT 1"
        return next(iter(self.at([self.tx.value(sql, after, topic) or 0])), None)

    def at_with_details(self, positions: Iterable[int]) -> list[Event[object]]:
        """Facts with their personal details, which lie in the events after each."""
        wanted = set(positions)
        events = self.at(wanted | where_details_lie(wanted))
        return [event for event in with_details(events) if event.position in wanted]

    def pages(self, after: int = 0, size: int = PAGE) -> Iterator[list[EventRow]]:
        column = self.tx.position
        sql = f"{self._select} WHERE {column} > ? ORDER BY {column} LIMIT ?"
        while rows := self.tx.query(sql, after, size):
            yield rows
            after = rows[-1][0]

    def position_at(self, instant: datetime) -> int:
        """That of the last event recorded by then."""
        positions = range(1, self.position + 1)
        return bisect_right(positions, timestamp(instant), key=lambda p: self.at([p])[0].stamp.at)

    def day_of(self, position: int) -> date:
        """The day in Japan on which the log reached a position."""
        stamps = [datetime.fromisoformat(event.stamp.at) for event in self.at([position])]
        return stamps[0].astimezone(JAPAN).date() if stamps else date.min

    def next_version(self, stream: str) -> int:
        sql = f"SELECT max(originator_version) FROM {EVENTS} WHERE originator_id = ?"
        return (self.tx.value(sql, stream) or 0) + 1

    def append(self, events: Sequence[Event[object]], data: Sequence[bytes] | None = None) -> None:
        """Chains events that were given the next positions. `data` saves encoding them again."""
        rows: list[EventRow] = []
        previous, last_stamp, stamp = self.head, None, b""
        for event, body in zip(events, data or [encode(each.body) for each in events], strict=True):
            assert event.position == self.position + len(rows) + 1
            if event.stamp is not last_stamp:
                last_stamp, stamp = event.stamp, to_json(event.stamp)
            place = event.position, event.stream, event.version, event.topic
            state = seal(previous, place, stamp, body, digest_of(body))
            previous = hash_in(state)
            rows.append((*place, state))
        if rows:
            self.tx.append_events(rows)
            self.position, self._last_state = rows[-1][0], rows[-1][4]
