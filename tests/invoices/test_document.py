"""What an invoice says. The bill that most of these start from, 250 kWh on 30 A:

667.92 + 120 × 17.84 + 130 × 21.73 + 250 × 2.37 + 409.52 + 872 = 7,507.64, so 7,507 yen,
of which 7,507 × 10 ÷ 110 = 682 is tax.
"""

from concurrent.futures import ThreadPoolExecutor
from io import BytesIO

import pytest
from pypdf import PdfReader

from tests.invoices.making import ISSUER, assert_says, billed, next_month, pages_of, reread, text_of
from tests.support import CASES, reading, step


def other_charge(yen, *, taxed, date="2024-06-01", id="W1", label="工事費"):
    return step("other_charge", date, id=id, label=label, yen=yen, taxed=taxed)


def test_an_invoice_has_every_item_that_the_law_requires(sqlite_ledger):
    billed(sqlite_ledger, 250, payment_method="bank_transfer")
    pdf = sqlite_ledger.invoices.pdf(1)
    [text] = pages_of(pdf.content)
    assert pdf.warnings == []
    assert_says(
        text,
        "2024年6月分／適格請求書",
        "みなと電力株式会社 登録番号 T9234567890123",
        "髙橋 花子 様",
        "供給地点特定番号 0500000000000000000001",
        "2024年5月15日〜2024年6月14日（31日間）",
        "電力量料金 第2段階 130kWh × 21.73円 別表12(2) 2,824.90円",
        "ご請求金額（税込）7,507円",
        "10%対象 7,507円 682円",
        "お支払期日 2024年7月22日",  # The 30th day is a Saturday.
        "お支払方法 銀行振込",
        ISSUER["how_to_pay"],
    )


def test_it_is_a4_with_every_font_embedded(sqlite_ledger):
    billed(sqlite_ledger, 250)
    [page] = PdfReader(BytesIO(sqlite_ledger.invoices.pdf(1).content)).pages
    assert [round(side) for side in page.mediabox[2:]] == [595, 842]
    fonts = [font.get_object() for font in page["/Resources"]["/Font"].values()]
    assert {"/FontFile3" in f["/DescendantFonts"][0]["/FontDescriptor"] for f in fonts} == {True}


def test_untaxed_amounts_stand_apart(sqlite_ledger):
    charges = [other_charge(1100, taxed=True), other_charge(5000, taxed=False, id="W2")]
    billed(sqlite_ledger, 250, also=[ISSUER, *charges])
    assert_says(
        text_of(sqlite_ledger, 1),
        "電気料金 小計 7,507円",
        "工事費 取引日 2024年6月1日",
        "合計 13,607円",
        "10%対象 8,607円 782円 消費税の対象外（不課税）5,000円",
    )


def test_the_chart_has_thirteen_months_as_they_stood(sqlite_ledger):
    billed(sqlite_ledger, *range(301, 316), date="2025-08-20")
    text = text_of(sqlite_ledger, 14)
    assert_says(
        text, "（kWh）7月 2024 8月", "12月 1月 2025 2月", "7月 302 303", "313 314 料金の内訳"
    )
    assert_says(text, "前年同月 302 kWh")


def test_a_split_month_shows_how_it_was_shared(sqlite_ledger):
    billed(sqlite_ledger, 455, also=[ISSUER, step("capacity_changed", "2024-05-25", capacity=60)])
    # 455 kWh × (10 × 30) ÷ (10 × 30 + 21 × 60) = 87.5
    assert_says(text_of(sqlite_ledger, 1), "30A → 60A", "10日 10/31 88 kWh", "21日 21/31 367 kWh")


def test_a_raised_bill_names_the_one_it_corrects_and_asks_for_the_difference(sqlite_ledger):
    billed(sqlite_ledger, 250)
    reread(sqlite_ledger, 260)  # 10 × (21.73 + 2.37) + 907 − 872 = 276
    text = text_of(sqlite_ledger, 2)
    assert_says(
        text,
        "適格請求書（修正）",
        "請求書番号 1（2024年6月20日発行）を訂正",
        "ご使用量 250 kWh 260 kWh +10 kWh",
        "合計 7,507円 7,783円 +276円",
        "理由：検針値（ご使用量）の訂正",
        "今回のお支払額 7,783円 訂正後のご請求金額",
        "お支払期日 2024年7月22日 7,507円 2024年7月31日 276円",
    )
    assert "返還" not in text


def test_a_lowered_bill_is_a_qualified_return_invoice_too(sqlite_ledger):
    billed(sqlite_ledger, 250)
    sqlite_ledger.record([step("payment", "2024-06-25", id="P1", yen=7507)])
    reread(sqlite_ledger, 240)  # 10 × (21.73 + 2.37) + 872 − 837 = 276; tax 682 − 657
    assert_says(
        text_of(sqlite_ledger, 2),
        "兼 適格返還請求書",
        "返還の年月日 2024年7月1日",
        "もとのお取引 2024年6月分の電気料金（2024年5月15日〜2024年6月14日）",
        "返還額（税込）うち消費税等 10%対象 276円 25円",
        "お支払い不要",
        "お返しする金額 276円",
        "276円をお返しいたします",
    )


def test_credit_is_taken_off_the_amount_to_pay(sqlite_ledger):
    billed(sqlite_ledger, 250, also=[ISSUER, step("payment", "2024-06-01", id="P1", yen=500)])
    assert_says(
        text_of(sqlite_ledger, 1), "ご入金額 -500円 今回のご請求金額 7,507円 今回のお支払額 7,007円"
    )


def test_the_bills_of_a_retracted_contract_are_withdrawn_to_its_last_name(sqlite_ledger):
    billed(sqlite_ledger, 250)
    gone = {"contract": "C1", "retracted": True, "reason": "誤登録"}
    sqlite_ledger.record(
        [{"type": "contract_started", **gone}, {"type": "reading", "from": "2024-05-15", **gone}]
    )
    sqlite_ledger.run("2024-07-01")
    assert_says(
        text_of(sqlite_ledger, 2),
        "（取消）2024年6月分／適格返還請求書",
        "髙橋 花子 様",
        "お支払い不要",
        "10%対象 7,507円 682円",
    )


def test_a_refund_is_carried_and_then_paid_out_as_a_negative_total(sqlite_ledger):
    case = CASES / "refund-paid-out"
    sqlite_ledger.record([case / "facts.jsonl", ISSUER])
    sqlite_ledger.run("2024-12-01")
    sqlite_ledger.import_files(case / "later.jsonl")
    sqlite_ledger.run("2024-12-05")
    assert_says(text_of(sqlite_ledger, 2), "翌月への繰越 5,142.32円 0.00円 3,332.38円 1,809.94円")
    assert_says(
        text_of(sqlite_ledger, 3),
        "適格返還請求書",
        "ご返還額（税込）1,809円",
        "10%対象 1,809円 164円",
    )
    assert "had no name" in sqlite_ledger.invoices.pdf(3).warnings[0].en


def test_a_small_bill_is_collected_with_the_next(sqlite_ledger):
    billed(sqlite_ledger, 10, plan="fpower-kansai/a", capacity=None)
    next_month(sqlite_ledger, 300)
    small, following = sqlite_ledger.bills()
    assert_says(
        text_of(sqlite_ledger, 1), "お支払期日 次回に合算", f"次回に繰り越す額 -{small.total}円"
    )
    assert_says(
        text_of(sqlite_ledger, 2),
        f"前回までのご請求残高 {small.total}円",
        f"今回のお支払額 {small.total + following.total:,}円",
    )


@pytest.mark.parametrize(
    ("yen", "taxed", "phrases"),
    [
        (3300, True, ["請求書 適格請求書", "取引日 2024年8月1日", "10%対象 3,300円 300円"]),
        (-3300, True, ["適格返還請求書", "もとのお取引 工事費（2024年8月1日）", "3,300円 300円"]),
        (-3300, False, ["返還明細書 請求書番号", "（不課税）3,300円"]),
    ],
)
def test_a_document_without_a_month(sqlite_ledger, yen, taxed, phrases):
    ended = step("contract_terminated", "2024-06-15", cause="no_fault")
    billed(sqlite_ledger, 250, also=[ISSUER, ended])
    sqlite_ledger.record([other_charge(yen, taxed=taxed, date="2024-08-01")])
    sqlite_ledger.run("2024-08-05")
    assert_says(text_of(sqlite_ledger, 2), *phrases)


def test_many_lines_and_the_longest_texts_flow_over_numbered_pages(sqlite_ledger):
    charges = [other_charge(100, taxed=True, id=f"W{n}", label=f"工事{n}号") for n in range(40)]
    longest = dict.fromkeys(("name", "address", "contact", "how_to_pay"), "鑫" * 1000)
    billed(
        sqlite_ledger, 250, also=[ISSUER | longest, *charges], name="龍" * 1000, address="W" * 1000
    )
    pages = pages_of(sqlite_ledger.invoices.pdf(1).content)
    text = "".join(pages)
    assert (text.count("龍"), text.count("鑫")) == (1000, 4000)
    assert_says(text, *(f"工事{n}号" for n in range(40)), "合計 11,507円")
    assert all(page.endswith(f"{n}/{len(pages)}") for n, page in enumerate(pages, 1))


@pytest.mark.parametrize(
    ("name", "printed", "reported"),
    [
        ("髙橋 山﨑 𠮟", "髙橋 山﨑 𠮟", []),
        ("<b>A&amp;B</b><img src='x'/>(\\", "<b>A&amp;B</b><img src='x'/>(\\", []),
        ("なか\u3099た", "ながた", []),
        ("𠮷田 葛\U000e0100城 Nguyễn", "𠮷田 葛\U000e0100城 Nguyễn", []),
        ("葛\U000e01ef城", "葛城", ["U+845B U+E01EF"]),
        ("Dağ 한", "Dag 〓", ["U+011F", "U+D55C"]),
    ],
)
def test_a_name_prints_as_text_or_is_reported(sqlite_ledger, name, printed, reported):
    billed(sqlite_ledger, 250, name=name)
    pdf = sqlite_ledger.invoices.pdf(1)
    assert_says("".join(pages_of(pdf.content)), f"{printed} 様")
    assert len(pdf.warnings) == len(reported)
    assert all(code in warning.en for code, warning in zip(reported, pdf.warnings, strict=True))


def test_nothing_recorded_later_changes_an_invoice(ledger):
    billed(ledger, 250)
    first = ledger.invoices.pdf(1).content
    ledger.record(
        [
            step("terms_changed", "2024-06-01", name="佐藤 花子", address="東京都港区1-1"),
            step("payment", "2024-06-10", id="P1", yen=1000),
            reading("2024-06-15", "2024-07-15", 200),
            ISSUER | {"name": "新みなと", "reason": "社名変更"},
        ]
    )
    reread(ledger, 260, date="2024-07-20")
    ledger.rebuild()
    assert_says(text_of(ledger, 2), "東京都港区1-1 佐藤 花子 様", "新みなと 登録番号")
    with ThreadPoolExecutor(3) as threads:
        assert {pdf.content for pdf in threads.map(ledger.invoices.pdf, [1] * 3)} == {first}
