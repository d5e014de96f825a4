"""The grid companies' low-voltage usage files (OCCTO EDI): monthly, daily, and of one half hour.

Tags are matched by their local names, in any order, and unknown ones are passed over.
"""

import re
from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from domain.half_hours import MISSING, WattHours, as_array, kwh_of
from kenshin.batching import batches
from kenshin.errors import Place
from kenshin.formats.days import DAILY_EDITION, MONTHLY_EDITION, ONE_SLOT_EDITION, Days
from kenshin.formats.decoding import Decoded
from kenshin.formats.entries import Entry
from kenshin.formats.meter import grid_tags as tags
from kenshin.formats.meter.figures import Figure, fill, in_wh
from kenshin.formats.sheets import cells, date_cells
from kenshin.formats.sheets.cells import Remembered
from kenshin.formats.source import Source, UnreadableError
from kenshin.formats.xml_records import Record, read_records
from tariffs.dates import SLOTS_A_DAY
from tariffs.money import exact, whole
from tariffs.text import Text

DAILY_MESSAGE, ONE_SLOT_MESSAGE = "1120", "1110"
HIGH_VOLTAGE_MESSAGES = ("1210", "0120", "0110")
_FILE_NAME = re.compile(r"W(?:5(12[12]0)\d{8}|4([01]1[12]0)\d{12})(\d\d)\d{4,5}", re.IGNORECASE)
_MONTHLY = Text("grid file: monthly usage", "低圧月間確定使用量")
_DAILY = Text("grid file: daily half hours", "低圧日毎30分電力量")
_ONE_SLOT = Text("grid file: one half hour", "低圧30分電力量")


def looks_like_xml(text: str) -> bool:
    return bool(re.match(r"\s*+<[?!A-Za-z]", text))


def read_grid_file(text: Decoded, source: Source) -> Iterator[Entry]:
    return _GridFile(source).read(tags.abridged(text.parts()))


class _GridFile:
    def __init__(self, source: Source) -> None:
        self.source = source
        named = _FILE_NAME.findall(re.sub(r"^[^\[]*[/\\]", "", source.name))
        self.named_kind = (named[-1][0] or named[-1][1]) if named else ""
        self.update = max((int(update) for *_, update in named), default=0)
        self.reason = f"更新番号 {self.update:02}"
        self.figures = in_wh()
        self.slots = Remembered(date_cells.slot_of_code)
        self.points = Remembered(cells.supply_point)
        self.ordinals = Remembered[str, int](lambda text: date_cells.moment(text).toordinal())
        # These wait for their message's date, and time code, which may come after them.
        self.daily: dict[str, tuple[int, list[Figure]]] = {}
        self.one_slot: list[tuple[str, Figure, int]] = []

    def read(self, parts: Iterable[str]) -> Iterator[Entry]:
        messages = 0
        nested = {tags.DAY, tags.SLOT, tags.METER}
        for record in read_records(parts, {tags.MESSAGE, tags.ITEM}, nested):
            try:
                if record.tag == tags.MESSAGE:
                    messages += 1
                    yield from self._close_message(record)
                elif self._is_monthly(record):
                    yield from self._month(record)
                elif tags.SUPPLY_POINT in record.values and not record.within(tags.METER):
                    self._add_one_slot(record)
                else:
                    self._add_daily_slot(record)
            except UnreadableError as error:
                self.source.refuse(error, record.row)
        if not messages:
            raise UnreadableError(
                f"is XML or HTML, but not a grid company's usage file: it has no {tags.MESSAGE}."
                " If it is a sheet, save it as .xlsx or CSV",
                f"送配電事業者の使用量ファイルではありません（{tags.MESSAGE} がありません）。"
                "表であれば .xlsx か CSV で保存してください",
            )

    def _kind(self, message: Record | None) -> str:
        return (message.values.get(tags.MESSAGE_KIND) if message else None) or self.named_kind

    def _is_monthly(self, item: Record) -> bool:
        """By what it holds; or, if that could be any message's, by what the message is called."""
        given = item.values.keys() | {tag for meter in item.children for tag in meter.values}
        if item.within(tags.DAY) or not given.isdisjoint({tags.WITHHELD, *tags.MONTH_KWH}):
            return True
        if not given.isdisjoint({tags.TIME_CODE, tags.UNCOLLECTED, tags.DAILY_KWH}):
            return False
        return self._kind(item.parent) not in (DAILY_MESSAGE, ONE_SLOT_MESSAGE)

    def _days(self, days: list[tuple[str, int, int]], wh: WattHours, edition: int) -> Entry:
        """Each is a supply point, a day's ordinal and a row."""
        points, ordinals, rows = zip(*days, strict=True)
        numbers = {point: number for number, point in enumerate(dict.fromkeys(points))}
        owners = [(("supply_point", point), ("reason", self.reason)) for point in numbers]
        owner = np.array([numbers[point] for point in points])
        found = Days(list(owners), owner, np.array(ordinals), np.array(rows), wh)
        return found.entry(self.source.name, edition=edition + self.update)

    def _collected(self, meter: Record) -> tuple[str, Figure]:
        point = meter.read(tags.SUPPLY_POINT, self.points.__getitem__)
        if _flagged(meter, tags.UNCOLLECTED):
            return point, MISSING
        return point, meter.read(tags.DAILY_KWH, self.figures.__getitem__, "")

    def _add_one_slot(self, item: Record) -> None:
        if tags.TIME_CODE in item.values:
            self._add(
                item.read(tags.TIME_CODE, self.slots.__getitem__), *self._collected(item), item.row
            )
        else:
            self.one_slot.append((*self._collected(item), item.row))

    def _add_daily_slot(self, item: Record) -> None:
        slot = item.read(tags.TIME_CODE, self.slots.__getitem__)
        for meter in item.within(tags.METER):
            try:
                self._add(slot, *self._collected(meter), meter.row)
            except UnreadableError as error:
                self.source.refuse(error, meter.row)

    def _add(self, slot: int, point: str, wh: Figure, row: int) -> None:
        if point not in self.daily:
            self.daily[point] = row, [MISSING] * SLOTS_A_DAY
        fill(self.daily[point][1], slot, wh, point)

    def _close_message(self, message: Record) -> Iterator[Entry]:
        kind, one_slot, self.one_slot = self._kind(message), self.one_slot, []
        try:
            if kind in HIGH_VOLTAGE_MESSAGES:
                raise UnreadableError(
                    "is a high-voltage file; only low-voltage supply is billed",
                    "高圧のファイルです。取り込めるのは低圧のファイルだけです",
                    field=tags.MESSAGE_KIND,
                )
            for each in one_slot:
                self._add(message.read(tags.TIME_CODE, self.slots.__getitem__), *each)
        finally:
            daily, self.daily = self.daily, {}
        if not daily:
            return
        adds_to_its_day = bool(one_slot) or kind == ONE_SLOT_MESSAGE
        self.source.understood.format = _ONE_SLOT if adds_to_its_day else _DAILY
        ordinal = message.read(tags.DAILY_DATE, self.ordinals.__getitem__)
        for batch in batches(daily.items(), 5000):
            for point, (row, slots) in batch:
                if max(slots) == MISSING:
                    self._warn_not_provided(point, row)
            days = [(point, ordinal, row) for point, (row, _) in batch]
            wh = _array(slots for _, (_, slots) in batch)
            yield self._days(days, wh, ONE_SLOT_EDITION if adds_to_its_day else DAILY_EDITION)

    def _month(self, item: Record) -> Iterator[Entry]:
        self.source.understood.format = _MONTHLY
        for meter in item.within(tags.METER):  # No description says which of the two holds these.
            item.children += meter.within(tags.DAY)
        point = item.read(tags.SUPPLY_POINT, cells.supply_point)
        withheld, partial = _flagged(item, tags.WITHHELD), item.values.get(tags.SUPPLY_KIND) == "2"
        self._name_unread(item)
        days: dict[int, list[Figure]] = {}
        for day in item.within(tags.DAY):
            ordinal = day.read(tags.DAY_DATE, self.ordinals.__getitem__)
            slots = days.setdefault(ordinal, [MISSING] * SLOTS_A_DAY)
            if not withheld:
                self._fill_day(slots, day, date.fromordinal(ordinal), partial=partial)
        wh = _array(days.values())
        if days:
            yield self._days([(point, each, item.row) for each in days], wh, MONTHLY_EDITION)

        total = "" if withheld else item.read(tags.MONTH_KWH[partial], cells.figure, "")
        if total and days:
            self._compare(point, total, wh, max(days) - min(days) + 1, item.row)
            values = {"to": str(date.fromordinal(max(days) + 1)), "kwh": total}
            yield self._reading(item.row, point, min(days), values)
        elif total:
            self.source.warn(
                f"left out the {total} kWh of supply point {point}: no days give its period",
                f"供給地点 {point} の {total} kWh は対象年月日がないため記録しません",
                item.row,
            )
        else:
            if (wh == MISSING).all():
                self._warn_not_provided(point, item.row, dated=bool(days))
            if days and self.update:  # An earlier update may have given a total.
                yield self._reading(item.row, point, min(days), {"retracted": True})

    def _name_unread(self, item: Record) -> None:
        """No description gives these a unit, and a wrong demand would raise a contract's capacity."""
        unread = self.source.understood.ignored_columns
        for tag, name in tags.UNREAD.items():
            if (
                item.values.get(tag, "").strip("0.")
                and (title := f"{tag} ({name.ja})") not in unread
            ):
                unread.append(title)
                self.source.warn(
                    f"did not read {tag}, the {name.en}; give it in a sheet if a contract needs it",
                    f"{title} は読み込んでいません。必要な契約は表で取り込んでください",
                    item.row,
                )

    def _fill_day(self, slots: list[Figure], day: Record, dated: date, *, partial: bool) -> None:
        if series := day.read(tags.WHOLE_DAY[partial], str, ""):
            figures = list(map(self.figures.__getitem__, series.split(",")))
            if len(figures) == SLOTS_A_DAY == slots.count(MISSING):
                slots[:] = figures
            else:
                for code, wh in zip(range(SLOTS_A_DAY), figures, strict=False):
                    fill(slots, code, wh, dated)
        for slot in day.within(tags.SLOT):
            wh = slot.read(tags.SLOT_KWH[partial], self.figures.__getitem__, "")
            try:
                fill(slots, slot.read(tags.TIME_CODE, self.slots.__getitem__), wh, dated)
            except UnreadableError as error:
                error.row = slot.row
                raise

    def _reading(self, row: int, point: str, first: int, values: dict[str, Any]) -> Entry:
        key = {"type": "reading", "supply_point": point, "from": str(date.fromordinal(first))}
        place, edition = Place(self.source.name, row), MONTHLY_EDITION + self.update
        return Entry(place, {**key, "reason": self.reason, **values}, None, edition)

    @exact
    def _compare(self, point: str, total: str, wh: WattHours, days: int, row: int) -> None:
        given = wh[wh != MISSING]
        summed = kwh_of(given.sum(keepdims=True).item())
        if Decimal(total) not in (Decimal(summed), whole(Decimal(summed))):
            missing = days * SLOTS_A_DAY - len(given)
            gaps = (
                (f" with {missing:,} missing", f"（欠測{missing:,}コマ）") if missing else ("", "")
            )
            self.source.warn(
                f"supply point {point}: the total of {total} kWh disagrees with its half hours,"
                f" which add up to {summed} kWh{gaps[0]}; the total is billed",
                f"供給地点 {point}: 月間電力量 {total} kWh が30分値の合計 {summed} kWh"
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


def _array(days: Iterable[list[Figure]]) -> WattHours:
    return as_array(list(chain.from_iterable(days))).reshape(-1, SLOTS_A_DAY)


def _flagged(record: Record, tag: str) -> bool:
    """These codes are 0 when all is well."""
    return bool(record.values.get(tag, "0").strip("0"))
