"""Transfers: counted once, matched only when certain, and otherwise left to the clerk."""

from itertools import permutations

import pytest

from kenshin import ConflictError, InputError, NotFoundError, Upload
from tests.bank.files import balance, line, load, notice, statement
from tests.support import started

CUSTOMERS = [
    started(contract="C1", customer="0001234", name="山田 太郎", kana="やまだ たろう"),
    started(contract="C2", customer="7700002", name="鈴木 京子", kana="スズキ キョウコ"),
    started(contract="C3", customer="7700003"),
    started(contract="C4", customer="7700003"),
    started(contract="501", kana="サトウ ジロウ"),
]
YAMADA = line(code="1234")


@pytest.fixture
def books(sqlite_ledger):
    sqlite_ledger.record(CUSTOMERS)
    return sqlite_ledger


def paid(ledger):
    balances = {each["contract"]: balance(ledger, each["contract"]) for each in CUSTOMERS}
    return {contract: -yen for contract, yen in balances.items() if yen}


def statuses(ledger):
    return [each.status for each in ledger.bank.transfers(everything=True)]


CERTAIN = {
    "the payer code is a customer number": (line(code="1234", payer="ﾔﾏﾀﾞ ﾊﾅｺ"), "C1"),
    "the payer code is a contract": (line(code="501", payer="ﾀﾅｶ"), "501"),
    "a contract before the name": (line(payer="C2 ﾀﾅｶ"), "C2"),
    "a long number joined to the name": (line(payer="7700002ﾀﾅｶ"), "C2"),
    "a number in the EDI information": (line(payer="ﾀﾅｶ", edi="7700002"), "C2"),
    "a short number and the name": (line(payer="501 ｻﾄｳ ｼﾞﾛｳ"), "501"),
}
DOUBTFUL = {
    "a name alone": (line(payer="ｽｽﾞｷ ｷﾖｳｺ"), ["C2"]),
    "a stranger": (line(payer="ﾀﾅｶ", code="999"), []),
    "a customer with two contracts": (line(payer="ﾀﾅｶ", code="7700003"), ["C3", "C4"]),
    "two numbers": (line(payer="C2 ﾀﾅｶ", code="1234"), ["C1", "C2"]),
    "one's number, another's name": (line(payer="ｽｽﾞｷ ｷﾖｳｺ", code="1234"), ["C1", "C2"]),
    "a short number, as of a room": (line(payer="501 ﾀﾅｶ"), ["501"]),
    "part of a longer number": (line(payer="C21 ﾀﾅｶ"), []),
}


@pytest.mark.parametrize("file", [notice, statement])
def test_a_transfer_is_matched_only_when_certain(books, file):
    cases = [*CERTAIN.values(), *DOUBTFUL.values()]
    result = load(books, file(*(each for each, _ in cases)))

    found = books.bank.transfers(everything=True)
    outcomes = [each.contract or [one.contract for one in each.suggestions] for each in found]
    assert outcomes == [expected for _, expected in cases]
    assert paid(books) == {"C1": 5000, "C2": 15_000, "501": 10_000}
    assert len(books.bank.transfers()) == len(DOUBTFUL)
    assert "kenshin transfers" in result.warnings[0].en


def test_a_statement_gives_deposits_only_and_cash_waits(books):
    out, undone_out = line(code="1234", way="2"), line(code="1234", kind="19")
    load(books, statement(out, undone_out, line(700, code="1234", kind="10")))
    assert [(each.yen, each.status) for each in books.bank.transfers()] == [(700, "waiting")]
    assert paid(books) == {}


def test_a_contract_in_the_same_import_is_matched(sqlite_ledger):
    sqlite_ledger.record([Upload("01.txt", notice(YAMADA)), *CUSTOMERS])
    assert paid(sqlite_ledger) == {"C1": 5000}


def test_a_bad_file_beside_it_records_nothing(books):
    with pytest.raises(InputError):
        load(books, notice(YAMADA), notice(YAMADA)[:300])
    assert load(books, notice(YAMADA), dry_run=True).recorded == 1
    assert statuses(books) == []


TWINS = [
    notice(YAMADA | {"ref": 1}),
    notice(YAMADA | {"ref": 1}, YAMADA | {"ref": 2}, line(100, code="1234", date="060702")),
    statement(line(ref=71), line(ref=72)),  # Without the payer code.
]


@pytest.mark.parametrize("files", list(permutations(TWINS)), ids=range(6))
def test_overlapping_files_count_each_transfer_once_and_twins_twice(books, files):
    for content in files:
        load(books, content)
    assert paid(books) == {"C1": 10_100}
    assert statuses(books) == ["assigned"] * 3
    assert load(books, *files).recorded == 0


def test_overlapping_files_of_one_name_in_one_import(books):
    load(books, notice(YAMADA, YAMADA), notice(YAMADA, YAMADA), statement(YAMADA, YAMADA))
    assert paid(books) == {"C1": 10_000}


def test_the_same_again_under_another_reference_is_left_to_the_clerk(books):
    """Either the bank numbers each download afresh, or the customer paid twice."""
    load(books, notice(YAMADA | {"ref": 1}))
    load(books, notice(YAMADA | {"ref": 2}))
    assert paid(books) == {"C1": 5000}
    [waiting] = books.bank.transfers()
    assert "20240701-0001" in waiting.reason.en
    assert load(books, notice(YAMADA | {"ref": 2})).recorded == 0


UNDO = YAMADA | {"cancels": True}
CANCELLATIONS = {
    "in one notice": [notice(YAMADA, YAMADA, UNDO)],
    "counted in the total": [notice(YAMADA, YAMADA, UNDO, totals_count_cancellations=True)],
    "the next day": [notice(YAMADA, YAMADA), notice(UNDO | {"date": "060702"})],
    "before its transfer's file": [notice(UNDO), notice(YAMADA, YAMADA)],
    "a 訂正 without a name": [statement(YAMADA, YAMADA), statement(line(payer="", cancels=True))],
    "in both files": [notice(YAMADA, YAMADA, UNDO), statement(YAMADA, YAMADA, UNDO)],
}


@pytest.mark.parametrize("files", CANCELLATIONS.values(), ids=list(CANCELLATIONS))
def test_a_cancellation_undoes_one_of_two_transfers(books, files):
    for content in files:
        load(books, content)
    assert paid(books) == {"C1": 5000}
    assert sorted(statuses(books)) == ["assigned", "cancelled", "cancelled"]
    assert load(books, *files).recorded == 0


def test_one_cancellation_dated_differently_by_two_files_undoes_no_more(books):
    load(books, notice(YAMADA, YAMADA, UNDO), statement(UNDO | {"date": "060702"}))
    assert paid(books) == {"C1": 5000}
    assert [each.yen for each in books.bank.transfers()] == [-5000]


def test_a_cancellation_that_fits_two_payers_waits(books):
    load(books, statement(YAMADA, line(payer="C2 ﾀﾅｶ"), line(payer="", cancels=True)))
    assert paid(books) == {"C1": 5000, "C2": 5000}
    [waiting] = books.bank.transfers()
    with pytest.raises(ConflictError, match="no money received"):
        books.bank.assign(waiting.id, "C1")


def test_dismissing_a_cancellation_brings_its_transfer_back(books):
    load(books, notice(YAMADA, UNDO))
    with pytest.raises(ConflictError, match="cancelled"):
        books.bank.assign("20240701-0001", "C1")
    books.bank.dismiss("20240701-0002", reason="別の振込の取消")
    books.bank.assign("20240701-0001", "C1")
    assert paid(books) == {"C1": 5000}


def test_every_decision_can_be_corrected(ledger):
    ledger.record(CUSTOMERS)
    content = notice(line(), line(300, "ﾘｿｸ"))
    load(ledger, content)
    bank = ledger.bank
    first, second = (each.id for each in bank.transfers())
    assert [each.id for each in bank.transfers(after=first, limit=1)] == [second]

    assert bank.assign(first, "C2").contract == "C2"
    position = ledger.status().position
    bank.assign(first, "C2")
    with pytest.raises(ConflictError, match="give a reason"):
        bank.assign(first, "C1")
    assert ledger.status().position == position
    bank.assign(first, "C1", reason="割当ての誤り")
    assert bank.dismiss(second, reason="預金利息").status == "dismissed"
    assert load(ledger, content).recorded == 0
    assert (paid(ledger), bank.transfers()) == ({"C1": 5000}, [])

    assert bank.reopen(first, reason="確認中").status == "waiting"
    bank.assign(second, "C2", reason="利息ではなかった")
    assert paid(ledger) == {"C2": 300}
    retraction = {"type": "payment", "id": f"transfer-{second}", "retracted": True}
    ledger.record([retraction], reason="誤り")
    assert statuses(ledger) == ["waiting", "waiting"]

    bank.assign(first, "C2")
    load(ledger, notice(line(cancels=True)))
    assert paid(ledger) == {}
    before = bank.transfers(everything=True)
    assert ledger.verify().ok
    ledger.rebuild()
    assert bank.transfers(everything=True) == before
    for unknown in ("20240701-0009", "\0"):
        with pytest.raises(NotFoundError):
            bank.assign(unknown, "C1")


def test_a_cancellation_does_not_come_back_over_a_payment_that_stands(books):
    ledger, transfer, cancellation = books, "20240701-0001", "20240701-0002"
    load(ledger, notice(line(), line(cancels=True)))
    ledger.bank.dismiss(cancellation, reason="別の振込の取消")
    ledger.bank.assign(transfer, "C1")
    with pytest.raises(ConflictError, match=transfer):
        ledger.bank.reopen(cancellation, reason="やはりこの振込")

    ledger.bank.reopen(transfer, reason="取消済み")
    ledger.bank.reopen(cancellation, reason="やはりこの振込")
    assert (ledger.bank.transfer(transfer).status, paid(ledger)) == ("cancelled", {})
