"""The commented examples, and what is refused when one is edited badly."""

import pytest

from kenshin import InputError
from kenshin.formats.facts.tariff_file import example_files, packaged_file
from tests.rules.examples import text_of, uploaded


def test_every_example_imports_and_none_is_on_offer_before(sqlite_ledger):
    sqlite_ledger.create()
    assert not [each for each in sqlite_ledger.plans() if each.plan.startswith("example")]
    files = list(map(uploaded, example_files()))
    assert sqlite_ledger.import_files(*files).recorded == len(files) == 8
    assert sqlite_ledger.import_files(*files).recorded == 0
    assert packaged_file("okinawa") == text_of("okinawa")


SMART, HOME = "plans.smart.energy.bands", "plans.home.discounts"
BAD = {
    "time-of-use": [
        ('["10:00-17:00"]', '["10:15-17:00"]', f"{SMART}.0.hours.0", "10:15", "half hour"),
        ('["10:00-17:00"]', '["10:00-10:00"]', f"{SMART}.0.hours.0", "10:00-10", "different"),
        ('["10:00-17:00"]', '["24:00-25:00"]', f"{SMART}.0.hours.0", "24:00", "half hour"),
        ('["10:00-17:00"]', "[]", f"{SMART}.0", '"peak"', "can never match"),
        ('["summer", "winter"]', '["autumn"]', f"{SMART}.0.seasons", "autumn", "unknown season"),
        (
            '["10:00-17:00"], days = "weekday", seasons = ["summer", "winter"]',
            '["07:00-23:00"]',
            f"{SMART}.1",
            '"day"',
            "can never match",
        ),
        ('["23:00-07:00"]', '["00:00-24:00"]', "plans.night.energy.bands.1", '"昼間"', "never"),
        ('"夜間・休日",', '"夜間", days = "holiday",', f"{SMART}.2", "holiday", "the last band"),
        (
            'name = "day", label = "平',
            'name = "peak", label = "平',
            f"{SMART}.1.name",
            "平日",
            "already",
        ),
        (
            'remainder = "night"',
            'remainder = "nite"',
            "plans.night.energy.remainder",
            "nite",
            "no band",
        ),
        ('"01-03"', '"02-30"', "calendar.holidays.4", "02-30", "12-31"),
        ("[12, 1, 2]", "[9, 1, 2]", "calendar.seasons.winter", "[9, 1", "already in summer"),
        ("up_to = 6,", "up_to = 16,", "plans.smart.basic.steps.1", "steps = ", "10 follows 16"),
        ("up_to = 230", "up_to = 80", "plans.night.energy.bands.1.tiers.1", "= 80", "lowest up"),
        ("up_to = 6,", "", "plans.smart.basic.steps.0.up_to", "steps = ", "required"),
    ],
    "market-adjustment": [
        ('"6.00"', '"12"', "procurement.refund_below", "refund_below", "not be above"),
        ('unit = "A"', 'unit = "kVA"', "plans.home.basic", "by_amperes", "go together"),
    ],
    "discounts": [
        ('["basic", "energy"]', '["basic", "enrgy"]', f"{HOME}.2.of.1", "enrgy", "'energy'"),
        ('["basic", "energy"]', '["levy"]', f"{HOME}.2.of.0", '["levy"]', "'energy'"),
        (', of = ["basic"]', "", f"{HOME}.4.of", "3か月", "go together"),
        ("yen = 55,", "yen = 55, yen_per_kwh = 1,", f"{HOME}.0", "口座振替", "exactly one"),
        (
            "through_bill = 3",
            "from_bill = 4, through_bill = 3",
            f"{HOME}.4.through_bill",
            "3か月",
            "before",
        ),
    ],
    "market-linked": [
        ('floor = "3"', 'floor = "81"', "plans.market.spot.floor", '"81"', "above cap"),
        ('"6.9"', '"100"', "plans.market.spot.loss_percent", '"100"', "less than 100"),
        ('"tokyo"', '"okinawa"', "plans.market.spot.price", "spot = ", '"system"'),
        ('per = "contract"', 'per = "month"', "plans.market.surcharges.3.per", "month", "'kw'"),
    ],
    "standing-charges": [
        (
            '{ price = "39.00" }',
            "{ up_to = 500, yen = 1 }, { price = 1 }",
            "plans.flat.energy.tiers.1.yen",
            "500",
            "first tier",
        ),
    ],
    "okinawa": [
        (
            ', first_block_unit = "0.250"',
            "",
            "fuel.formula.island.first_block_unit",
            "island =",
            "required",
        ),
    ],
    "revision": [
        ('month_days = "calendar", ', "", "proration.off_by_days", "off_by_days", "month_days"),
        ('"calendar"', '"calender"', "proration.month_days", "calender", '"calendar"'),
        ("2026-11-01", "2026-11-31", "applies_from", "2026-11-31", "no such date"),
    ],
}


@pytest.mark.parametrize(
    ("name", "old", "new", "key", "on_the_line", "why"),
    [(name, *case) for name, cases in BAD.items() for case in cases],
)
def test_a_bad_file_gets_its_line_and_key(sqlite_ledger, name, old, new, key, on_the_line, why):
    with pytest.raises(InputError) as refused:
        sqlite_ledger.import_files(uploaded(name, (old, new)))
    (problem,) = refused.value.problems
    assert problem.field == key
    assert why in problem.text.en
    assert on_the_line in text_of(name, (old, new)).splitlines()[problem.place.row - 1]
