"""The run that a clerk confirms, after the review."""

from starlette.responses import Response

from api.background import Job
from api.console import errands, wording
from api.console.blocks import (
    Figure,
    Figures,
    Link,
    Note,
    warned,
)
from api.console.pages.holds import held_table, missing_table
from api.console.sessions import Notice
from api.console.templating import url
from api.console.visit import Visit
from kenshin import ConflictError
from kenshin.arguments import checked
from kenshin.results.runs import RunResult
from tariffs.fields import Count

_CHANGED = (
    "確認の後に台帳が更新されたため、確定を取りやめました。"
    "最新の記録で計算し直したので、もう一度確認して確定してください。"
)


def run(visit: Visit) -> Response:
    ledger, date, holding = visit.ledger, visit.day("date"), not visit.asked("issue_flagged")
    position = checked("previewed_at", Count, visit.asked("previewed_at"))

    def work(job: Job[RunResult | None]) -> RunResult | None:
        try:
            return ledger.run(
                date,
                workers=None,
                hold_flagged=holding,
                previewed_at=position,
                progress=job.progress,
            )
        except ConflictError:
            if ledger.position == position:
                raise
            return None

    def show(visit: Visit, result: RunResult | None) -> Response:
        if result:
            return _issued(visit, result)
        again = url("/run", date=date, issue_flagged=None if holding else 1)
        return visit.done(Notice(_CHANGED, tone="warn"), again)

    return errands.start(visit, "請求処理", work, show, lane="run", once=(date, position, holding))


def _issued(visit: Visit, result: RunResult) -> Response:
    figures = [Figure("発行した請求", result.issued), Figure("発行した訂正", result.corrected)]
    any_issued = bool(result.issued or result.corrected)
    return visit.report(
        "請求処理が完了しました",
        Figures([*figures, Figure("保留", len(result.held))]),
        warned(result.warnings),
        None if any_issued else Note("発行した請求書はありません。"),
        missing_table(visit, result.missing),
        held_table(result.held),
        lead=f"請求日 {wording.day(result.date)}",
        links=[
            Link("今月の仕事へ", "/"),
            *[Link("請求書の出力へ", "/invoices", True)] * any_issued,
        ],
    )
