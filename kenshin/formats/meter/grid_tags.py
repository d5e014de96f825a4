"""The tags of the grid companies' usage messages (OCCTO EDI), and a short way through most."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

from tariffs.dates import SLOTS_A_DAY
from tariffs.text import Text

MESSAGE, MESSAGE_KIND = "JPTRM", "JP00002"
ITEM = "JPMR00010"  # A half hour in a daily message, and a supply point in the others.
METER = "JPMR00011"  # A supply point in a daily message, and one of its meters in a monthly one.
SUPPLY_POINT, TIME_CODE = "JP06400", "JP06219"
# Monthly. Each pair is the whole supply (全量), and our share of a partial one (仕訳後).
DAY, DAY_DATE, SLOTS, SLOT = "JPMR00013", "JP06423", "JPM00014", "JPMR00014"
WITHHELD, SUPPLY_KIND = "JP06405", "JP06404"
UNREAD = {"JP06445": Text("demand", "最大需要電力"), "JP06406": Text("power factor", "力率")}
SLOT_KWH, MONTH_KWH = ("JP06424", "JP06425"), ("JP06426", "JP06427")
# Daily, and of one half hour.
DAILY_DATE, UNCOLLECTED, DAILY_KWH = "JP06116", "JP06122", "JP06125"
# Not the grid's: `abridged` writes these in place of a day's 48 elements, as each of SLOT_KWH.
WHOLE_DAY = ("kenshin-whole-day", "kenshin-share-of-day")


@cache
def _plain_day() -> re.Pattern[str]:
    figure = r"([0-9]{1,6}+(?:\.[0-9]{1,20}+)?+)"
    kwh, share = (rf"<{tag}>{figure}</{tag}>\s*+" for tag in SLOT_KWH)
    slots = (
        rf"<{SLOT}>\s*+<{TIME_CODE}>0?+{code}</{TIME_CODE}>\s*+{kwh}(?:{share})?+</{SLOT}>\s*+"
        for code in range(1, SLOTS_A_DAY + 1)
    )
    return re.compile(rf"<{SLOTS}>\s*+{''.join(slots)}(?=</{SLOTS}>)", re.ASCII)


def abridged(parts: Iterable[str]) -> Iterator[str]:
    """With each day that has just its 48 figures, in order, as one element on as many lines.

    The parser's calls for 144 elements a day would take nine tenths of the time. A day that is
    written in any other way is left for it.
    """
    return (_plain_day().sub(_as_one, part) for part in parts)


def _as_one(day: re.Match[str]) -> str:
    figures = day.groups("")
    whole, share = (
        f"<{tag}>{','.join(figures[at::2])}</{tag}>" for at, tag in enumerate(WHOLE_DAY)
    )
    return f"<{SLOTS}>{whole}{share if any(figures[1::2]) else ''}" + "\n" * day[0].count("\n")
