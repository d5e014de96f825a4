"""Whether the times of a long table are the starts of half hours, their ends, or neither.

Taken wrongly, ends move every figure by half an hour, and some of them into another band or bill.
"""

from contextlib import suppress
from itertools import islice
from typing import Literal

from kenshin.formats.facts.headers import Column
from kenshin.formats.meter.labels import moment_in, time_in
from kenshin.formats.sheets import cells, date_cells
from kenshin.formats.sheets.cells import Remembered
from kenshin.formats.sheets.date_cells import Time
from kenshin.formats.source import Source, UnreadableError, unexpected
from tariffs.dates import SLOTS_A_DAY

Label = str | tuple[str, str]  # A date with its time, or the two apart.
Edge = Literal["start", "end"]
SURELY_NOT_HALF_HOURS = 12  # Times that are all on the hour. Fewer may be a clerk's corrections.
_SAY_WHICH = (
    "head the column 開始時刻 or 開始日時 (start) if they are starts, and 終了時刻 or 終了日時 (end) if ends",
    "開始であれば見出しを「開始時刻」か「開始日時」に、終了であれば「終了時刻」か「終了日時」にしてください",
)


class Clock:
    def __init__(self, source: Source, columns: list[Column], stated: Edge | None) -> None:
        """`stated` is what a header or a title says the times are."""
        self.columns, self._source, self._stated = columns, source, stated
        self.half_hours = Remembered(self._half_hour)  # divmod by 48 gives ordinal and slot.
        self._by_end = stated == "end"
        self._midnight_closes_its_date = False
        self._bare: dict[int, None] = {}  # Each time that was written alone, in their order.
        self._saw_a_time = False

    def _written(self, label: Label) -> tuple[Time, bool]:
        """And whether it is written 24:00."""
        if isinstance(label, str):
            text = cells.content_of(label)
            time = moment_in(text)
            self._saw_a_time = self._saw_a_time or not date_cells.is_date_alone(text)
            return time, time.bare and "24:00" in cells.narrow(text).replace("T", " ").split()[-1][
                :5
            ]
        day, text = map(cells.content_of, label)
        by_code = self.columns[1].field.name == "time_code"
        time = Time(date_cells.slot_of_code(text), bare=False) if by_code else time_in(text)
        try:
            self._saw_a_time, midnight = True, date_cells.moment(day).toordinal() * SLOTS_A_DAY
        except UnreadableError as error:
            error.field = self.columns[0].header
            raise
        return Time(midnight + time.slot, time.bare), time.slot == SLOTS_A_DAY

    def look_ahead(self, labels: list[Label]) -> None:
        """Days that run from 0:30 to 24:00, or to a 0:00 of the same date, are labelled by ends."""
        written = []
        for label in dict.fromkeys(labels):
            with suppress(UnreadableError):  # Its row is refused in its turn.
                written.append(self._written(label))
        self._doubt_the_day({time.slot % SLOTS_A_DAY for time, _ in written})
        if self._stated == "start":
            return
        self._midnight_closes_its_date = _wraps([time.slot for time, _ in written if time.bare])
        if not self._by_end and (
            self._midnight_closes_its_date or any(late for _, late in written)
        ):
            self._by_end = True
            self._source.warn(
                "took each time for the end of its half hour, as the days run from 0:30 to midnight",
                "1日が 0:30 から 24:00 までのため、時刻を30分ごとの終了時刻として読み込みました",
            )

    def _doubt_the_day(self, slots: set[int]) -> None:
        if self.columns[-1].field.name == "time_code" and slots == set(range(SLOTS_A_DAY // 2)):
            self._source.warn(
                "the time codes stop at 24; if they count hours, the figures are not half hours",
                "時刻コードが24までです。1時間ごとの値であれば、30分値としては使えません",
            )
        elif slots == set(range(1, SLOTS_A_DAY)) and not self._stated:
            self._source.warn(
                f"the times begin at 0:30, and were taken for starts; {_SAY_WHICH[0]}",
                f"0:30 から始まる時刻を開始時刻として読み込みました。{_SAY_WHICH[1]}",
            )

    def _half_hour(self, label: Label) -> int:
        time, late = self._written(label)
        if not time.bare:
            return time.slot
        self._bare[time.slot] = None
        if late and not self._by_end:
            raise unexpected(
                "24:00",
                "no half hour starts then; if the times are ends, head the column 終了時刻 (end)",
                "24:00 に始まる30分値はありません。終了時刻であれば、見出しを「終了時刻」にしてください",
            )
        if time.slot % SLOTS_A_DAY == 0 and not late and self._by_end:
            if self._midnight_closes_its_date:
                return time.slot + SLOTS_A_DAY - 1
            if not self._stated:
                raise UnreadableError(
                    f"the half hours have both 0:00 and 24:00; {_SAY_WHICH[0]}",
                    f"30分値の時刻に 0:00 と 24:00 の両方があります。{_SAY_WHICH[1]}",
                )
        return time.slot - self._by_end

    def look_back(self) -> None:
        """After the last row: refuses times that are not what they were taken for."""
        times, header = self._bare, self.columns[-1].header
        if times and not self._saw_a_time:
            raise UnreadableError(
                "has dates but no times. Half hours need the time at which each starts;"
                " monthly readings need the columns from (前回検針日) and to (今回検針日)",
                "時刻がありません。30分値には開始時刻が、月々の検針には"
                "「前回検針日」と「今回検針日」の列が必要です",
                field=header,
            )
        if len(times) > 1 and len({time % 2 for time in times}) == 1:
            self._doubt(
                "the times are whole hours or days apart, but each figure must be one half hour's",
                "時刻の間隔が1時間以上あります。30分ごとの使用量（30分値）が必要です",
                refused=len(times) >= SURELY_NOT_HALF_HOURS,
            )
        elif len(times) >= SLOTS_A_DAY and not self._midnight_closes_its_date:
            shifted = (min(times) % SLOTS_A_DAY, max(times) % SLOTS_A_DAY) == (1, 0)
            if _wraps(list(islice(times, SLOTS_A_DAY))) or (shifted and not self._by_end):
                self._doubt(
                    f"the times run from 0:30 to 0:00, as the ends of half hours do; {_SAY_WHICH[0]}",
                    f"時刻が 0:30 から 0:00 までで、30分ごとの終了時刻のようです。{_SAY_WHICH[1]}",
                    refused=self._stated != "start",
                )

    def _doubt(self, en: str, ja: str, *, refused: bool) -> None:
        if refused:
            raise UnreadableError(en, ja, field=self.columns[-1].header)
        self._source.warn(en, ja)


def _wraps(times: list[int]) -> bool:
    """0:30 to 23:30, and then 0:00 of the same date: so Excel shows 24:00."""
    if len(times) < SLOTS_A_DAY or (midnight := times[0] - 1) % SLOTS_A_DAY:
        return False
    return times[:SLOTS_A_DAY] == [*range(midnight + 1, midnight + SLOTS_A_DAY), midnight]
