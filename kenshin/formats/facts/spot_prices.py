"""JEPX's spot_summary_YYYY.csv and spot_YYYY.csv, as published or as Excel saves them again."""

from calendar import monthrange
from collections import defaultdict
from collections.abc import Iterator, Sequence

from kenshin.errors import Place
from kenshin.formats.entries import Entry
from kenshin.formats.facts import caveats
from kenshin.formats.facts.fields import fields_of
from kenshin.formats.facts.headers import Column, name_and_unit
from kenshin.formats.facts.titles import Titles
from kenshin.formats.sheets import cells, date_cells
from kenshin.formats.sheets.cells import Remembered
from kenshin.formats.sheets.tables import Table
from kenshin.formats.source import Source, UnreadableError
from tariffs.areas import SPOT_AREA_NAMES, SpotArea
from tariffs.dates import SLOTS_A_DAY

_FIELDS = {
    "受渡日": "date",
    "年月日": "date",
    "時刻コード": "time_code",
    "システムプライス": "system",
}
_FIELDS |= {
    form.format(ja): area
    for form in ("エリアプライス{}", "エリアプライス({})", "{}エリアプライス", "{}エリア", "{}")
    for area, ja in SPOT_AREA_NAMES.items()
    if area != "system"
}


def _positions(headers: Sequence[str]) -> dict[str, int]:
    names = (name_and_unit(header)[0] for header in headers)
    return {_FIELDS[name]: position for position, name in enumerate(names) if name in _FIELDS}


def looks_like_spot_prices(headers: Sequence[str]) -> bool:
    found = _positions(headers)
    priced = any("プライス" in headers[at] for at in found.values())  # Not a demand by area.
    return "date" in found and "time_code" in found and priced


def read_spot_prices(table: Table, titles: Titles) -> Iterator[Entry]:
    source, positions = table.source, _positions(table.headers)
    source.understood.columns = {table.headers[at]: name for name, at in positions.items()}
    # Volumes and other prices are in every such file, so they earn no warning.
    source.understood.ignored_columns = table.unread_headers()
    areas = [area for area in SPOT_AREA_NAMES if area in positions]
    price = fields_of("spot_average")["all_day"]
    columns = [Column(positions[area], table.headers[positions[area]], price, "") for area in areas]
    for objection in caveats.in_heading(titles, "spot_average", columns):
        source.refuse(objection)
    units = {*titles.units(), *(name_and_unit(column.header)[1] for column in columns)}
    if scaled := units & cells.POWERS_OF_PRICE.keys():
        raise UnreadableError(
            f"the prices are in {min(scaled)}; give them in 円/kWh, as JEPX publishes them",
            f"価格の単位が {min(scaled)} です。JEPX の公表どおり 円/kWh で入力してください",
        )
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

    lacking = [area for area in SPOT_AREA_NAMES if area not in areas and area != "system"]
    if lacking:
        source.warn(
            f"has no column of prices for {', '.join(lacking)}",
            f"{'、'.join(SPOT_AREA_NAMES[area] for area in lacking)}のエリアプライスの列がありません",
        )
    for month, half_hours in months.items():
        yield from _month(Place(source.name, first_rows[month]), month, half_hours, areas, source)


def _month(
    place: Place,
    month: str,
    half_hours: dict[int, list[str]],
    areas: list[SpotArea],
    source: Source,
) -> Iterator[Entry]:
    """A day counts once the file has all of its half hours. The rest are awaited."""
    days = range(monthrange(int(month[:4]), int(month[5:]))[1])
    slots = [range(day * SLOTS_A_DAY, (day + 1) * SLOTS_A_DAY) for day in days]
    awaited = [day + 1 for day in days if not all(map(half_hours.__contains__, slots[day]))]
    if whole_days := len(days) - len(awaited):
        kept = f"has {whole_days} whole days of {month}", f"{month} は{whole_days}日分だけです"
    else:
        kept = (
            f"left out {month}: the file has only {len(half_hours):,} of its {len(days) * SLOTS_A_DAY:,} half hours",
            f"{month} は48コマそろった日がありません",
        )
    if awaited:
        source.warn(
            f"{kept[0]}; the month's means wait for the rest",
            f"{kept[1]}。月平均は残りの日を待ちます",
        )
    blank = [""] * len(areas)
    rows = [blank if day + 1 in awaited else half_hours[n] for day in days for n in slots[day]]
    for area, series in zip(areas, zip(*rows, strict=True), strict=True) if whole_days else ():
        name, given = SPOT_AREA_NAMES[area], whole_days * SLOTS_A_DAY
        priced = len(series) - series.count("")
        if not priced:
            source.warn(
                f"left out {area} in {month}: it has no price at all",
                f"{name}の {month} は価格が1つもないため記録しません",
            )
            continue
        if priced * 2 < given:
            source.warn(
                f"{area} in {month} is mostly blank: only {priced:,} of {given:,} half hours have"
                " a price, and the means are of those",
                f"{name}の {month} は{given:,}コマのうち{priced:,}コマにしか価格がなく、"
                "平均はそのコマだけで求めます",
            )
        values = {
            "type": "spot_average",
            "area": area,
            "month": month,
            "half_hours": ",".join(series),
        }
        yield Entry(place, values | {"awaited_days": awaited} if awaited else values)
