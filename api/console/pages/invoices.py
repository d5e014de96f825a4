"""Finding the invoices that were issued, and taking them out in bulk."""

from functools import partial
from pathlib import Path

from starlette.responses import Response

from api.background import Job
from api.console import errands, wording
from api.console.blocks import Ask, Column, Figure, Figures, Form, Link, Note, Table, warned
from api.console.confirming import confirm
from api.console.desk import RefusedError
from api.console.visit import Visit
from kenshin import Ledger
from kenshin.results.invoices import FoundBill, PrintFile, WrittenInvoices

_Exported = PrintFile | WrittenInvoices
MOST_FOUND = 5000
_SEARCHED = {
    "first": "発行日（から）",
    "last": "発行日（まで）",
    "least": "金額（以上）",
    "most": "金額（以下）",
}


def not_yet_taken(visit: Visit) -> list[range]:
    """The runs of numbers that nobody has taken out, the earliest first."""
    taken = visit.ledger.access.handovers.of("invoices")
    spans = sorted(tuple(map(int, subject.split("-"))) for subject in taken)
    gaps, start, end = [], 1, visit.status.bills + 1
    for first, last in [*spans, (end, end)]:
        gaps.append(range(start, min(first, end)))
        start = max(start, last + 1)
    return [gap for gap in gaps if gap]


def page(visit: Visit) -> Response:
    new, taken = not_yet_taken(visit), visit.ledger.access.handovers.of("invoices")
    asks = [Ask(name, label, visit.asked(name), optional=True) for name, label in _SEARCHED.items()]
    asks.append(Ask("customer", "名前・契約番号", visit.asked("customer"), optional=True))
    history = [Column("請求書 No.", lambda each: each.subject.replace("-", "〜"))]
    history += [Column("出力日時", "taken_at", "moment"), Column("担当者", "taken_by")]
    return visit.report(
        "請求書",
        _exporting(new[0]) if new else None,
        _exporting_again(next(reversed(taken))) if taken else None,
        _exporting_a_month(visit) if visit.status.bills else None,
        Form({"show": "検索"}, asks),
        _found(visit),
        Table("出力の記録", list(taken.values())[::-1], history, empty=None),
    )


def _found(visit: Visit) -> Table:
    first, last = (visit.day(name) if visit.asked(name) else None for name in ("first", "last"))
    least, most = (visit.amount(name, "円") for name in ("least", "most"))
    searching = any(map(visit.asked, (*_SEARCHED, "customer")))
    found = visit.ledger.invoices.search(
        first_date=first,
        last_date=last,
        min_total=None if least is None else str(least),
        max_total=None if most is None else str(most),
        customer=visit.asked("customer"),
        after=0 if searching else max(visit.status.bills - MOST_FOUND // 10, 0),
        limit=MOST_FOUND,
    )
    columns = [Column("請求書", "bill", "bill"), Column("発行日", "date", "day")]
    columns += [Column("契約", "contract", "contract"), Column("請求月", "month", "month")]
    columns += [Column("版", "revision", "number"), Column("請求額", "total", "yen")]
    return Table(
        "検索結果" if searching else "最近の請求書",
        found if searching else found[::-1],
        [*columns, Column("訂正の差額", _change, "change")],
        empty="該当する請求書はありません" if searching else "まだ請求書はありません",
        text="ほかにもあります。条件を絞ってください。" * (len(found) == MOST_FOUND),
    )


def _change(bill: FoundBill) -> int | None:
    return bill.change if bill.revision > 1 else None


def _how() -> list[Ask]:
    forms = {"print": "印刷用（1つの PDF）", "files": "1件ずつの PDF（zip）"}
    return [
        Ask("as", "形式", choices=forms, hint="どちらにも、宛先の一覧が付きます。"),
        Ask("paper_only", "明細郵送とコンビニ払いのお客さまだけ", kind="flag"),
    ]


def _exporting(new: range) -> Form:
    asks = [Ask("from", "最初の No.", new[0]), Ask("to", "最後の No.", new[-1]), *_how()]
    text = f"No.{new[0]}〜{new[-1]} の {len(new):,}件です。訂正の請求書も含みます。"
    buttons = {"export": "請求書を出力", "pass_over": "ほかの方法で送ったので、出力済みにする"}
    return Form(buttons, asks, "まだ出力していない請求書", text)


def _exporting_again(last_taken: str) -> Form:
    first, last = last_taken.split("-")
    asks = [Ask("from", "最初の No.", first), Ask("to", "最後の No.", last), *_how()]
    return Form({"export": "この番号の分を出力"}, asks, "番号を指定して出力し直す", folded=True)


def _exporting_a_month(visit: Visit) -> Form:
    asks = [Ask("month", "請求月", wording.day(visit.status.latest_month or "")), *_how()]
    text = "その月の最新の版を、すべて出力します。"
    return Form(
        {"export": "この月の分を出力"}, asks, "請求月を指定して出力し直す", text, folded=True
    )


def _span(visit: Visit) -> range:
    first, last = (int(visit.amount(name) or 0) for name in ("from", "to"))
    if not 0 < first <= last <= visit.status.bills:
        raise RefusedError(422, f"請求書の番号は 1 から {visit.status.bills} までです。", "to")
    return range(first, last + 1)


def _note_taken(ledger: Ledger, span: range) -> None:
    ledger.access.handovers.note("invoices", f"{span[0]}-{span[-1]}", by=ledger.actor)


def pass_over(visit: Visit) -> Response:
    span = _span(visit)
    confirm(
        visit,
        f"No.{span[0]}〜{span[-1]} を出力済みにしますか",
        text="ファイルは作りません。必要になったときは、番号を指定して出力し直せます。",
        button="出力済みにする",
    )
    _note_taken(visit.ledger, span)
    return visit.done(f"{len(span):,}件を出力済みにしました。")


def export(visit: Visit) -> Response:
    ledger = visit.ledger
    month = visit.month("month") if "month" in visit.typed else None
    span = range(0) if month else _span(visit)
    name = f"請求書_{month}" if month else f"請求書_{span[0]}-{span[-1]}"

    as_files, paper_only = visit.asked("as") == "files", bool(visit.asked("paper_only"))

    def work(job: Job[_Exported]) -> _Exported:
        numbers = ledger.invoices.numbers(month=month) if month else span
        write = ledger.invoices.mailing if as_files else ledger.invoices.print_file
        target = job.folder / name if as_files else errands.offered(job, f"{name}.pdf")
        made = write(numbers, target, paper_only=paper_only, workers=None, progress=job.progress)
        if isinstance(made, PrintFile):
            Path(made.sheet).rename(errands.offered(job, f"{name}_宛先一覧.csv"))
        else:
            errands.offer_zipped(job, name, target)
        return made

    taken = None if month else partial(_note_taken, ledger, span)
    return errands.start(visit, "請求書の出力", work, _exported, lane="export", taken=taken)


def _exported(visit: Visit, made: _Exported) -> Response:
    if isinstance(made, PrintFile):
        figures = [Figure("請求書", made.invoices), Figure("封筒", made.envelopes, "通")]
        figures.append(Figure("ページ", made.pages, "枚"))
    else:
        figures = [
            Figure("請求書", len(made.items)),
            Figure("おまとめ請求書", len(made.statements)),
        ]
    figures.append(Figure("出力から除いたもの", made.left_out))
    figures.append(Figure("郵送もメールもなし", len(made.unreached)))
    return visit.report(
        "請求書を出力しました",
        Note(
            "ダウンロードして、印刷または送付してください。",
            links=errands.downloads(visit),
        ),
        Figures(figures),
        warned(made.warnings),
        links=[Link("今月の仕事へ", "/")],
    )
