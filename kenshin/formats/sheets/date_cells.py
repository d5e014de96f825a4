"""Days, months, years and times as people write them. What could be read two ways is refused."""

import re
import unicodedata
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal

from domain.meter import SLOTS_A_DAY
from kenshin.formats.sheets.cells import narrow
from kenshin.formats.source import UnreadableError, unexpected
from tariffs.dates import ONE_DAY, month_of
from tariffs.fields import FIRST_YEAR, LAST_YEAR

JAPAN_OFFSET = timedelta(hours=9)
SLOT_MINUTES = 30
EXCEL_EPOCH = datetime.fromisoformat("1899-12-30")
EXCEL_SERIALS = range(36_526, 50_000)  # 2000 to 2036: any other number is likelier a slip.
_ERAS = {"令和": 2018, "令": 2018, "r": 2018, "平成": 1988, "平": 1988, "h": 1988}
_ERAS |= {"昭和": 1925, "昭": 1925, "s": 1925}
_MONTH_NAMES = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]

_YEAR = rf"(?:(?P<year>\d{{4}})|(?P<era>{'|'.join(_ERAS)})\.? ?(?P<nth>0?[1-9]|[1-9]\d|元))"
_MONTH = rf"{_YEAR} ?[-/.年] ?(?P<month>\d\d?)"
_CLOCK = r"(?P<hour>\d\d?)[:時](?P<minute>\d\d)分?(?::(?P<second>\d\d(?:\.\d+)?))?"
_TIME = (
    r"(?: ?\([月火水木金土日]\))?"
    rf"(?:(?: +|t|(?<=[日)])){_CLOCK} ?(?P<half>am|pm)? ?"
    r"(?P<zone>z|utc|jst|[-+](?:0\d|1[0-4])(?::?[0-5]\d)?)?)?"
)
_MOMENTS = (
    re.compile(rf"{_MONTH} ?[-/.月] ?(?P<day>\d\d?)日?{_TIME}", re.ASCII),
    re.compile(rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d){_TIME}", re.ASCII),
    re.compile(
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>00)?",
        re.ASCII,
    ),
)
_MONTHS = (
    re.compile(rf"{_MONTH}(?:月[分度]?)?", re.ASCII),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)", re.ASCII),
)
_SLOT_LABEL = re.compile(r"(\d\d?):([03]0)(?::00)?(?: ?[~-] ?(\d\d?):([03]0)(?::00)?)?", re.ASCII)


def _tidy(text: str) -> str:
    return unicodedata.normalize("NFKC", narrow(text[:80])).lower()  # NFKC spells out ㋿ and ㈮.


def _year_in(parts: dict[str, str], text: str) -> int:
    year = int(parts["year"] or _ERAS[parts["era"]] + int(parts["nth"].replace("元", "1")))
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise unexpected(
            text,
            f"expected a year from {FIRST_YEAR} to {LAST_YEAR}",
            f"{FIRST_YEAR}年から{LAST_YEAR}年の範囲で入力してください",
        )
    return year


def moment(text: str) -> datetime:
    """By the clock in Japan, which is taken to be meant unless an offset says otherwise."""
    written = _tidy(text)
    if re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", written) and int(written[:5]) in EXCEL_SERIALS:
        minutes = round(Decimal(f"0{written[5:]}") * 24 * 60)
        return EXCEL_EPOCH + timedelta(days=int(written[:5]), minutes=minutes)
    found = next(filter(None, (form.fullmatch(written) for form in _MOMENTS)), None)
    if not found:
        raise _not_a_date(text, written)
    parts = found.groupdict("")
    hour, minute = int(parts["hour"] or 0), int(parts["minute"] or 0)
    if parts.get("half"):
        hour = hour % 12 + (12 if parts["half"] == "pm" else 0)
    clock = f"{hour:02}:{minute:02}:{parts['second'] or '00'}"
    day = f"{_year_in(parts, text)}-{parts['month']:0>2}-{parts['day']:0>2}"
    zone = parts.get("zone", "").replace("jst", "").replace("utc", "z").upper()
    try:
        instant = datetime.fromisoformat(f"{day}T{clock}{zone}")
    except ValueError:
        if not parts["hour"]:
            raise unexpected(text, "there is no such date", "存在しない日付です") from None
        raise unexpected(
            text,
            "there is no such date or time; a day runs from 0:00 to 23:59",
            "存在しない日付または時刻です（時刻は 0:00〜23:59）",
        ) from None
    offset = instant.utcoffset()
    return instant if offset is None else instant.replace(tzinfo=None) - offset + JAPAN_OFFSET


def _not_a_date(text: str, written: str) -> UnreadableError:
    if re.match(r"\d\d?[-/.年]\d\d?[-/.月]\d", written):
        return unexpected(
            text,
            "the date is ambiguous: the order of year, month and day, or the era, is unclear;"
            " write the year first and in full, as 2024-04-05 or R6.4.5",
            "年月日の順序や元号があいまいです。2024/4/5 や R6.4.5 の形で入力してください",
        )
    return unexpected(
        text,
        "expected a date such as 2024-04-05, 2024/4/5, 20240405 or R6.4.5",
        "2024/4/5、20240405、令和6年4月5日 のような日付を入力してください",
    )


def is_date_alone(text: str) -> bool:
    return not re.search(r"[:：時]|\d{12}|\d{5}\.\d", text)


def day(text: str) -> str:
    return moment(text).date().isoformat()


def day_after(text: str) -> str:
    """For a column that names the last day of use, since every period excludes its end."""
    return (moment(text).date() + ONE_DAY).isoformat()


def days_of_use(text: str) -> dict[str, str]:
    """`2024/4/5～2024/5/4`, which includes its last day."""
    ends = re.split(r"~|から| - ", narrow(text).removesuffix("まで"))
    if len(ends) != 2:
        raise unexpected(
            text,
            "expected the first and last day of use, as 2024/4/5~2024/5/4",
            "2024/4/5〜2024/5/4 の形で入力してください",
        )
    return {"from": day(ends[0].strip()), "to": day_after(ends[1].strip())}


def month(text: str) -> str:
    written = _tidy(text)
    # Japanese Excel turns 2024-05 into a date, and saves that as May-24 or as 2024/5/1.
    if (named := re.fullmatch(r"([a-z]{3})-([0-4][0-9])", written)) and named[1] in _MONTH_NAMES:
        return f"20{named[2]}-{_MONTH_NAMES.index(named[1]) + 1:02}"
    for form in _MONTHS:
        # As a number, October's 2024.10 loses its zero and looks like January.
        if (found := form.fullmatch(written)) and not re.fullmatch(r"\d{4}\.1", written):
            parts = found.groupdict("")
            if 1 <= int(parts["month"]) <= 12:
                return f"{_year_in(parts, text)}-{parts['month']:0>2}"
    with suppress(UnreadableError):
        if (first := moment(text)).day == 1:
            return month_of(first)
    raise unexpected(
        text,
        "expected a month such as 2024-05, 2024/5, 202405 or R6.5",
        "2024年5月、2024/5、202405 のような年月を入力してください",
    )


def year(text: str) -> str:
    found = re.fullmatch(rf"(?:fy ?)?{_YEAR}(?:\.0+|年度?)?", _tidy(text), re.ASCII)
    if not found:
        raise unexpected(
            text,
            "expected a year such as 2024 or R6",
            "2024、令和6年度 のような年度を入力してください",
        )
    return str(_year_in(found.groupdict(""), text))


def half_hour(text: str) -> int:
    """The half hour that starts then, counted so that divmod by 48 gives day ordinal and slot."""
    start = moment(text)
    if start.minute % SLOT_MINUTES or start.second or start.microsecond:
        raise unexpected(
            text,
            "expected the start of a half hour, at :00 or :30",
            "30分ごとの開始時刻（00分か30分）を入力してください",
        )
    return start.toordinal() * SLOTS_A_DAY + start.hour * 2 + start.minute // SLOT_MINUTES


def slot_of_label(text: str) -> int | None:
    """`0:30` and `0:30～1:00` give 1, and a bare `24:00` gives 48."""
    found = _SLOT_LABEL.fullmatch(narrow(text).strip())
    if not found:
        return None
    slot = int(found[1]) * 2 + int(found[2]) // SLOT_MINUTES
    if not found[3]:
        return slot if slot <= SLOTS_A_DAY else None
    end = int(found[3]) * 2 + int(found[4]) // SLOT_MINUTES
    return slot if slot < SLOTS_A_DAY and (end - slot) % SLOTS_A_DAY == 1 else None


def slot_of_code(text: str) -> int:
    """時刻コード: 1 is the half hour from midnight."""
    found = re.fullmatch(r"([0-9]{1,2})(\.0+)?", narrow(text).strip())
    if not found or not 1 <= int(found[1]) <= SLOTS_A_DAY:
        raise unexpected(
            text, "expected a time code from 1 to 48", "時刻コードは1〜48で入力してください"
        )
    return int(found[1]) - 1


def label_of(slot: int) -> str:
    return f"{slot // 2}:{slot % 2 * SLOT_MINUTES:02}"
