"""A customer's account and a payer's name can be erased like any other personal details."""

import pytest

from kenshin import ConflictError
from tests.bank.files import account, balance, bill_customers, line, load, notice, result_of
from tests.ledger.tampering import read_log, write_log


def erase(db, ledger, *texts):
    """Erases every event of personal details, which must be all that holds the texts."""
    log, head = read_log(db), ledger.status().head
    kept = {at: e.erased() if e.topic == "personal_details" else e for at, e in log.items()}
    for text in texts:
        assert any(text.encode() in event.state for event in log.values())
        assert not any(text.encode() in event.state for event in kept.values())
    write_log(db, kept)
    ledger.rebuild()
    assert all("no erasure" in each.message.en for each in ledger.verify(head=head).faults)


def test_an_erased_account_keeps_its_debits_and_is_never_debited_again(db, ledger):
    bill_customers(ledger, "C1")
    ledger.bank.request_debits("2024-06-27")
    sent = ledger.bank.debit_file(1)
    erase(db, ledger, '"1234567"', "ﾔﾏﾀﾞ", '"0009"')

    with pytest.raises(ConflictError, match="erased"):
        ledger.bank.debit_file(1)
    load(ledger, result_of(sent, 0))
    assert balance(ledger) == 0
    assert ledger.timeline("C1")

    ledger.run("2024-07-20")
    asked = ledger.bank.request_debits("2024-07-29")
    assert (asked.request, [each.contract for each in asked.left_out]) == (None, ["C1"])
    ledger.record([account(reason="再契約")])
    assert ledger.bank.request_debits("2024-07-29").request.debits == 1


def test_an_erased_payer_keeps_the_payment_and_pays_only_once(db, ledger):
    bill_customers(ledger, "C1")
    file = notice(line(payer="C1 ｽｽﾞｷ ｲﾁﾛｳ", edi="ｼﾞﾀｸﾌﾞﾝ"))
    load(ledger, file)
    owed = balance(ledger)
    erase(db, ledger, "ｽｽﾞｷ", "ｼﾞﾀｸﾌﾞﾝ")

    (transfer,) = ledger.bank.transfers(everything=True)
    assert (transfer.payer, transfer.contract, transfer.yen) == (None, "C1", 5000)
    load(ledger, file)
    assert balance(ledger) == owed
