"""Collecting and chasing over HTTP."""

import pytest

from tests.bank.files import (
    AGENT,
    bill_customers,
    line,
    load,
    notice,
    payment,
    slip,
    store_csv,
    total,
)
from tests.http.serving import client_of, served
from tests.invoices.making import pages_of


@pytest.fixture
def api(sqlite_ledger):
    sqlite_ledger.record([AGENT])
    bill_customers(sqlite_ledger, "C1", payment_method="credit_card", kana="ヤマダ タロウ")
    sqlite_ledger.record([{"type": "card_token", "contract": "C1", "token": "T1"}])
    token = sqlite_ledger.access.create_token("operator").token
    with served(sqlite_ledger) as url, client_of(url, token) as client:
        yield client


def post(api, path, **body):
    return api.post(f"/v1/{path}", json=body).raise_for_status().json()


def items(api, path):
    return api.get(f"/v1/{path}").raise_for_status().json()["items"]


def test_cards_transfers_stores_and_refunds(api, sqlite_ledger):
    yen = total(sqlite_ledger)
    assert post(api, "card-requests", date="2024-06-27")["request"]["method"] == "credit_card"
    load(sqlite_ledger, notice(line(yen), line(300, "ﾀﾅｶ")))
    [confirmed] = post(api, "transfers/confirm", transfers=None)["items"]
    assert "open debit request 1" in confirmed["warnings"][0]
    file = api.get("/v1/debit-requests/1/file")
    assert (file.headers["Kenshin-Warning-Count"], "T1" in file.text) == ("1", True)
    assert len(items(api, "debits?excessive=true")) == len(items(api, "contracts/C1/payers")) == 1
    assert len(post(api, "contracts/C1/payers/forget", reason="別人")["items"]) == 1
    assert post(api, "transfers/20240701-0002/split", shares={"C1": 300})["status"] == "assigned"

    load(sqlite_ledger, store_csv(("03", slip(1, yen)), ("02", slip(9, 700))))
    [stranger] = items(api, "store-payments")
    assert post(api, f"store-payments/{stranger['id']}/assign", contract="C1")["status"] == "paid"

    assert (
        post(api, "refund-requests", date="2024-07-31", contracts=["C1"])["request"]["yen"] == 1000
    )
    assert api.get("/v1/refund-requests/1/file").content.startswith(b"121")
    post(api, "refund-requests/1/cancel", reason="未送信")
    assert items(api, "refund-requests")[0]["yen"] == 0


def test_notices_notes_and_pauses(api, sqlite_ledger):
    sqlite_ledger.record([payment(100)])
    day = "2024-08-01"
    post(api, "contracts/C1/pause", date="2024-07-25")
    assert "paused" in post(api, "notices", date=day)["left_out"][0]["reason"]
    post(api, "contracts/C1/resume", date=day)
    assert items(api, "contracts/C1/pauses") == [{"date": "2024-07-25", "until": "2024-07-31"}]

    assert post(api, "notices", date=day)["items"][0]["yen"] == total(sqlite_ledger) - 100
    assert "督促状" in pages_of(api.get(f"/v1/notices/{day}/letters").content)[0]
    note = post(api, "contracts/C1/notes", text="不在", date=day)
    assert (
        items(api, "contracts/C1/notes")
        == [items(api, f"overdue?date={day}")[0]["last_note"]]
        == [note]
    )
    assert "不在" in api.get(f"/v1/overdue/sheet?date={day}").text
    assert api.post("/v1/contracts/C1/notes", json={"text": " "}).is_client_error

    assert post(api, f"notices/{day}/withdraw", contract="C1", reason="投函せず")["items"]
    assert items(api, "notices") == []
