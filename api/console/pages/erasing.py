"""Erasing a former customer's personal details."""

from starlette.responses import Response

from api.console import errands, wording
from api.console.blocks import Ask, Column, Form, Link, Note, Pairs, Table, warned
from api.console.confirming import confirm
from api.console.templating import url
from api.console.visit import Visit
from kenshin.results.privacy import Erasure

_PLACES = {"reason": "理由", "file": "ファイル名", "data": "記録の内容"}
_EXTENTS = {"contact": "口座と連絡先", "everything": "名前・住所を含むすべて"}


def page(visit: Visit) -> Response:
    ledger = visit.ledger
    columns = [Column("契約", "contract", "contract"), Column("終了日", "end_date", "day")]
    columns += [Column("消去できるもの", lambda each: _EXTENTS[each.extent])]
    columns += [Column("名前・住所の保存期限", "names_kept_until", "day")]
    columns += [
        Column("操作", lambda each: Link("消去へ", url("/erase", id=each.contract)), "link")
    ]
    asks = [
        Ask("contract", "契約番号", visit.asked("id")),
        Ask("reason", "理由", hint="お名前は書かないでください。"),
    ]
    asks.append(
        Ask("before_retention", "請求書の保存期間中でも、名前と住所まで消去する", kind="flag")
    )
    text = "終了した契約で、未払いもお預かりもないものが対象です。請求の金額と仕訳は残ります。"
    return visit.report(
        "個人情報の消去",
        Form({"erase": "内容を確認"}, asks, "消去する契約", text),
        Table(
            "消去できる契約",
            visit.survey("due for erasure", lambda _: ledger.due_for_erasure()),
            columns,
        ),
    )


def erase(visit: Visit) -> Response:
    ledger, desk = visit.ledger, visit.desk
    found = ledger.contract(visit.asked("contract").strip())
    reason, everything = visit.asked("reason"), bool(visit.asked("before_retention"))
    extent = (
        _EXTENTS["everything"]
        if everything
        else "口座と連絡先。保存期間を過ぎていれば、名前と住所も"
    )
    told = {"契約番号": found.contract, "契約名義": found.name, "住所": found.address}
    confirm(
        visit,
        f"契約 {found.contract} の個人情報を消去しますか",
        Pairs("消去するお客さま", told | {"消去するもの": extent, "理由": reason}),
        text="消去した情報は元に戻せません。バックアップと、出力済みのファイルには残ります。",
        button="消去する",
    )

    def work(_: object) -> Erasure:
        erasure = ledger.erase(found.contract, reason=reason, before_retention=everything)
        desk.forget_customers()
        return erasure

    return errands.start(visit, "個人情報の消去", work, _erased, lane="care")


def _erased(visit: Visit, erasure: Erasure) -> Response:
    until = erasure.names_kept_until
    kept = [f"名前と住所は、{wording.day(until)} まで保存します。"] if until else []
    columns = [Column("記録 No.", "position", "number")]
    columns += [
        Column("種類", lambda each: wording.type_title(each.type)),
        Column("場所", lambda each: _PLACES[each.where]),
    ]
    return visit.report(
        "個人情報を消去しました",
        Note(f"{_EXTENTS[erasure.extent]}を消去しました。", kept * (erasure.extent == "contact")),
        warned(erasure.warnings),
        Table(
            "消去できない文字",
            erasure.stays,
            columns,
            empty=None,
            text="訂正理由などは、改ざんを防ぐ仕組みに含まれるため残ります。"
            "「個人情報」は、同じ住所や名義などを持つ、ほかの契約のものです。",
        ),
    )
