"""Every price of the 16 plans, as their tariffs print them."""

import pytest

from kenshin.formats.facts.tariff_file import packaged_files, packaged_tariff
from tests.rules.billing import USUAL_TERMS, assert_bill, bill, charged, june, on, worked
from tests.support import reading

HOKURIKU_AMPERES = {
    10: "222.64",
    20: "445.28",
    30: "667.92",
    40: "890.56",
    50: "1113.20",
    60: "1335.84",
}
BY_AMPERES = {
    "ft-hokuriku/b": HOKURIKU_AMPERES,
    "keyene-hokuriku/b": HOKURIKU_AMPERES,
    "alliq-hokkaido/b": {30: "1004.40", 40: "1339.20", 50: "1674.00", 60: "2008.80"},
}
PER_UNIT = {
    "ft-hokuriku/c": "222.64",
    "ft-hokuriku/power": "1166.00",
    "alliq-hokkaido/c": "334.80",
    "alliq-hokkaido/power": "1200.42",
    "alliq-hokkaido/power-set": "1200.42",
    "adjuvant-shikoku/b": "374.00",
    "adjuvant-shikoku/power": "1116.50",
    "keyene-hokuriku/c": "222.64",
    "keyene-hokuriku/power": "1166.00",
    "fpower-kansai/b": "66.12",
    "fpower-kansai/power": "815.00",
}
# The energy lines of a month of 2,000 kWh, outside summer and in it.
HOKURIKU_TIERS = ["120 × 17.84", "180 × 21.73", "1700 × 23.44"]
HOKKAIDO_TIERS = ["120 × 23.54", "160 × 29.72", "1720 × 32.20"]
LIGHTING = {
    "ft-hokuriku/b": HOKURIKU_TIERS,
    "ft-hokuriku/c": HOKURIKU_TIERS,
    "keyene-hokuriku/b": HOKURIKU_TIERS,
    "keyene-hokuriku/c": HOKURIKU_TIERS,
    "alliq-hokkaido/b": HOKKAIDO_TIERS,
    "alliq-hokkaido/c": HOKKAIDO_TIERS,
    "adjuvant-shikoku/a": ["(120 − 11) × 20.55", "180 × 26.08", "1700 × 27.48"],
    "adjuvant-shikoku/b": ["120 × 17.06", "180 × 21.95", "1700 × 23.81"],
    "fpower-kansai/a": ["(2000 − 7) × 24.74"],
    "fpower-kansai/b": ["2000 × 24.74"],
}
ENERGY = {plan: (lines, lines) for plan, lines in LIGHTING.items()} | {
    "ft-hokuriku/power": (["2000 × 11.09"], ["2000 × 12.15"]),
    "keyene-hokuriku/power": (["2000 × 11.09"], ["2000 × 12.15"]),
    "alliq-hokkaido/power": (["2000 × 17.35"], ["2000 × 17.35"]),
    "alliq-hokkaido/power-set": (["2000 × 17.35"], ["2000 × 17.35"]),
    "adjuvant-shikoku/power": (["1300 × 14.21", "700 × 16.89"], ["1300 × 15.66", "700 × 17.00"]),
    "fpower-kansai/power": (["2000 × 16.53"], ["2000 × 17.98"]),
}


def test_these_are_all_the_plans():
    packaged = {
        f"{name}/{key}" for name in packaged_files() for key in packaged_tariff(name).content.plans
    }
    assert packaged == set(ENERGY) == set(USUAL_TERMS)


@pytest.mark.parametrize("plan", BY_AMPERES)
def test_basic_charge_by_amperes(plan):
    for amperes, price in BY_AMPERES[plan].items():
        assert charged(bill(on(plan, capacity=amperes), june(100)), "basic") == worked(price)


@pytest.mark.parametrize(("plan", "price"), PER_UNIT.items())
def test_basic_charge_per_kva_or_kw(plan, price):
    assert charged(bill(on(plan, capacity=43), june(100)), "basic") == worked(f"43 × {price}")


@pytest.mark.parametrize(("plan", "price"), PER_UNIT.items())
def test_no_use_halves_the_basic_charge(plan, price):
    assert charged(bill(on(plan), june("0.49")), "basic") == worked(f"10 × {price} ÷ 2")
    assert charged(bill(on(plan), june("0.5")), "basic") == worked(f"10 × {price}")


def test_half_a_kilowatt_without_use_is_cut_to_the_sen():
    assert_bill(
        bill(on("adjuvant-shikoku/power", capacity="0.5"), june(0)),
        """
        basic        279.12          # 1116.50 × 0.5 ÷ 2 = 279.125
        load_factor  -279.12 × 10%
        total        251
        """,
    )


@pytest.mark.parametrize(
    ("above", "up_to", "price"),
    [
        ("0", 5, "815"),
        ("5.01", 10, "820"),
        ("10.01", 15, "825"),
        ("15.01", 20, "890"),
        ("20.01", 25, "900"),
        ("25.01", 30, "955"),
        ("30.01", 35, "1035"),
        ("35.01", 40, "1050"),
    ],
)
def test_basic_charge_by_load_factor(above, up_to, price):
    for percent in (above, up_to):
        billed = bill(on("fpower-kansai/power", load_factor=percent), june(100))
        assert charged(billed, "basic") == worked(f"10 × {price}")


@pytest.mark.parametrize("plan", ENERGY)
def test_energy_prices(plan):
    other_season, summer = ENERGY[plan]
    august = bill(on(plan, "2024-07-15"), reading("2024-07-15", "2024-08-15", 2000))
    assert charged(bill(on(plan), june(2000)), "energy") == worked(*other_season)
    assert charged(august, "energy") == worked(*summer)


@pytest.mark.parametrize(
    ("plan", "kwh", "lines"),
    [
        ("ft-hokuriku/b", "120.49", ["120 × 17.84"]),
        ("ft-hokuriku/b", "120.5", ["120 × 17.84", "21.73"]),
        ("ft-hokuriku/b", 300, ["120 × 17.84", "180 × 21.73"]),
        ("ft-hokuriku/b", 301, ["120 × 17.84", "180 × 21.73", "23.44"]),
        ("alliq-hokkaido/b", 280, ["120 × 23.54", "160 × 29.72"]),
        ("alliq-hokkaido/b", 281, ["120 × 23.54", "160 × 29.72", "32.20"]),
        ("adjuvant-shikoku/a", 11, []),
        ("adjuvant-shikoku/a", 12, ["20.55"]),
        ("adjuvant-shikoku/power", 1300, ["1300 × 14.21"]),
        ("adjuvant-shikoku/power", 1301, ["1300 × 14.21", "16.89"]),
        ("fpower-kansai/a", 7, []),
        ("fpower-kansai/a", 8, ["24.74"]),
    ],
)
def test_a_tier_holds_its_upper_limit(plan, kwh, lines):
    assert charged(bill(on(plan), june(kwh)), "energy") == worked(*lines)


@pytest.mark.parametrize(
    ("plan", "price"), [("adjuvant-shikoku/a", "411.40"), ("fpower-kansai/a", "371.48")]
)
def test_a_minimum_charge_is_never_halved(plan, price):
    assert charged(bill(on(plan), june(0)), "minimum_charge") == worked(price)
