"""Tariffs are data: the settings of a file, a sixth retailer, revisions and bad files."""

import re
from pathlib import Path

import pytest

from kenshin import InputError, Upload
from tariffs.model import Tariff
from tests.rules.billing import (
    assert_bill,
    bill,
    charged,
    edited,
    fact,
    held,
    july,
    june,
    levy,
    on,
    quiet_market,
    record,
    settled,
    spot,
    tariff,
    worked,
)
from tests.support import readings, started, step

DOCS = Path(__file__).parents[2] / "docs"
MANUAL = "".join((DOCS / page).read_text(encoding="utf-8") for page in ("tariffs.md", "prices.md"))
SIXTH_RETAILER = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


def file(text):
    return Upload("tariff.toml", text.encode())


def test_a_sixth_retailer_needs_only_the_file_in_the_manual(sqlite_ledger):
    sqlite_ledger.import_files(file(SIXTH_RETAILER))
    record(
        sqlite_ledger,
        started("sakura-tokyo/home", capacity=40, paper_statement=True),
        june(350),
        fact("fuel_unit_price", area="tokyo", month="2024-06", yen_per_kwh="-7.60"),
        spot("2024-05", afternoon="16.505", area="tokyo"),
        levy("3.49"),
    )
    sqlite_ledger.run("2024-06-20")
    assert_bill(
        *sqlite_ledger.bills(),
        """
        basic          1180.96
        energy         120 × 29.80
        energy         180 × 36.40
        energy         50 × 40.49
        fuel           350 × -7.60
        procurement    177          # 350 × (16.505 − 16) = 176.75
        levy           1221         # 350 × 3.49 = 1221.5
        statement_fee  100 × 110%
        total          12071 + 110
        """,
    )


def test_the_manual_names_every_key():
    keys = {
        key for table in Tariff.model_json_schema()["$defs"].values() for key in table["properties"]
    } | set(Tariff.model_fields)
    assert keys - set(re.findall(r"\w+", " ".join(re.findall(r"`[^`\n]+`", MANUAL)))) == set()


@pytest.mark.parametrize(
    ("mean", "amount"), [("14.165", "18"), ("5.535", "-18"), ("24", "1000 × 110%")]
)
def test_setting_tax_on_the_procurement_adjustment(mean, amount):
    taxed = tariff(edited("ft-hokuriku", ("add_tax = false", "add_tax = true")))
    billed = bill(taxed, on("ft-hokuriku/b"), june(100), spot("2024-05", afternoon=mean))
    assert charged(billed, "procurement") == worked(amount)  # 16.5 → 17, × 110% = 18.7


def test_setting_the_discounts_at_0_kwh():
    swapped = edited(
        "ft-hokuriku",
        ("at_zero_kwh = true\n", "at_zero_kwh = false\n"),
        ("at_zero_kwh = false,", "at_zero_kwh = true,"),
    )
    assert_bill(
        bill(tariff(swapped), on("ft-hokuriku/power", power_factor=90), june(0)),
        """
        basic         11660 ÷ 2
        power_factor  -5830 × 5%
        total         5538
        """,
    )


@pytest.mark.parametrize(("mode", "total"), [("cut", 3836), ("half_up", 3837)])
def test_setting_the_rounding_of_the_total(mode, total):
    rounding = tariff(edited("fpower-kansai", ('mode = "cut"', f'mode = "{mode}"')))
    start = on("fpower-kansai/b", capacity=15)
    assert bill(rounding, start, june(115)).total == total  # 991.80 + 2845.10 = 3836.90


def revision(month, price):
    return file(f'applies_from = "{month}"\n' + edited("fpower-kansai", ('"66.12"', f'"{price}"')))


def test_a_revision_applies_from_its_month_and_a_back_dated_one_rebills(sqlite_ledger):
    ledger = sqlite_ledger
    record(ledger, quiet_market(), on("fpower-kansai/b"), readings("2024-05", 1, 1, 1))
    ledger.import_files(revision("2024-08", "80"))
    ledger.run("2024-08-20")
    ledger.import_files(revision("2024-07", "70"))

    assert ledger.run("2024-08-21").corrected == 1
    assert [(each.revision, charged(each, "basic")) for each in ledger.bills()] == [
        (1, worked("10 × 66.12")),
        (2, worked("10 × 70")),
        (1, worked("10 × 80")),
    ]


def test_a_tariff_has_no_prices_before_its_first_month():
    own = tariff(SIXTH_RETAILER, applies_from="2024-07")
    assert "sakura-tokyo tariff for 2024-06" in held(own, started("sakura-tokyo/home"), june(1))[1]


@pytest.mark.parametrize(
    ("dropped", "why"),
    [(('30 = "667.92"\n', ""), "found 30"), (("plans.b", "plans.home"), "there is no plan")],
)
def test_a_revision_that_drops_a_price_holds_its_contracts(dropped, why):
    revised = tariff(edited("ft-hokuriku", dropped), applies_from="2024-07")
    months, reason = held(revised, on("ft-hokuriku/b"), june(1), july(1))
    assert months == ["2024-06"]
    assert why in reason


@pytest.mark.parametrize(
    ("old", "new", "key", "on_the_line"),
    [
        ('"36.40"', '"36,40"', "plans.home.energy.tiers.1.price", "36,40"),
        ('"1180.96"', '"-1"', "plans.home.basic.by_amperes.40", '"-1"'),
        ("month_days", "month_day", "proration.month_day", "month_day"),
        ('area = "tokyo"', 'area = "kanto"', "area", "kanto"),
        ("up_to = 300", "up_to = 100", "plans.home.energy.tiers.1", "up_to = 100"),
        ('refund_below = "7.00"', "", "procurement.refund_below", "[procurement]"),
        ('tax = "added"', "tax = added", None, "tax = added"),
    ],
)
def test_a_bad_file_gets_its_line_and_key(sqlite_ledger, old, new, key, on_the_line):
    text = SIXTH_RETAILER.replace(old, new)
    with pytest.raises(InputError) as refused:
        sqlite_ledger.import_files(file(text))
    (problem,) = refused.value.problems
    assert problem.field == key
    assert on_the_line in text.splitlines()[problem.place.row - 1]


@pytest.mark.parametrize(
    ("plan", "first_month", "stale"),
    [
        ("fpower-kansai/b", "2019-09", None),
        ("fpower-kansai/b", "2019-10", "8% tax"),
        ("alliq-hokkaido/b", "2019-09", None),
        ("alliq-hokkaido/b", "2019-10", "8% tax"),
        ("alliq-hokkaido/b", "2023-05", "rebased"),
        ("keyene-hokuriku/b", "2023-04", None),
        ("keyene-hokuriku/b", "2023-05", "rebased"),
        ("adjuvant-shikoku/b", "2023-04", None),
        ("adjuvant-shikoku/b", "2023-05", "rebased"),
        ("ft-hokuriku/b", "2024-05", None),
    ],
)
def test_prices_that_are_likely_to_be_stale_bring_a_warning(plan, first_month, stale):
    warnings = settled(on(plan, f"{first_month}-15"), readings(first_month, 1)).warnings
    assert [stale in warning.en for warning in warnings] == ([True] if stale else [])


def test_a_run_warns_once_for_each_tariff(sqlite_ledger):
    record(sqlite_ledger, quiet_market("2023-05"))
    for contract in ("C1", "C2"):
        start = on("alliq-hokkaido/b", "2023-04-15", contract=contract)
        record(sqlite_ledger, start, readings("2023-04", 1, 1, 1, contract=contract))
    run = sqlite_ledger.run("2023-07-20")
    assert (run.issued, len(run.warnings)) == (6, 1)


def test_a_price_finer_than_a_sen_is_cut_on_its_line():
    finer = tariff(edited("fpower-kansai", ('"24.74"', '"24.745"')))
    assert_bill(
        bill(finer, on("fpower-kansai/b"), june(3)),
        """
        basic   661.20
        energy  74.23    # 74.235
        total   735
        """,
    )


def test_a_revision_that_changes_the_unit_holds_until_the_capacity_is_given_again():
    in_kw = tariff(edited("fpower-kansai", ('"kVA"', '"kW"')), applies_from="2024-07")
    facts = in_kw, on("fpower-kansai/b"), june(1), july(1)
    assert "the contract's capacity is in kVA" in held(facts)[1]
    again = step("plan_changed", "2024-06-15", plan="fpower-kansai/b", capacity=8)
    assert settled(facts, again).bills[1].supply.splits[0].capacity == "8kW"
