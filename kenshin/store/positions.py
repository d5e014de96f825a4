"""The position that a caller means by a number, a day or a time."""

from datetime import date, datetime, time

from kenshin.arguments import ArgumentError, AsOf
from kenshin.errors import NotFoundError
from kenshin.store.log import Log
from kenshin.validation import shown
from tariffs.dates import JAPAN
from tariffs.text import Text


def position_of(log: Log, as_of: AsOf) -> int:
    if isinstance(as_of, str):
        as_of = _read_as_of(as_of)
    if as_of is None:
        return log.position
    if isinstance(as_of, int):
        if not 0 <= as_of <= log.position:
            raise NotFoundError(
                Text(
                    f"There is no position {shown(as_of)}: the log ends at {log.position}.",
                    f"位置 {shown(as_of)} はありません。ログは {log.position} までです。",
                )
            )
        return as_of
    instant = as_of if isinstance(as_of, datetime) else datetime.combine(as_of, time.max)
    if not 1 < instant.year < 9999:  # It would leave the calendar on its way to UTC.
        return log.position if instant.year > 1 else 0
    return log.position_at(instant if instant.tzinfo else instant.replace(tzinfo=JAPAN))


def _read_as_of(text: str) -> int | date | datetime:
    try:
        if text.isdigit():
            return int(text)
        return date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)
    except ValueError:
        raise ArgumentError(
            "as_of",
            Text(
                f"expected a log position, or a time such as 2024-06-20T09:00; found {shown(text)}",
                f"ログの位置か 2024-06-20T09:00 のような日時を入力してください（入力: {shown(text)}）",
            ),
        ) from None
