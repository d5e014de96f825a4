"""Thirteen months of usage as bars, so that the same month of last year stands at the left."""

from collections.abc import Mapping

from kenshin.formats.pdf.boxes import Box, Style, fill, placed, remembered, text, text_width
from kenshin.formats.pdf.typesetting import BLUE, GREY, INK, NAVY, RULE
from tariffs.dates import Month

_AXIS, _LABEL = 6.5, 3.3  # The room beneath the bars, and above the tallest.
_SIZE = 5.5


def usage_chart(usage: Mapping[Month, int | None], width: float, height: float) -> Box:
    """The last month stands out. None is a month without a bill."""
    slot, base = width / len(usage), height - _AXIS
    most = max([kwh or 1 for kwh in usage.values()])
    size = min(_SIZE, (slot - 0.5) / text_width(f"{most:,}", 1))
    bars = [(0.0, base, [_axis(tuple(usage), width)])]
    for index, kwh in enumerate(usage.values(), 1):
        bar = round((base - _LABEL) * (kwh or 0) / most, 1)
        column = _bar(kwh, bar, slot, size, index == len(usage))
        bars.append(((index - 1) * slot, base - column.height, [column]))
    return placed(height, bars)


@remembered
def _bar(kwh: int | None, height: float, slot: float, size: float, is_latest: bool) -> Box:
    style = Style(size, INK if is_latest else GREY, "centre")
    label = text("–" if kwh is None else f"{kwh:,}", style, slot)
    bar = fill(NAVY if is_latest else BLUE, slot * 0.18, _LABEL, slot * 0.64, height)
    return placed(_LABEL + height, [(0, 0, label)], beneath=bar if height else "")


@remembered
def _axis(months: tuple[Month, ...], width: float) -> Box:
    slot, labels = width / len(months), []
    for index, month in enumerate(months):
        year = f"\n{month[:4]}" if index == 0 or month.endswith("-01") else ""
        words = text(f"{int(month[5:])}月{year}", Style(_SIZE, GREY, "centre"), slot)
        labels.append((index * slot, 0.3, words))
    return placed(_AXIS, labels, beneath=fill(RULE, 0, 0, width, 0.2))
