"""Forms, uploads and runs."""

from html import unescape
from threading import Event

import pytest

from api.console import errands
from kenshin import Ledger
from tests.console.clerk import bill_case
from tests.console.office import TARIFF
from tests.support import CASES, indices, lines_of, reading, readings, started, step

HEADER = "契約番号,前回検針日,今回検針日,使用量,メモ\n"


@pytest.fixture(autouse=True)
def _a_contract(ledger, request):
    if "case" not in request.node.name:
        ledger.record([*indices(), started(name="山田 太郎")])


def last(ledger, contract="C1"):
    return ledger.timeline(contract)[-1]


def test_a_reading_as_typed_in_japanese_is_recorded_under_the_tokens_name(ledger, clerk):
    form = clerk.open("/record/reading", contract="C1")
    page = clerk.submit(form, "/record/", to="令和６年６月１５日", kwh="１，２００ｋＷｈ")
    assert "検針を記録しました" in page
    assert (last(ledger).actor, last(ledger).data) == (
        "佐藤",
        {"contract": "C1", "from": "2024-05-15", "to": "2024-06-15", "kwh": "1200"},
    )
    assert "何も変更していません" in clerk.submit(form, "/record/", to="2024/6/15", kwh="1200")
    assert clerk.open("/record/reading", contract="C1").form("/record/")[1]["from"] == "2024/06/15"


@pytest.mark.parametrize(
    ("topic", "typed", "invalid"),
    [
        ("reading", {"from": "5/15", "to": "2024/6/31", "kwh": '"多め"'}, ["from", "to", "kwh"]),
        ("reading", {"from": "2024/5/15"}, ["to", "kwh"]),
        (
            "reading",
            {"from": "2024/5/15", "to": "2024/6/15", "kwh": "1", "demand_kw": "-1"},
            ["demand_kw"],
        ),
        ("capacity_changed", {"date": "2024/6/1", "capacity": "35A"}, ["capacity"]),
        ("supply_suspended", {"contract": "C9", "date": "2024/6/1"}, ["contract"]),
        ("contract_terminated", {"date": "2024/6/1"}, ["cause"]),
    ],
)
def test_an_error_is_shown_at_its_field_and_what_was_typed_stays(
    ledger, clerk, topic, typed, invalid
):
    typed, position = {"contract": "C1"} | typed, ledger.status().position
    page = clerk.fill_in(topic, typed)
    assert (page.status, page.invalid) == (422, invalid)
    assert typed.items() <= page.form("/record/")[1].items()
    assert ledger.status().position == position


def test_a_second_value_asks_for_a_reason(ledger, clerk):
    ledger.record(readings("2024-05", 260))
    typed = {"contract": "C1", "from": "2024/5/15", "to": "2024/6/15", "kwh": "280"}
    page = clerk.fill_in("reading", typed)
    assert (page.invalid, "260 → 280" in page) == (["reason"], True)
    page = clerk.submit(page, "/record/", reason="誤検針")
    assert "260 kWh → 280 kWh 理由 誤検針" in page
    assert page.text.count("後に変更") == len(page.links("/record/reading?contract=C1&amend")) == 1


@pytest.mark.parametrize("contract", ["Ａ－１", '="007"', "-", "1E+10", "a  b"])
def test_a_contracts_id_is_taken_as_it_stands(ledger, clerk, contract):
    ledger.record([started(contract=contract), started(contract="A-1"), started(contract="007")])
    form = clerk.open("/record/supply_suspended", contract=contract)
    clerk.submit(form, "/record/", date="2024/6/1")
    assert last(ledger, contract).type == "supply_suspended"


def test_a_correction_changes_only_what_the_clerk_changed(ledger, clerk):
    terms = {"name": "Ａ　商店", "customer": "０１", "paper_statement": True, "capacity": 30}
    terms |= {"defer_small_bills": False, "payment_method": "credit_card"}
    ledger.record([started(contract="C2", **terms)])
    before = last(ledger, "C2").data
    form = clerk.open(clerk.open("/contract", id="C2").links("amend=")[0])
    assert "契約開始を訂正しました" in clerk.submit(
        form, "/record/", capacity="40", reason="申込書"
    )
    assert last(ledger, "C2").data == before | {"capacity": "40"}
    assert clerk.submit(form, "/record/", capacity="50", reason="古い画面").status == 409


def test_a_fact_can_be_retracted(ledger, clerk):
    ledger.record([step("payment", "2024-07-01", id="P1", yen=500)])
    form = clerk.open(
        clerk.open("/contract", id="C1").links("/record/payment?contract=C1&amend")[0]
    )
    page = clerk.submit(form, "/record/", retracted="はい", reason="二重入力")
    assert "入金を取り消しました" in page
    assert (
        ledger.books.account("C1").balance,
        page.links("/record/payment?contract=C1&amend"),
    ) == (0, [])


def test_a_termination_is_recorded_only_after_its_own_fee_was_shown(ledger, clerk):
    shown = clerk.fill_in("contract_terminated", contract="C1", date="2024/8/1", cause="no_fault")
    assert "解約違約金 0円" in shown
    changed = clerk.submit(shown, "/record/", cause="customer")
    assert "2024/07/31 まで使用して終了（お客さま都合）する場合の解約違約金 9,800円" in changed
    assert "2027/04/01" in changed  # Month 36, counting May 2024 as the first.
    assert ledger.contract("C1").end_date is None
    assert "最終使用日 2024/07/31" in clerk.submit(changed, "/record/")


def test_a_missing_index_leads_to_its_form(ledger, clerk):
    ledger.record([*readings("2024-05", 1, 1, 1, 1)])
    ledger.run("2024-10-01")
    form = clerk.open(clerk.open("/held").links("/record/spot_average")[0])
    typed = {"all_day": "9.8", "afternoon": "12.1"}
    assert "JEPXスポット価格を記録しました" in clerk.submit(form, "/record/", typed)
    assert [each.type for each in ledger.preview("2024-10-01").missing] == ["fuel_prices"]


def test_an_upload_can_be_checked_first_and_says_how_it_was_understood(ledger, clerk):
    sheet = f"{HEADER}C1,2024/5/15,2024/6/15,260,\n合計,,,260,\n".encode("cp932")
    page = clerk.upload("6月.csv", sheet, dry_run="1")
    for words in (
        "まだ記録していません",
        "Shift_JIS",
        "使用量 → 使用量(kWh)",
        "読まなかった列 メモ",
        "3行目",
    ):
        assert words in page
    assert last(ledger).type == "contract_started"
    assert "1件を記録しました" in clerk.submit(page, "/record")
    assert (last(ledger).file, last(ledger).row, last(ledger).actor) == ("6月.csv", 2, "佐藤")


def test_a_bad_upload_lists_its_errors_by_row_and_records_nothing(ledger, clerk):
    rows = "C1,2024/5/15,2024/6/15,260,\nC1,2024/6/15,2024/7/32,1,\nC1,2024/7/15,2024/8/15,-1,\n"
    page = clerk.upload("<b>.csv", (HEADER + rows).encode())
    assert page.status == 422
    assert "<b>.csv 今回検針日 3行目: 存在しない日付" in page
    assert "<b>.csv 使用量 4行目: 0 以上にしてください" in page
    assert last(ledger).type == "contract_started"


def test_a_refused_upload_is_kept_for_a_reason_and_what_it_replaces_is_shown_first(ledger, clerk):
    ledger.record(readings("2024-05", 260))
    earlier, _ = (
        clerk.upload("a.csv", f"{HEADER}C1,2024/5/15,2024/6/15,{kwh},\n".encode()) for kwh in (1, 2)
    )
    shown = clerk.submit(earlier, "/record", reason="誤検針")
    assert ("訂正・取消になる記録 1件" in shown, last(ledger).data["kwh"]) == (True, "260")
    for _ in range(2):  # The button is pressed twice.
        assert "1件を記録しました" in clerk.submit(shown, "/record")
    assert (last(ledger).data["kwh"], last(ledger).reason) == ("1", "誤検針")


def test_an_upload_is_shown_again_if_it_would_now_replace_something_else(ledger, clerk):
    sheet = f"{HEADER}C1,2024/5/15,2024/6/15,1,\n".encode()
    shown = clerk.upload("a.csv", sheet, dry_run="1", reason="誤検針")
    ledger.record(readings("2024-05", 260))
    assert "まだ記録していません" in clerk.submit(shown, "/record")
    assert last(ledger).data["kwh"] == "260"


@pytest.mark.parametrize("door", ["sheet", "form", "page"])
def test_a_month_is_closed_only_after_a_question(ledger, clerk, door):
    if door == "sheet":
        asked = clerk.upload("a.csv", "データ種別,締め月\n月次締め,2024年6月\n".encode())
    elif door == "form":
        asked = clerk.fill_in("month_closed", month="2024/6")
    else:
        asked = clerk.press(clerk.open("/close", month="R6.6"), "close")
    assert "2024年6月までの帳簿を締めま" in asked
    assert ("元に戻せません" in asked, ledger.books.settings().closed_through) == (True, None)
    clerk.submit(asked, "/record") if door == "sheet" else clerk.agree(asked)
    assert ledger.books.settings().closed_through == "2024-06"


def test_the_question_is_asked_again_if_the_books_moved_meanwhile(ledger, clerk):
    asked = clerk.press(clerk.open("/close", month="2024/6"), "close")
    ledger.record([step("payment", "2024-06-30", id="P1", yen=4321)])
    again = clerk.agree(asked)
    assert ("内容が変わりました" in again, "4,321円" in again) == (True, True)
    assert ledger.books.settings().closed_through is None


def test_an_offices_own_headers_are_named_once(ledger, clerk):
    header = "契約番号,前回検針日,今回検針日,今月分\n"
    refused = clerk.upload("a.csv", f"{header}C1,2024/5/15,2024/6/15,260\n".encode())
    assert refused.status == 422
    checked = clerk.press(refused, "name_headers", means0="使用量(kWh)")
    assert "1件を記録しました" in clerk.submit(checked, "/record")
    assert "1件を記録しました" in clerk.upload(
        "b.csv", f"{header}C1,2024/6/15,2024/7/15,9\n".encode()
    )
    assert last(ledger).data["kwh"] == "9"
    clerk.press(clerk.open("/headers"), "forget", chosen="今月分")
    assert ledger.headers.all() == []


def test_unknown_headers_come_before_the_many_errors_they_cause_and_are_asked_once(clerk):
    rows = "".join(f"C{n},2024/5/15,2024/6/15,260,岡田\n" for n in range(2, 14))
    refused = clerk.upload("a.csv", f"契約番号,前回検針日,今回検針日,使用量,受持\n{rows}".encode())
    assert refused.text.index("見出しの意味を教える") < refused.text.index("内容と対処")
    unanswered = clerk.press(refused, "name_headers")
    assert "見出しの意味を教える" not in clerk.press(unanswered, "name_headers", means0="ignore")


def test_the_review_tells_of_contracts_whose_reading_has_not_come(ledger, clerk):
    ledger.run("2024-06-20")
    assert "検針が届いていない契約が、今日の時点で 1件" in clerk.preview("2024/6/20")


def test_a_day_of_half_hours_is_pasted_from_excel(ledger, clerk):
    typed = {"contract": "C1", "date": "2024/5/15"}
    assert clerk.fill_in("half_hours", typed, kwh="0.1\tたくさん").invalid == ["kwh"]
    clerk.fill_in("half_hours", typed, kwh="\t".join(["０.２０", "", *["10"] * 46]))
    assert last(ledger).data["kwh"] == ",".join(["0.2", "", *["10"] * 46])


def test_a_payment_form_sent_twice_is_one_payment(ledger, clerk):
    form = clerk.open("/record/payment", contract="C1")
    for _ in range(2):
        clerk.submit(form, "/record/", date="2024/7/1", yen="500")
    assert ledger.books.account("C1").balance == -500


def test_an_index_is_listed_and_corrected_from_its_page(ledger, clerk):
    page = clerk.open("/indices", type="levy")
    assert "2024年度 3.49" in page
    form = clerk.open(page.links("amend=")[0])
    assert "2024年度 3.50" in clerk.submit(form, "/record/", yen_per_kwh="3.50", reason="告示")
    assert "3.49" not in clerk.open("/indices", type="levy")


def written_in(editor):
    return unescape(
        editor.response.text.partition("<textarea")[2].partition(">")[2].partition("</")[0]
    )


def test_a_tariff_is_written_tried_and_revised_in_the_browser(ledger, clerk):
    editor = clerk.open("/tariff/edit")
    assert "1件を記録できます" in clerk.press(editor, "check", text=written_in(editor))
    slipped = clerk.press(editor, "check", text=TARIFF.replace('"30"', '"三十"'))
    assert (slipped.status, "20行目" in slipped, "三十" in slipped) == (422, True, True)
    checked = clerk.press(editor, "check", text=TARIFF)
    assert "段階 1: 120まで、単価 30円" in checked
    clerk.submit(checked, "/record")
    assert clerk.open("/tariffs").links("/tariff?")[0] == "/tariff?id=mihon"
    offered = [a["value"] for tag, a in clerk.open("/record/plan_changed").tags if tag == "option"]
    assert offered[1:3] == ["mihon/b", "mihon/night"]

    text = written_in(clerk.open("/tariff/edit", like="mihon"))
    revised = 'applies_from = "2024-07"' + text.replace('"900"', '"1000"')
    clerk.submit(clerk.press(editor, "check", text=revised), "/record")
    fuel = {"type": "fuel_unit_price", "area": "tokyo", "yen_per_kwh": 0}
    ledger.record(fuel | {"month": month} for month in ("2024-06", "2024-07"))
    page = clerk.open("/tariff", id="mihon")
    assert "段階 1: 120まで、単価 30円" in page
    for month, basic in (("2024/6", 900), ("2024/7", 1000)):
        tried = clerk.submit(
            page, "/tariff", plan="mihon/b", month=month, kwh="100", capacity="30A"
        )
        assert f"試算 {basic + 100 * 30 + 349:,}円" in tried


def test_a_sheet_to_fill_in_can_be_downloaded(clerk):
    page = clerk.submit(clerk.open("/record"), "/template")
    assert "契約番号,前回検針日,今回検針日" in page


def test_a_case_is_previewed_and_then_billed_once(ledger, clerk):
    ledger.import_files(CASES / "whole-months" / "facts.jsonl")
    yen = sum(bill["total"] for bill in lines_of(CASES / "whole-months" / "bills.jsonl"))
    preview = clerk.preview("R7.6.20")
    assert f"新しい請求 3件 合計 {yen:,}円" in preview
    assert list(ledger.bills()) == []
    for _ in range(2):  # The button is pressed twice.
        assert "発行した請求 3件" in clerk.confirm(preview)
    assert (last(ledger).actor, str(last(ledger).effective_date)) == ("佐藤", "2025-06-20")


def test_a_preview_gives_the_causes_of_a_cases_corrections(ledger, clerk):
    bill_case(ledger, "capacity-change")
    ledger.record([{"type": "levy", "year": 2024, "yen_per_kwh": "4.49"}], reason="単価の訂正")
    kwh = lines_of(CASES / "capacity-change" / "bills.jsonl")[0]["kwh"]
    assert f"訂正 1件 差額 +{kwh}円" in clerk.preview("2025/6/21")


def test_confirming_after_new_facts_shows_the_new_preview_instead(ledger, clerk):
    ledger.record(readings("2024-05", 260))
    preview = clerk.preview("2024/8/20")
    ledger.record([reading("2024-06-15", "2024-07-15", 300)])
    again = clerk.confirm(preview)
    assert "確定を取りやめました" in again
    assert "新しい請求 2件" in again
    assert list(ledger.bills()) == []
    assert "発行した請求 2件" in clerk.confirm(again)


def test_a_flagged_bill_comes_first_and_waits_until_someone_accepts_it(ledger, clerk):
    ledger.record([started(contract="A1"), *readings("2024-05", 300, contract="A1")])
    ledger.record(readings("2024-05", 300, 300, 3000))
    review = clerk.preview("2024/8/20")
    _, first, *rest = clerk.sheet(review, -1)
    assert (first[:4], len(rest)) == (["要確認", "C1", "山田 太郎", "2024/08"], 3)
    assert "発行した請求 3件" in clerk.confirm(review)
    review = clerk.preview("2024/8/20")
    assert clerk.press(review, "accept", why="現地で確認").status == 422
    accepted = clerk.press(review, "accept", chosen=review.choices, why="現地で確認")
    assert "発行した請求 1件" in clerk.confirm(accepted)
    assert "佐藤 山田 太郎 C1" in clerk.open("/acceptances")


def test_flagged_bills_go_out_at_once_only_on_request(ledger, clerk):
    ledger.record(readings("2024-05", 300, 300, 3000))
    assert "発行した請求 3件" in clerk.confirm(clerk.preview("2024/8/20", issue_flagged=1))


def test_a_bad_date_starts_nothing(clerk):
    slipped = clerk.preview("来週")
    assert (slipped.status, "来週" in slipped, "計算し直す" in slipped) == (422, True, True)
    preview = clerk.preview("2024/8/20")
    assert clerk.press(preview, "run", previewed_at="").status == 422


def test_a_long_run_shows_its_progress_while_other_pages_answer(ledger, clerk, monkeypatch):
    ledger.record(readings("2024-05", 260))
    preview, released, real = clerk.preview("2024/8/20"), Event(), Ledger.run
    monkeypatch.setattr(errands, "PATIENCE_SECONDS", 0)
    clerk.patient = False
    monkeypatch.setattr(Ledger, "run", lambda *a, **k: released.wait() and real(*a, **k))
    try:
        waiting = clerk.confirm(preview)
        assert "請求処理を実行しています" in waiting
        assert clerk.open("/").links("/work/") == [waiting.response.url.path]
    finally:
        released.set()
    clerk.patient = True
    assert "発行した請求 1件" in clerk.settled(waiting)


def test_the_ledger_is_verified_and_rebuilt_in_the_background(ledger, clerk):
    page = clerk.press(clerk.open("/care"), "verify")
    assert ("問題はありませんでした" in page, ledger.status().head in page) == (True, True)
    assert "問題が見つかりました" in clerk.press(clerk.open("/care"), "verify", head="0f" * 32)
    assert "作り直しました" in clerk.press(clerk.open("/care"), "rebuild")


def test_erasing_is_confirmed_first_and_leaves_no_file_behind(ledger, clerk):
    ended = step("contract_terminated", "2024-06-15", cause="no_fault")
    moved = step("terms_changed", "2024-06-01", phone="076-000-0000")
    ledger.record([*readings("2024-05", 100), ended, moved])
    ledger.run("2024-06-20")
    ledger.record([step("payment", "2024-07-01", id="P1", yen=ledger.books.account("C1").balance)])
    invoices = clerk.press(clerk.open("/invoices"), "export")
    form = clerk.open(clerk.open("/erase").links("/erase?id=")[0])
    question = clerk.press(form, "erase", reason="ご本人の依頼", before_retention="1")
    assert ledger.contract("C1").name == "山田 太郎"
    assert "すべてを消去しました" in clerk.agree(question)
    for words in ("山田", "0760000000"):
        assert "該当する契約はありません" in clerk.open("/contracts", q=words)
    assert clerk.open(invoices.links("/file")[0]).status == 404


FACTS_OF_EVERY_SHAPE = [
    reading("2024-05-15", "2024-06-15", 300, bands_kwh={"day": 120, "night": 180}),
    reading("2024-05-15", "2024-06-15", 300, parts_kwh=[100, 200]),
    step("opening_balance", "2024-05-15", yen=-1200),
    step("call_note", "2024-07-01", note="7/10 に再度お電話"),
    step("card_token", "2024-07-01", token="M0001"),
    step("terms_changed", "2024-06-01", paper_statement=False, postcode="060-0001"),
    {"type": "debit_schedule", "day": 31},
    {"type": "account_named", "role": "sales", "name": "電力売上"},
    {
        "type": "fuel_unit_price",
        "area": "tokyo",
        "month": "2024-06",
        "yen_per_kwh": -1,
        "series": "free",
    },
]


@pytest.mark.parametrize("fact", FACTS_OF_EVERY_SHAPE, ids=lambda fact: fact["type"])
def test_a_fact_reads_back_from_its_own_form_and_can_be_retracted_there(ledger, clerk, fact):
    ledger.record([fact])
    topic, contract = fact["type"], fact.get("contract", "")
    event = (ledger.timeline(contract) if contract else ledger.published(topic))[-1]
    form = clerk.open(f"/record/{topic}", contract=contract, amend=event.position)
    assert "何も変更していません" in clerk.fill_in(topic, form.form("/record/")[1])
    assert "取り消しました" in clerk.submit(form, "/record/", retracted="はい", reason="誤り")


def test_a_reading_corrected_from_the_review_leads_back_to_it(ledger, clerk):
    ledger.record([reading("2024-05-15", "2024-06-15", 25_000)])
    [link] = clerk.preview("2024/6/20").links("amend=")
    page = clerk.submit(clerk.open(link), "/record/", kwh="250", reason="桁の誤り")
    assert page.response.url.raw_path == b"/run?date=2024-06-20"
    assert "検針を訂正しました" in page
    assert "合計 7,507円" in page
