"""Days, months, years and times as people write them. What could be read two ways is refused."""

import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from kenshin.formats.sheets.cells import narrow
from kenshin.formats.source import UnreadableError, unexpected
from tariffs.dates import ONE_DAY, SLOTS_A_DAY, month_of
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
_ERA_IN_DIGITS = rf"(?P<era>{'|'.join(_ERAS)})(?P<nth>0[1-9]|[1-9]\d)(?P<month>\d\d)"
_CLOCK = r"(?P<hour>\d\d?)[:時](?P<minute>\d\d)分?(?::(?P<second>\d\d(?:\.\d+)?))?"
_TIME = (
    r"(?: ?\(?(?P<weekday>[月火水木金土日])(?:曜日?\)?|\))|(?<=日) ?[月火水木金土日])?"
    rf"(?:(?: +|t|(?<=[日)])){_CLOCK} ?(?P<half>am|pm)? ?"
    r"(?P<zone>z|utc|jst|[-+](?:0\d|1[0-4])(?::?[0-5]\d)?)?)?"
)
_MOMENTS = (
    re.compile(rf"{_MONTH} ?[-/.月] ?(?P<day>\d\d?)日?{_TIME}", re.ASCII),
    re.compile(rf"(?P<year>\d{{4}})(?P<month>\d\d)(?P<day>\d\d){_TIME}", re.ASCII),
    re.compile(rf"{_ERA_IN_DIGITS}(?P<day>\d\d){_TIME}", re.ASCII),
    re.compile(
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?P<hour>\d\d)(?P<minute>\d\d)(?P<second>00)?",
        re.ASCII,
    ),
)
_MONTHS = (
    re.compile(rf"{_MONTH}月?(?:[分度]|検針分|請求分)?", re.ASCII),
    re.compile(r"(?P<year>\d{4})(?P<month>\d\d)", re.ASCII),
    re.compile(_ERA_IN_DIGITS, re.ASCII),
)
_YEAR_TWICE = re.compile(
    r"(?P<west>\d{4})年?\(令和(?P<era>\d\d?)年?\)(?:年|(?=\d))"
    r"|令和(?P<or_era>\d\d?)年?\((?P<or>\d{4})年?\)(?:年|(?=\d))"
)
_WEEKDAYS = "月火水木金土日"
_KANJI_DIGITS = str.maketrans("〇一二三四五六七八九", "0123456789")
_IN_ENGLISH = re.compile(
    r"(?:(?P<first>\d\d?)[- ](?P<month>[a-z]{3})[a-z]*|(?P<or>[a-z]{3})[a-z]*\.? (?P<day>\d\d?),?)"
    r"[- ](?P<year>\d{4})"
)
_MONTH_NAME = f"(?:{'|'.join(map(str.title, _MONTH_NAMES))})"
_A_DATE = re.compile(
    r"[0-9]{4}([-/])(?:0?[1-9]|1[0-2])\1(?:0?[1-9]|[12][0-9]|3[01])(?: 00:00:00)?"
    rf"|{_MONTH_NAME}-[0-9]{{2}}|[0-9]{{1,2}}-{_MONTH_NAME}"
)
_TIME_OF_DAY = r"([0-9]{1,2})(?::([0-9]{2})(?::00)?|時(?:([0-9]{1,2})分)?|([03]0))"
_SLOT_LABEL = re.compile(rf"(?:{_TIME_OF_DAY})? ?(~|-|から)? ?(?:{_TIME_OF_DAY})?(まで)?")


def _once(found: re.Match[str]) -> str:
    """The western year of 2024(令和6), if the two agree."""
    western, era = found["west"] or found["or"], found["era"] or found["or_era"]
    return f"{western}年" if int(western) == int(era) + _ERAS["令和"] else found[0]


def _tidy(text: str) -> str:
    written = unicodedata.normalize("NFKC", narrow(text[:80])).lower()  # NFKC spells out ㋿ and ㈮.
    if not written.isascii():
        written = _YEAR_TWICE.sub(_once, written)
        written = re.sub(r"午([前後]) ?(.+)", lambda m: m[2] + ("am", "pm")[m[1] == "後"], written)
        digits = written.translate(_KANJI_DIGITS)
        return re.sub(r"(\d?)十(\d?)", lambda ten: f"{ten[1] or 1}{ten[2] or 0}", digits)
    found = _IN_ENGLISH.fullmatch(written)
    if found and (name := found["month"] or found["or"]) in _MONTH_NAMES:
        return f"{found['year']}-{_MONTH_NAMES.index(name) + 1}-{found['first'] or found['day']}"
    return written


def _year_in(parts: dict[str, str], text: str) -> int:
    year = int(parts.get("year") or _ERAS[parts["era"]] + int(parts["nth"].replace("元", "1")))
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
    if parts.get("weekday", "") not in ("", weekday := _WEEKDAYS[instant.weekday()]):
        raise unexpected(
            text,
            f"that day is a {instant:%A}; correct the date or the weekday",
            f"この日は{weekday}曜日です。日付か曜日を直してください",
        )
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
    if re.fullmatch(r"\d\d?[/月]\d\d?日?", written):
        return unexpected(
            text,
            "expected a date with its year, such as 2024/4/5",
            "年がありません。2024/4/5 のように年から入力してください",
        )
    return unexpected(
        text,
        "expected a date such as 2024-04-05, 2024/4/5, 20240405 or R6.4.5",
        "2024/4/5、20240405、令和6年4月5日 のような日付を入力してください",
    )


def looks_like_a_date(code: str) -> bool:
    """As Excel leaves a number such as 1-2 or 2024-5, in a workbook or in a CSV."""
    return bool(_A_DATE.fullmatch(code))


def is_date_alone(text: str) -> bool:
    return not re.search(r"[:：時]|\d{12}|\d{5}\.\d", text)


def day(text: str) -> str:
    return moment(text).date().isoformat()


def day_after(text: str) -> str:
    """For a column that names the last day of use, since every period excludes its end."""
    return (moment(text).date() + ONE_DAY).isoformat()


def days_of_use(text: str) -> dict[str, str]:
    """`2024/4/5～2024/5/4`, which includes its last day. The second year may be left out."""
    written = re.sub(r" ?\(\d+日間?\)$", "", narrow(text)).removesuffix("まで").lstrip("自")
    ends = re.split(
        r"~ ?至?|至|から|より|→| - |(?<=\d{8})-|(?<=日)-|(?<=/\d)-|(?<=/\d\d)-", written
    )
    if len(ends) != 2:
        raise unexpected(
            text,
            "expected the first and last day of use, as 2024/4/5~2024/5/4",
            "2024/4/5〜2024/5/4 の形で入力してください",
        )
    first, last = moment(ends[0].strip()), ends[1].strip()
    if short := re.fullmatch(r"([0-9]{1,2})[/月]([0-9]{1,2})日?(?: ?\(.\))?", last):
        new_year = (int(short[1]), int(short[2])) < (first.month, first.day)
        if not new_year or first.month - int(short[1]) > 6:  # Otherwise it is likelier a slip.
            last = f"{first.year + new_year}/{short[1]}/{short[2]}"
    return {"from": first.date().isoformat(), "to": day_after(last)}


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


class Time(NamedTuple):
    slot: int  # Half hours after midnight; 48 for 24:00.
    bare: bool  # One time alone, which may be a start or an end. Otherwise `slot` is the start.


def time_of(label: str) -> Time | None:
    """Of `0:30`, `0時30分`, `0030`, `0:30～1:00`, `0:30～` or `～1:00`. None if it is no half hour."""
    written = narrow(label[:40]).strip().replace("時半", "時30分")
    if half := re.fullmatch(r"([0-9]{1,2})(:[03]0)(?::00)? ?([AP])M", written):
        written = f"{int(half[1]) % 12 + 12 * (half[3] == 'P')}{half[2]}"
    found = _SLOT_LABEL.fullmatch(written)
    if not found:
        return None
    parts = found.groups()
    first, last = (_minutes(parts[at : at + 4]) for at in (0, 5))
    if first is not None and parts[9] and last is None:
        first, last = None, first
    if first is not None and first % 30 < 2 and last == first + 29:  # 0:00~0:29, or 0:01~0:30.
        first, last = first - first % 30, first - first % 30 + 30
    if first is None and last is not None:
        first = (last - 30) % 1440
    elif first is not None and last is not None and (not parts[4] or (last - first) % 1440 != 30):
        return None
    bare = not (parts[4] or parts[9])
    if first is None or first % 30 or first > (1440 if bare else 1410):
        return None
    return Time(first // 30, bare)


def _minutes(clock: Sequence[str | None]) -> int | None:
    hour, *minutes = clock
    minute = int(next(filter(None, minutes), 0))
    return None if hour is None else int(hour) * 60 + (minute if minute < 60 else 1)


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
