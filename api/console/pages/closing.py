"""Closing a month (月次締め), once its receivables are seen to agree."""

from types import SimpleNamespace

from starlette.responses import Response

from api.console import wording
from api.console.blocks import Ask, Block, Column, Form, Link, Note, Table, hidden, warned
from api.console.confirming import confirm
from api.console.templating import url
from api.console.visit import Visit
from domain.books import MonthClosed
from kenshin.accounting.reconciliation import FIGURES
from kenshin.arguments import today
from kenshin.results.books import AccountBalance, TrialBalance
from tariffs.dates import Month, add_months, month_of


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
        counted=False,
        total=SimpleNamespace(opening=None, debit=trial.debit, credit=trial.credit, balance=None),
    )


def _reconciled(visit: Visit, month: Month) -> list[Block | None]:
    books = visit.ledger.books
    found = visit.survey(
        ("reconcile", month), lambda job: books.reconcile(month, progress=job.progress)
    )
    columns = [Column("項目", lambda name: FIGURES[name].ja)]
    columns.append(Column("仕訳", lambda name: getattr(found.journal, name), "yen"))
    columns.append(Column("お客さまごとの残高", lambda name: getattr(found.accounts, name), "yen"))
    differing = [Column("契約", "contract", "contract"), Column("仕訳", "journal", "yen")]
    differing.append(Column("お客さまごとの残高", "accounts", "yen"))
    disagreement = "仕訳と、お客さまごとの残高が合いません。「台帳の点検」を実行してください。"
    return [
        None if found.agrees else Note(disagreement, found.differences, "bad"),
        warned(found.warnings),
        Table(
            "売掛金の照合",
            list(FIGURES),
            columns,
            text="すべて一致しています。" * found.agrees,
            counted=False,
        ),
        Table("合わない契約", found.contracts, differing, empty=None),
    ]


def page(visit: Visit) -> Response:
    month = month_in_hand(visit)
    trial, named = trial_balance(visit, month), wording.month(month)
    closed = month <= (trial.closed_through or "")
    to_journal = Link("仕訳の出力へ", url("/journal", month=month), primary=True)
    text = "下の数字を確かめてから締めてください。締めた後の訂正は、締めていない最初の月に計上されます。"
    closing = Form({"close": f"{named}を締める"}, [hidden("month", month)], "締め", text)
    return visit.report(
        f"{named}の締め",
        choosing(month),
        Note(f"{named}は締め済みです。", links=[to_journal]) if closed else None,
        None if closed else closing,
        *(_reconciled(visit, month) if trial.accounts else ()),
        _trial_table(trial),
        _sales(visit, month),
        lead=f"{wording.month(trial.closed_through)}まで締めてあります。"
        if trial.closed_through
        else "",
    )


def _sales(visit: Visit, month: Month) -> Table:
    books, glossary = visit.ledger.books, visit.glossary()
    columns = [Column("料金表", lambda each: glossary.name(each.tariff or "個別のご請求"))]
    columns += [Column("件数", "bills", "number"), Column("使用量(kWh)", "kwh", "number")]
    columns += [Column("請求額", "total", "yen"), Column("うち消費税", "tax", "yen")]
    rows = visit.survey(("summary", month), lambda _: books.summary(month))
    return Table("料金表ごとの請求", rows, columns, empty=None, counted=False)


def close(visit: Visit) -> Response:
    month = visit.month("month")
    visit.ledger.record([{"type": MonthClosed.topic, "month": month}], dry_run=True)
    confirm_closing(visit, month)
    visit.ledger.books.close_month(month)
    return visit.done(f"{wording.month(month)}を締めました。", url("/close", month=month))


def confirm_closing(visit: Visit, month: Month) -> None:
    status = visit.status
    trial = visit.ledger.books.trial_balance(first_date=month, last_date=month)
    waiting = status.corrections_waiting
    loose_ends = {
        "この月には仕訳がありません。月をお確かめください": not trial.debit,
        "この月はまだ終わっていません": month >= month_of(today()),
        f"保留中の契約が {len(status.held):,}件あります": status.held,
        f"次の請求処理で訂正されるかもしれない契約が {waiting:,}件あります": waiting,
        "入金先が未確定の振込があります": visit.ledger.bank.transfers(limit=1),
    }
    found = [text for text, is_so in loose_ends.items() if is_so]
    confirm(
        visit,
        f"{wording.month(month)}までの帳簿を締めますか",
        Note("締める前にご確認ください", found, "warn") if found else None,
        *(_reconciled(visit, month) if trial.accounts else ()),
        _trial_table(trial),
        text="この月と、それより前のすべての月を締めます。締めた月は元に戻せません。",
        button="締める",
    )
