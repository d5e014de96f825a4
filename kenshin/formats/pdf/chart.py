"""Thirteen months of usage as bars, so that the same month of last year stands at the left."""

from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable

from kenshin.formats.pdf.font import FONT
from kenshin.formats.pdf.typesetting import BLUE, GREY, INK, NAVY, RULE
from tariffs.dates import Month

_AXIS, _HEADROOM, _LABEL = 18, 11, 6.0  # In points.


class UsageChart(Flowable):
    def __init__(self, usage: dict[Month, int | None], width: float, height: float) -> None:
        super().__init__()
        self._usage, self.width, self.height = usage, width * mm, height * mm

    def draw(self) -> None:
        canvas, slot = self.canv, self.width / len(self._usage)
        most = max(kwh or 1 for kwh in self._usage.values())
        figure_size = min(_LABEL, (slot - 1.5) / stringWidth(f"{most:,}", FONT, 1))
        for index, (month, kwh) in enumerate(self._usage.items()):
            latest, middle = month == max(self._usage), (index + 0.5) * slot
            bar = (self.height - _AXIS - _HEADROOM) * (kwh or 0) / most
            canvas.setFillColor(NAVY if latest else BLUE)
            if bar:
                canvas.rect(middle - slot * 0.32, _AXIS, slot * 0.64, bar, stroke=0, fill=1)
            canvas.setFillColor(INK if latest else GREY)
            canvas.setFont(FONT, figure_size)
            canvas.drawCentredString(middle, _AXIS + bar + 3, "–" if kwh is None else f"{kwh:,}")
            canvas.setFont(FONT, _LABEL)
            canvas.drawCentredString(middle, _AXIS - 8, f"{int(month[5:])}月")
            if index == 0 or month.endswith("-01"):
                canvas.drawCentredString(middle, _AXIS - 16, month[:4])
        canvas.setStrokeColor(RULE)
        canvas.setLineWidth(0.6)
        canvas.line(0, _AXIS, self.width, _AXIS)
