"""Closing a month (月次締め), and handing its journal to accounting."""

from collections.abc import Iterable
from types import SimpleNamespace
from typing import Any

from starlette.responses import Response

from api.background import Job
from api.console import errands, wording
from api.console.blocks import Ask, Column, Figure, Figures, Form, Link, Note, Table, hidden, warned
from api.console.confirming import confirm
from api.console.templating import url
from api.console.visit import Visit
from domain.books import MonthClosed
from kenshin.arguments import today
from kenshin.formats.journals.journal_file import JournalFile
from kenshin.formats.journals.products import LAYOUTS
from kenshin.results.books import AccountBalance, TrialBalance
from tariffs.dates import Month, add_months, month_of

FORMATS = {
    "csv": "汎用 CSV",
    "yayoi": "弥生会計",
    "moneyforward": "マネーフォワード",
    "freee": "freee",
}


def month_in_hand(visit: Visit) -> Month:
    """The one asked for; or else that of the latest run, though never one that has yet to end."""
    latest = visit.ledger.invoices.search(after=max(visit.status.bills - 1, 0), limit=1)
    ended = add_months(month_of(today()), -1)
    return visit.month("month", min([ended, *(month_of(bill.date) for bill in latest)]))


def choosing(month: Month) -> Form:
    return Form({"show": "表示"}, [Ask("month", "対象の月", wording.day(month))])


def trial_balance(visit: Visit, month: Month) -> TrialBalance:
    books = visit.ledger.books
    return visit.survey(
        ("trial", month), lambda _: books.trial_balance(first_date=month, last_date=month)
    )


def _trial_table(trial: TrialBalance) -> Table:
    def name(row: AccountBalance) -> str:
        rate = f"（{row.tax_percent}%）" if row.tax_percent else ""
        return " ".join(filter(None, (row.account, row.sub_account))) + rate

    columns = [Column("勘定科目", name), Column("前月残高", "opening", "yen")]
    columns += [Column("借方", "debit", "yen"), Column("貸方", "credit", "yen")]
    return Table(
        "試算表",
        trial.accounts,
        [*columns, Column("残高", "balance", "yen")],
        empty="この月までの仕訳はありません",
        text="残高は、借方がプラス、貸方がマイナスです。",
        total=SimpleNamespace(opening=None, debit=trial.debit, credit=trial.credit, balance=None),
    )


def page(visit: Visit) -> Response:
    month = month_in_hand(visit)
    trial, named = trial_balance(visit, month), wording.month(month)
    closed = month <= (trial.closed_through or "")
    to_journal = Link("仕訳の出力へ", url("/journal", month=month), primary=True)
    text = "締めた後の訂正は、締めていない最初の月に計上されます。"
    return visit.report(
        f"{named}の締め",
        choosing(month),
        Note(f"{named}は締め済みです。", links=[to_journal]) if closed else None,
        _trial_table(trial),
        None
        if closed
        else Form({"close": f"{named}を締める"}, [hidden("month", month)], "締め", text),
        lead=f"{wording.month(trial.closed_through)}まで締めてあります。"
        if trial.closed_through
        else "",
    )


def close(visit: Visit) -> Response:
    month = visit.month("month")
    visit.ledger.record([{"type": MonthClosed.topic, "month": month}], dry_run=True)
    confirm_closing(visit, month)
    visit.ledger.books.close_month(month)
    return visit.done(f"{wording.month(month)}を締めました。", url("/close", month=month))


def confirm_closing(visit: Visit, month: Month) -> None:
    status = visit.status
    trial = visit.ledger.books.trial_balance(first_date=month, last_date=month)
    loose_ends = {
        "この月には仕訳がありません。月をお確かめください": not trial.debit,
        "この月はまだ終わっていません": month >= month_of(today()),
        f"保留中の契約が {len(status.held):,}件あります": status.held,
        f"訂正待ちの契約が {status.corrections_waiting:,}件あります": status.corrections_waiting,
        "入金先が未確定の振込があります": visit.ledger.bank.transfers(limit=1),
    }
    found = [text for text, is_so in loose_ends.items() if is_so]
    confirm(
        visit,
        f"{wording.month(month)}までの帳簿を締めますか",
        Note("締める前にご確認ください", found, "warn") if found else None,
        _trial_table(trial),
        text="この月と、それより前のすべての月を締めます。締めた月は元に戻せません。",
        button="締める",
    )


def journal(visit: Visit) -> Response:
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


def export_journal(visit: Visit) -> Response:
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
        ledger.access.handovers.note("journal_format", layout, by=ledger.actor)
        month = first or min(last, closed) or last
        while month <= min(last, closed):
            ledger.access.handovers.note("journal", month, by=ledger.actor)
            month = add_months(month, 1)
        return file

    def show(visit: Visit, file: JournalFile) -> Response:
        still_open = "締めていない月が含まれています。この後も仕訳が増えることがあります。"
        return visit.report(
            "仕訳のファイルを作成しました",
            Note(f"{FORMATS[file.format]}の形式です。", links=errands.downloads(visit)),
            Figures([Figure("仕訳", file.entries), Figure("行数", file.rows, "行")]),
            Note(still_open, tone="warn") if last > closed else None,
            warned(file.warnings),
        )

    return errands.start(visit, "仕訳の出力", work, show, lane="export")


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
