"""An office's own sheets as they are: its master, its headers, its names, its unnumbered payments."""

import re

import pytest

from kenshin import InputError, NotFoundError, Upload
from kenshin.formats.facts.tariff_file import packaged_file
from kenshin.results.refusals import Refusal
from tests.files.saving import POINT, facts, warnings
from tests.support import CASES, started

MASTER = """顧客台帳
お客様番号,姓,名,郵便番号,都道府県,市区町村,番地,TEL,携帯,メール,送付先住所,プラン,契約アンペア,供給開始日,検針日,\
支払方法,銀行名,銀行コード,支店コード,預金種目,口座番号,口座名義,口座名義カナ,解約日,解約理由
0010009,菊地,大輔,600001,北海道,札幌市,北1条1-1,011-200-0000,090-0000-0000,k@example.jp,同上,{plan},30A,2020/4/12,12,\
口座振替,北洋銀行,501,108,普通,1230008,菊地 大輔,キクチ ダイスケ,,
Z1,佐藤,誠,,,,,,,なし,,{plan},30A,2020/4/12,末日,銀行振込,,,,普通,,,,2022/5/12,転居
"""
PLAN = "ALLIQでんきプラス 基本プランＢ"
OWN_HEADERS = "需要家CD,前回日,今回日,ご利用量(Wh),区分\nC1,2024/5/15,2024/6/15,350000,取消"
MEANINGS = {"需要家CD": "contract", "前回日": "from", "今回日": "今回検針日", "ご利用量": "kwh"}


def sheet(text, name="表.csv"):
    return Upload(name, text.encode())


def recorded(ledger, contract, topic):
    return [event.data for event in ledger.timeline(contract) if event.type == topic]


def test_a_customer_master_gives_each_contracts_several_facts(sqlite_ledger):
    master = sheet(MASTER.format(plan=PLAN))
    result = sqlite_ledger.import_files(master)
    assert result.files[0].facts == {
        "contract_started": 2,
        "bank_account": 1,
        "contract_terminated": 1,
    }
    assert result.files[0].ignored_columns == ["銀行名", "口座名義"]
    (start,) = recorded(sqlite_ledger, "0010009", "contract_started")
    assert (start["plan"], start["name"]) == ("alliq-hokkaido/b", "菊地 大輔")
    assert (start["postcode"], start["address"]) == ("060-0001", "北海道札幌市北1条1-1")
    assert (start["phone"], start.get("mailing_address")) == ("011-200-0000", None)
    assert recorded(sqlite_ledger, "0010009", "bank_account")[0]["bank_code"] == "0501"
    assert sqlite_ledger.import_files(master).recorded == 0


def test_an_account_that_is_half_filled_in_is_refused(sqlite_ledger):
    with pytest.raises(InputError, match=r":3: 支店コード \(branch_code\): is required"):
        sqlite_ledger.import_files(sheet(MASTER.format(plan=PLAN).replace(",108,", ",,")))


def test_a_master_that_lacks_a_column_of_the_account_says_so():
    content = MASTER.format(plan="a/b").replace("預金種目", "備考")
    assert "recorded no bank_account" in warnings(content)


def test_a_prefecture_beside_a_whole_address_is_not_added_to_it():
    (fact,) = facts("契約番号,変更日,都道府県,住所,建物名\nC1,2024/4/5,富山県,富山県富山市1,立山荘")
    assert fact["address"] == "富山県富山市1立山荘"


def own_tariff(name, like):
    text = packaged_file(like).replace(f'"{like}"', f'"{name}"')
    text = re.sub('"[^"]*基本プランB"', '"おうちプラン"', text)
    return sheet(text, f"{name}.toml")


def test_a_plan_is_named_as_customers_know_it_wherever_its_tariff_comes(sqlite_ledger):
    master = sheet(MASTER.format(plan="おうちプラン"))
    with pytest.raises(
        InputError, match=r"プラン \(plan\): no plan is named 'おうちプラン'"
    ) as refused:
        sqlite_ledger.import_files(master)
    assert len(refused.value.problems) == 2  # Its account is not blamed as well.
    sqlite_ledger.import_files(master, own_tariff("kita", "alliq-hokkaido"))
    assert sqlite_ledger.contract("Z1").plan == "kita/b"


def test_a_name_that_several_areas_share_goes_by_the_supply_point(sqlite_ledger):
    sqlite_ledger.import_files(
        own_tariff("kita", "alliq-hokkaido"), own_tariff("naka", "ft-hokuriku")
    )
    with pytest.raises(InputError, match="is the name of kita/b and naka/b"):
        sqlite_ledger.record([started(plan="おうちプラン")])
    sqlite_ledger.record([started(plan="おうちプラン", supply_point=POINT)])
    assert sqlite_ledger.contract("C1").plan == "naka/b"


def test_headers_are_mapped_once_and_remembered(ledger):
    ledger.record([started()])
    with pytest.raises(InputError) as refused:
        ledger.import_files(sheet(OWN_HEADERS))
    (file,) = Refusal.of(refused.value).files
    assert file.unknown_headers == ["需要家CD", "前回日", "今回日", "ご利用量(Wh)"]

    ledger.headers.map(MEANINGS)
    with pytest.raises(InputError, match="区分: this column is not read") as refused:
        ledger.import_files(sheet(OWN_HEADERS))
    assert "表.csv was taken for CSV: reading" in str(refused.value)

    ledger.headers.map({"区分": "ignore"})
    result = ledger.import_files(sheet(OWN_HEADERS))
    assert (result.files[0].columns["ご利用量(Wh)"], result.warnings) == ("kwh", [])
    assert float(recorded(ledger, "C1", "reading")[0]["kwh"]) == 350


def test_a_mapping_can_be_changed_back_and_forgotten(sqlite_ledger):
    headers = sqlite_ledger.headers
    for header, means in [("番号A", "id"), ("番号Ａ", "contract"), ("番号A", "id")]:
        headers.map({header: means})
        assert [(each.header, each.means) for each in headers.all()] == [("番号A", means)]
    headers.forget("番号a")
    assert headers.all() == []
    with pytest.raises(NotFoundError):
        headers.forget("番号A")
    with pytest.raises(InputError, match="did you mean kwh"):
        headers.map({"量": "kwhh"})


def test_a_mapped_header_does_not_make_a_price_the_subsidy(sqlite_ledger):
    sqlite_ledger.headers.map({"調整": "yen_per_kwh"})
    with pytest.raises(InputError, match="nothing says which price"):
        sqlite_ledger.import_files(sheet("請求月,調整\n2024/5,1"))


def test_payments_need_no_id(sqlite_ledger):
    sqlite_ledger.record([started()])
    header, paid = "No.,契約番号,入金日,入金額\n", "C1,2024/6/20,5000\n"
    twice = sheet(f"{header}1,{paid}2,{paid}")
    assert sqlite_ledger.import_files(twice).recorded == 2
    assert sqlite_ledger.import_files(twice, twice).recorded == 0
    grown = f'{header}1,C1,2024/6/1,70\n2,Ｃ１,R6.6.20,"¥5,000"\n3,{paid}4,{paid}'
    assert sqlite_ledger.import_files(sheet(grown)).recorded == 2
    assert sum(each["yen"] for each in recorded(sqlite_ledger, "C1", "payment")) == 15_070


def test_an_unnumbered_payment_is_retracted_by_its_row(sqlite_ledger):
    header, paid = "契約番号,入金日,入金額", "C1,2024/6/20,5000"
    sqlite_ledger.record([started(), sheet(f"{header}\n{paid}")])
    result = sqlite_ledger.import_files(sheet(f"{header},取消,理由\n{paid},はい,誤入力"))
    assert [each.retracted for each in result.replaced] == [True]


def test_an_equal_payment_in_another_sheet_is_pointed_out(sqlite_ledger):
    text = "契約番号,入金日,入金額\nC1,2024/6/20,5000"
    result = sqlite_ledger.record([started(), sheet(text, "a.csv"), sheet(text, "b.csv")])
    assert "b.csv:2: taken for the same payment as one in a.csv" in result.warnings[0].en


def test_a_payment_that_may_repeat_or_correct_an_earlier_files_is_pointed_out(sqlite_ledger):
    text = "契約番号,入金日,入金額\nC1,2024/6/20,5000"
    sqlite_ledger.record([started(), sheet(text, "a.csv")])
    assert sqlite_ledger.import_files(sheet(text, "a.csv")).warnings == []
    (repeated,) = sqlite_ledger.import_files(sheet(text, "b.csv")).warnings
    assert "b.csv:2: taken for the same payment as one in a.csv" in repeated.en
    (retyped,) = sqlite_ledger.import_files(sheet(text + "0", "a.csv")).warnings
    assert "C1-20240620-5000-1, of the same contract and day, stays on record" in retyped.en


def test_a_repeated_error_is_grouped_and_hides_no_other(sqlite_ledger):
    rows = [f"C{n},2024/5/15,{n % 12 + 1}/15/24,1" for n in range(600)]
    content = "\n".join(
        ["契約番号,前回検針日,今回検針日,使用量", *rows, "C1,2024/5/15,2024/6/15,x"]
    )
    with pytest.raises(InputError) as refused:
        sqlite_ledger.import_files(sheet(content))
    lines = str(refused.value).splitlines()
    assert lines[3] == "表.csv: 今回検針日: 597 more like this, down to row 601"
    assert lines[4].startswith("表.csv:602: 使用量: expected a number")
    assert [group.count for group in Refusal.of(refused.value).groups] == [600, 1]


@pytest.fixture
def on_bands(sqlite_ledger):
    """Its plan has the bands ピーク, 平日昼間, 休日昼間 and 夜間, and an option's discount 電化住宅割引."""
    tariffs = sorted((CASES / "plans" / "invented").glob("*.toml"))
    master = "契約番号,プラン,契約容量,供給開始日,検針日,オプション\nC1,hinata-tokyo/smart,6,2024/11/5,5,電化住宅割引"
    sqlite_ledger.import_files(*tariffs, sheet(master))
    return sqlite_ledger


def test_an_option_is_named_by_its_discount(on_bands):
    assert list(recorded(on_bands, "C1", "contract_started")[0]["options"]) == ["all_electric"]


@pytest.mark.parametrize(
    "columns",
    [
        "使用量,ピーク,平日昼間,夜間\n{},300,0,100,200",
        "平日昼間使用量(kWh),使用量（夜間）\n{},100,200",
        "kwh,day,night\n{},300,100,200",
        "合計使用量,bands_kwh.day,bands_kwh.night\n{},300,100,200",
        "使用量(Wh),\n,,,平日昼間,夜間\n{},100000,200000",
    ],
)
def test_a_column_for_each_band(on_bands, columns):
    on_bands.import_files(sheet("契約番号,from,to," + columns.format("C1,2024/11/5,2024/12/5")))
    (reading,) = recorded(on_bands, "C1", "reading")
    assert (float(reading["kwh"]), reading["bands_kwh"]) == (300, {"day": 100, "night": 200})


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("平日昼間,深夜\n{},100,200", "深夜: this column is not read"),
        ("合計,平日昼間,夜間\n{},350,100,200", "350"),
        ("合計使用量,平日昼間,夜間\n{},350,100,200", "350"),
    ],
)
def test_bands_that_may_not_be_the_whole_are_refused(on_bands, columns, cause):
    with pytest.raises(InputError, match=cause):
        on_bands.import_files(sheet("契約番号,from,to," + columns.format("C1,2024/11/5,2024/12/5")))
