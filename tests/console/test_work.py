"""Forms, uploads and runs."""

from threading import Event

import pytest

from api.console.pages import running
from kenshin import Ledger
from tests.console.clerk import bill_case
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
    form = clerk.open(clerk.open("/").links("/record/spot_average")[0])
    typed = {"area": "hokuriku", "month": "2024年8月", "all_day": "9.8", "afternoon": "12.1"}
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
    assert "<b>.csv 3行目 今回検針日 存在しない日付" in page
    assert "<b>.csv 4行目 使用量 0 以上にしてください" in page
    assert last(ledger).type == "contract_started"


def test_a_refused_upload_is_kept_for_a_reason_but_never_mistaken_for_a_later_one(ledger, clerk):
    ledger.record(readings("2024-05", 260))
    earlier, later = (
        clerk.upload("a.csv", f"{HEADER}C1,2024/5/15,2024/6/15,{kwh},\n".encode()) for kwh in (1, 2)
    )
    assert clerk.submit(earlier, "/record", reason="誤検針").invalid == ["files"]
    clerk.submit(later, "/record", reason="誤検針")
    assert (last(ledger).data["kwh"], last(ledger).reason) == ("2", "誤検針")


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


def test_a_preview_points_out_a_reading_far_out_of_line(ledger, clerk):
    ledger.record(readings("2024-05", 300, 300, 3000))
    assert "ふだん C1 2024年8月分 3,000 kWh" in clerk.preview("2024/8/20")


def test_a_bad_date_starts_nothing(clerk):
    assert clerk.preview("来週").invalid == ["date"]
    preview = clerk.preview("2024/8/20")
    assert clerk.submit(preview, "/run/confirm", previewed_at="").status == 400


def test_a_long_run_shows_its_progress_while_other_pages_answer(ledger, clerk, monkeypatch):
    ledger.record(readings("2024-05", 260))
    preview, released, real = clerk.preview("2024/8/20"), Event(), Ledger.run
    monkeypatch.setattr(running, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(Ledger, "run", lambda *a, **k: released.wait() and real(*a, **k))
    try:
        waiting = clerk.submit(preview, "/run/confirm")
        assert "請求書を発行しています" in waiting
        assert clerk.open("/run").links("/runs/") == [waiting.response.url.path]
    finally:
        released.set()
    assert "発行した請求 1件" in clerk.settled(waiting)
