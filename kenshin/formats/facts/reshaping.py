"""Tables laid out for the eye, given the columns that one fact a row needs.

Each shape adds columns on the right, and leaves the sheet's own where they are.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from kenshin.formats.facts import vocabulary
from kenshin.formats.facts.headers import METER_TABLE, filled_by, match, name_and_unit
from kenshin.formats.facts.titles import Titles
from kenshin.formats.sheets import asides, date_cells
from kenshin.formats.sheets.cells import DASHES, key_of
from kenshin.formats.sheets.header import Header, meaning_of
from kenshin.formats.sheets.tables import Row
from kenshin.formats.source import UnreadableError
from tariffs.areas import AREA_NAMES
from tariffs.dates import SLOTS_A_DAY

_AREAS = {key_of(word) for area in AREA_NAMES for word in vocabulary.KEYWORDS[area].split()}
_IN_PARTS = (
    ("年月日", ("年", "月", "日"), "{}/{}/{}"),
    ("年月", ("年", "月"), "{}/{}"),
    ("時刻", ("時", "分"), "{}:{:0>2}"),
)


class Shape(NamedTuple):
    headers: list[str]
    width: int  # Of the sheet's own columns.
    added: Callable[[Sequence[str]], list[list[str]]]  # The new cells of each row that one gives.
    owner: Sequence[tuple[str, str]] = ()  # Each label above the table, and its value.

    def rows(self, rows: Iterable[Row]) -> Iterator[Row]:
        for number, cells in rows:
            own = [*cells[: self.width], *[""] * (self.width - len(cells))]
            filled = [text for cell in own if (text := cell.strip())]
            self._refuse_another_owner(number, filled)
            added = self.added(own) if len(filled) > 1 else []
            if not added or (len(cells) < self.width and self.width > SLOTS_A_DAY):
                yield number, cells  # A note, or a day's figures that have lost a cell.
            else:
                yield from ((number, [*own, *new, *cells[self.width :]]) for new in added)

    def _refuse_another_owner(self, number: int, filled: list[str]) -> None:
        for label, value in self.owner:
            words = re.split(r"[:：\s]+", " ".join(filled)) if label in "".join(filled) else ()
            if words and value not in words:
                raise UnreadableError(
                    f"another {label} begins here; give each row its own in a column",
                    f"ここから{label}が変わります。列を追加し、行ごとに入力してください",
                    row=number,
                )


def shape_of(headers: list[str], titles: list[str]) -> Shape | None:
    return (
        _prices_across(headers, titles)
        or _joined(headers)
        or _period_across(headers)
        or _owned_by_title(headers, titles)
    )


def _spent(headers: list[str], positions: Iterable[int]) -> list[str]:
    return [Header(h, "") if at in positions else h for at, h in enumerate(headers)]


def _prices_across(headers: list[str], titles: list[str]) -> Shape | None:
    """Fuel prices with a column for each area, or for each month."""
    if "fuel_unit_price" not in Titles([*titles, *headers[:1]]).topics():
        return None
    given = filled_by(match(headers, "fuel_unit_price"))
    if "yen_per_kwh" in given or len(given & {"area", "month"}) != 1:
        return None
    name, fits = ("エリア", _AREAS.__contains__) if "month" in given else ("年月", _is_month)
    named = enumerate(map(name_and_unit, headers))
    across = {at: own for at, (own, _) in named if fits(own) or fits(meaning_of(headers[at]))}
    units = {name_and_unit(headers[at])[1] for at in across}
    if len(units) != 1:
        return None
    labels = {at: headers[at] if _is_month(headers[at]) else own for at, own in across.items()}

    def added(cells: Sequence[str]) -> list[list[str]]:
        prices = ([label, cells[at]] for at, label in labels.items())
        return [each for each in prices if each[1].strip() not in ("", *DASHES)]

    tax = "(税抜)" if any(re.search("税抜|税別", headers[at]) for at in across) else ""
    price = Header("燃料費調整単価", f"燃料費調整単価({units.pop()}){tax}")
    return Shape([*_spent(headers, across), name, price], len(headers), added)


def _is_month(text: str) -> bool:
    with suppress(UnreadableError):
        return bool(date_cells.month(text))
    return False


def _joined(headers: list[str]) -> Shape | None:
    """A date in the columns 年, 月 and 日, or 検針日(年) and so on; or a time in 時 and 分."""
    names = [key_of(meaning_of(header)[:20]) for header in headers]
    dated = any(re.search(".[日月]$|日付|date|month", name.replace("曜日", "")) for name in names)
    by_year = any(re.search("賦課金|維持費|拠出金", name) for name in names)  # 年 is then its key.
    joins: dict[str, tuple[list[int], str]] = {}
    for whole, parts, form in _IN_PARTS:
        wanted = whole == "時刻" or not (dated or by_year or joins)
        if wanted and whole not in names and all(names.count(part) == 1 for part in parts):
            joins[whole] = list(map(names.index, parts)), form
    for whole in (name.removesuffix("(年)") for name in names if name.endswith("(年)")):
        if all(f"{whole}({part})" in names for part in "月日") and whole not in names:
            joins[whole] = [names.index(f"{whole}({part})") for part in "年月日"], "{}/{}/{}"

    def added(cells: Sequence[str]) -> list[list[str]]:
        found = [([cells[at].strip() for at in each], form) for each, form in joins.values()]
        if any(asides.is_total(part) for parts, _ in found for part in parts):
            return []
        return [[form.format(*parts) if any(parts) else "" for parts, form in found]]

    spent = [at for positions, _ in joins.values() for at in positions]
    return Shape([*_spent(headers, spent), *joins], len(headers), added) if joins else None


def _period_across(headers: list[str]) -> Shape | None:
    """使用期間 merged over three columns: the first day, a ～ and the last."""
    starts = (at for at, header in enumerate(headers) if key_of(header).endswith("使用期間"))
    at = next(starts, len(headers))
    if headers[at + 1 : at + 3] != ["", ""] or not any(headers[at + 3 :]):
        return None
    spanned = [*headers[:at], *[Header("～", "")] * 3, *headers[at + 3 :], headers[at]]
    return Shape(spanned, len(headers), lambda cells: [["".join(cells[at : at + 3])]])


def _owned_by_title(headers: list[str], titles: list[str]) -> Shape | None:
    """One customer's half hours, with the contract or the supply point above the table."""
    given = filled_by(match(headers, METER_TABLE))
    timed = given & {"start", "time", "time_code"} or len(headers) > SLOTS_A_DAY
    if "contract" in given or not timed:
        return None
    pairs = [pair for title in titles if len(pair := re.split("[:：]+", title)) == 2]
    labels = [label.strip() for label, _ in pairs]
    owners = [c for c in match(labels, METER_TABLE) if "contract" in c.field.fills]
    stated = {(labels[c.position], pairs[c.position][1].strip()) for c in owners}
    values = {label: value for label, value in sorted(stated) if value}
    if not values or len(values) < sum(bool(value) for _, value in stated):
        return None
    cells = [list(values.values())]
    return Shape([*headers, *values], len(headers), lambda _: cells, list(values.items()))
