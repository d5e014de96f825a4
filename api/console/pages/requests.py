"""Asking the bank (口座振替) and the card agent for what is owed, and their answers."""

import datetime as dt

from starlette.responses import Response

from api.console import errands, wording
from api.console.blocks import (
    Ask,
    Block,
    Column,
    Figure,
    Figures,
    Form,
    Link,
    Note,
    Table,
    Tag,
    hidden,
    warned,
)
from api.console.confirming import confirm, refuse_if_changed
from api.console.desk import RefusedError
from api.console.guard import explained
from api.console.templating import url
from api.console.visit import CSV, Visit
from api.downloads import download
from domain.due_dates import next_bank_day
from kenshin import KenshinError, Ledger
from kenshin.arguments import today
from kenshin.results.bank import DebitRequestView, DebitsRequested, LeftOut

METHODS = {"direct_debit": "口座振替", "credit_card": "クレジットカード"}
STATES = {
    "open": Tag("結果待ち", "warn"),
    "answered": Tag("結果あり", "good"),
    "collected": Tag("入金", "good"),
    "failed": Tag("不能", "bad"),
    "cancelled": Tag("取消"),
}
_CONTRACT, _YEN = Column("契約", "contract", "contract"), Column("金額", "yen", "yen")
_LEAD_TIME = dt.timedelta(days=7)


def _request(ledger: Ledger, method: str, date: dt.date, *, dry_run: bool) -> DebitsRequested:
    ask = ledger.bank.request_cards if method == "credit_card" else ledger.bank.request_debits
    return ask(date, dry_run=dry_run)


def _drawn_up(visit: Visit, method: str, date: dt.date) -> tuple[int, DebitsRequested]:
    ledger = visit.ledger
    return visit.survey(
        (method, date), lambda _: (ledger.position, _request(ledger, method, date, dry_run=True))
    )


def _next_day(visit: Visit, method: str) -> dt.date:
    if method == "credit_card":
        return today()
    return visit.ledger.bank.next_debit_day() or next_bank_day(today() + _LEAD_TIME)


def to_be_asked(visit: Visit) -> dict[str, int]:
    """By method, how many contracts have a bill that came after the last request."""
    bank, found = visit.ledger.bank, {}
    made = [each for each in bank.debit_requests() if each.status != "cancelled"]
    for method, title in METHODS.items():
        if method == "credit_card" or visit.ledger.published("collection_account"):
            last = max((each.request for each in made if each.method == method), default=0)
            items = _drawn_up(visit, method, _next_day(visit, method))[1].items
            asked = (
                {n for d in bank.debits(request=last) for n in d.bills} if last and items else set()
            )
            found[title] = sum(not last or not asked.issuperset(each.bills) for each in items)
    return found


def unanswered(visit: Visit) -> list[DebitRequestView]:
    return [each for each in visit.ledger.bank.debit_requests() if each.status == "open"]


def page(visit: Visit) -> Response:
    columns = [
        Column(
            "依頼", lambda each: Link(f"No.{each.request}", url("/request", number=each.request))
        ),
        Column("方法", lambda each: METHODS[each.method]),
        Column("引落日・請求日", "date", "day"),
        Column("状態", lambda each: STATES[each.status]),
        Column("件数", "debits", "number"),
        Column("依頼額", "yen", "yen"),
        Column("入金額", "collected_yen", "yen"),
        Column("不能の件数", "failed", "number"),
    ]
    made = visit.ledger.bank.debit_requests()[::-1]
    return visit.report(
        "振替・カードの依頼",
        *(_next_request(visit) if visit.may_write else ()),
        Table("これまでの依頼", made, columns, empty="まだ依頼していません"),
        lead="結果のファイルは、「入力・取込」で取り込むと入金になります。",
    )


def _next_request(visit: Visit) -> list[Block | None]:
    if (method := visit.asked("method")) not in METHODS:
        waiting = to_be_asked(visit)
        method = next(
            (name for name, title in METHODS.items() if waiting.get(title)), "direct_debit"
        )
    date = visit.day("date", _next_day(visit, method))
    asks = [Ask("method", "方法", method, choices=METHODS)]
    choosing = Form(
        {"show": "対象を表示"}, [*asks, Ask("date", "引落日・請求日", wording.day(date))]
    )
    try:
        position, drawn = _drawn_up(visit, method, date)
    except KenshinError as error:
        return [choosing, refusal_note(visit, error)]
    if drawn.request is None:
        nothing = Note(f"{METHODS[method]}で依頼する請求はありません。")
        return [choosing, nothing, left_out_table(drawn.left_out)]
    asks = [hidden("method", method), hidden("date", date), hidden("seen_at", position)]
    text = (
        f"{wording.day(date)} の{METHODS[method]}として、"
        f"{drawn.request.debits:,}件、{drawn.request.yen:,}円を依頼します。"
    )
    return [
        choosing,
        warned(drawn.warnings),
        Form({"ask": "依頼のファイルを作成"}, asks, "新しい依頼", text),
        left_out_table(drawn.left_out),
        Table("依頼する請求", drawn.items, [_CONTRACT, _YEN]),
    ]


def refusal_note(visit: Visit, error: KenshinError) -> Note:
    unset = not visit.ledger.published("collection_account")
    setting = [Link("収納口座を登録", "/record/collection_account")] * unset
    return Note(explained(error).message, tone="warn", links=setting)


def left_out_table(left_out: list[LeftOut]) -> Table:
    columns = [_CONTRACT, _YEN, Column("理由", "reason", "prose")]
    return Table("対象にしないもの", left_out, columns, empty=None)


def ask(visit: Visit) -> Response:
    ledger, method, date = visit.ledger, visit.asked("method"), visit.day("date")
    seen_at = visit.number("seen_at")

    def work(_: object) -> DebitsRequested:
        refuse_if_changed(ledger, seen_at)
        return _request(ledger, method, date, dry_run=False)

    def show(visit: Visit, made: DebitsRequested) -> Response:
        if made.request is None:
            return visit.done("依頼する請求はありませんでした。", "/requests")
        return visit.done(
            "依頼を記録しました。ファイルをダウンロードして送ってください。",
            url("/request", number=made.request.request),
        )

    return errands.start(
        visit, "依頼の作成", work, show, lane="import", once=(method, date, seen_at)
    )


def _found(visit: Visit) -> DebitRequestView:
    for each in visit.ledger.bank.debit_requests():
        if each.request == visit.number("number"):
            return each
    raise RefusedError(404, "この番号の依頼はありません。")


def one(visit: Visit) -> Response:
    bank, found = visit.ledger.bank, _found(visit)
    is_open = found.status == "open"
    debits = sorted(bank.debits(request=found.request), key=lambda each: each.status != "failed")
    columns = [_CONTRACT, _YEN, Column("結果", lambda each: STATES[each.status])]
    sending = Link("依頼のファイルをダウンロード", url("/request/file", number=found.request), True)
    figures = [
        Figure("依頼", found.yen, "円", f"{found.debits:,}件"),
        Figure("入金", found.collected_yen, "円", f"{found.collected:,}件"),
        Figure("不能", found.failed_yen, "円", f"{found.failed:,}件"),
    ]
    text = "まだ送っていないか、先方で取り消した依頼だけを取り消してください。"
    cancelling = Form({"cancel": "取り消す"}, [Ask("reason", "理由")], "依頼を取り消す", text, True)
    return visit.report(
        f"{METHODS[found.method]}の依頼 No.{found.request}",
        warned(bank.check_request(found.request)) if is_open else None,
        Figures(figures),
        Table("明細", debits, [*columns, Column("不能の理由", "reason", "prose")]),
        cancelling if is_open else None,
        lead=f"{wording.day(found.date)}・{STATES[found.status].label}",
        links=[sending] * (is_open and visit.may_write),
    )


def file(visit: Visit) -> Response:
    found = _found(visit)
    content, name = visit.ledger.bank.debit_file(found.request), f"{found.date}_{found.request}"
    if found.method == "credit_card":
        return download(f"カード請求_{name}.csv", CSV, [content])
    return download(f"口座振替_{name}.txt", "application/octet-stream", [content])


def cancel(visit: Visit) -> Response:
    found = _found(visit)
    confirm(
        visit,
        f"依頼 No.{found.request} を取り消しますか",
        text="同じ請求が、次の依頼に含まれます。先方で処理される依頼を取り消すと、二重に引き落とされます。",
        button="取り消す",
    )
    visit.ledger.bank.cancel_request(found.request, reason=visit.asked("reason"))
    return visit.done("依頼を取り消しました。")
