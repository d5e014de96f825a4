"""Every address of the console: who may open it, its place in the menu, and its forms' actions."""

from importlib.resources import files

from starlette.responses import Response

from api.console import errands
from api.console.desk import RANKS, OpenTo
from api.console.pages import (
    arrears,
    bills,
    care,
    closing,
    contracts,
    erasing,
    headers,
    holds,
    indices,
    invoices,
    journal,
    month,
    people,
    recording,
    refunds,
    requests,
    returns,
    review,
    running,
    setting_up,
    signing_in,
    tariffs,
    transfers,
    uploads,
)
from api.console.visit import Page, Route


def route(
    path: str,
    open_to: OpenTo,
    page: Page | None,
    tab: str = "",
    *,
    acting_takes: OpenTo | None = None,
    **actions: Page,
) -> Route:
    """An action takes an operator at least, unless `acting_takes` says otherwise."""
    least: OpenTo = open_to if RANKS[open_to] > RANKS["operator"] else "operator"
    return Route(path, open_to, page, actions, acting_takes or least, tab)


def _asset(name: str, media_type: str) -> Page:
    content = (files("api.console") / "static" / name).read_bytes()
    return lambda _: Response(content, media_type=media_type)


# fmt: off
SECTIONS: dict[str, list[Route]] = {
    "": [
        route("/console.css", "anyone", _asset("console.css", "text/css")),
        route("/icon.svg", "anyone", _asset("icon.svg", "image/svg+xml")),
        route("/welcome", "anyone", signing_in.welcome, acting_takes="anyone",
              make=signing_in.make_first_administrator),
        route("/sign-in", "anyone", signing_in.form, acting_takes="anyone", sign_in=signing_in.sign_in),
        route("/sign-out", "accounting", None, acting_takes="accounting", sign_out=signing_in.sign_out),
        route("/work/{job}", "accounting", errands.page),
        route("/work/{job}/file", "accounting", errands.file),
    ],
    "今月の仕事": [
        route("/", "accounting", month.page, "今月の仕事"),
    ],
    "契約": [
        route("/contracts", "reader", contracts.search, "契約"),
        route("/contract", "reader", contracts.contract, note=arrears.note, pause=arrears.pause,
              resume=arrears.resume, forget_payers=arrears.forget_payers),
        route("/contract/history", "reader", contracts.history),
        route("/contract/plans", "reader", contracts.plans),
        route("/bills/{bill}", "reader", bills.bill),
        route("/bills/{bill}/pdf", "reader", bills.pdf),
        route("/bills/{bill}/half-hours", "reader", bills.half_hours),
        route("/dispute", "reader", bills.dispute),
    ],
    "入力・取込": [
        route("/record", "operator", uploads.form, "入力・取込", upload=uploads.upload,
              name_headers=uploads.name_headers),
        route("/record/{topic}", "operator", recording.form, record=recording.record),
        route("/template", "operator", uploads.sheet_to_fill_in),
    ],
    "請求": [
        route("/run", "operator", review.page, "確認と請求処理", run=running.run, accept=review.accept),
        route("/invoices", "reader", invoices.page, "請求書", export=invoices.export, pass_over=invoices.pass_over),
        route("/held", "reader", holds.held, "保留"),
        route("/awaited", "reader", holds.awaited, "検針の未着"),
        route("/acceptances", "reader", review.acceptances, "確認の記録"),
    ],
    "入金": [
        route("/requests", "reader", requests.page, "振替・カードの依頼", ask=requests.ask),
        route("/request", "reader", requests.one, cancel=requests.cancel),
        route("/request/file", "operator", requests.file),
        route("/transfers", "reader", transfers.waiting, "振込の確認", confirm=transfers.confirm,
              confirm_all=transfers.confirm_all),
        route("/transfer", "reader", transfers.one, assign=transfers.assign, split=transfers.split,
              dismiss=transfers.dismiss, reopen=transfers.reopen),
        route("/stores", "reader", transfers.at_stores, "コンビニ収納", assign=transfers.assign_at_store),
        route("/refunds", "reader", refunds.page, "返金", ask=refunds.ask),
        route("/refund", "reader", refunds.one, cancel=refunds.cancel),
        route("/refund/file", "operator", refunds.file),
        route("/overdue", "reader", arrears.overdue, "延滞"),
        route("/notices", "reader", arrears.notices, "督促", send=arrears.send, withdraw=arrears.withdraw),
        route("/notices/file", "reader", arrears.letters),
    ],
    "締め": [
        route("/close", "accounting", closing.page, "照合と締め", close=closing.close),
        route("/unbilled", "accounting", returns.unbilled, "未検針売上", accrue=returns.accrue,
              withdraw=returns.withdraw),
        route("/journal", "accounting", journal.page, "仕訳の出力", acting_takes="accounting",
              export=journal.export),
        route("/returns", "accounting", returns.returns, "取引報・賦課金・値引き"),
        route("/returns/file", "accounting", returns.returns_sheet),
        route("/care", "operator", care.page, "台帳の点検", verify=care.verify, rebuild=care.rebuild),
        route("/backup", "administrator", care.backup, "バックアップ", copy=care.copy),
    ],
    "料金": [
        route("/tariffs", "reader", tariffs.page, "料金表"),
        route("/tariff", "reader", tariffs.one),
        route("/tariff/edit", "operator", tariffs.editor, check=tariffs.check_tariff),
        route("/indices", "reader", indices.page, "単価・指標"),
    ],
    "設定": [
        route("/setup", "operator", setting_up.page, "初期設定"),
        route("/headers", "operator", headers.page, "見出しの読み替え", forget=headers.forget),
        route("/erase", "operator", erasing.page, "個人情報の消去", erase=erasing.erase),
        route("/people", "administrator", people.everyone, "利用者", add=people.add, checked=people.checked),
        route("/person", "administrator", people.person,
              role=people.set_role, password=people.reset_password, remove=people.remove),
        route("/tokens", "administrator", people.tokens, "トークン",
              create=people.create_token, revoke=people.revoke_tokens),
        route("/password", "accounting", people.own_password, "パスワード", acting_takes="accounting",
              change=people.change_own_password),
    ],
}
# fmt: on
