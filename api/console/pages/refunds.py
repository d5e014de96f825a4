"""Returning credit to customers, by a file of transfers (総合振込)."""

import datetime as dt

from starlette.responses import Response

from api.console import errands, wording
from api.console.blocks import Ask, Block, Column, Form, Link, Note, Table, Tag, hidden, warned
from api.console.confirming import confirm, refuse_if_changed
from api.console.desk import RefusedError
from api.console.pages.arrears import ageing
from api.console.pages.requests import left_out_table, refusal_note
from api.console.templating import url
from api.console.visit import Visit
from api.downloads import download
from domain.due_dates import next_bank_day
from kenshin import KenshinError
from kenshin.arguments import today
from kenshin.results.bank import RefundRequestView, RefundsRequested

_COLUMNS = [Column("契約", "contract", "contract"), Column("返金額", "yen", "yen")]


def page(visit: Visit) -> Response:
    columns = [
        Column(
            "依頼", lambda each: Link(f"No.{each.request}", url("/refund", number=each.request))
        ),
        Column("振込日", "date", "day"),
        Column("件数", lambda each: sum(not item.cancelled for item in each.items), "number"),
        Column("返金額", "yen", "yen"),
    ]
    deposits = [_COLUMNS[0], Column("保証金", "deposit", "yen"), Column("理由", "reason", "prose")]
    made = visit.ledger.bank.refund_requests()[::-1]
    return visit.report(
        "返金",
        *(_next_request(visit) if visit.may_write else ()),
        Table("お返しする保証金", ageing(visit).deposits_to_return, deposits, empty=None),
        Table("これまでの返金", made, columns, empty="まだありません"),
        lead="今後の請求に充てられないお預かりを、お客さまの口座へ振り込みます。",
    )


def _named(visit: Visit) -> list[str]:
    return [contract] if (contract := visit.asked("contract").strip()) else []


def _next_request(visit: Visit) -> list[Block | None]:
    ledger, named = visit.ledger, _named(visit)
    date = visit.day("date", next_bank_day(today() + dt.timedelta(days=3)))
    asks = [Ask("date", "振込日", wording.day(date))]
    asks.append(Ask("contract", "契約番号を指定", "".join(named), optional=True))
    choosing = Form({"show": "対象を表示"}, asks)
    try:
        position, drawn = visit.survey(
            ("refunds", date, *named),
            lambda _: (
                ledger.position,
                ledger.bank.request_refunds(date, contracts=named, dry_run=True),
            ),
        )
    except KenshinError as error:
        columns = [_COLUMNS[0], Column("お預かり", "credit", "yen")]
        owed = Table("お返しするお預かり", ageing(visit).credits_to_return, columns, empty=None)
        return [choosing, refusal_note(visit, error), owed]
    if drawn.request is None:
        return [choosing, Note("返金するお預かりはありません。"), left_out_table(drawn.left_out)]
    asks = [hidden("date", date), hidden("contract", "".join(named)), hidden("seen_at", position)]
    text = f"{len(drawn.request.items):,}件、{drawn.request.yen:,}円を {wording.day(date)} の返金として記録します。"
    return [
        choosing,
        warned(drawn.warnings),
        Form({"ask": "振込のファイルを作成"}, asks, "新しい返金", text),
        Table("返金するお預かり", drawn.request.items, _COLUMNS),
        left_out_table(drawn.left_out),
    ]


def ask(visit: Visit) -> Response:
    ledger, date, named = visit.ledger, visit.day("date"), _named(visit)
    seen_at = visit.number("seen_at")

    def work(_: object) -> RefundsRequested:
        refuse_if_changed(ledger, seen_at)
        return ledger.bank.request_refunds(date, contracts=named)

    def show(visit: Visit, made: RefundsRequested) -> Response:
        if made.request is None:
            return visit.done("返金するお預かりはありませんでした。", "/refunds")
        return visit.done(
            "返金を記録しました。ファイルをダウンロードして銀行に送ってください。",
            url("/refund", number=made.request.request),
        )

    once = "refunds", date, seen_at, *named
    return errands.start(visit, "返金の作成", work, show, lane="import", once=once)


def _found(visit: Visit) -> RefundRequestView:
    for each in visit.ledger.bank.refund_requests():
        if each.request == visit.number("number"):
            return each
    raise RefusedError(404, "この番号の返金はありません。")


def one(visit: Visit) -> Response:
    found = _found(visit)
    state = Column("状態", lambda each: Tag("取消") if each.cancelled else Tag("返金", "good"))
    sending = Link("振込のファイルをダウンロード", url("/refund/file", number=found.request), True)
    asks = [Ask("reason", "理由"), Ask("contract", "契約番号", hint="空欄なら全件", optional=True)]
    text = "ファイルを送らなかったときや、振込が戻ってきたときに使います。お預かりに戻ります。"
    return visit.report(
        f"返金 No.{found.request}",
        Table("明細", found.items, [*_COLUMNS, state]),
        Form({"cancel": "取り消す"}, asks, "返金を取り消す", text, folded=True)
        if found.yen
        else None,
        lead=f"振込日 {wording.day(found.date)}・{found.yen:,}円",
        links=[sending] * bool(found.yen and visit.may_write),
    )


def file(visit: Visit) -> Response:
    found = _found(visit)
    content = visit.ledger.bank.refund_file(found.request)
    return download(f"返金_{found.date}_{found.request}.txt", "application/octet-stream", [content])


def cancel(visit: Visit) -> Response:
    found, contract = _found(visit), "".join(_named(visit)) or None
    confirm(
        visit,
        f"返金 No.{found.request} の{f'契約 {contract} の分' if contract else '全件'}を取り消しますか",
        text="お預かりに戻り、次の返金に含まれます。振込済みのものを取り消すと、二重に返金されます。",
        button="取り消す",
    )
    visit.ledger.bank.cancel_refunds(found.request, reason=visit.asked("reason"), contract=contract)
    return visit.done("返金を取り消しました。")
