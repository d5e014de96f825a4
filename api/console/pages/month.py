"""The month's work: where each step stands, and what to do next."""

from collections.abc import Callable

from starlette.responses import Response

from api.console import errands, wording
from api.console.blocks import Figure, Figures, Link, Note, warned
from api.console.guard import explained
from api.console.pages import arrears, closing, invoices, requests, review, transfers
from api.console.steps import State, Step
from api.console.surveys import NotReadyError
from api.console.templating import url
from api.console.visit import Visit
from kenshin import KenshinError
from kenshin.arguments import today
from kenshin.results.runs import Preview
from tariffs.dates import add_months, month_of

MOST_PREVIEWED_UNASKED = 5000  # More pending contracts are calculated only on the review's page.
Finding = tuple[State, str]


def page(visit: Visit) -> Response:
    status = visit.status
    if not status.contracts:
        setting_up = [Link("初期設定へ", "/setup", primary=True)] * visit.may_write
        note = Note(
            "まだ契約がありません。",
            ["初期設定を済ませると、毎月の手順がここに並びます。"],
            links=setting_up,
        )
        return visit.report("今月の仕事", note)
    latest = status.latest_month or month_of(today())
    totals = visit.ledger.month_totals(visit.month("month", latest))
    named = wording.month(totals.month)
    earlier, later = add_months(totals.month, -1), add_months(totals.month, 1)
    links = [Link(f"← {int(earlier[5:])}月分", url("/", month=earlier))]
    links += [Link(f"{int(later[5:])}月分 →", url("/", month=later))] * (later <= latest)
    figures = [
        Figure(f"{named}分の請求額（税込）", totals.total, "円"),
        Figure("請求済み", totals.bills),
    ]
    figures += [Figure("使用量", totals.kwh, "kWh"), Figure("発行した訂正", totals.revisions)]
    steps = _STEPS if visit.may("reader") else _STEPS[-2:]  # Accounting's part is the books.
    working = errands.under_way(visit)
    return visit.report(
        "今月の仕事",
        Note("実行中の処理があります。", links=working) if working else None,
        warned(status.warnings) if visit.may("reader") else None,
        Figures(figures) if status.bills else None,
        lead=f"{wording.day(today())} 現在・契約 {status.contracts:,}件",
        links=links if status.bills else (),
        template="month",
        steps=_in_turn([_step(visit, *each) for each in steps]),
    )


def _in_turn(steps: list[Step]) -> list[Step]:
    """A step done for the last round is not done for this one, while the one it follows is not."""
    open_steps = {step.title for step in steps if step.wants_work}
    return [
        step._replace(state="waiting", text=f"{before}の後に行います。")
        if step.state == "done" and (before := _FOLLOWS.get(step.title)) in open_steps
        else step
        for step in steps
    ]


def _step(visit: Visit, title: str, find: Callable[[Visit], Finding], *links: Link) -> Step:
    """One that is slow or cannot be told does not keep the others from showing."""
    try:
        return Step(title, *find(visit), links)
    except NotReadyError:
        return Step(title, "counting", "最新の状況を集計しています。", links)
    except KenshinError as error:
        return Step(title, "attention", explained(error).message, links)


def _counts(**counts: int) -> str:
    return "、".join(f"{what} {count:,}件" for what, count in counts.items() if count)


def _preview(visit: Visit) -> Preview | None:
    if visit.status.pending > MOST_PREVIEWED_UNASKED:
        return None
    return review.previewed(visit, today())


def _files(visit: Visit) -> Finding:
    status, preview = visit.status, _preview(visit)
    missing = len((preview or status).missing)
    if lacking := _counts(予定日を過ぎた検針=status.overdue_readings, 未登録の単価=missing):
        return "to do", f"{lacking}があります。"
    if not (status.bills or preview is None or preview.issued or preview.flags or preview.held):
        return "to do", "検針のファイルと、燃料費調整などの単価を取り込みます。"
    return "done", "遅れている検針も、足りない単価もありません。"


def _review(visit: Visit) -> Finding:
    if (preview := _preview(visit)) is None:
        return "to do", f"{visit.status.pending:,}件の契約を計算して、内容を確認します。"
    if found := _counts(要確認=len(preview.flags)) or _counts(保留=len(preview.held)):
        return "attention", f"{found}があります。ほかの契約は、先に請求できます。"
    if not (visit.status.bills or preview.issued):
        return "waiting", "検針を取り込むと、請求の内容を確認できます。"
    return "done", "要確認の請求も、保留もありません。"


def _run(visit: Visit) -> Finding:
    if (preview := _preview(visit)) is None:
        return "to do", "確認の後に確定します。"
    if found := _counts(
        新しい請求=preview.issued, 訂正=preview.corrected, 仕訳=len(preview.entries)
    ):
        return "to do", f"{found}を発行できます。"
    if not visit.status.bills:
        return "waiting", "発行できる請求はまだありません。"
    return "done", "発行を待っている請求はありません。"


def _invoices(visit: Visit) -> Finding:
    if not visit.status.bills:
        return "waiting", "請求処理の後に出力します。"
    if waiting := sum(map(len, invoices.not_yet_taken(visit))):
        return "to do", f"まだ出力していない請求書が {waiting:,}件あります。"
    return "done", "発行した請求書は、すべて出力しました。"


def _requests(visit: Visit) -> Finding:
    if not visit.status.bills:
        return "waiting", "請求処理の後に依頼します。"
    if found := _counts(**requests.to_be_asked(visit)):
        return "to do", f"{found}を、まだ依頼していません。"
    if not visit.ledger.published("collection_account"):
        return "optional", "口座振替を使うときは、「設定」で収納口座を登録してください。"
    return "done", "依頼を待っている請求はありません。"


def _receipts(visit: Visit) -> Finding:
    if waiting := len(transfers.listed(visit)[1]):
        return "attention", f"入金先が未確定の振込が {waiting:,}件あります。"
    if any(each.status == "unmatched" for each in visit.ledger.bank.store_payments()):
        return "attention", "契約のわからないコンビニ収納があります。"
    if unanswered := requests.unanswered(visit):
        first = min(each.date for each in unanswered)
        text = f"{wording.day(first)} の依頼の結果を、まだ取り込んでいません。"
        return "to do" if first < today() else "waiting", text
    if not visit.status.bills:
        return "waiting", "振替の結果と入金明細が届いたら、取り込みます。"
    total = arrears.ageing(visit).total
    if total.balance > 0 or total.overdue:
        owed = f"売掛金の残高は {wording.figure(total.balance)}円（お預かりを差引き）です。"
        return "waiting", f"{owed}入金明細が届いたら、取り込みます。"
    return "done", "未入金はありません。"


def _notices(visit: Visit) -> Finding:
    if not visit.status.bills:
        return "waiting", "支払期限を過ぎた請求があると、お知らせします。"
    ageing = arrears.ageing(visit)
    overdue = f"延滞は {ageing.overdue_contracts:,}件、{ageing.total.overdue:,}円です。"
    if due := len(arrears.notices_due(visit, today())):
        return "to do", f"送る時期が来た通知が {due:,}件あります。{overdue}"
    return (
        "done",
        f"送る通知はありません。{overdue}" if ageing.overdue_contracts else "延滞はありません。",
    )


def _close(visit: Visit) -> Finding:
    month = closing.month_in_hand(visit)
    trial = closing.trial_balance(visit, month)
    if trial.closed_through and month <= trial.closed_through:
        return "done", f"{wording.month(trial.closed_through)}まで締めました。"
    if not (trial.accounts and visit.status.bills) or month >= month_of(today()):
        return "waiting", "月が終わったら、帳簿を締めます。"
    return "to do", f"{wording.month(month)}をまだ締めていません。"


def _exports(visit: Visit) -> Finding:
    closed = visit.ledger.books.settings().closed_through
    if closed is None:
        return "waiting", "締めた後に、仕訳を会計ソフトに渡します。"
    month = min(closed, closing.month_in_hand(visit))
    if taken := visit.ledger.access.handovers.of("journal").get(month):
        when = wording.moment(taken.taken_at)
        return (
            "done",
            f"{wording.month(month)}の仕訳は、{when} に {taken.taken_by} さんが出力しました。",
        )
    return "to do", f"{wording.month(month)}の仕訳を、まだ出力していません。"


_FOLLOWS = {"請求書の出力": "請求処理", "振替・カードの依頼": "請求処理", "仕訳の出力": "締め"}
_STEPS = (
    ("ファイルの取込", _files, Link("取り込む", "/record"), Link("未着の検針", "/awaited")),
    ("内容の確認", _review, Link("確認する", "/run")),
    ("請求処理", _run, Link("請求処理へ", "/run")),
    ("請求書の出力", _invoices, Link("出力する", "/invoices")),
    ("振替・カードの依頼", _requests, Link("依頼へ", "/requests")),
    ("入金", _receipts, Link("取り込む", "/record"), Link("振込の確認", "/transfers")),
    ("督促", _notices, Link("督促へ", "/notices"), Link("延滞の一覧", "/overdue")),
    ("締め", _close, Link("締めへ", "/close"), Link("未検針売上", "/unbilled")),
    ("仕訳の出力", _exports, Link("出力する", "/journal"), Link("報告の数字", "/returns")),
)
