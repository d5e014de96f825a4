"""JEPX's spot_summary_YYYY.csv, as published or as Excel saves it again."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.meter import SLOTS_A_DAY
from kenshin.errors import Place
from kenshin.formats.entries import Entry
from kenshin.formats.facts.headers import name_and_unit
from kenshin.formats.sheets import cells, date_cells
from kenshin.formats.sheets.cells import Remembered
from kenshin.formats.sheets.tables import Table
from kenshin.formats.source import UnreadableError
from tariffs.areas import AREA_NAMES

_FIELDS = {"受渡日": "date", "時刻コード": "time_code"} | {
    f"エリアプライス{ja}": area for area, ja in AREA_NAMES.items()
}


def _positions(headers: Sequence[str]) -> dict[str, int]:
    names = (name_and_unit(header)[0] for header in headers)
    return {_FIELDS[name]: position for position, name in enumerate(names) if name in _FIELDS}


def looks_like_spot_prices(headers: Sequence[str]) -> bool:
    found = _positions(headers)
    return "date" in found and "time_code" in found and len(found) > 2


def read_spot_prices(table: Table) -> Iterator[Entry]:
    source, positions = table.source, _positions(table.headers)
    source.understood.columns = {table.headers[at]: name for name, at in positions.items()}
    # Volumes and the system price are in every such file, so they earn no warning.
    source.understood.ignored_columns = table.unread_headers()
    areas = [area for area in AREA_NAMES if area in positions]
    prices = Remembered(cells.figure).__getitem__
    days = Remembered[str, str](lambda cell: date_cells.day(cells.content_of(cell)))
    readers: list[tuple[int, cells.Convert]] = [
        (positions["date"], days.__getitem__),
        (positions["time_code"], Remembered(date_cells.slot_of_code).__getitem__),
        *((positions[area], prices) for area in areas),
    ]
    months: defaultdict[str, dict[int, list[str]]] = defaultdict(dict)
    first_rows: dict[str, int] = {}
    for row, found in table.rows(least_width=max(positions.values()) + 1):
        try:
            day, slot, *by_area = [read(found[position]) for position, read in readers]
        except UnreadableError:
            if not table.passes_over(row, found):
                table.refuse_cells(row, found, readers)
            continue
        first_rows.setdefault(day[:7], row)
        half_hour = (int(day[8:]) - 1) * SLOTS_A_DAY + slot
        if months[day[:7]].setdefault(half_hour, by_area) != by_area:
            twice = UnreadableError(
                f"{day} time code {slot + 1} is given twice, with different prices",
                f"{day} の時刻コード{slot + 1}が2回あり、価格が異なります",
            )
            source.refuse(twice, row)

    for month, half_hours in months.items():
        needed = monthrange(int(month[:4]), int(month[5:]))[1] * SLOTS_A_DAY
        if len(half_hours) < needed:
            source.warn(
                f"left out {month}: the file has only {len(half_hours):,} of its"
                f" {needed:,} half hours",
                f"{month} は{needed:,}コマのうち{len(half_hours):,}コマしかないため記録しません",
            )
            continue
        by_areas = zip(*map(half_hours.__getitem__, range(needed)), strict=True)
        for area, series in zip(areas, by_areas, strict=True):
            values = {"type": "spot_average", "area": area, "month": month}
            if any(series):
                place = Place(source.name, first_rows[month])
                yield Entry(place, values | {"half_hours": ",".join(series)})
            else:
                source.warn(
                    f"left out {area} in {month}: it has no price at all",
                    f"{AREA_NAMES[area]}の {month} は価格が1つもないため記録しません",
                )
