"""A revised tariff rebills once it is imported; an upgraded Kenshin says what it changed."""

from decimal import Decimal

import pytest

from kenshin import ConflictError, InputError, Ledger, StoreError, Upload
from kenshin.formats.facts import tariff_file
from tariffs import rating
from tariffs.lines import Line
from tests.ledger.household import (
    NEXT_RUN,
    YEN_FOR,
    bill_household,
    june,
    rebill,
    retracted,
    september,
    totals,
)
from tests.ledger.tampering import sql
from tests.support import started

USUAL = YEN_FOR[200]
DEARER = tariff_file.packaged_files()["ft-hokuriku"].replace('"667.92"', '"767.92"')


def revision(month, text=DEARER):
    return Upload("ft.toml", f'applies_from = "{month}"\n{text}'.encode())


def test_a_back_dated_tariff_rebills_from_its_month_and_can_be_retracted(ledger):
    bill_household(ledger)

    assert rebill(ledger, revision("2024-07"), september(200)).corrected == 2
    assert totals(ledger) == [USUAL] + [USUAL + 100] * 3
    assert [cause.type for cause in ledger.dispute("C1", "2024-07").causes] == ["tariff"]
    assert ledger.import_files(revision("2024-07")).recorded == 0

    key = {"type": "tariff", "tariff": "ft-hokuriku", "applies_from": "2024-07"}
    rebill(ledger, retracted(key))
    assert totals(ledger) == [USUAL] * 4


def test_a_bad_tariff_file_gets_its_line_and_key_named(sqlite_ledger):
    bad = revision("2024-07", DEARER.replace('"767.92"', '"free"'))
    line = bad.content.decode().splitlines().index('30 = "free"') + 1

    with pytest.raises(InputError, match=rf"ft\.toml:{line}: plans\.b\.basic\.by_amperes\.30"):
        sqlite_ledger.import_files(bad)


@pytest.fixture
def upgrade_packaged_tariff(monkeypatch):
    def upgrade():
        monkeypatch.setitem(tariff_file.packaged_files(), "ft-hokuriku", DEARER)
        tariff_file.packaged_tariff.cache_clear()

    yield upgrade
    tariff_file.packaged_tariff.cache_clear()


def test_a_changed_packaged_tariff_changes_only_new_ledgers(
    db, sqlite_ledger, upgrade_packaged_tariff
):
    with Ledger(db) as before:
        bill_household(before)
    upgrade_packaged_tariff()

    with Ledger(db) as after:
        rebill(after, september(200), started(contract="C2"), june(200, contract="C2"))
        assert totals(after, None) == [USUAL] * 5
        assert after.verify().ok
    bill_household(sqlite_ledger)
    assert totals(sqlite_ledger) == [USUAL + 100] * 3


def change_a_rule(monkeypatch, *, new_version, naming=("statement_fee",)):
    """A month without use now pays a fee of 10 yen."""
    before = rating.fee_lines

    def fee_lines(tariff, usage, percent):
        fee = Line("statement_fee", "手数料", Decimal("10.00"), "別表", "10円")
        return [*before(tariff, usage, percent), *([] if usage.kwh else [fee])]

    monkeypatch.setattr(rating, "fee_lines", fee_lines)
    if new_version:
        monkeypatch.setitem(rating.CHANGED_KINDS, rating.CALCULATION_VERSION + 1, naming)
    monkeypatch.setattr(rating, "CALCULATION_VERSION", rating.CALCULATION_VERSION + new_version)


def test_a_new_calculation_rebills_what_it_changes_and_says_so(ledger, monkeypatch):
    bill_household(ledger, june(0, reason="空家"))
    old = rating.CALCULATION_VERSION
    change_a_rule(monkeypatch, new_version=True)

    verification = ledger.verify()
    assert (verification.ok, len(verification.differences)) == (True, 1)
    preview = ledger.preview(NEXT_RUN)
    assert [(cause.type, cause.yen) for cause in preview.causes] == [("calculation_adopted", 10)]

    assert ledger.run(NEXT_RUN).corrected == 1
    assert totals(ledger) == [YEN_FOR[0] + 10, USUAL, USUAL]
    assert [bill.calculation for bill in ledger.bills()] == [old + 1, old, old]
    [cause] = ledger.dispute("C1", "2024-06").causes
    assert (cause.type, cause.yen) == ("calculation_adopted", 10)
    assert cause.event.data == {"version": old + 1, "changed": ["statement_fee"]}
    assert ledger.run(NEXT_RUN).corrected == 0
    assert ledger.verify().ok

    monkeypatch.undo()
    with pytest.raises(ConflictError, match="upgrade Kenshin"):
        ledger.run(NEXT_RUN)


@pytest.mark.parametrize("new_version", [False, True])
def test_a_change_that_no_new_version_names_fails_verify(ledger, monkeypatch, new_version):
    bill_household(ledger, june(0, reason="空家"))
    change_a_rule(monkeypatch, new_version=new_version, naming=("late_interest",))

    [fault] = ledger.verify().faults

    assert "bill 1 (C1 2024-06)" in fault.message.en


def test_a_ledger_of_a_newer_format_is_refused(db):
    with Ledger(db) as ledger:
        bill_household(ledger)
    sql(db, "UPDATE ledger_format SET version = version + 1")

    with Ledger(db) as older:
        for command in (older.status, older.run, older.rebuild, lambda: older.record([started()])):
            with pytest.raises(StoreError, match="upgrade Kenshin"):
                command()
