from tests.bank.files import bill_customers, line, notice, result_of, together, total
from tests.http.serving import follow


def upload(api, content):
    api.post("/v1/files", files={"file": ("bank.txt", content)}).raise_for_status()


def balance(api, contract):
    return api.get(f"/v1/contracts/{contract}/account").json()["balance"]


def test_debits_go_to_the_bank_and_come_back(sqlite_ledger, api):
    bill_customers(sqlite_ledger, "C1", "C2")
    for _ in range(3):  # Asked again, there is nothing left to ask for.
        api.post("/v1/debit-requests", json={"date": "2024-06-27"}).raise_for_status()
    api.post("/v1/debit-requests/1/cancel", json={"reason": "Wrong day"}).raise_for_status()
    api.post("/v1/debit-requests", json={"date": "2024-06-28"})
    upload(api, result_of(api.get("/v1/debit-requests/2/file").content, 0, 1))
    requests = follow(api, "/v1/debit-requests", limit=1)
    assert [request["status"] for request in requests] == ["cancelled", "answered"]
    debits = follow(api, "/v1/debits", request=2, limit=1)
    assert [debit["status"] for debit in debits] == ["collected", "failed"]
    assert (balance(api, "C1"), balance(api, "C2")) == (0, total(sqlite_ledger, "C2"))


def test_transfers_are_assigned_dismissed_and_reopened(sqlite_ledger, api):
    bill_customers(sqlite_ledger, "C1")
    upload(api, notice(line(100, "ｽｽﾞｷ"), line(200, "ｻﾄｳ")))
    waiting = follow(api, "/v1/transfers", limit=1)
    paths = {transfer["yen"]: f"/v1/transfers/{transfer['id']}" for transfer in waiting}
    api.post(f"{paths[100]}/assign", json={"contract": "C1"})
    api.post(f"{paths[200]}/dismiss", json={"reason": "Rent"})
    assert balance(api, "C1") == total(sqlite_ledger) - 100
    assert follow(api, "/v1/transfers") == []
    assert len(follow(api, "/v1/transfers", all=True, limit=1)) == 2
    api.post(f"{paths[200]}/reopen", json={"reason": "Not rent after all"})
    assert api.get(paths[200]).json()["status"] == "waiting"


def test_the_sites_that_are_billed_together_are_listed(sqlite_ledger, api):
    bill_customers(sqlite_ledger, "C1", "C2", "C3")
    sqlite_ledger.record(together("C1", lead="C3"))
    listed = [api.get(f"/v1/contracts/{each}/sites").json()["items"] for each in ("C1", "C2")]
    assert listed == [[{"contract": "C3", "lead": True}, {"contract": "C1", "lead": False}], []]
