"""Finding earlier versions of a fact, where a day of half hours may lie among packed days."""

from collections.abc import Iterable
from datetime import date, timedelta
from operator import attrgetter

from domain.events import Event, stream_name
from domain.half_hours import LONGEST_PACK_DAYS, PackedDays, by_day
from domain.meter import HalfHours
from kenshin.store.codec import decode
from kenshin.store.database import EventRow
from kenshin.store.log import Log, Range, only


def around(contract: str, first_date: date, last_date: date) -> Range:
    """The streams that may hold these days."""
    end_date = last_date + timedelta(LONGEST_PACK_DAYS)
    return stream_name(contract, "meter", str(first_date)), stream_name(
        contract, "meter", str(end_date)
    )


def holds_days(row: EventRow) -> bool:
    return row[3] == PackedDays.topic or row[3].startswith(HalfHours.topic)


def days_in(rows: Iterable[EventRow]) -> list[Event[object]]:
    """Every version of every day, in the order of recording."""
    events = sorted(map(decode, filter(holds_days, rows)), key=attrgetter("position"))
    return [day for event in events for day in by_day(event)]


def version_before(log: Log, event: Event[object]) -> Event[object] | None:
    """What an event corrected or retracted. For several days at once there is no one answer."""
    if not isinstance(pack := event.body, PackedDays):
        earlier = log.read([only(event.stream)], event.position - 1)
    elif pack.days == 1:
        stream, day = next(by_day(event)).stream, pack.first_date
        rows = log.rows([around(pack.contract, day, day)], event.position - 1)
        earlier = [each for each in days_in(rows) if each.stream == stream]
    else:
        return None
    return earlier[-1] if earlier else None
