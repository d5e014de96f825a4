"""Who is overdue, the notices that go to them (督促), and what was said on the telephone."""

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
    Table,
    Tag,
    hidden,
    warned,
)
from api.console.confirming import confirm, refuse_if_changed
from api.console.pages.requests import left_out_table
from api.console.sessions import Notice
from api.console.templating import url
from api.console.visit import Visit
from api.downloads import download
from kenshin.arguments import today
from kenshin.results.arrears import Notices, NoticeView, OverdueView
from kenshin.results.books import Ageing

_KINDS = {"reminder": Tag("督促状", "warn"), "termination": Tag("解除予告通知", "bad")}
_CONTRACT = Column("契約", "contract", "contract")
_NOTICE = [
    _CONTRACT,
    Column("種類", lambda each: _KINDS[each.kind]),
    Column("未払額", "yen", "yen"),
    Column("解除予定日", "end_date", "day"),
]


def ageing(visit: Visit) -> Ageing:
    books = visit.ledger.books
    return visit.survey("ageing", lambda _: books.ageing(today()))


def overdue(visit: Visit) -> Response:
    arrears, aged = visit.ledger.arrears, ageing(visit)
    ages = {"1〜30日": aged.total.days_1_30, "31〜60日": aged.total.days_31_60}
    ages |= {"61〜90日": aged.total.days_61_90, "91日以上": aged.total.days_over_90}
    columns = [
        _CONTRACT,
        Column("電話番号", "phone", "code"),
        Column("支払期限", "oldest_due_date", "day"),
    ]
    columns += [Column("超過日数", "days_overdue", "number"), Column("延滞額", "overdue", "yen")]
    return visit.report(
        "延滞",
        Figures([Figure(f"{age}の延滞", yen, "円") for age, yen in ages.items()]),
        Table(
            "支払期限を過ぎた契約",
            visit.survey("overdue", lambda _: arrears.overdue()),
            [*columns, Column("これまでの対応", _so_far, "prose")],
            empty="延滞はありません",
            text="お電話の内容は、契約のページの「対応記録」に残せます。",
        ),
    )


def _so_far(account: OverdueView) -> list[str]:
    notice, note = account.last_notice, account.last_note
    done = [account.stopped.ja] if account.stopped else []
    done += [f"{notice.date} {_KINDS[notice.kind].label}"] if notice else []
    return done + ([f"{note.date} {note.note or ''}"] if note else [])


def _due(visit: Visit, date: dt.date) -> tuple[int, Notices]:
    ledger = visit.ledger
    return visit.survey(
        ("notices", date), lambda _: (ledger.position, ledger.arrears.notices(date, dry_run=True))
    )


def notices_due(visit: Visit, date: dt.date) -> list[NoticeView]:
    return _due(visit, date)[1].items


def notices(visit: Visit) -> Response:
    def letters(notice: NoticeView) -> Link:
        return Link("PDF", url("/notices/file", date=notice.date, contract=notice.contract))

    date, arrears = visit.day("date", today()), visit.ledger.arrears
    position, due = _due(visit, date)
    sent = visit.survey("notices sent", lambda _: arrears.sent())
    text = f"{wording.day(date)} 付けで {len(due.items):,}通を作成し、送った通知として記録します。"
    sending = Form(
        {"send": "通知を作成"},
        [hidden("date", date), hidden("seen_at", position)],
        "通知の作成",
        text,
    )
    printing = Link("この日の通知をダウンロード", url("/notices/file", date=date), primary=True)
    return visit.report(
        "督促",
        Form({"show": "対象を表示"}, [Ask("date", "通知の日付", wording.day(date))]),
        warned(due.warnings),
        sending if due.items else None,
        Table("送る時期が来た通知", due.items, _NOTICE, empty="送る通知はありません"),
        left_out_table(due.left_out),
        Table(
            "送った通知",
            sent[::-1],
            [Column("日付", "date", "day"), *_NOTICE, Column("文面", letters, "link")],
            empty=None,
            form=Form({"withdraw": "選んだ通知を取り消す"}, [Ask("reason", "取り消す理由")]),
            key=lambda each: f"{each.date} {each.contract}",
        ),
        lead="入金、コンビニの速報、訂正待ち、回収の一時停止がある契約には送りません。",
        links=[printing] * any(each.date == date for each in sent),
    )


def send(visit: Visit) -> Response:
    ledger, date, seen_at = visit.ledger, visit.day("date"), visit.number("seen_at")

    def work(_: object) -> Notices:
        refuse_if_changed(ledger, seen_at)
        return ledger.arrears.notices(date)

    def show(visit: Visit, made: Notices) -> Response:
        text = f"{len(made.items):,}通の通知を記録しました。ダウンロードして郵送してください。"
        return visit.done(text, url("/notices", date=date))

    return errands.start(
        visit, "通知の作成", work, show, lane="import", once=("notices", date, seen_at)
    )


def letters(visit: Visit) -> Response:
    date = visit.day("date")
    content = visit.ledger.arrears.letters(date, visit.asked("contract") or None)
    return download(f"督促_{date}.pdf", "application/pdf", [content])


def withdraw(visit: Visit) -> Response:
    confirm(
        visit,
        f"{len(visit.chosen)}通の通知を取り消しますか",
        text="送らなかった通知だけを取り消してください。未払いが続けば、もう一度送る対象になります。",
        button="取り消す",
    )
    for date, _, contract in (each.partition(" ") for each in visit.chosen):
        visit.ledger.arrears.withdraw(contract, date, reason=visit.asked("reason"))
    return visit.done("通知を取り消しました。")


def on_contract(visit: Visit, contract: str) -> list[Block | None]:
    """The part of a contract's page for chasing it."""
    arrears = visit.ledger.arrears
    columns = [Column("日付", "date", "day"), Column("内容", "note")]
    columns += [Column("入金約束日", "promised_date", "day"), Column("担当者", "by")]
    noting = [Ask("text", "内容"), Ask("promised", "入金約束日", optional=True)]
    pauses = arrears.pauses(contract).items
    if any(each.date <= today() <= (each.until or today()) for each in pauses):
        pausing = Form({"resume": "回収を再開する"}, title="回収を一時停止しています")
    else:
        until = Ask("until", "停止の最終日", hint="空欄なら、再開するまで止めます。", optional=True)
        text = "口座振替、カードの請求、督促を、今日から止めます。"
        pausing = Form({"pause": "停止する"}, [until], "回収を一時停止する", text, folded=True)
    payers = visit.ledger.bank.payers(contract)
    names = "、".join(each.payer for each in payers)
    return [
        Table("対応記録", arrears.notes(contract)[::-1], columns, empty=None),
        Form({"note": "記録する"}, noting, "対応記録を残す", folded=True),
        pausing,
        Form(
            {"forget_payers": "忘れる"},
            [Ask("reason", "理由")],
            "覚えている振込名義",
            f"{names} からの振込を、自動でこの契約の入金にします。",
            folded=True,
        )
        if payers
        else None,
    ]


def _day_if_any(visit: Visit, name: str) -> dt.date | None:
    return visit.day(name) if visit.asked(name).strip() else None


def note(visit: Visit) -> Response:
    promised = _day_if_any(visit, "promised")
    visit.ledger.arrears.note(visit.asked("id"), visit.asked("text"), promised_date=promised)
    return visit.done("対応記録を残しました。")


def pause(visit: Visit) -> Response:
    until, reason = (
        _day_if_any(visit, "until"),
        f"画面から停止（記録 No.{visit.ledger.position} の後）",
    )
    paused = visit.ledger.arrears.pause(visit.asked("id"), until=until, reason=reason)
    return visit.done(
        Notice("回収を一時停止しました。", tuple(each.ja for each in paused.warnings))
    )


def resume(visit: Visit) -> Response:
    visit.ledger.arrears.resume(visit.asked("id"))
    return visit.done("回収を再開しました。")


def forget_payers(visit: Visit) -> Response:
    visit.ledger.bank.forget_payers(visit.asked("id"), reason=visit.asked("reason"))
    return visit.done("振込名義を忘れました。")
