"""What keeps a contract from being billed: holds, missing indices and late readings."""

from collections.abc import Sequence

from starlette.responses import Response

from api.console.blocks import Column, Link, Table
from api.console.forms import FORMS
from api.console.templating import url
from api.console.visit import Visit
from kenshin.results.runs import HeldContract, MissingIndex


def missing_table(visit: Visit, missing: Sequence[MissingIndex]) -> Table:
    def form(index: MissingIndex) -> Link:
        return Link(
            "入力する",
            url(f"/record/{index.type}", **index.key) if index.type in FORMS else "/record",
        )

    columns = [Column("単価・指標", "what", "prose"), Column("保留の件数", "contracts", "number")]
    columns += [Column("操作", form, "link")] * visit.may_write
    return Table("未登録の単価・指標", missing, columns, empty=None)


def held_table(held: Sequence[HeldContract], *, empty: str | None = None) -> Table:
    columns = [
        Column("契約", "contract", "contract"),
        Column("保留の開始", "from_date", "day"),
        Column("理由と対処", "reason", "prose"),
    ]
    text = "原因が解消すると、次の請求処理で発行されます。ほかの契約の請求は止まりません。"
    return Table("保留中の契約", held, columns, empty=empty, text=text)


def held(visit: Visit) -> Response:
    status = visit.status
    return visit.report(
        "保留",
        missing_table(visit, status.missing),
        held_table(status.held, empty="保留はありません"),
        lead="前回の請求処理で、請求できなかった契約です。",
    )


def awaited(visit: Visit) -> Response:
    status = visit.status
    columns = [Column("契約", "contract", "contract"), Column("検針の予定日", "due_date", "day")]
    if visit.may_write:
        columns.append(Column("操作", lambda each: _reading_form(each.contract), "link"))
    cut = status.overdue_readings > len(status.awaited)
    return visit.report(
        "検針の未着",
        Table(
            "予定日を過ぎた検針",
            status.awaited,
            columns,
            empty="遅れている検針はありません",
            text=f"全部で {status.overdue_readings:,}件のうち、予定日の古いものです。" * cut,
        ),
    )


def _reading_form(contract: str) -> Link:
    return Link("検針を入力", url("/record/reading", contract=contract))
