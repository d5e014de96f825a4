"""Setting up, and moving from another system: what is on record, and what is still wanted."""

from typing import NamedTuple

from starlette.responses import Response

from api.console import forms, wording
from api.console.blocks import Link
from api.console.particulars import summary
from api.console.steps import State, Step
from api.console.templating import url
from api.console.visit import Visit
from domain.market import tariff_id
from kenshin.formats.facts.tariff_file import packaged_files


class Setting(NamedTuple):
    topic: str
    purpose: str
    required: bool = False


_ELSEWHERE = ("month_closed", "header_named", "usage_accrued")  # These have pages of their own.
_SETTINGS = (
    Setting("issuer", "請求書に載せる事業者名と登録番号です。", required=True),
    Setting("collection_account", "口座振替を使うときに登録します。"),
    Setting("debit_schedule", "登録すると、請求書に振替日を印字します。"),
    Setting("collection_agent", "コンビニ払いを使うときに登録します。"),
    Setting(
        "notice_schedule", "督促までの日数を、標準（期限の10日後）から変えるときに登録します。"
    ),
    Setting("wheeling_reference", "登録すると、請求書に託送料金相当額を参考として載せます。"),
    Setting("invoice_message", "請求書に載せる、お客さまへのお知らせです。"),
    Setting("next_month_settlement", "少額の訂正を、次の請求書で精算するときに登録します。"),
    Setting("tax_category_named", "会計ソフトの税区分の名前が標準と違うときに登録します。"),
    Setting(
        "account_named", "会計ソフトの科目名が標準と違うときに、最初の請求処理の前に登録します。"
    ),
)


def page(visit: Visit) -> Response:
    listed = {each.topic for each in _SETTINGS}
    others = [topic for topic in forms.menu()["自社の設定"] if topic not in listed]
    issuer, *optional = (_setting(visit, each) for each in _SETTINGS)
    further = [_setting(visit, Setting(topic, "")) for topic in others if topic not in _ELSEWHERE]
    return visit.page(
        "setup",
        groups={
            "請求を始めるまで": [issuer, _tariffs(visit), _customers(visit), _indices(visit)],
            "ほかのシステムから移すとき": _moving(visit),
            "必要に応じて": [*optional, *further],
        },
    )


def _setting(visit: Visit, setting: Setting) -> Step:
    topic, title = setting.topic, wording.type_title(setting.topic)
    recorded = forms.standing(visit.ledger.published(topic))
    if not recorded:
        state: State = "to do" if setting.required else "optional"
        return Step(title, state, setting.purpose, [Link("登録する", f"/record/{topic}")])
    glossary, latest = visit.glossary(), recorded[-1]
    links = [Link("訂正する", url(f"/record/{topic}", amend=latest.position))]
    links += [Link("追加する", f"/record/{topic}")] * bool(forms.key_of(topic))
    text = summary(latest, glossary).removeprefix(title).removeprefix("の訂正").strip("（）")
    others = f"　ほか {len(recorded) - 1}件" if recorded[1:] else ""
    return Step(title, "done", text + others, links)


def _tariffs(visit: Visit) -> Step:
    own = [plan for plan in visit.plans if tariff_id(plan.plan) not in packaged_files()]
    links = [Link("料金表を見る", "/tariffs"), Link("料金表を作る", "/tariff/edit")]
    if own or visit.status.contracts:
        text = (
            f"自社の料金プランが {len(own)}件あります。"
            if own
            else "同梱の料金プランを使っています。"
        )
        return Step("料金表", "done", text, links)
    return Step("料金表", "to do", "見本を写して、自社の単価に書き換えます。", links[::-1])


def _sheet(topic: str) -> list[Link]:
    return [Link("ひな形", url("/template", type=topic)), Link("取り込む", "/record")]


def _customers(visit: Visit) -> Step:
    if count := visit.status.contracts:
        return Step(
            "お客さま", "done", f"{count:,}件の契約があります。", _sheet("contract_started")
        )
    text = "お手元の顧客台帳（Excel・CSV）を、そのまま取り込めます。振替口座や連絡先の列も読み取ります。"
    text += "請求書を郵送するお客さまは、「明細郵送」を「はい」にします。"
    text += "ほかのシステムから移すときは、先に下の「請求を引き継ぐ日」をお読みください。"
    return Step("お客さま", "to do", text, _sheet("contract_started"))


def _indices(visit: Visit) -> Step:
    text = (
        "再エネ賦課金や燃料費調整の単価です。足りないものは、請求処理の確認画面でもお知らせします。"
    )
    state: State = "done" if visit.ledger.published("levy") else "to do"
    return Step("単価・指標", state, text, [Link("単価・指標へ", "/indices")])


def _moving(visit: Visit) -> list[Step]:
    books = visit.ledger.books
    accounts = visit.survey("all accounts", lambda _: books.trial_balance()).accounts
    brought = [-each.balance for each in accounts if each.role == "opening"]
    return [
        Step(
            "請求を引き継ぐ日",
            "optional",
            "顧客台帳の「請求開始日」に、以前のシステムで最後に請求した検針日を入れます。"
            "「供給開始日」は本来の日付のままにします。請求開始日より前の分は請求しません。",
            _sheet("contract_started"),
        ),
        Step(
            "開始残高",
            "done" if brought else "optional",
            f"差引 {wording.figure(sum(brought))}円を引き継ぎました。以前のシステムの残高と照合してください。"
            if brought
            else "引き継ぐ日の未収金をプラス、お預かりをマイナスで入れます。次の請求書と口座振替に含まれます。",
            _sheet("opening_balance"),
        ),
        Step(
            "過去の使用量",
            "optional",
            "請求開始日より前の検針を、いつもの検針と同じ形で取り込みます。請求はせず、"
            "誤検針の発見、使用量のグラフ、検針できない月の協定に使います。",
            _sheet("reading"),
        ),
    ]
