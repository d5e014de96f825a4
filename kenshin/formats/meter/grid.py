"""The grid companies' low-voltage usage files (OCCTO EDI), monthly and daily.

Tags are matched by their local names, in any order, and unknown ones are passed over.
"""

import re
from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from domain.meter import SLOTS_A_DAY
from kenshin.errors import Place
from kenshin.formats.entries import Entry
from kenshin.formats.meter.half_hours import fill
from kenshin.formats.sheets import cells, date_cells
from kenshin.formats.sheets.cells import Remembered
from kenshin.formats.source import Source, UnreadableError
from kenshin.formats.xml_records import Record, read_records
from tariffs.dates import ONE_DAY
from tariffs.money import exact, plain, whole
from tariffs.text import Text

MONTHLY_EDITION = 100  # Above every 更新番号, so that confirmed figures outrank daily ones.
ONE_SLOT_MESSAGE = "1110"
HIGH_VOLTAGE_MESSAGES = ("1210", "0120", "0110")

MESSAGE, MESSAGE_KIND = "JPTRM", "JP00002"
ITEM = "JPMR00010"  # A supply point in a monthly message, and a half hour in a daily one.
SUPPLY_POINT, TIME_CODE = "JP06400", "JP06219"
# Monthly. Each pair is the whole supply (全量), and our share of a partial one (仕訳後).
DAY, DAY_DATE, SLOT = "JPMR00013", "JP06423", "JPMR00014"
WITHHELD, SUPPLY_KIND = "JP06405", "JP06404"
SLOT_KWH, MONTH_KWH = ("JP06424", "JP06425"), ("JP06426", "JP06427")
# Daily.
DAILY_DATE, DAILY_POINT, UNCOLLECTED, DAILY_KWH = "JP06116", "JPMR00011", "JP06122", "JP06125"

_FILE_NAME = re.compile(r"W(?:5(1220)\d{8}|4(11[12]0)\d{12})(\d\d)\d{4,5}", re.IGNORECASE)


def looks_like_xml(text: str) -> bool:
    return bool(re.match(r"\s*+<[?!A-Za-z]", text))


def read_grid_file(text: str, source: Source) -> Iterator[Entry]:
    return _GridFile(source).read(text)


class _GridFile:
    def __init__(self, source: Source) -> None:
        self.source = source
        named = _FILE_NAME.findall(re.sub(r"^[^\[]*[/\\]", "", source.name))
        self.named_kind = (named[-1][0] or named[-1][1]) if named else ""
        self.update = max((int(update) for *_, update in named), default=0)
        self.figures = Remembered(cells.figure)
        self.slots = Remembered(date_cells.slot_of_code)
        self.points = Remembered(cells.supply_point)
        self.daily: dict[str, tuple[int, list[str]]] = {}

    def read(self, text: str) -> Iterator[Entry]:
        messages = 0
        for record in read_records(text, {MESSAGE, ITEM}, {DAY, SLOT, DAILY_POINT}):
            try:
                if record.tag == MESSAGE:
                    messages += 1
                    yield from self._close_message(record)
                elif TIME_CODE in record.values or record.within(DAILY_POINT):
                    self._add_daily_slot(record)
                else:
                    yield from self._month(record)
            except UnreadableError as error:
                self.source.refuse(error, record.row)
        if not messages:
            raise UnreadableError(
                f"is XML or HTML, but not a grid company's usage file: it has no {MESSAGE}."
                " If it is a sheet, save it as .xlsx or CSV",
                f"送配電事業者の使用量ファイルではありません（{MESSAGE} がありません）。"
                "表であれば .xlsx か CSV で保存してください",
            )

    def _entry(self, row: int, point: str, edition: int | None, **values: Any) -> Entry:
        values |= {"supply_point": point, "reason": f"更新番号 {self.update:02}"}
        return Entry(Place(self.source.name, row), values, None, edition)

    def _add_daily_slot(self, item: Record) -> None:
        slot = item.read(TIME_CODE, self.slots.__getitem__)
        for meter in item.within(DAILY_POINT):
            try:
                point = meter.read(SUPPLY_POINT, self.points.__getitem__)
                if point not in self.daily:
                    self.daily[point] = meter.row, [""] * SLOTS_A_DAY
                if not _flagged(meter, UNCOLLECTED):
                    kwh = meter.read(DAILY_KWH, self.figures.__getitem__, "")
                    fill(self.daily[point][1], slot, kwh, point)
            except UnreadableError as error:
                self.source.refuse(error, meter.row)

    def _close_message(self, message: Record) -> Iterator[Entry]:
        kind = message.values.get(MESSAGE_KIND, self.named_kind)
        daily, self.daily = self.daily, {}
        if kind in HIGH_VOLTAGE_MESSAGES:
            raise UnreadableError(
                "is a high-voltage file; only low-voltage supply is billed",
                "高圧のファイルです。取り込めるのは低圧のファイルだけです",
                field=MESSAGE_KIND,
            )
        if not daily:
            return
        self.source.understood.format = Text("grid file: daily half hours", "低圧日毎30分電力量")
        day = message.read(DAILY_DATE, date_cells.day)
        # A message of one half hour adds to its day, where any other replaces the day.
        edition = None if kind == ONE_SLOT_MESSAGE else self.update
        for point, (row, slots) in daily.items():
            if not any(slots):
                self._warn_not_provided(point, row)
            yield self._entry(row, point, edition, type="half_hours", date=day, kwh=",".join(slots))

    def _month(self, item: Record) -> Iterator[Entry]:
        self.source.understood.format = Text("grid file: monthly usage", "低圧月間確定使用量")
        point = item.read(SUPPLY_POINT, cells.supply_point)
        withheld, partial = _flagged(item, WITHHELD), item.values.get(SUPPLY_KIND) == "2"
        days: dict[str, list[str]] = {}
        for day in item.within(DAY):
            dated = day.read(DAY_DATE, date_cells.day)
            slots = days.setdefault(dated, [""] * SLOTS_A_DAY)
            for slot in () if withheld else day.within(SLOT):
                kwh = slot.read(SLOT_KWH[partial], self.figures.__getitem__, "")
                try:
                    fill(slots, slot.read(TIME_CODE, self.slots.__getitem__), kwh, dated)
                except UnreadableError as error:
                    error.row = slot.row
                    raise
        edition = MONTHLY_EDITION + self.update
        for dated, slots in days.items():
            series = ",".join(slots)
            yield self._entry(item.row, point, edition, type="half_hours", date=dated, kwh=series)

        total = "" if withheld else item.read(MONTH_KWH[partial], self.figures.__getitem__, "")
        if total and days:
            self._compare(point, total, days, item.row)
            end = date.fromisoformat(max(days)) + ONE_DAY
            period = {"from": min(days), "to": end.isoformat()}
            yield self._entry(item.row, point, edition, type="reading", kwh=total, **period)
        elif total:
            self.source.warn(
                f"left out the {total} kWh of supply point {point}: no days give its period",
                f"供給地点 {point} の {total} kWh は対象年月日がないため記録しません",
                item.row,
            )
        else:
            if not any(map(any, days.values())):
                self._warn_not_provided(point, item.row, dated=bool(days))
            if days and self.update:  # An earlier update may have given a total.
                key = {"type": "reading", "from": min(days)}
                yield self._entry(item.row, point, edition, retracted=True, **key)

    def _compare(self, point: str, total: str, days: dict[str, list[str]], row: int) -> None:
        summed = _sum([kwh for slots in days.values() for kwh in slots])
        span = date.fromisoformat(max(days)) - date.fromisoformat(min(days)) + ONE_DAY
        missing = span.days * SLOTS_A_DAY - sum(SLOTS_A_DAY - s.count("") for s in days.values())
        if Decimal(total) not in (summed, whole(summed)):
            gaps = (
                (f" with {missing:,} missing", f"（欠測{missing:,}コマ）") if missing else ("", "")
            )
            self.source.warn(
                f"supply point {point}: the total of {total} kWh disagrees with its half hours,"
                f" which add up to {plain(summed)} kWh{gaps[0]}; the total is billed",
                f"供給地点 {point}: 月間電力量 {total} kWh が30分値の合計 {plain(summed)} kWh"
                f"{gaps[1]}と一致しません。月間電力量で請求します",
                row,
            )

    def _warn_not_provided(self, point: str, row: int, *, dated: bool = True) -> None:
        en = f"supply point {point}: the grid company has not provided its usage, so it is missing"
        ja = f"供給地点 {point}: 使用量が提供されていないため、欠測として扱います"
        if self.update and not dated:
            en += "; the file names no days, so retract any reading from an earlier update yourself"
            ja += "。対象年月日がないため、以前の更新番号の検針があれば取り消してください"
        self.source.warn(en, ja, row)


@exact
def _sum(figures: list[str]) -> Decimal:
    return sum(map(Decimal, filter(None, figures)), Decimal(0))


def _flagged(record: Record, tag: str) -> bool:
    """These codes are 0 when all is well."""
    return bool(record.values.get(tag, "0").strip("0"))
