"""What an import records, what it skips, and which contract a fact goes to."""

from itertools import permutations

import pytest

from kenshin import InputError, Upload
from tests.ledger.household import (
    FIRST_RUN,
    NEXT_RUN,
    POINT,
    YEN_FOR,
    bill_household,
    file_of,
    household,
    june,
    payment,
    retracted,
    totals,
)
from tests.support import indices, reading, started, step


def counts(result):
    return result.recorded, result.skipped


def june_kwh(ledger):
    return ledger.replay("C1", "2024-06").kwh


def test_a_fact_equal_to_the_current_one_is_skipped_whatever_its_reason_or_spelling(ledger):
    first = ledger.record(household(name="髙橋 一郎"))

    again = ledger.record([*household(name="髙橋 一郎"), june("200.0", reason="再送")])

    assert counts(again) == (0, first.recorded + 1)
    assert again.position == first.position


def test_a_fact_given_twice_in_one_import_is_recorded_once(ledger):
    assert counts(ledger.record([started(), june(200), june(200)])) == (2, 1)


@pytest.mark.parametrize("reason", [None, "一括訂正"])
def test_an_old_file_imported_again_undoes_nothing(ledger, reason):
    old = file_of("june.jsonl", june(200))
    ledger.record([started(), *indices(), old])
    ledger.record([june(300, reason="誤検針")])

    again = ledger.import_files(old, reason=reason)

    assert counts(again) == (0, 1)
    assert "june.jsonl:1" in again.warnings[0].en
    assert "a new reason in the row restores it" in again.warnings[0].en
    assert june_kwh(ledger) == 300


def test_only_a_new_reason_restores_a_superseded_correction(ledger):
    ledger.record([*household(), june(300, reason="誤検針"), june(100, reason="再検針")])

    assert counts(ledger.record([june(300, reason="誤検針")])) == (0, 1)
    assert june_kwh(ledger) == 100
    assert counts(ledger.record([june(300, reason="再検針が誤り")])) == (1, 0)
    assert june_kwh(ledger) == 300


def test_the_import_s_reason_serves_rows_without_their_own(ledger):
    ledger.record(household())
    corrections = [june(300), started(capacity=40, reason="申込書の誤記")]

    ledger.record(corrections, reason="一括訂正")

    reasons = {e.type: e.reason for e in ledger.timeline("C1") if e.version == 2}
    assert reasons == {"reading": "一括訂正", "contract_started": "申込書の誤記"}


def test_a_file_corrected_by_the_import_s_reason_is_an_old_file_too(ledger):
    ledger.record(household())
    ledger.record([june(300)], reason="一回目")
    ledger.record([june(100)], reason="二回目")

    assert counts(ledger.record([june(300)], reason="三回目")) == (0, 1)


def test_a_retraction_needs_only_the_key_and_is_not_undone_by_the_old_file(ledger):
    bill_household(ledger)
    key = {"type": "reading", "contract": "C1", "from": "2024-07-15"}

    assert counts(ledger.record([retracted(key)])) == (1, 0)
    assert ledger.record([retracted(key), *household()]).recorded == 0
    ledger.run(NEXT_RUN)
    assert totals(ledger) == [YEN_FOR[200], YEN_FOR[200], 0]


def test_the_order_of_an_import_s_facts_does_not_matter(ledger):
    def facts(contract):
        return [
            started(contract=contract),
            june(100, contract=contract),
            june(200, contract=contract, reason="誤検針"),
            step("contract_terminated", "2024-06-15", contract, cause="no_fault"),
        ]

    orders = list(permutations(range(4)))
    ledger.record(indices())
    for number, order in enumerate(orders):
        ledger.import_files(*(file_of(f"{n}.jsonl", facts(f"C{number}")[n]) for n in order))
    ledger.run(FIRST_RUN)

    assert totals(ledger, None) == [YEN_FOR[200]] * len(orders)


def test_two_readings_can_move_their_boundary_in_one_import(ledger):
    bill_household(ledger)
    ledger.record(
        [
            reading("2024-06-17", "2024-07-15", 100),
            reading("2024-05-15", "2024-06-17", 300, reason="検針日の誤り"),
            retracted(reading("2024-06-15", "2024-07-15", 200)),
        ]
    )

    assert ledger.run(NEXT_RUN).corrected == 2
    assert totals(ledger) == [YEN_FOR[300], YEN_FOR[100], YEN_FOR[200]]


def test_a_dry_run_counts_and_records_nothing(ledger):
    ledger.record([started()])
    before = ledger.status()

    assert counts(ledger.record([started(), june(200)], dry_run=True)) == (1, 1)
    assert ledger.status() == before


def test_a_supply_point_names_the_contract_that_held_it_on_the_day(ledger):
    ledger.record([started(supply_point=POINT), *indices()])
    ledger.record(
        [
            step("contract_terminated", "2024-06-15", POINT, cause="no_fault"),
            started(contract="C2", start_date="2024-06-15", supply_point=POINT),
            june(100, contract=POINT),
            reading("2024-06-15", "2024-07-15", 300, None, supply_point=POINT),
        ]
    )
    ledger.run(FIRST_RUN)

    assert (totals(ledger, "C1"), totals(ledger, "C2")) == ([YEN_FOR[100]], [YEN_FOR[300]])
    assert totals(ledger, POINT) == [YEN_FOR[300]]
    assert counts(ledger.record([june(100)])) == (0, 1)


def test_a_supply_point_has_one_contract_at_a_time(ledger):
    ledger.record([started(supply_point=POINT)])

    with pytest.raises(InputError, match=r"supply_point: contracts .* both have this supply point"):
        ledger.record([started(contract="C2", start_date="2024-07-01", supply_point=POINT)])


def test_a_supply_point_is_free_once_its_set_plan_has_ended_with_the_lighting(ledger):
    power = {"capacity": 5, "supply_point": POINT}
    ledger.record(
        [
            started("alliq-hokkaido/b"),
            started("alliq-hokkaido/power-set", contract="C2", paired_with="C1", **power),
            step("contract_terminated", "2024-06-15", cause="moving"),
            started("alliq-hokkaido/power", "2024-06-15", "C3", **power),
            reading("2024-06-15", "2024-07-15", 100, "C3"),
            *indices(),
        ]
    )
    assert ledger.run(FIRST_RUN).issued == 1

    ledger.record([retracted(step("contract_terminated", "2024-06-15"))])
    assert [each.contract for each in ledger.run(NEXT_RUN).held] == ["C2", "C3"]


def test_a_payment_is_moved_to_another_contract_and_back_by_its_id(ledger):
    bill_household(ledger, started(contract="C2"), payment(5000))
    billed = 3 * YEN_FOR[200]

    def balances():
        return [ledger.books.account(contract).balance for contract in ("C1", "C2")]

    with pytest.raises(InputError, match="contract is 'C1', here 'C2'"):
        ledger.record([payment(5000, contract="C2")])
    assert counts(ledger.record([payment(5000, contract="C2", reason="振込人違い")])) == (1, 0)
    assert balances() == [billed, -5000]
    assert counts(ledger.record([payment(5000)])) == (0, 1)
    ledger.record([payment(5000, reason="やはり本人")])
    assert balances() == [billed - 5000, 0]
    ledger.record([retracted({"type": "payment", "id": "P1"})])
    assert balances() == [billed, 0]


def test_a_fact_that_only_makes_an_earlier_one_invalid_is_recorded_and_holds_the_contract(ledger):
    terms = {"plan": "ft-hokuriku/c", "capacity": 10, "billing_from": "2024-05-15"}
    decrease = step("capacity_changed", "2024-07-20", capacity=8)
    bill_household(ledger, decrease, start_date="2022-05-15", **terms)

    assert ledger.record([june(200, demand_kw=12, reason="需要電力の追記")]).recorded == 1
    run = ledger.run(NEXT_RUN)

    assert [(each.contract, str(each.from_date)) for each in run.held] == [("C1", "2024-07-15")]
    assert "equipment_removed" in run.held[0].reason.en
    assert [bill.revision for bill in ledger.bills()] == [1, 2, 1]


def test_each_event_says_who_recorded_it_and_from_which_row(ledger):
    ledger.record([started()])
    sheet = "contract,from,to,kwh\nC1,2024-05-15,2024-06-15,1\nC1,2024-06-15,2024-07-15,2\n"

    ledger.acting_as("佐藤").import_files(Upload("検針.csv", sheet.encode()))

    found = [(each.actor, each.file, each.row) for each in ledger.timeline("C1")[1:]]
    assert found == [("佐藤", "検針.csv", 2), ("佐藤", "検針.csv", 3)]


@pytest.mark.parametrize("dry_run", [True, False])
def test_an_import_says_which_facts_it_replaces(ledger, dry_run):
    bill_household(ledger, payment(5000))
    first = next(each.position for each in ledger.timeline("C1") if each.type == "reading")
    changes = [june(300, reason="誤検針"), retracted(payment(5000)), payment(1, id="P2")]

    result = ledger.record(changes, dry_run=dry_run)

    corrected, withdrawn = result.replaced
    assert (result.replaced_count, corrected.position, corrected.row) == (2, first, 1)
    assert "replaces the reading C1 2024-05-15" in corrected.message.en
    assert "kwh is 200, here 300" in corrected.message.en
    assert (withdrawn.type, withdrawn.retracted) == ("payment", True)


def payments_sheet(row):
    return Upload("入金.csv", f"入金番号,契約番号,入金日,入金額,訂正理由\n{row}\n".encode())


@pytest.mark.parametrize("row", ["C1,2024/9/30,8808", "C1,2024/9/30,8792", "C2,2024/9/2,8792"])
def test_a_reason_for_a_whole_sheet_does_not_let_it_reuse_a_payment_number(sqlite_ledger, row):
    ledger = sqlite_ledger
    ledger.record([started(), started(contract="C2"), payments_sheet("1,C1,2024/8/31,8792,")])

    with pytest.raises(InputError, match="another payment under a number already used"):
        ledger.import_files(payments_sheet(f"1,{row},"), reason="9月分")

    assert ledger.import_files(payments_sheet(f"1,{row},入力誤り")).replaced_count == 1


def test_a_payment_corrected_by_the_import_s_reason_is_named_in_a_warning(sqlite_ledger):
    sqlite_ledger.record([started(), payments_sheet("1,C1,2024/8/31,8792,")])

    result = sqlite_ledger.import_files(payments_sheet("1,C1,2024/8/31,8729,"), reason="金額の誤り")

    assert "yen is 8792, here 8729" in result.warnings[0].en
