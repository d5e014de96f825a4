"""A table's headers as they are meant: under an office's own names, or spread over several rows."""

import re
from collections.abc import Sequence
from itertools import zip_longest

from kenshin.formats.facts.headers import (
    count_known,
    is_unit,
    name_and_unit,
    slot_of_header,
    takes_unit,
)
from kenshin.formats.office import Names
from kenshin.formats.sheets import asides
from kenshin.formats.sheets.cells import DASHES, key_of
from kenshin.formats.sheets.header import Header, meaning_of
from kenshin.formats.sheets.tables import Row
from tariffs.dates import SLOTS_A_DAY

MOST_HEADER_ROWS = 3
# Under such a group, 使用量 is not this period's.
_ANOTHER_FIGURE = re.compile(
    "前年|昨年|前月|前回|先月|予定|予測|参考|累計|平均|訂正前|修正前|変更前|旧"
)
_BAND = re.compile(r"(?:bandskwh|時間帯別使用量)[.:(](.+?)\)?")
_OF_A_BAND = re.compile(
    r"^(?:使用量|使用電力量|電力量)\((.+)\)$|の?(?:ご?使用量|使用電力量|電力量)$"
)


def headers_from(rows: Sequence[Row], names: Names) -> tuple[list[str], int]:
    """The headers that begin in the first of these rows, and how many rows they take."""
    headers, taken = [_as_meant(cell.strip(), names) for cell in rows[0][1]], 1
    for _, cells in rows[1:MOST_HEADER_ROWS]:
        below = [cell.strip() for cell in cells]
        filled = [text for text in below if text and text not in DASHES]
        if not filled or asides.is_hints(filled) or any(map(_is_data, filled)):
            break
        if _gives_the_times(headers, below):
            headers = [_timed(*pair) for pair in zip_longest(_spread(headers), below, fillvalue="")]
        elif set(filled) == set("年月日"):
            headers = _dates_in_parts(headers, below)
        elif all(map(is_unit, filled)) and count_known(headers) > 1:
            headers = [_with_unit(*pair) for pair in zip_longest(headers, below, fillvalue="")]
        else:
            joined = _joined(headers, below, names)
            alone = [_as_meant(text, names) for text in below]
            qualified = count_known(headers) > 1 and any(map(_ANOTHER_FIGURE.search, headers))
            # A row that leaves 契約番号 to the one above it is no header by itself.
            whole = not qualified and all(below[at] for at in _owners(headers) if at < len(below))
            if count_known(joined) <= max(count_known(headers), count_known(alone) if whole else 0):
                break
            headers = joined
        taken += 1
    return headers, taken


def _gives_the_times(above: Sequence[str], below: Sequence[str]) -> bool:
    """As under 48 numbers or starts, or as the minutes under each hour."""
    times = sum(bool(re.fullmatch("[03]?0分|.*[~～〜].*", text)) for text in below)
    return times == SLOTS_A_DAY and count_known(above) > 1


def _owners(headers: Sequence[str]) -> list[int]:
    return [at for at, header in enumerate(headers) if name_and_unit(header)[0] == "契約番号"]


def _dates_in_parts(above: Sequence[str], below: Sequence[str]) -> list[str]:
    headers, group = [], ""
    for upper, lower in zip_longest(above, below, fillvalue=""):
        group = upper or group
        headers.append(f"{group}({lower})" if lower else upper)
    return headers


def _spread(headers: Sequence[str]) -> list[str]:
    """An hour's heading, merged over its two halves."""
    pairs = zip(["", *headers], headers, strict=False)
    return [own or (left if left.endswith("時") else "") for left, own in pairs]


def _timed(upper: str, lower: str) -> str:
    if upper.endswith("時") or lower.startswith(("~", "～", "〜")):
        return upper + lower if slot_of_header(upper + lower) is not None else lower
    return upper if slot_of_header(lower) is None else lower


def _is_data(text: str) -> bool:
    if re.fullmatch("[03]?0分", text):
        return False
    return (asides.is_figure(text) or asides.is_dated(text)) and slot_of_header(text) is None


def _as_meant(header: str, names: Names) -> str:
    name, unit = name_and_unit(header)
    means = names.headers.get(key_of(header[:100]), names.headers.get(name))
    if means is not None:
        stated = f"({unit})" if unit and takes_unit(means, unit) else ""
        name = name_and_unit(means)[0]
        header = Header(header, means + stated)
    explicit = _BAND.fullmatch(name)
    label = explicit[1] if explicit else _OF_A_BAND.sub(r"\1", name)
    bands = names.bands.get(name) or names.bands.get(label, set())
    if not (bands or explicit):
        return header
    # Billing takes a label too, which serves where plans give it to bands of different names.
    band = min(bands) if len(bands) == 1 else name if name in names.bands else label
    return Header(header, meaning_of(header), band=band)


def _with_unit(header: str, unit: str) -> str:
    unit = key_of(unit).strip("()[]")
    if not (unit and takes_unit(header, unit)):
        return header
    band = header.band if isinstance(header, Header) else None
    return Header(header, f"{meaning_of(header)}({unit})", band=band)


def _joined(above: Sequence[str], below: Sequence[str], names: Names) -> list[str]:
    """A group's name stands over its first column only, as a merged cell's does."""
    joined, group = [], ""
    for upper, lower in zip_longest(above, below, fillvalue=""):
        if not lower or lower in DASHES or lower == upper:
            joined.append(upper)
            group = ""
        elif is_unit(lower):
            joined.append(_with_unit(upper, lower))
            group = ""
        else:
            group = upper or group
            joined.append(
                _under(group, lower, names, own=bool(upper), twice=below.count(lower) > 1)
            )
    return joined


def _under(group: str, lower: str, names: Names, *, own: bool, twice: bool) -> str:
    written = f"{group} {lower}".strip()
    name, unit = name_and_unit(group)
    stated = f"({unit})" if unit else ""
    ways = [written, name + lower + stated, lower + name + stated, f"{name}({lower}){stated}"]
    if not twice and not (own and _ANOTHER_FIGURE.search(group) and name not in lower):
        ways.append(lower + stated if unit and takes_unit(lower, unit) else lower)
    for way in ways:
        meant = _as_meant(way, names)
        if isinstance(meant, Header):
            return Header(written, meant.meaning, band=meant.band)
        if count_known([meant]):
            return Header(written, way)
    return written
