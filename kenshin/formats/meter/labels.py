"""Which half hour a label means: offices write its start, its end, both, or its number."""

import re
from collections import defaultdict
from collections.abc import Sequence

from kenshin.formats.sheets import date_cells
from kenshin.formats.sheets.cells import key_of, narrow
from kenshin.formats.sheets.date_cells import Time, time_of
from kenshin.formats.sheets.header import meaning_of
from kenshin.formats.source import UnreadableError, unexpected
from tariffs.dates import SLOTS_A_DAY

LEAST_TIME_COLUMNS = 12
_BRACKETS = re.compile(r"[(\[【].*")
_BESIDE_A_TIME = re.compile(r"^(?:使用量|(?:使用)?電力量|k?wh)[_ ]?|[_ ]?の?使用量$", re.IGNORECASE)
_NUMBERED = re.compile(r"(30分\D*|\D*)([0-9]{1,2})(\D*)")
_OF_ENERGY = re.compile(
    r"(?:30分|使用|電力|電気|量|値|ご|第|コマ|目|時刻|コード|時間帯|時限|実績|計量|順潮流?|買電|データ"
    r"|[km]?wh|slot|usage|energy|value|data|code|no\.?|[thv#])*"
)


def time_in(cell: str) -> Time:
    if time := time_of(cell):
        return time
    raise unexpected(
        cell,
        "expected a half hour, such as 0:30 or 0:30~1:00; longer steps cannot be billed",
        "0:30 や 0:30〜1:00 のような30分ごとの時刻を入力してください。1時間ごとの値は使えません",
    )


def moment_in(cell: str) -> Time:
    """Of a date with its time. Its `slot` is counted so that divmod by 48 gives the day's ordinal."""
    ranged = re.fullmatch(r"(.{6,20}?)[ T]+(24:00(?::00)?|[0-9:]+ ?~ ?[0-9:]*)", narrow(cell))
    if not ranged:
        return Time(date_cells.half_hour(cell), bare=True)
    time = time_in(ranged[2])
    return Time(date_cells.moment(ranged[1]).toordinal() * SLOTS_A_DAY + time.slot, time.bare)


def slot_positions(headers: Sequence[str]) -> list[int] | None:
    """Where a wide table has each half hour, from midnight on. None if it is not such a table."""
    written = (re.sub(r"\((\d+)\)", r"\1", narrow(meaning_of(h)[:100])) for h in headers)
    names = [_BRACKETS.sub("", name) for name in written]
    labels = (_BESIDE_A_TIME.sub("", name) for name in names)
    times = [(time, at) for at, label in enumerate(labels) if (time := time_of(label))]
    if len(times) < LEAST_TIME_COLUMNS:
        return _numbered_positions(names)
    slots = [(time.slot, at) for time, at in times]
    # Labels that run to 24:00 mark the end of each half hour. Excel shows that last one as 0:00.
    if [slot for slot, _ in slots] == [*range(1, SLOTS_A_DAY), 0] and times[0][0].bare:
        return [at for _, at in slots]
    return _each_once(slots)


def _numbered_positions(names: list[str]) -> list[int] | None:
    """Such as 1 to 48, or 電力量1 to 電力量48 beside フラグ1 to フラグ48."""
    families: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for at, name in enumerate(names):
        if found := _NUMBERED.fullmatch(key_of(name)):
            families[f"{found[1]}…{found[3]}"].append((int(found[2]), at))
    # Twelve columns under one word are likelier months.
    long = {name: each for name, each in families.items() if len(each) >= 2 * LEAST_TIME_COLUMNS}
    of_energy = [name for name in long if _OF_ENERGY.fullmatch(name.replace("…", ""))]
    if len(of_energy) == 1:
        return _each_once(long[of_energy[0]])
    if of_energy or any(len(each) == SLOTS_A_DAY for each in long.values()):
        listed = ", ".join(long)
        raise UnreadableError(
            f"looks like half hours, but it is unclear whether the columns {listed} are the usage;"
            " keep one set of 48, headed 0:00~0:30 to 23:30~24:00",
            f"30分値の表のようですが、どの列（{listed}）が使用量か分かりません。"
            "0:00〜0:30 から 23:30〜24:00 までの48列にしてください",
        )
    return None


def _each_once(slots: list[tuple[int, int]]) -> list[int]:
    numbers = sorted(slot for slot, _ in slots)
    if numbers in (list(range(SLOTS_A_DAY)), list(range(1, SLOTS_A_DAY + 1))):
        return [at for _, at in sorted(slots)]
    raise UnreadableError(
        f"has {len(slots)} columns of times, but a day needs each of its 48 half hours once,"
        " from 0:00~0:30 to 23:30~24:00",
        f"時刻の列が{len(slots)}列あります。30分値には 0:00〜0:30 から 23:30〜24:00 までの48列が"
        "1つずつ必要です",
    )
