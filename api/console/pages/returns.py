"""The month's returns (電力取引報, the levy and the subsidy), and its unbilled usage."""

from itertools import zip_longest
from typing import NamedTuple

from starlette.responses import Response

from api.background import Job
from api.console import errands, wording
from api.console.blocks import Ask, Column, Figure, Figures, Form, Link, Table, hidden, warned
from api.console.pages.closing import choosing, month_in_hand
from api.console.sessions import Notice
from api.console.templating import url
from api.console.visit import CSV, Visit
from api.downloads import download
from kenshin.accounting.sheets import METHOD_NAMES
from kenshin.results.closing import Accrual, ReturnCorrection, Sales
from projections.returns import SUPPLY_NAMES
from tariffs.areas import AREA_NAMES
from tariffs.money import whole


def returns(visit: Visit) -> Response:
    books, month = visit.ledger.books, month_in_hand(visit)
    found = visit.survey(("returns", month), lambda _: books.returns(month))
    figures = [
        Figure("再エネ賦課金の納付額（税抜）", found.levy_payable, "円"),
        Figure("国の値引き（税込）", found.subsidy, "円"),
        Figure("国の値引き（税抜）", found.subsidy_without_tax, "円"),
    ]
    sheet = url("/returns/file", month=month, as_of=found.position)
    return visit.report(
        f"{wording.month(month)}分の報告",
        choosing(month),
        warned(found.warnings),
        Figures(figures),
        _sales("電力取引報", found.sales, "この月の請求はありません"),
        _corrections("過去の月の訂正", found.corrections, "上の数字には含まれていません。"),
        _corrections(
            "後の月で報告する訂正", found.later_corrections, "締めた後に発行したものです。"
        ),
        _sales("訂正後の電力取引報", found.amended.sales if found.later_corrections else [], None),
        lead="締め済みなので、数字は変わりません。"
        if found.closed
        else "締めるまでは、数字が変わることがあります。",
        links=[Link("もとになった請求の一覧（CSV）", sheet)],
    )


def _sales(title: str, sales: list[Sales], empty: str | None) -> Table:
    columns = [
        Column("エリア", lambda row: AREA_NAMES[row.area]),
        Column("種別", lambda row: SUPPLY_NAMES[row.supply]),
        Column("契約数", "contracts", "number"),
        Column("販売量(kWh)", "kwh", "number"),
        Column("販売額", "yen", "yen"),
        Column("販売量(千kWh)", lambda row: whole(row.kwh, over=1000), "number"),
        Column("販売額(千円)", lambda row: whole(row.yen, over=1000), "number"),
    ]
    return Table(
        title, sales, columns, empty=empty, text="販売額に、消費税と再エネ賦課金は含みません。"
    )


class _Corrected(NamedTuple):
    correction: ReturnCorrection
    sales: Sales | None
    first: bool  # The levy and the subsidy are not parted by area, so they go on this row alone.


def _corrections(title: str, corrections: list[ReturnCorrection], text: str) -> Table:
    rows = [
        _Corrected(each, sales, not number)
        for each in corrections
        for number, sales in zip_longest(range(len(each.sales) or 1), each.sales)
    ]
    columns = [
        Column("請求月", "correction.month", "month"),
        Column("報告する月", "correction.reported_in", "month"),
        Column("エリア", lambda row: row.sales and AREA_NAMES[row.sales.area]),
        Column("種別", lambda row: row.sales and SUPPLY_NAMES[row.sales.supply]),
        Column("契約数", lambda row: row.sales and row.sales.contracts, "number"),
        Column("販売量(kWh)", lambda row: row.sales and row.sales.kwh, "number"),
        Column("販売額", lambda row: row.sales and row.sales.yen, "change"),
        Column("賦課金", lambda row: row.correction.levy_payable if row.first else None, "change"),
        Column("国の値引き", lambda row: row.correction.subsidy if row.first else None, "change"),
    ]
    return Table(title, rows, columns, empty=None, text=text)


def returns_sheet(visit: Visit) -> Response:
    month = visit.month("month")
    content = visit.ledger.books.returns_sheet(month, as_of=visit.number("as_of") or None)
    return download(f"報告の明細_{month}.csv", CSV, [content])


def unbilled(visit: Visit) -> Response:
    books, month = visit.ledger.books, month_in_hand(visit)
    found = visit.survey(
        ("unbilled", month), lambda job: books.unbilled(month, progress=job.progress)
    )
    figures = [Figure("見積額（税抜）", found.yen, "円"), Figure("使用量", found.kwh, "kWh")]
    figures.append(Figure("計上済み", "なし" if found.accrued is None else found.accrued, "円"))
    columns = [Column("契約", "contract", "contract"), Column("初日", "from_date", "day")]
    columns += [
        Column("日数", "days", "number"),
        Column("見積りの方法", lambda each: METHOD_NAMES[each.method]),
    ]
    columns += [Column("使用量(kWh)", "kwh", "number"), Column("金額（税抜）", "yen", "yen")]
    is_open = month > (books.settings().closed_through or "")
    return visit.report(
        f"{wording.month(month)}末の未検針売上",
        choosing(month),
        warned(found.warnings),
        Figures(figures),
        _accruing(found) if is_open else None,
        Table("見積りの内訳", found.items, columns, empty="未請求の使用量はありません"),
        lead="月末までに供給して、まだ請求していない分の見積りです。計上するなら、締める前に行います。",
    )


def _accruing(found: Accrual) -> Form | None:
    month = hidden("month", found.month)
    if found.accrued is not None:
        buttons = {"accrue": "現在の見積額に訂正する", "withdraw": "計上を取り消す"}
        return Form(buttons, [month, Ask("reason", "理由")], "計上の訂正・取消", folded=True)
    text = f"{wording.day(found.date)} に計上し、{wording.day(found.reversal_date)} に戻します。"
    again = Ask("reason", "理由", hint="取り消した後に計上し直すときだけ", optional=True)
    return Form({"accrue": "計上する"}, [month, again], "仕訳に計上", text) if found.yen else None


def accrue(visit: Visit) -> Response:
    books, month, reason = visit.ledger.books, visit.month("month"), visit.asked("reason")

    def work(job: Job[Accrual]) -> Accrual:
        return books.accrue(month, reason=reason, progress=job.progress)

    return errands.start(visit, "未検針売上の計上", work, _accrued, lane="import")


def withdraw(visit: Visit) -> Response:
    books, month, reason = visit.ledger.books, visit.month("month"), visit.asked("reason")

    def work(_: object) -> Accrual:
        return books.withdraw_accrual(month, reason=reason)

    return errands.start(visit, "計上の取消", work, _accrued, lane="import")


def _accrued(visit: Visit, found: Accrual) -> Response:
    text = (
        "計上を取り消しました。"
        if found.accrued is None
        else f"{found.accrued:,}円を計上しました。"
    )
    warnings = tuple(each.ja for each in found.warnings)
    notice = Notice(text if found.posted else "計上額は変わっていません。", warnings)
    return visit.done(notice, url("/unbilled", month=found.month))
