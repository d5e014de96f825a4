"""Handing the journal (仕訳) to accounting."""

from collections.abc import Iterable
from typing import Any

from starlette.responses import Response

from api.background import Job
from api.console import errands, wording
from api.console.blocks import Ask, Column, Figure, Figures, Form, Note, Table, warned
from api.console.pages.closing import month_in_hand
from api.console.visit import Visit
from domain.books import MonthClosed
from kenshin.formats.journals.journal_file import JournalFile
from kenshin.formats.journals.products import LAYOUTS
from tariffs.dates import Month, add_months

FORMATS = {
    "csv": "汎用 CSV",
    "yayoi": "弥生会計",
    "moneyforward": "マネーフォワード",
    "freee": "freee",
}


def page(visit: Visit) -> Response:
    month = month_in_hand(visit)
    taken = visit.ledger.access.handovers.of("journal")
    first = _first_to_hand_over(visit, month, taken)
    formats = visit.ledger.access.handovers.of("journal_format")
    asks = [
        Ask(
            "first", "最初の月", wording.day(first), hint="空欄なら、最初の仕訳から", optional=True
        ),
        Ask("last", "最後の月", wording.day(month)),
        Ask("format", "会計ソフト", next(reversed(formats), "csv"), choices=FORMATS),
        Ask("by_day", "日ごとに合計する（日計）", kind="flag"),
    ]
    columns = [Column("対象の月", "subject", "month"), Column("出力日時", "taken_at", "moment")]
    return visit.report(
        "仕訳の出力",
        Form({"export": "ファイルを作成"}, asks, "会計ソフトに渡すファイル"),
        Table(
            "締めた後に出力した月",
            list(reversed(taken.values())),
            [*columns, Column("担当者", "taken_by")],
            empty=None,
        ),
    )


def _first_to_hand_over(visit: Visit, last: Month, taken: Iterable[Month]) -> Month:
    """So that no month is passed over when several are closed at once. Empty for the very first."""
    closed = (each.data["month"] for each in visit.ledger.published(MonthClosed.topic))
    done = [month for month in taken if month < last] or [m for m in closed if m < last]
    return add_months(max(done), 1) if done else ""


def export(visit: Visit) -> Response:
    ledger, last = visit.ledger, visit.month("last")
    first = visit.month("first") if visit.asked("first").strip() else None
    layout: Any = visit.asked("format")
    file = ledger.books.export_journal(
        layout, first_date=first, last_date=last, by_day=bool(visit.asked("by_day"))
    )
    closed = ledger.books.settings().closed_through or ""
    name = "_".join(dict.fromkeys(("仕訳", first or "最初から", last)))

    def work(job: Job[JournalFile]) -> JournalFile:
        _write(job, file, name)
        return file

    def taken() -> None:
        ledger.access.handovers.note("journal_format", layout, by=ledger.actor)
        month = first or min(last, closed) or last
        while month <= min(last, closed):
            ledger.access.handovers.note("journal", month, by=ledger.actor)
            month = add_months(month, 1)

    def show(visit: Visit, file: JournalFile) -> Response:
        still_open = "締めていない月が含まれています。この後も仕訳が増えることがあります。"
        return visit.report(
            "仕訳のファイルを作成しました",
            Note(f"{FORMATS[file.format]}の形式です。", links=errands.downloads(visit)),
            Figures([Figure("仕訳", file.entries), Figure("行数", file.rows, "行")]),
            Note(still_open, tone="warn") if last > closed else None,
            warned(file.warnings),
        )

    return errands.start(visit, "仕訳の出力", work, show, lane="export", taken=taken)


def _write(job: Job[JournalFile], file: JournalFile, name: str) -> None:
    """In several files, if the product takes only so many rows in one."""
    most_rows = LAYOUTS[file.format].most_rows
    parts: Iterable[Iterable[bytes]] = zip(file.parts(most_rows)) if most_rows else [file]
    for number, chunks in enumerate(parts, 1):
        path = errands.offered(job, f"{name}.csv" if number == 1 else f"{name}_{number:03}.csv")
        with path.open("wb") as out:
            for chunk in chunks:
                out.write(chunk)
                job.progress("writing", file.entries, None)
