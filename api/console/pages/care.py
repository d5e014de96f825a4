"""Checking the ledger, mending its read models, and copying it."""

from starlette.responses import Response

from api.background import Job
from api.console import errands
from api.console.blocks import Ask, Column, Figure, Figures, Form, Note, Pairs, Table
from api.console.visit import Visit
from kenshin.arguments import today
from kenshin.results.checks import Head, Verification


def page(visit: Visit) -> Response:
    passed = list(reversed(visit.ledger.access.handovers.of("verification").values()))
    head = Ask(
        "head",
        "以前に控えたハッシュ",
        hint="その時点までの記録が変わっていないことも確かめます。",
        optional=True,
    )
    recent = Ask("recent", "前回の点検より後の記録だけを調べる", kind="flag")
    columns = [Column("日時", "taken_at", "moment"), Column("担当者", "taken_by")]
    return visit.report(
        "台帳の点検",
        Form(
            {"verify": "点検する"},
            [head, *[recent] * bool(passed)],
            "点検",
            "記録が書き換えられていないことを確かめ、すべての請求を計算し直して照合します。",
        ),
        Table("問題のなかった点検", passed, [*columns, Column("ハッシュ", "subject")], empty=None),
        Form(
            {"rebuild": "作り直す"},
            title="集計表を作り直す",
            text="点検で集計表の食い違いが見つかったときに使います。記録と請求書は変わりません。",
            folded=True,
        ),
    )


def verify(visit: Visit) -> Response:
    ledger, head = visit.ledger, visit.asked("head").strip() or None
    passed = ledger.access.handovers.of("verification") if visit.asked("recent") else {}
    since = next(reversed(passed), None)

    def work(job: Job[Verification]) -> Verification:
        found = ledger.verify(head=head, since=since, workers=None, progress=job.progress)
        if found.ok:
            ledger.access.handovers.note("verification", found.head, by=ledger.actor)
        return found

    return errands.start(visit, "点検", work, _verified, lane="care")


def _verified(visit: Visit, found: Verification) -> Response:
    columns = [Column("記録 No.", "position", "number"), Column("内容", "message", "prose")]
    keep = "ハッシュを台帳の外（月次の報告など）に控えると、後の書き換えを見つけられます。"
    return visit.report(
        "点検の結果",
        Note("問題はありませんでした。", [keep])
        if found.ok
        else Note("問題が見つかりました。管理者にお知らせください。", tone="bad"),
        Figures([Figure("記録", found.position), Figure("計算し直した請求", found.bills)]),
        Table("問題", found.faults, columns, empty=None),
        Table("計算規則の更新による差", found.differences, columns, empty=None),
        Pairs("控え", {"ハッシュ": found.head}) if found.ok else None,
    )


def rebuild(visit: Visit) -> Response:
    ledger = visit.ledger

    def show(visit: Visit, _: object) -> Response:
        visit.desk.surveys.forget()
        return visit.done("集計表を作り直しました。", "/care")

    return errands.start(
        visit,
        "集計表の作り直し",
        lambda job: ledger.rebuild(progress=job.progress),
        show,
        lane="care",
    )


def backup(visit: Visit) -> Response:
    text = "台帳の全体を1つのファイルに写します。お客さまの口座番号も含むため、安全な場所に保管してください。"
    return visit.report(
        "バックアップ", Form({"copy": "バックアップを作成"}, title="台帳の写し", text=text)
    )


def copy(visit: Visit) -> Response:
    ledger, name = visit.ledger, f"kenshin-{today()}.db"

    def work(job: Job[Head]) -> Head:
        head = ledger.copy(job.folder / name, progress=job.progress)
        (job.folder / name).rename(errands.offered(job, name))
        return head

    def show(visit: Visit, head: Head) -> Response:
        note = Note(f"記録 No.{head.position} までの写しです。", links=errands.downloads(visit))
        return visit.report(
            "バックアップを作成しました", note, Pairs("控え", {"ハッシュ": head.head})
        )

    return errands.start(visit, "バックアップ", work, show, lane="care")
