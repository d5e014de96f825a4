"""What the pages show. The yen are those of the worked cases."""

import re
import tomllib
from datetime import datetime
from decimal import Decimal
from threading import Event

import pytest

from api.background import Jobs
from api.console import surveys
from api.console.drawings import half_hours, waterfall
from api.console.forms import FORMS
from api.console.tariff_terms import terms_of
from domain.catalogue import FACT_TYPES
from kenshin import Upload
from kenshin.accounting.bookkeeper import Bookkeeper
from kenshin.formats.facts.fields import fields_of
from kenshin.formats.facts.tariff_file import example_files
from kenshin.results.insight import BillHalfHours, HalfHourView
from tariffs.dates import JAPAN
from tests.console import office
from tests.console.clerk import SCRIPT, bill_case, crawl
from tests.support import CASES, indices, lines_of, reading, readings, started, step


def total(case, file="bills.jsonl", index=0):
    return lines_of(CASES / case / file)[index]["total"]


def test_an_empty_ledger_says_where_to_begin(clerk):
    assert "まだ契約がありません" in clerk.open("/")
    for path in ("/held", "/awaited", "/overdue", "/transfers", "/contracts"):
        assert "ありません" in clerk.open(path)
    assert {page.status for page in crawl(clerk).values()} == {200}


def test_every_page_is_japanese_labelled_and_keeps_users_text_as_text(ledger, clerk):
    contract = '../a?b=1&c#"<i>%2F'
    terms = {"name": SCRIPT, "address": SCRIPT, "payment_method": "direct_debit"}
    ledger.record([*indices(), started(contract=contract, **terms)])
    ledger.record([*readings("2024-05", 260, contract=contract), started(contract="H1")])
    ledger.record([reading("2024-06-15", "2024-07-15", 5, "H1")])
    ledger.run("2024-08-20")
    ledger.record(readings("2024-05", 300, contract=contract), reason=SCRIPT)
    ledger.record([step("contract_terminated", "2024-07-01", contract, cause="no_fault")])
    preview = clerk.preview("2024/8/21")
    ledger.run("2024-08-21")
    pages = crawl(clerk) | {"preview": preview}
    assert {"/held", "/overdue", "/bills/2", *(f"/record/{t}" for t in FORMS)} <= pages.keys()
    assert sum(SCRIPT in page for page in pages.values()) > 10

    fields = [field for topic in FACT_TYPES for field in fields_of(topic).values()]
    english = {*FACT_TYPES, *(word for f in fields for word in (f.name, *f.choices)), "None"}
    english -= {"kVA", "freee"}
    for link, page in pages.items():
        assert page.status == 200, link
        is_code = link.startswith("/tariff")  # Ids, and the text of a file.
        assert is_code or not english & set(re.findall(r"[A-Za-z_]{3,}", page.text)), link
        names = [tag for tag, _ in page.tags]
        assert (names.count("h1"), names.count("script"), names.count("i")) == (1, 0, 0), link
        labelled = {found.get("for") for tag, found in page.tags if tag == "label"}
        for tag, found in page.tags:
            assert "style" not in found
            if tag in ("input", "select") and found.get("type") not in ("hidden", "checkbox"):
                assert "aria-label" in found or found["id"] in labelled, link


def test_the_month_at_a_glance(ledger, reader):
    bill_case(ledger, "capacity-change")
    ledger.record(
        [started("keyene-hokuriku/b", contract="K1"), *readings("2024-05", 1, contract="K1")]
    )
    ledger.run("2025-06-21")
    ledger.record(readings("2024-05", 1), reason="誤検針")
    page, yen = reader.open("/"), f"{total('capacity-change'):,}円"
    assert f"2024年6月分の請求額（税込） {yen} 請求済み 1件" in page
    assert "未登録の単価 1件があります" in page
    assert "訂正 1件を発行できます" in page
    assert f"延滞は 1件、{yen}です" in page
    held = reader.open("/held")
    assert "K1 2024/05/15 北陸の2024年6月分の燃料費調整単価を記録してください" in held
    assert "北陸の2024年6月分の燃料費調整単価 1 " in held
    assert "請求を保留しています" in reader.open("/contract", id="K1")
    assert "請求済み 0件" in reader.open(page.links("month=")[0])


def test_no_page_waits_for_a_slow_report(ledger, reader, monkeypatch):
    released, real = Event(), Bookkeeper.ageing
    monkeypatch.setattr(Bookkeeper, "ageing", lambda *a, **k: released.wait() and real(*a, **k))
    bill_case(ledger, "capacity-change")
    try:
        with monkeypatch.context() as impatient:
            impatient.setattr(surveys, "PATIENCE_SECONDS", 0)
            impatient.setattr(reader, "patient", False)
            assert "督促 集計中" in reader.open("/")
            assert "集計しています" in reader.open("/overdue")
    finally:
        released.set()
    assert "支払期限を過ぎた契約 1件" in reader.open("/overdue")
    ledger.record([step("payment", "2025-07-01", id="P1", yen=total("capacity-change"))])
    assert "延滞はありません" in reader.open("/overdue")


def test_long_lists_come_a_page_at_a_time(ledger, reader):
    contracts = [f"C{number:03}" for number in range(120)]
    ledger.record(
        f for c in contracts for f in (started(contract=c), *readings("2024-05", 1, contract=c))
    )
    ledger.run("2024-08-20")
    for link in ("/held", "/contracts"):
        listed, following = [], [link]
        while following:
            page = reader.open(following[0])
            listed.append([each.rpartition("=")[2] for each in page.links("/contract?")])
            following = [found["href"] for _, found in page.tags if found.get("rel") == "next"]
        assert listed == [contracts[:50], contracts[50:100], contracts[100:]]


def test_a_table_sorts_by_any_column_and_downloads_whole_in_that_order(ledger, reader):
    ledger.record(indices())
    for n in range(60):
        ledger.record(
            [
                started(contract=f"{n:03}", name="=1+1"),
                *readings("2024-05", 300 - n, contract=f"{n:03}"),
            ]
        )
    ledger.run("2024-06-20")
    dearest_first = reader.open(reader.open("/invoices").links("=-6")[0])
    assert dearest_first.links("/contract?")[0] == "/contract?id=000"
    header, *rows = reader.sheet(reader.open(dearest_first.links("=6")[0]))
    assert header[2:4] == ["契約番号", "契約名義"]
    assert [row[2:4] for row in rows] == [[f'="{n:03}"', "'=1+1"] for n in reversed(range(60))]


def test_search_by_name_address_telephone_or_number(ledger, reader):
    terms = {"name": "山田 太郎", "kana": "ヤマダ タロウ", "supply_point": "05" + "0" * 16 + "9876"}
    terms |= {"address": "富山市桜町３丁目４番５号", "phone": "076-000-0000"}
    ledger.record([started(contract="A-17", **terms), started(contract="B-2")])
    ledger.record([step("terms_changed", "2024-06-01", "A-17", phone="090(1234)5678")])
    by_contact = "桜町3-4-5", "桜町3丁目", "09012345678", "０９０ー１２３４"
    for words in ("山田太郎", "やまだ", "ﾔﾏﾀﾞ", "ａ－１７", "9876\t", *by_contact):
        assert reader.open("/contracts", q=words).links("/contract?") == ["/contract?id=A-17"]
    assert "該当する契約はありません" in reader.open("/contracts", q="%")


def test_a_bill_opens_into_its_workings_and_draws_its_splits(ledger, reader):
    bill_case(ledger, "late-capacity-change")  # From 30 A to 40 A on 1 June.
    page = reader.open("/bills/3")
    assert "2024/05/15〜2024/06/14" in page
    assert "基本料金 05/15〜05/31366.27円 計算式 667.92円（30A） × 17日 ÷ 31日" in page
    assert "約款の条項 別表12(1)" in page
    assert "契約容量 40 A 適用日 2024/06/01" in page
    squares = [found.get("class") for tag, found in page.tags if tag == "td"]
    # 15 May 2024 was a Wednesday.
    assert squares == [""] * 3 + ["split-1"] * 17 + ["split-2"] * 14 + ["closing"]
    assert reader.client.get(page.links("/pdf")[0]).content.startswith(b"%PDF")


def test_the_calendar_marks_stopped_days_but_not_the_day_of_resumption(ledger, reader):
    ledger.record([*indices(), started(), *readings("2024-05", 100, 100)])
    ledger.record([step("supply_suspended", "2024-06-13"), step("supply_resumed", "2024-06-17")])
    ledger.run("2024-08-20")
    stopped = [re.findall(r"(\d+)停止", reader.open(f"/bills/{n}").text) for n in (1, 2)]
    assert stopped == [["13", "14"], ["15", "16"]]


def test_a_bill_shows_the_refund_that_it_carries(ledger, reader):
    bill_case(ledger, "refund-carried")
    page = reader.open("/bills/1")
    assert "今月の還元 8,000.50円" in page  # 4 kW × 2,000.125 yen.
    assert f"翌月への繰越 {ledger.bill(1).carry.carried_on:,}円" in page


def test_half_hours_are_one_source_and_one_moment(ledger, reader):
    days = [f"2024-05-{n}" for n in range(15, 32)] + [f"2024-06-{n:02}" for n in range(1, 15)]
    ledger.record([*indices(), started()])
    ledger.record(step("half_hours", day, kwh=",".join(["0.25"] * 48)) for day in days)
    ledger.run("2024-08-20")
    for path in ("/bills/1", "/contract?id=C1"):
        assert "30分値 31日分 2024/05/15〜2024/06/14" in reader.open(path)
    assert "100 kWh だった場合" in reader.open("/dispute?contract=C1&month=2024-06&kwh=100")


def test_a_dispute_steps_through_revisions_and_gives_each_cause_its_yen(ledger, reader):
    bill_case(ledger, "late-capacity-change")
    change = total("late-capacity-change", "bills-after.jsonl") - total("late-capacity-change")
    page = reader.open("/dispute", contract="C1", month="2024-06")
    assert f"当初の請求より {change}円高くなりました" in page
    # 455 kWh × 3.49 is 1,587 yen, and × 3.50 is 1,592.
    assert "賦課金単価 3.49 円/kWh → 3.50 円/kWh 理由 単価の訂正" in page
    assert re.findall(r"([+−]\d+)円第2版に反映", page.text) == [f"+{change - 5}", "+5"]
    assert "再エネ発電促進賦課金 1,587.00 1,592.00 +5.00" in page
    first = reader.open(page.links("revision=1")[0])
    assert "再エネ発電促進賦課金 1,587.00円" in first
    assert "この請求は訂正されています" in reader.open(first.links("/bills/")[0])


def test_a_what_if_gives_what_the_correction_would_and_records_nothing(ledger, reader):
    ledger.import_files(CASES / "refund-reread" / "facts.jsonl")
    position = ledger.run("2025-06-20").position
    page = reader.open("/dispute", contract="C1", month="2024-09")
    tried = reader.submit(page, "/dispute", kwh="２６０kWh")
    assert f"260 kWh だった場合の請求額 {total('refund-reread', 'bills-after.jsonl'):,}円" in tried
    for typed in ("たくさん", "-1", "1e99"):
        refused = reader.submit(page, "/dispute", kwh=typed)
        assert (refused.invalid, refused.form("/dispute")[1]["kwh"]) == (["kwh"], typed)
    assert ledger.status().position == position


def test_a_what_if_stands_in_for_agreed_usage(ledger, reader):
    ledger.record([*indices(), started(), *readings("2024-05", 310, 0)])
    agreed = {"type": "usage_agreed", "from": "2024-06-15", "to": "2024-07-15"}
    ledger.record([{**agreed, "contract": "C1", "method": "previous_month"}])
    ledger.run("2024-08-20")
    assert "90 kWh だった場合" in reader.open("/dispute?contract=C1&month=2024-07&kwh=90")


def test_a_dispute_warns_of_a_correction_not_yet_billed_and_explains_a_withdrawal(ledger, reader):
    bill_case(ledger, "capacity-change")
    ledger.record(readings("2024-05", 1), reason="誤検針")
    assert "まだ請求に反映していない" in reader.open("/dispute?contract=C1&month=2024-06")
    ledger.record(readings("2024-05", 1, retracted=True), reason="別の計器")
    ledger.run("2025-06-21")
    page = reader.open("/dispute?contract=C1&month=2024-06")
    assert f"{total('capacity-change'):,}円安くなりました" in page
    assert "検針 取消 使用期間 2024/05/15〜2024/06/14 使用量 1 kWh 理由 別の計器" in page
    assert "この請求は取り消されました" in reader.open("/bills/2")
    assert "2024年6月分 取消" in reader.open("/contract?id=C1")


def test_a_document_of_one_off_charges_has_a_page(ledger, reader):
    ended = step("contract_terminated", "2024-06-15", cause="no_fault")
    ledger.record([*indices(), started(), *readings("2024-05", 100), ended])
    ledger.run("2024-06-20")
    ledger.record(
        [step("other_charge", "2024-07-01", id="1", yen=5500, label="工事費", taxed=True)]
    )
    ledger.run("2024-07-20")
    assert "個別のご請求" in reader.open("/contract?id=C1")
    assert "合計5,500円 うち消費税（10%）500円" in reader.open("/bills/2")


@pytest.mark.parametrize(
    ("first", "moves", "bars"),
    [
        (1000, [300, -150], [(0, 25), (25, 100), (100, 62.5), (0, 62.5)]),  # From 900 yen.
        (1000, [-1000], [(0, 100), (100, 0), (0, 0)]),
        (100, [-400], [(75, 100), (100, 0), (75, 0)]),  # A refund runs left of zero.
        (0, [], [(0, 0), (0, 0)]),
    ],
)
def test_the_waterfall_stays_on_the_page(first, moves, bars):
    drawn = waterfall(first, moves)
    assert [drawn.first, *drawn.steps, drawn.last] == bars
    assert drawn.broken == (moves == [300, -150])


def test_an_odd_address_gets_a_japanese_message(ledger, clerk):
    bill_case(ledger, "capacity-change")
    for path in (
        *("/bills/9", "/bills/x/pdf", "/bills/" + "9" * 5000, "/contract", "/contract?id=%00"),
        *("/?month=13", "/contracts?q=%00", "/dispute?contract=C1", "/work/x", "/record/tariff"),
        *("/dispute?contract=C1&month=2020-01", "/record/reading?contract=C1&amend=1"),
    ):
        page = clerk.open(path)
        assert page.status in (400, 404, 409, 422), path
        assert not re.search("month|search|expected", page.text), path
    assert (
        clerk.open("/held?page1=²").status == clerk.open("/held?page1=999&sort1=-9").status == 200
    )


def test_every_type_of_fact_that_a_person_records_has_a_form():
    the_ledgers_own = {topic for topic, kind in FACT_TYPES.items() if kind.shelf in ("bank", "run")}
    assert FACT_TYPES.keys() - the_ledgers_own - set(FORMS) == {"tariff"}


@pytest.fixture
def two_months(ledger):
    """Customer 1 is on the plain plan, and customer 5 on the one by time of use."""
    months = "2024-06", "2024-07"
    sheets = [office.TARIFF.encode(), office.customers(5, "2024/5/15"), office.fuel(*months)]
    sheets += [office.readings(5, "2024-05", *months), *map(office.half_hours, months)]
    levy = {"type": "levy", "year": 2024, "yen_per_kwh": "3.49"}
    ledger.record([levy, *(Upload(f"{n}.txt", each) for n, each in enumerate(sheets))])
    ledger.run("2024-07-20")
    return lambda contract: f"/bills/{next(ledger.bills(contract, '2024-07')).bill}"


def test_a_bill_says_why_it_rose_in_parts_that_add_up(reader, two_months):
    page = reader.open(two_months("C0001"))
    # From 201 kWh to 237, at 36 yen. The fuel price fell from -6.60 to -6.70 yen.
    june, july = int(900 + 3600 + 81 * 36 - 1326.6 + 701), int(900 + 3600 + 117 * 36 - 1587.9 + 827)
    assert f"{july - june:,}円高くなりました。いちばんの理由は「ご使用量" in page
    *parts, _ = re.findall(r"([+−][\d,]+)円", page.text.partition("前年同月")[0])
    assert sum(int(each.replace(",", "").replace("−", "-")) for each in parts) == july - june
    assert "前年同月と比べて 比べられる請求がありません" in page
    assert "2024年5月分 213 kWh 以前のシステムで請求" in reader.open("/contract", id="C0001")


def test_a_bill_draws_each_half_hour_in_its_band(reader, two_months):
    page = reader.open(two_months("C0005"))
    drawn = {found["class"]: found["d"] for tag, found in page.tags if tag == "path"}
    # 15 June to 14 July 2024 has 20 weekdays, the first of them its third day.
    assert (drawn["band-0"].count("M"), drawn["band-1"].count("M")) == (20 * 28, 30 * 48 - 20 * 28)
    assert drawn["band-0"].startswith("M16 2h")
    listed = reader.sheet(reader.open(page.links("/half-hours")[0]))
    assert (len(listed), listed[1][0], listed[1][2]) == (
        1 + 30 * 48,
        "2024/06/15 00:00",
        "夜間・休日",
    )


def test_one_spike_does_not_pale_the_other_prices_and_a_gap_is_marked():
    slots = [
        HalfHourView.model_construct(
            start=datetime(2024, 6, 1, n // 2, n % 2 * 30, tzinfo=JAPAN),
            kwh=Decimal(1) if n else None,
            unit_price=Decimal(price),
        )
        for n, price in enumerate([*range(10, 19), 250])
    ]
    chart = half_hours(BillHalfHours.model_construct(half_hours=slots, note=""))
    assert list(chart.legend.values()) == [
        "10円〜",
        "12円〜",
        "14円〜",
        "16円〜",
        "18円〜250円/kWh",
        "欠測",
    ]
    assert [path.count("M") for path in chart.grounds.values()] == [1, 1, 2, 2, 2, 2]


def test_every_example_tariff_reads_in_japanese():
    for name, text in example_files().items():
        content = tomllib.loads(text)
        content.pop("applies_from", None)
        for section in (content, *content["plans"].values()):
            said = " ".join(f"{term.title} {term.lines}" for term in terms_of(section))
            keys = {*re.findall(r"(\w+) = ", text)} & {*re.findall(r"[a-z_]{3,}", said)}
            assert keys <= {*content["plans"]}, name


def test_a_page_of_slow_reports_comes_even_if_the_log_never_stops_growing():
    jobs, started_work = Jobs(), []
    kept = surveys.Surveys(jobs)

    def page(position):
        sitting = surveys.Sitting(deadline=0)
        for key in "ab":
            gate = Event()
            try:
                kept.result(key, position, lambda _, gate=gate: gate.wait(), sitting)
            except surveys.NotReadyError as waiting:
                started_work.append(key)
                gate.set()
                return not waiting.job.wait(60)
        return True

    assert [page(position) for position in range(4)] == [False, False, True, False]
    assert started_work == ["a", "b", "a"]
    jobs.close()
