"""The review of what a run would issue, flags first."""

import datetime as dt
from collections.abc import Iterator
from functools import partial

from starlette.responses import Response

from api.console import errands, forms, wording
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
from api.console.pages.holds import held_table, missing_table
from api.console.particulars import summary
from api.console.templating import url
from api.console.visit import Visit
from kenshin.arguments import today
from kenshin.results.review import Acceptance, FlagView
from kenshin.results.runs import CauseTotal, PlannedBill, Preview


def previewed(visit: Visit, date: dt.date, *, hold_flagged: bool = True) -> Preview:
    ledger = visit.ledger
    return visit.survey(
        ("preview", date, hold_flagged),
        lambda job: ledger.preview(
            date, workers=None, hold_flagged=hold_flagged, progress=job.progress
        ),
    )


def page(visit: Visit) -> Response:
    date, holding = visit.day("date", today()), not visit.asked("issue_flagged")
    preview = previewed(visit, date, hold_flagged=holding)
    # Without holding them, the flagged bills are worked out too, and can be listed.
    whole = previewed(visit, date, hold_flagged=False) if preview.flags else preview
    asks = [
        Ask("date", "請求日", wording.day(date)),
        Ask("issue_flagged", "要確認の請求も、確認を待たずに発行する", not holding, kind="flag"),
    ]
    return visit.report(
        "確認と請求処理",
        Form({"show": "計算し直す"}, asks),
        _figures(preview, whole),
        warned(preview.warnings),
        _flags(visit, preview, holding),
        missing_table(visit, preview.missing),
        _unread(visit),
        _issuing(preview, holding),
        held_table(whole.held),
        _entries(whole),
        *_beside_last_month(visit, whole),
        _causes(visit, whole),
        _bills(visit, whole, preview),
        lead="請求日までに検針を終えた分を計算しました。確定するまで、請求書は発行されません。",
    )


def _figures(preview: Preview, whole: Preview) -> Figures:
    return Figures(
        [
            Figure(
                "新しい請求", preview.issued, note=f"合計 {wording.figure(preview.issued_yen)}円"
            ),
            Figure(
                "訂正", preview.corrected, note=f"差額 {wording.signed(preview.corrected_yen)}円"
            ),
            Figure("要確認", len(preview.flags)),
            Figure("保留", len(whole.held)),
        ]
    )


def _flags(visit: Visit, preview: Preview, holding: bool) -> Table:
    columns = [
        Column("契約", "contract", "contract"),
        Column("請求月", "month", "month"),
        Column("気になる点", _doubt, "prose"),
        Column("対象の請求", lambda flag: None if flag.contract else flag.bills, "number"),
        Column("操作", partial(_mending, visit), "link"),
    ]
    asks = [
        hidden("date", preview.date),
        Ask("why", "確認した内容", hint="お名前とともに記録します。"),
    ]
    fate = (
        "確認済みにするまで、発行を待ちます。" if holding else "このまま確定すると、発行されます。"
    )
    return Table(
        "要確認",
        preview.flags,
        columns,
        empty=None,
        text=f"誤りなら元の記録を訂正し、正しければ確認済みにしてください。{fate}",
        form=Form({"accept": "選んだものを確認済みにする"}, asks),
        key=lambda flag: flag.id,
    )


def _doubt(flag: FlagView) -> str:
    """Without the contract and month that it begins with, which have columns of their own."""
    said = wording.prose(flag.message)
    return (
        said.removeprefix(f"{flag.contract} {wording.month(flag.month)}分: ")
        if flag.month
        else said
    )


def _mending(visit: Visit, flag: FlagView) -> Link | None:
    if flag.contract is None:
        return Link("単価を見る", "/indices")
    if flag.check in ("usage", "registers"):
        for each in forms.standing(visit.ledger.timeline(flag.contract)):
            if each.type == "reading" and each.data.get("month", each.data["to"][:7]) == flag.month:
                back = {"review": visit.day("date", today())}
                form = url("/record/reading", contract=flag.contract, amend=each.position, **back)
                return Link("検針を訂正", form)
    return None


def _unread(visit: Visit) -> Note | None:
    """They are neither billed nor held, so nothing else on the page would show them."""
    if not (count := visit.status.overdue_readings):
        return None
    text = f"予定日を過ぎても検針が届いていない契約が、今日の時点で {count:,}件あります。"
    return Note(text, tone="warn", links=[Link("未着の検針", "/awaited")])


def _issuing(preview: Preview, holding: bool) -> Form:
    count = preview.issued + preview.corrected
    text = (
        f"{wording.day(preview.date)} 付けで {count:,}件を発行します。"
        "発行した請求書は消せません。誤りは、訂正の請求書で直します。"
        if count
        else "発行する請求も訂正もありません。確定すると、保留の状況だけを更新します。"
    )
    asks = [hidden("date", preview.date), hidden("previewed_at", preview.position)]
    asks.append(hidden("issue_flagged", "" if holding else "1"))
    return Form({"run": "この内容で確定"}, asks, "請求の確定", text)


def _entries(preview: Preview) -> Table:
    columns = [Column("日付", "date", "day"), Column("契約", "contract", "contract")]
    columns.append(Column("摘要", "description"))
    columns.append(Column("金額", lambda each: sum(line.debit for line in each.lines), "yen"))
    return Table("計算規則の更新で計上する仕訳", preview.entries, columns, empty=None)


def _beside_last_month(visit: Visit, preview: Preview) -> Iterator[Block]:
    month = Column("請求月", "month", "month")
    totals = [month, Column("件数", "bills", "number")]
    totals += [
        Column("使用量(kWh)", "kwh", "number"),
        Column("前月の使用量", lambda each: each.last_kwh or None, "number"),
        Column("請求額", "yen", "yen"),
        Column("前月の請求額", lambda each: each.last_yen or None, "yen"),
    ]
    yield Table(
        "合計の前月比", preview.totals, totals, empty=None, text="前月は、同じ契約の分です。"
    )
    glossary = visit.glossary()
    prices = [Column("料金表", lambda each: glossary.name(each.tariff)), month]
    prices.append(Column("単価", lambda each: f"{each.label}（円/{each.per}）"))
    prices += [Column("今回", "yen", "number"), Column("前月", "last_yen", "number")]
    yield Table("単価の前月比", preview.prices, prices, empty=None)


def _causes(visit: Visit, preview: Preview) -> Table:
    def what(cause: CauseTotal) -> str:
        return summary(cause.event, visit.glossary()) if cause.event else "計算規則の更新"

    columns = [
        Column("原因", what),
        Column("契約", lambda cause: cause.event and cause.event.contract, "contract"),
        Column("請求の件数", "bills", "number"),
        Column("差額", "yen", "change"),
    ]
    links = [
        Link("少額の差額は翌月精算にする", "/record/next_month_settlement"),
        Link("請求書にお知らせを載せる", "/record/invoice_message"),
    ]
    return Table("訂正の原因", preview.causes, columns, empty=None, links=links)


def _bills(visit: Visit, whole: Preview, preview: Preview) -> Table:
    """Flags first, and then those that wait behind one."""
    issuing = {(bill.contract, bill.month) for bill in (*preview.corrections, *preview.bills)}
    open_flags = {flag.id for flag in whole.flags}

    def urgency(bill: PlannedBill) -> int:
        return 0 if open_flags & {*bill.flags} else 1 + ((bill.contract, bill.month) in issuing)

    def kind(bill: PlannedBill) -> Tag:
        if urgency(bill) < 2:
            return Tag("確認待ち", "warn") if urgency(bill) else Tag("要確認", "bad")
        return Tag("訂正", "warn") if bill.revision > 1 else Tag("新規")

    glossary = visit.glossary()
    columns = [
        Column("区分", kind),
        Column("契約", "contract", "contract"),
        Column("請求月", "month", "month"),
        Column("料金プラン", lambda bill: bill.plan and glossary.name(bill.plan)),
        Column("使用量(kWh)", "kwh", "number"),
        Column("前月の使用量", "last_kwh", "number"),
        Column("請求額", "total", "yen"),
        Column("前月の請求額", "last_total", "yen"),
        Column("訂正の差額", lambda bill: bill.change if bill.revision > 1 else None, "change"),
    ]
    bills = sorted([*whole.corrections, *whole.bills], key=urgency)
    return Table("請求の一覧", bills, columns, empty=None)


def accept(visit: Visit) -> Response:
    """In the background, since the flags are worked out again before they are accepted."""
    review, chosen, back = visit.ledger.review, visit.chosen, visit.here()
    why, date = visit.asked("why"), visit.day("date")

    def show(visit: Visit, accepted: list[Acceptance]) -> Response:
        return visit.done(f"{len(accepted):,}件を確認済みにしました。", back)

    return errands.start(
        visit, "確認の記録", lambda _: review.accept(chosen, why=why, date=date), show, lane="run"
    )


def acceptances(visit: Visit) -> Response:
    columns = [
        Column("確認日時", lambda each: dt.datetime.fromisoformat(each.at), "moment"),
        Column("担当者", "by"),
        Column("契約", "contract", "contract"),
        Column("気になった点", "message", "prose"),
        Column("確認した内容", "why"),
    ]
    found = sorted(visit.ledger.review.acceptances(), key=lambda each: each.at, reverse=True)
    return visit.report(
        "確認の記録", Table("確認済みにしたもの", found, columns, empty="まだありません")
    )
