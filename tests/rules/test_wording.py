"""What a customer reads on a bill, and the facts that a clerk is led to."""

from collections import Counter

import pytest

from tests.rules.billing import bill, ended, fact, june, levy, on, quiet_market, record, spot
from tests.support import reading, readings, step


def printed(billed):
    return [f"{line.label} | {line.arithmetic} | {line.clause}" for line in billed.lines]


def test_a_power_bill():
    billed = bill(
        on("ft-hokuriku/power", "2024-06-20", power_factor=80),
        reading("2024-06-20", "2024-07-15", 500),
        spot("2024-06", afternoon="15.5"),
        levy("3.49"),
    )
    assert printed(billed) == [
        "基本料金 | 1,166.00円 × 10kW × 25日 ÷ 31日（銭未満切捨て） | 別表14(1)、別表7(1)",
        "力率割増 | 9,403.22円 × 5%（銭未満切捨て） | 別表11(3)ニ",
        "負荷率割引 | 9,403.22円 × -8%（銭未満切捨て） | 別表14(3)",
        "電力量料金 夏季 | 280kWh × 12.15円 | 別表14(2)",
        "電力量料金 その他季 | 220kWh × 11.09円 | 別表14(2)",
        "調達調整費 | 500kWh × (15.5円 − 14.00円)（円未満四捨五入） | 別表4",
        "再エネ発電促進賦課金 | 500kWh × 3.49円（円未満切捨て） | 別表1(3)イ",
        "端数処理 | 17,457.93円 → 17,457円（円未満切捨て） | 円未満切捨て（別表に定めのない事項）",
    ]


def test_a_final_lighting_bill():
    billed = bill(
        on("ft-hokuriku/b", paper_statement=True),
        june(130),
        ended("2024-06-15", "customer"),
        fact("subsidy", month="2024-06", yen_per_kwh="1.8"),
    )
    assert printed(billed) == [
        "基本料金 | 667.92円（30A） | 別表12(1)",
        "電力量料金 第1段階 | 120kWh × 17.84円 | 別表12(2)",
        "電力量料金 第2段階 | 10kWh × 21.73円 | 別表12(2)",
        "国の電気料金支援による値引き | 130kWh × -1.8円 | 国の電気・ガス料金支援",
        "端数処理 | 2,792.02円 → 2,792円（円未満切捨て） | 円未満切捨て（別表に定めのない事項）",
        "明細発行手数料 | 165円（税込） | 別表15(イ)",
        "解約違約金 | 9,800円（不課税） | 別表10(4)",
    ]


@pytest.mark.parametrize("tariff_first", [True, False])
def test_a_bill_rests_on_its_own_facts_and_no_others(sqlite_ledger, tariff_first):
    ledger, market = sqlite_ledger, quiet_market()
    stopped = [step("supply_suspended", "2024-06-15"), step("supply_resumed", "2024-07-15")]
    contract = [
        on("fpower-kansai/a"),
        stopped,
        step("supply_suspended", "2024-09-01"),
        readings("2024-05", 100, 0, 100),
    ]
    for facts in (contract, market) if tariff_first else (market[::-1], contract):
        record(ledger, facts)
    ledger.run("2024-08-20")

    def sources(month):
        return Counter(event.type for event in ledger.explain("C1", month).events)

    assert (
        sources("2024-06") == sources("2024-08") == Counter(tariff=1, contract_started=1, reading=1)
    )
    assert sources("2024-07") - sources("2024-06") == Counter(supply_suspended=1, supply_resumed=1)


def test_a_split_shows_how_its_kwh_and_its_tiers_came_about():
    change = step("capacity_changed", "2024-05-27", capacity=20)
    billed = bill(on("adjuvant-shikoku/power"), change, june(5000))
    first, second = billed.splits
    assert first.working == (
        "供給日数 × 契約容量の比で按分: 5000kWh × 120 ÷ 500（四捨五入）。"
        "段階の上限: 130kWh × 10kW × 12日 ÷ 31日（四捨五入）"
    )
    assert second.tier_widths == [1594]  # 130 × 20 × 19 ÷ 31 = 1593.5…
    assert billed.lines[2].label == "電力量料金 第1段階 その他季（2024-05-15〜2024-05-26）"
